package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ballast/ballast/solvers/internal/constraint"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/multistart"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Multistart asks Minimize or LeastSquares for the best of local runs from many starts. The zero value will do.
//
// An entry of x0 may then be NaN, for no value. The other entries are tried first, and do not confine the search;
// bounds do. The result has the status of the run that ended lowest, and is not shown to be a global minimiser.
// Options.Seed chooses the starts. MaxEvaluations limits the whole search, and MaxIterations each run. At each
// iteration of any run, the Callback sees the best point so far and the counts of the whole search.
//
// Each start is the best of a batch of random points, and about half of them vary a minimum that was found before.
// LeastSquares eliminates the Linear parameters by variable projection while it searches, and then fits the whole
// problem from the best points. Runs that end with one value count as one, as when two like terms are swapped. Of
// those, the result is the one nearest to the given values, or else a common one with the fewest negative entries.
//
// A search that is cut short returns its best point. The RSS of a fit is then NaN under a robust loss, and so is F if
// the search was still on the Sample.
type Multistart struct {
	// Starts is the number of local runs. 0 means to go on until 8 + 12·min(d, 12) in a row have found nothing lower,
	// for d variables to draw, or until four times as many have been made in all.
	Starts int
	// Draw, if not nil, replaces the NaN entries of x by random values that suit the problem and the other entries.
	// An entry that it leaves NaN, or puts outside the bounds, is drawn as it would be without it: between
	// the bounds, or with either sign and over several decades around 0, 1 and its entry in x0.
	Draw func(x []float64, random *rand.Rand)
}

// MultistartResult is what a search from many starts found besides its best point.
type MultistartResult struct {
	// Starts is the number of local runs, and Agreed is how many of them ended with the value of the best, to 8
	// digits, or at its point. The starts are not independent, so that share is no probability.
	Starts, Agreed int
	// Others holds up to three higher minima at which a run converged, from the lowest up. LeastSquares
	// keeps only those whose sum of squares is within 25 residual variances of the least.
	Others []LocalMinimum
	// Start is where the best run began, and Ties holds up to three other points at which runs converged with its value.
	// Only Minimize sets them.
	Start []float64      `json:",omitempty"`
	Ties  []LocalMinimum `json:",omitempty"`
}

// LocalMinimum is a point at which a run converged, and the value of f there.
type LocalMinimum struct {
	X []float64
	F float64
}

const maxOthers = 3

// campaign is the account of a search from many starts. Its Objective counts the calls of all the local runs, and
// holds the reason if they must end.
type campaign struct {
	*objective.Objective
	setup      *setup
	search     multistart.Search
	iterations int
	testCalls  int
	best       multistart.Point // of all the feasible points seen
	shown      bool             // the callback has seen iteration 0
	refusal    error            // of the last run that could not start
}

// newCampaign checks the start, the options and the constraints of p.
func newCampaign(ctx context.Context, p *Problem, fns objective.Functions, x0 []float64, opts Options) (*campaign, error) {
	if opts.Multistart.Starts < 0 {
		return nil, fmt.Errorf("Multistart.Starts is %d; it must not be negative", opts.Multistart.Starts)
	}
	filled := slices.Clone(x0)
	for j, v := range filled {
		if math.IsNaN(v) {
			filled[j] = 1
		}
	}
	s, err := newSetup(ctx, p, filled, opts)
	if err != nil {
		return nil, err
	}
	c := &campaign{Objective: s.newObjective(fns), setup: s, best: multistart.Point{X: slices.Clone(x0), F: math.NaN()}}
	c.Scale.Begin(filled)
	c.search = multistart.Search{
		Given: x0, Bounds: s.box.Bounds, Draw: opts.Multistart.Draw, Starts: opts.Multistart.Starts, Seed: opts.Seed, Halted: c.spent,
	}
	return c, nil
}

// spent reports whether no further run can start.
func (c *campaign) spent() bool {
	if c.Budget() <= 0 {
		c.Stop(objective.OutOfBudget, nil)
	}
	return c.Halted()
}

// observe keeps the best feasible point.
func (c *campaign) observe(p multistart.Point) {
	if p.Violation == 0 && !math.IsInf(p.F, 0) && (p.F < c.best.F || math.IsNaN(c.best.F)) {
		c.best = multistart.Point{X: slices.Clone(p.X), F: p.F}
	}
}

// localOptions returns the options of one run. point turns its iterations into points of the search.
func (c *campaign) localOptions(point func(Iteration) multistart.Point) Options {
	opts := c.setup.opts
	opts.Multistart = nil
	if methodTable[opts.Method].can&takesSeed == 0 {
		opts.Seed = 0
	}
	if opts.MaxEvaluations > 0 {
		opts.MaxEvaluations = c.Budget()
	}
	if callback := opts.Callback; callback != nil {
		opts.Callback = func(it Iteration) error {
			c.observe(point(it))
			if it.Iterations == 0 && c.shown {
				return nil
			}
			c.shown = true
			return callback(Iteration{X: c.best.X, F: c.best.F, GradientNorm: math.NaN(), Counts: c.countsWith(it.Counts)})
		}
	}
	return opts
}

// countsWith adds the work of a run to that of the search.
func (c *campaign) countsWith(run Counts) Counts {
	n := c.Counts
	return Counts{
		c.iterations + run.Iterations, n.Value + run.FuncEvaluations, n.Grad + run.GradEvaluations,
		n.Hess + run.HessEvaluations, n.HessVec + run.HessVecEvaluations, n.Factorizations + run.Factorizations,
	}
}

// account takes over the work of a run, and whatever ended it that must end the search. It reports whether the
// run has a point.
func (c *campaign) account(res Result, err error) bool {
	sum := c.countsWith(res.Counts)
	c.iterations, c.testCalls = sum.Iterations, c.testCalls+res.TestEvaluations
	c.Counts = objective.Counts{
		Value: sum.FuncEvaluations, Grad: sum.GradEvaluations, Hess: sum.HessEvaluations, HessVec: sum.HessVecEvaluations,
		Factorizations: sum.Factorizations,
	}
	switch {
	case res.Status == Canceled:
		c.Stop(objective.Canceled, err)
	case res.Status == Failed:
		c.Stop(objective.Failed, err)
	case res.Status == EvaluationLimit:
		c.spent()
	case err != nil:
		c.refusal = err
		if !errors.Is(err, ErrNotFinite) { // no other start would fare better
			c.Stop(objective.Failed, err)
		}
	}
	return res.Status != 0 && (res.Status == Infeasible || !math.IsNaN(res.F))
}

// conclude makes the result of the search from that of its best run, which is zero if there was none.
func (c *campaign) conclude(best Result, found *multistart.Minima) (Result, error) {
	var end ending
	if why, _ := c.Halt(); why != 0 {
		end = halted(c.Objective)
	}
	switch {
	case c.refusal != nil && !errors.Is(c.refusal, ErrNotFinite):
		return Result{}, c.refusal
	case end.status != 0:
		best = Result{
			X: c.best.X, F: c.best.F, GradientNorm: math.NaN(), Status: end.status, Reason: end.reason,
			Method: best.Method, ConstraintCalls: best.ConstraintCalls,
			BoundMultipliers: c.setup.box.MultipliersOrUnknown(c.best.X, nil),
		}
	case len(found.Distinct) == 0:
		return Result{}, refuse(ErrNotFinite, cmp.Or(c.refusal, errors.New("f is not finite at any of the points that the search tried")))
	}
	best.Counts, best.TestEvaluations = c.countsWith(Counts{}), c.testCalls
	best.Multistart = &MultistartResult{Starts: found.Runs}
	for k, m := range found.Distinct {
		if k == 0 {
			best.Multistart.Agreed = m.Runs
		} else if m.Converged && len(best.Multistart.Others) < maxOthers {
			best.Multistart.Others = append(best.Multistart.Others, LocalMinimum{m.X, m.F})
		}
	}
	return best, end.err
}

// minimizeFromMany is Minimize under Options.Multistart. Each local run gets p as it is, with all its constraints.
func minimizeFromMany(ctx context.Context, p Problem, x0 []float64, opts Options) (Result, error) {
	fns, err := p.functions()
	if err != nil {
		return Result{}, refuse(ErrInvalid, err)
	}
	c, err := newCampaign(ctx, &p, fns, x0, opts)
	if err != nil {
		return Result{}, refuse(ErrInvalid, err)
	}
	local := c.localOptions(nil)
	method, err := chooseMethod(&p, len(x0), &local)
	if err != nil {
		return Result{}, refuse(ErrInvalid, err)
	}
	if methodTable[method].can&takesSamples != 0 { // it takes no notice of its start
		c.search.Starts = 1
	}
	m := &minimizeCampaign{campaign: c, problem: p}
	if rows := c.setup.rows; rows != nil {
		m.rows = constraint.New(c.Objective, rows.Description)
	}
	c.search.Decades, c.search.Evaluate, c.search.Descend = 1, m.evaluate, m.descend
	found := c.search.Run()
	best := Result{Method: method}
	if len(found.Distinct) > 0 {
		best = m.results[found.Distinct[0].Run]
	}
	if m.rows != nil {
		best.ConstraintCalls = ConstraintCalls(m.rows.Counts)
	}
	res, err := c.conclude(best, found)
	if res.Multistart != nil {
		m.complete(&res, found)
	}
	return res, err
}

// complete adds to the result of a search what only Minimize knows.
func (m *minimizeCampaign) complete(res *Result, found *multistart.Minima) {
	if why, _ := m.Halt(); why != 0 {
		m.describeCutShort(res)
		return
	}
	best := found.Distinct[0]
	res.Multistart.Start = m.starts[best.Run]
	for _, tie := range best.Ties(maxOthers) {
		res.Multistart.Ties = append(res.Multistart.Ties, LocalMinimum{tie.X, tie.F})
	}
}

// describeCutShort gives a search that has met no feasible point the least violating one. No function may be called now.
func (m *minimizeCampaign) describeCutShort(res *Result) {
	switch {
	case m.rows == nil || !math.IsNaN(res.F):
	case m.nearest.X == nil:
		res.Violation = math.NaN()
	default:
		res.X, res.F, res.Violation = m.nearest.X, m.nearest.F, m.nearest.Violation
		res.BoundMultipliers = m.setup.box.MultipliersOrUnknown(res.X, nil)
	}
}

// observe also keeps the least violating point.
func (m *minimizeCampaign) observe(p multistart.Point) {
	m.campaign.observe(p)
	if vec.Finite(p.Violation) && (m.nearest.X == nil || p.Violation < m.nearest.Violation) {
		m.nearest = multistart.Point{X: slices.Clone(p.X), F: p.F, Violation: p.Violation}
	}
}

// minimizeCampaign is the search of Minimize.
type minimizeCampaign struct {
	*campaign
	problem Problem
	rows    *constraint.Rows // nil unless the method is InteriorPoint; it counts the calls of the whole search
	results []Result         // of each local run
	starts  [][]float64
	nearest multistart.Point // to being feasible
}

// violation is 0 if x satisfies the constraints, and otherwise says by how much it fails. Starts and results are
// ranked by it before f, so it must cover every constraint that a start or an unfinished run may break.
func (m *minimizeCampaign) violation(x []float64) float64 {
	if m.rows != nil {
		return m.rows.Violation(x)
	}
	if v := m.setup.set.Violation(x, &m.Scale); !(v <= feasible.Tolerance) {
		return v
	}
	return 0
}

func (m *minimizeCampaign) evaluate(x []float64) multistart.Point {
	if err := m.setup.set.Enter(m.Objective, x); err != nil { // the local run will say why
		return multistart.Point{X: x, Violation: math.Inf(1)}
	}
	p := multistart.Point{X: x, F: m.Value(x), Violation: m.violation(x)}
	m.observe(p)
	return p
}

func (m *minimizeCampaign) descend(start multistart.Point) (multistart.Point, bool) {
	if m.spent() {
		return start, false
	}
	opts := m.localOptions(func(it Iteration) multistart.Point {
		return multistart.Point{X: it.X, F: it.F, Violation: m.violation(it.X)}
	})
	res, err := minimize(m.setup.ctx, m.problem, start.X, opts, nil)
	if m.rows != nil {
		m.rows.Counts.Add(constraint.Counts(res.ConstraintCalls))
	}
	if !m.account(res, err) {
		return start, false
	}
	end := multistart.Point{X: res.X, F: res.F, Converged: res.Status == Converged, Run: len(m.results)}
	m.results, m.starts = append(m.results, res), append(m.starts, start.X)
	if res.Status == Infeasible {
		end.Violation = cmp.Or(m.violation(res.X), math.Inf(1))
	} else if !end.Converged && (m.rows == nil || res.Status != Unbounded) {
		end.Violation = m.violation(res.X)
	}
	if m.Halted() && m.rows != nil {
		end.Violation = res.Violation // the constraints can no longer be called
	}
	m.observe(end)
	if res.Status == Unbounded {
		end.F = math.Inf(-1)
	}
	return end, true
}
