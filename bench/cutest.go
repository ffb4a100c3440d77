package bench

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/cutest"
	"github.com/ballast/ballast/solvers"
)

// CUTEstSet is the record of the default method on one set of problems, with some of their derivatives.
type CUTEstSet struct {
	// Set is "minimize", "residuals" or "constrained", and Derivatives is "hessians", "gradients" or "values".
	Set         string `json:"set"`
	Derivatives string `json:"derivatives"`
	// Solved counts the claims of convergence that an independent descent bears out. False counts those that it
	// refutes, and the claims of an unbounded problem that got no lower than −1e20.
	Solved int `json:"solved"`
	False  int `json:"false"`
	// Calls is the geometric mean, over the solved problems, of the calls of all their functions.
	Calls float64 `json:"calls"`
	// MedianValues is the median, over the same problems, of the calls of f alone.
	MedianValues int `json:"median_values"`
	// Peer is the solver whose record the file holds: SciPy's default method, or with constraints IPOPT or SciPy's
	// SLSQP. PeerSolved is its Solved. Cost is the geometric mean of our calls over the peer's, on the problems that
	// both solve and where we reach the best known value. All are zero without a peer.
	Peer       string  `json:"peer"`
	PeerSolved int     `json:"peer_solved"`
	Cost       float64 `json:"cost"`

	Runs []CUTEstRun `json:"runs"`
}

// CUTEstRun is the record on one problem.
type CUTEstRun struct {
	Problem string `json:"problem"`
	// Status is that of the result, or "error".
	Status string `json:"status"`
	Solved bool   `json:"solved"`
	False  bool   `json:"false"`
	// Calls counts those of f and of its derivatives alike. PeerCalls is 0 unless the run counts towards Cost.
	Calls     int `json:"calls"`
	PeerCalls int `json:"peer_calls"`
	// Values counts the calls of f alone.
	Values int `json:"values"`
}

// bottomless is a value of f that bears out a claim that f has no lower bound.
const bottomless = -1e20

// cutestTrial is a way to run a set.
type cutestTrial struct {
	set, derivatives, peer string
}

var cutestTrials = []cutestTrial{
	{"minimize", "hessians", ""},
	{"minimize", "gradients", "scipy-gradient"},
	{"minimize", "values", "scipy-values"},
	{"residuals", "gradients", ""},
	{"residuals", "values", "scipy-values"},
	{"constrained", "hessians", "ipopt"},
	{"constrained", "gradients", "slsqp"},
	{"constrained", "values", ""},
}

// CUTEst runs the default methods on the named sets in dir, or on all: minimize.jsonl.gz, residuals.jsonl.gz and
// constrained.jsonl.gz. Package internal/cutest describes them. If ctx ends, the sets that are complete come with
// its error.
func CUTEst(ctx context.Context, b backend.Backend, dir string, names ...string) ([]CUTEstSet, error) {
	for _, name := range names {
		if !slices.ContainsFunc(cutestTrials, func(t cutestTrial) bool { return t.set == name }) {
			return nil, fmt.Errorf("no set %q; the sets are minimize, residuals and constrained", name)
		}
	}
	var sets []CUTEstSet
	var problems []cutest.Problem
	for _, trial := range cutestTrials {
		if len(names) > 0 && !slices.Contains(names, trial.set) {
			continue
		}
		if len(sets) == 0 || sets[len(sets)-1].Set != trial.set {
			var err error
			if problems, err = cutest.Read(filepath.Join(dir, trial.set+".jsonl.gz")); err != nil {
				return sets, err
			}
		}
		set := CUTEstSet{Set: trial.set, Derivatives: trial.derivatives, Peer: trial.peer}
		for i := range problems {
			p := &problems[i]
			res, err := trial.solve(ctx, p, solvers.Options{Backend: b})
			if ctx.Err() != nil {
				return sets, ctx.Err()
			}
			set.Runs = append(set.Runs, trial.judge(p, res, err))
			if p.Peers[trial.peer].Solved {
				set.PeerSolved++
			}
		}
		set.summarise()
		sets = append(sets, set)
	}
	return sets, nil
}

func (t cutestTrial) solve(ctx context.Context, p *cutest.Problem, o solvers.Options) (solvers.Result, error) {
	if t.set == "residuals" {
		q := solvers.LeastSquaresProblem{Size: len(p.Rows), Func: p.Residuals, Lower: p.Lower, Upper: p.Upper}
		if t.derivatives != "values" {
			q.Jacobian = p.Jacobian
		}
		fit, err := solvers.LeastSquares(ctx, q, p.Start, o)
		return fit.Result, err
	}
	q := solvers.Problem{Func: p.Objective.Value, Lower: p.Lower, Upper: p.Upper}
	if t.derivatives != "values" {
		q.Grad = p.Objective.Gradient
	}
	if t.derivatives == "hessians" {
		q.Hess = p.Objective.Hessian
	}
	if t.set == "constrained" {
		q.Constraints = t.constraints(p)
	}
	return solvers.Minimize(ctx, q, p.Start, o)
}

func (t cutestTrial) judge(p *cutest.Problem, res solvers.Result, err error) CUTEstRun {
	run := CUTEstRun{Problem: p.Name, Status: res.Status.String(), Values: res.FuncEvaluations}
	run.Calls = res.FuncEvaluations + res.GradEvaluations + res.HessEvaluations
	switch {
	case err != nil:
		run.Status = "error"
	case res.Status == solvers.Converged:
		run.Solved = p.Solves(res.X)
		run.False = !run.Solved
	case res.Status == solvers.Unbounded:
		run.False = res.F > bottomless
	}
	if peer := p.Peers[t.peer]; run.Solved && peer.Solved && p.SameValue(res.F) {
		run.PeerCalls = peer.Calls[0] + peer.Calls[1] + peer.Calls[2]
	}
	return run
}

func (s *CUTEstSet) summarise() {
	var logCalls, logCost, compared float64
	var values []int
	for _, run := range s.Runs {
		if run.False {
			s.False++
		}
		if run.Solved {
			s.Solved++
			values = append(values, run.Values)
			logCalls += math.Log(float64(run.Calls))
		}
		if run.PeerCalls > 0 {
			compared++
			logCost += math.Log(float64(run.Calls) / float64(run.PeerCalls))
		}
	}
	s.MedianValues = median(values)
	if s.Solved > 0 {
		s.Calls = math.Exp(logCalls / float64(s.Solved))
	}
	if compared > 0 {
		s.Cost = math.Exp(logCost / compared)
	}
}
