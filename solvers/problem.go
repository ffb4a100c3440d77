package solvers

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/objective"
)

// Problem is a function to minimise, with any of its derivatives and constraints. The functions must not change x or
// v, or keep any of their arguments. They may return NaN or Inf where f is not defined. That rejects a step, and the
// run goes on. At the start it is an error.
type Problem struct {
	// Func returns f(x). Exactly one of Func, FuncErr and FuncGrad is set.
	Func func(x []float64) float64
	// FuncErr is Func for a function that can fail. An error ends the run with the status Failed, and is
	// returned with the best point so far. To reject only the point, return NaN instead.
	FuncErr func(x []float64) (float64, error)
	// FuncGrad is FuncErr that also writes the gradient to grad, for a function that finds both at once. It
	// takes the place of Grad too, and each call counts as one of both.
	FuncGrad func(grad, x []float64) (float64, error)
	// Grad writes the gradient at x to grad.
	Grad func(grad, x []float64)
	// Hess writes the Hessian at x to hess. As in gonum, hess is not cleared between calls.
	Hess func(hess *mat.SymDense, x []float64)
	// HessVec writes the product of the Hessian at x with v to dst.
	HessVec func(dst, x, v []float64)

	// Lower and Upper bound x. Each is nil, or has an entry for every variable, which may be infinite. Equal bounds
	// fix a variable. A start outside them is moved to the nearest point inside, and no function is evaluated outside
	// them. Without a gradient, the derivative and the multiplier of a fixed variable are reported as 0.
	Lower, Upper []float64

	// A and B are the constraints Ax = B, whose rows may be redundant. With no other constraint, every iterate
	// satisfies them, though a call for a difference may not. The start is moved to the nearest solution. If f is not
	// finite there, damped Newton steps approach from inside f's domain, and the status is Infeasible if they find no
	// solution.
	A mat.Matrix
	B []float64

	// Rows, RowLower and RowUpper are the linear constraints RowLower ≤ Rows·x ≤ RowUpper. Equal sides make an
	// equality. An entry may be infinite, and a nil side is infinite throughout. They mean what they do in
	// qp.Problem, but [Result.Rows] is not like qp.Result.Rows.
	Rows               mat.Matrix
	RowLower, RowUpper []float64
	// Constraints, if not nil, are nonlinear ones.
	//
	// Any mixture of constraints may be given. With Rows, Constraints, or both bounds and Ax = B, the method is
	// InteriorPoint, and the functions may be evaluated at points that satisfy only the bounds.
	Constraints *Constraints

	// Names and RowNames are optional. They are what a Reason or an error calls the variables and the Rows, in place
	// of x[0] and Rows[0]. Those beyond the end of a list keep such names.
	Names, RowNames []string
}

// functions checks that p has one way to its value, and at most one to its gradient.
func (p *Problem) functions() (objective.Functions, error) {
	fns := objective.Functions{Value: p.FuncErr, ValueGrad: p.FuncGrad, Grad: p.Grad, Hess: p.Hess, HessVec: p.HessVec}
	switch f := p.Func; {
	case f == nil && p.FuncErr == nil && p.FuncGrad == nil:
		return fns, errors.New("Problem.Func is nil")
	case f != nil && p.FuncErr != nil, p.FuncGrad != nil && (f != nil || p.FuncErr != nil):
		return fns, errors.New("only one of Problem.Func, FuncErr and FuncGrad may be set")
	case p.FuncGrad != nil && p.Grad != nil:
		return fns, errors.New("Problem.FuncGrad gives the gradient, so Grad must be nil")
	case f != nil:
		fns.Value = func(x []float64) (float64, error) { return f(x), nil }
	}
	return fns, nil
}

// bounded reports whether any bound restricts x.
func (p *Problem) bounded() bool {
	return slices.ContainsFunc(p.Lower, func(v float64) bool { return !math.IsInf(v, -1) }) ||
		slices.ContainsFunc(p.Upper, func(v float64) bool { return !math.IsInf(v, 1) })
}
