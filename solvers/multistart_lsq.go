package solvers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/multistart"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/varpro"
)

const (
	// fitDecades spreads the draws of a fit more widely than those of Minimize: parameters come in the data's units.
	fitDecades = 2.5
	// A run that explores gets so many iterations. One that needs more is following a valley, and goes on if it is
	// among the best at the end.
	exploringIterations = 60
	// contending is the excess over the least sum of squares, in residual variances, within which a minimum may yet
	// prove the lowest, once its run is complete or has all the rows. It is five standard deviations.
	contending = 25
)

// fitCampaign is the search of LeastSquares. It explores the problem that is left when the linear parameters are
// eliminated, on the sample if there is one. Then it fits the problem as given, from the best points.
type fitCampaign struct {
	*campaign
	problem   LeastSquaresProblem
	reduced   *varpro.Reduced
	explored  LeastSquaresProblem // the reduced problem, for the driver
	onAllRows bool                // the search has left the sample
}

// fitFromMany is LeastSquares under Options.Multistart, for a problem that has been checked.
func fitFromMany(ctx context.Context, p LeastSquaresProblem, x0 []float64, opts Options) (LeastSquaresResult, error) {
	c, err := newCampaign(ctx, &Problem{Lower: p.Lower, Upper: p.Upper}, objective.Functions{}, x0, opts)
	if err = cmp.Or(err, p.checkForSearch(len(x0))); err != nil {
		return LeastSquaresResult{}, refuse(ErrInvalid, err)
	}
	f := &fitCampaign{campaign: c, problem: p}
	f.reduce()
	c.search.Decades, c.search.Solved, c.search.Evaluate, c.search.Descend = fitDecades, f.reduced.Linear, f.evaluate, f.descend
	found := c.search.Run()
	best := f.finish(found)
	best.Method = opts.Method
	res, err := c.conclude(best.Result, found)
	switch {
	case res.Status == 0:
		return LeastSquaresResult{}, err
	case res.Status != best.Status || !slices.Equal(res.X, best.X):
		return f.unfinished(res), err
	}
	best.Result = res
	return best, err
}

func (p *LeastSquaresProblem) checkForSearch(n int) error {
	if k := slices.IndexFunc(p.Linear, func(j int) bool { return j < 0 || j >= n }); k >= 0 {
		return fmt.Errorf("LeastSquaresProblem.Linear[%d] is %d; the parameters are numbered from 0 to %d", k, p.Linear[k], n-1)
	}
	if p.Sample == nil {
		return nil
	}
	if err := p.Sample.check(n); err != nil {
		return fmt.Errorf("LeastSquaresProblem.Sample: %w", err)
	}
	return nil
}

// reduce sets up the problem that is explored.
func (f *fitCampaign) reduce() {
	p := &f.problem
	rows := cmp.Or(p.Sample, p).internal()
	rows.Loss, rows.LossScale = p.internal().Loss, p.LossScale
	f.reduced = varpro.New(f.Objective, rows, p.Linear)
	f.explored = LeastSquaresProblem{Size: rows.Size, Loss: p.Loss, LossScale: p.LossScale}
	f.explored.FuncErr = func(r, others []float64) error {
		f.reduced.Residuals(r, others)
		if why, _ := f.Halt(); why != 0 {
			return ErrNotFinite // any error ends the run, and the search has the reason
		}
		return nil
	}
	if rows.Jacobian != nil {
		f.explored.Jacobian = f.reduced.Jacobian
	}
	if f.Bounds.Lower != nil {
		f.explored.Lower, f.explored.Upper = f.others(f.Bounds.Lower), f.others(f.Bounds.Upper)
	}
}

// others returns the entries of x that are not eliminated.
func (f *fitCampaign) others(x []float64) []float64 {
	others := make([]float64, len(f.reduced.Others))
	for k, j := range f.reduced.Others {
		others[k] = x[j]
	}
	return others
}

func (f *fitCampaign) evaluate(x []float64) multistart.Point {
	p := multistart.Point{X: x, F: f.reduced.Solve(x)}
	f.observe(p)
	return p
}

func (f *fitCampaign) descend(start multistart.Point) (multistart.Point, bool) {
	if len(f.reduced.Others) == 0 || f.spent() {
		return start, true
	}
	opts := f.localOptions(func(Iteration) multistart.Point { return f.best })
	opts.MaxIterations = min(cmp.Or(opts.MaxIterations, exploringIterations), exploringIterations)
	opts.StepTolerance, opts.MaxEvaluations = cmp.Or(opts.StepTolerance, defaultStepTolerance), 0
	// The reduced problem counts the calls that it makes, and the run's calls of it are not the user's.
	if show := opts.Callback; show != nil {
		opts.Callback = func(it Iteration) error {
			it.Counts = Counts{Iterations: it.Iterations, Factorizations: it.Factorizations}
			return show(it)
		}
	}
	res, err := fitLocally(f.setup.ctx, f.explored, f.others(start.X), nil, opts)
	res.Counts, res.TestEvaluations = Counts{Iterations: res.Iterations, Factorizations: res.Factorizations}, 0
	if !f.account(res.Result, err) || f.Halted() {
		return start, false
	}
	end := multistart.Point{Converged: res.Status == Converged}
	end.X, end.F = f.reduced.Point(res.X)
	f.observe(end)
	return end, !math.IsInf(end.F, 1)
}

// finish replaces the minima by fits of the problem as given, from those that contend, and returns the best fit.
func (f *fitCampaign) finish(found *multistart.Minima) LeastSquaresResult {
	var fits []LeastSquaresResult
	ceiling := math.Inf(1)
	for _, m := range found.Take() {
		if len(fits) > maxOthers || m.F > ceiling {
			break
		}
		fit, ok := f.fitFrom(m.X, found.Typical)
		if !ok {
			continue
		}
		if f.problem.Sample == nil { // rounding in the elimination can make a point seem lower than it is
			m.F = fit.F
		}
		ceiling = min(ceiling, m.F*(1+contending/float64(max(1, f.explored.Size-f.N))))
		found.Merge(multistart.Point{X: fit.X, F: fit.F, Converged: fit.Status == Converged, Run: len(fits)}, m.Runs)
		fits = append(fits, fit)
	}
	if len(fits) == 0 {
		return LeastSquaresResult{}
	}
	return fits[found.Distinct[0].Run]
}

// fitFrom makes a run on the problem as given.
func (f *fitCampaign) fitFrom(x, origin []float64) (LeastSquaresResult, bool) {
	if f.spent() {
		return LeastSquaresResult{}, false
	}
	if f.problem.Sample != nil && !f.onAllRows { // the best value so far is that of the sample
		f.best, f.onAllRows = multistart.Point{X: x, F: math.NaN()}, true
	}
	opts := f.localOptions(func(it Iteration) multistart.Point { return multistart.Point{X: it.X, F: it.F} })
	fit, err := fitLocally(f.setup.ctx, f.problem, x, origin, opts)
	if !f.account(fit.Result, err) {
		return fit, false
	}
	f.observe(multistart.Point{X: fit.X, F: fit.F})
	return fit, true
}

// unfinished describes the best point of a search that was cut short.
func (f *fitCampaign) unfinished(res Result) LeastSquaresResult {
	if f.problem.Sample != nil && !f.onAllRows {
		res.F = math.NaN()
	}
	fit := LeastSquaresResult{Result: res, RSS: math.NaN(), States: make([]ParameterState, f.N), StdErr: slices.Repeat([]float64{math.NaN()}, f.N)}
	if f.problem.Loss == SquaredLoss {
		fit.RSS = 2 * res.F
	}
	return fit
}
