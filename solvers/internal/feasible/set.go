// Package feasible holds the sets that the iterates must stay in: a box, which may have no bounds, and the
// solutions of Ax = b.
package feasible

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/solvers/internal/objective"
)

// Set is a convex set with a cheap projection. The methods and the convergence test know a kind of constraint
// only through it, and through the bounds of the Objective, outside which nothing is evaluated.
type Set interface {
	// Whole reports whether every point is feasible.
	Whole() bool
	// Enter moves a start into the set, or returns an *Unreachable.
	Enter(o *objective.Objective, x []float64) error
	// Place sets dst to the feasible point nearest to x + t·d, for a feasible x, and reports whether that
	// differs from x. A variable that reaches a bound lands on it exactly. dst may be x.
	Place(dst, x []float64, t float64, d []float64) bool
	// Tangent removes from v the part that would break an equality.
	Tangent(v []float64)
	// Restrict is Tangent that also clears the variables whose bounds are active at x, where the gradient is g.
	Restrict(v, x, g []float64)
	// Reduce makes the Hessian h that on the tangent space, with the curvature across for the other directions.
	Reduce(h blas64.Symmetric, across float64)
	// Violation returns the largest relative residual of a constraint at a point that Place has made.
	Violation(x []float64, scale *objective.Scale) float64
	// Multipliers returns the Lagrange multipliers at x, where the gradient is g, or nil without constraints.
	Multipliers(x, g []float64) []float64
}

// Tolerance is the largest Violation that counts as none.
const Tolerance = 1e-10

// Unreachable is the error of a start that cannot be made feasible.
type Unreachable struct {
	Why       string
	Violation float64
}

func (u *Unreachable) Error() string { return u.Why }
