package formula

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// Options adjusts Minimize. The zero value searches for an unconstrained minimum from many starts.
type Options struct {
	// Start gives variables their first values. If it has them all, the result is the nearest local minimum. Otherwise
	// it is the lowest from many starts, which lie within the bounds, or else around 0 and 1.
	Start map[string]float64
	// Bounds gives variables a lower and an upper bound. Either may be infinite, and equal ones fix the variable. A
	// start outside them is moved to the nearer one, with a note.
	Bounds map[string][2]float64
	// Constraints must all hold, though not at the start.
	Constraints []string
	// Maximize asks for a maximum.
	Maximize bool
	// Solver goes to [solvers.Minimize]. Its Multistart asks for a search even from a complete Start. Its Callback sees
	// the objective's own value, and the variables in order of first use.
	Solver solvers.Options
}

// Minimize looks for a local minimum of the objective. It leaves opts unchanged.
//
// A run that finds none is not an error: see Result.Status. If ctx or the callback ends the run, that error is returned
// with the best point so far. Any other error matches [solvers.ErrInvalid], [solvers.ErrNotFinite] or
// [solvers.ErrTooLarge], and the Result is zero.
func Minimize(ctx context.Context, objective string, opts Options) (Result, error) {
	g, err := newGoal(objective, opts)
	if err != nil {
		return Result{}, named.Public("formula", err)
	}
	o := opts.Solver
	if len(opts.Constraints) > 0 && o.Method != solvers.InteriorPoint && slices.Contains(solvers.Methods(), o.Method) {
		return Result{}, named.Public("formula", fmt.Errorf("method %v cannot honour constraints; these can: %v", o.Method, solvers.InteriorPoint))
	}
	if g.Incomplete() && o.Multistart == nil {
		o.Multistart = &solvers.Multistart{}
	}
	if show := o.Callback; show != nil {
		o.Callback = func(it solvers.Iteration) error {
			it.F = g.ownValue(it.F)
			return show(it)
		}
	}
	r, err := g.solve(ctx, o)
	if errors.Is(err, solvers.ErrNotFinite) && r.Status == 0 {
		err = g.explainStart(err, o.Multistart != nil)
	}
	if r.Status == 0 {
		return Result{}, err
	}
	return g.describe(r), err
}

// ownValue turns a value of what is minimised into one of the objective.
func (g *goal) ownValue(f float64) float64 { return g.sense*f + 0 } // adding 0 turns −0 into 0

// roughMethod needs no derivative, and honours bounds.
const roughMethod = solvers.Powell

// solve runs the chosen method. Under Auto, a start that has no derivatives calls for roughMethod, or if that
// cannot take the constraints, for differences.
func (g *goal) solve(ctx context.Context, o solvers.Options) (solvers.Result, error) {
	p := g.problem()
	r, err := solvers.Minimize(ctx, p, g.Start, o)
	if r.Status != 0 || !errors.Is(err, solvers.ErrNotFinite) || o.Method != solvers.Auto {
		return r, err
	}
	if len(g.program.Constraints) == 0 {
		o.Method = roughMethod
	} else {
		p.Grad, p.Hess = nil, nil
	}
	if c := p.Constraints; c != nil {
		c.Jacobian, c.Hess = nil, nil
	}
	rough, roughErr := solvers.Minimize(ctx, p, g.Start, o)
	if rough.Status == 0 && errors.Is(roughErr, solvers.ErrInvalid) { // the options need derivatives
		return r, err
	}
	return rough, roughErr
}

// explainStart rewords the solver's refusal of the start in the formula's terms. The derivatives are not checked
// beforehand, since some methods have no use for them.
func (g *goal) explainStart(refusal error, searched bool) error {
	because := func(format string, args ...any) error {
		return named.Public("formula", named.Refuse(solvers.ErrNotFinite, fmt.Errorf(format, args...)))
	}
	if searched {
		return because("the search found no point at which the formula is finite; give a start, or bounds around its domain")
	}
	if len(g.program.Constraints) > 0 {
		return fmt.Errorf("%w; try another start, or bounds around the domain", refusal)
	}
	f, n := g.program.Objective, len(g.Names)
	if value := f.Value(g.Start); named.NotFinite(value) {
		return because("the objective is %v at the start; try another start, or none", value)
	}
	gradient, hessian := make([]float64, n), mat.NewSymDense(n, nil)
	f.Gradient(gradient, g.Start)
	if j := slices.IndexFunc(gradient, named.NotFinite); j >= 0 {
		return because("the derivative by %s is %v at the start; try another start, or the method %v", expression.Quote(g.Names[j]), gradient[j], roughMethod)
	}
	f.AddHessian(hessian, 1, g.Start)
	if k := slices.IndexFunc(hessian.RawSymmetric().Data, named.NotFinite); k >= 0 {
		return because("a second derivative by %s is %v at the start; try another start, or the method %v",
			expression.Quote(g.Names[k/n]), hessian.At(k/n, k%n), roughMethod)
	}
	return refusal
}
