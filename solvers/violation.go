package solvers

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/feasible"
)

// leastViolation is the end of a search for a feasible point.
type leastViolation struct {
	x         []float64
	violation float64 // as kkt.Program.Infeasibility measures it
	// near means that x is feasible, or so nearly that the method can go on from there. Otherwise least means that
	// x is a local minimiser of the violation, and proved that no feasible point exists.
	near, least, proved bool
}

// nearlyFeasible is half the sum of the squared violations, each relative to its row's size, that ends the fit.
const nearlyFeasible = 1e-26

var errNearlyFeasible = errors.New("nearly feasible")

// leastViolation fits x, within its bounds, to the rows that it violates. Each counts relative to its size at the
// first point. This is the restoration phase of the interior-point method, and makes no call of f.
func (c *constrainedRun) leastViolation(from []float64, b backend.Backend) leastViolation {
	q := c.NewPoint()
	copy(q.X, from)
	if !c.Rows.Values(q.C, q.X) || !c.DifferentiateRows(q) {
		return leastViolation{x: q.X, violation: c.Infeasibility(c.Current)}
	}
	sizes := slices.Clone(q.Size[c.N:])
	moveTo := func(x []float64) bool {
		if slices.Equal(x, q.X) {
			return dense.Finite(q.C)
		}
		copy(q.X, x)
		return c.Rows.Values(q.C, x)
	}
	problem := LeastSquaresProblem{Size: len(sizes), Lower: c.Bounds.Lower, Upper: c.Bounds.Upper}
	problem.Func = func(r, x []float64) {
		moveTo(x)
		for i, size := range sizes {
			r[i] = c.Rows.Excess(i, q.C[i]) / size
		}
	}
	problem.Jacobian = func(j *mat.Dense, x []float64) {
		if !moveTo(x) || !c.DifferentiateRows(q) {
			dense.SetNaN(j.RawRowView(0))
			return
		}
		j.Zero()
		for i, size := range sizes {
			if c.Equality(c.N+i) || c.Rows.Excess(i, q.C[i]) != 0 {
				c.Axpy(1/size, q.Row(i), j.RawRowView(i))
			}
		}
	}
	fit, err := LeastSquares(c.Context(), problem, from, Options{Backend: b, MaxIterations: 500, Callback: func(it Iteration) error {
		if it.F < nearlyFeasible {
			return errNearlyFeasible
		}
		return nil
	}})
	c.Counts.Factorizations += fit.Factorizations
	if fit.X == nil {
		fit.X = from
	}
	moveTo(fit.X)
	c.DifferentiateRows(q)
	found := leastViolation{x: q.X, violation: c.Infeasibility(q), near: errors.Is(err, errNearlyFeasible) || c.Feasible(q)}
	found.least = !found.near && fit.Status == Converged
	// The violation of linear rows is convex, so its local minimum is global.
	found.proved = found.least && c.Violation(q) > 1e3*feasible.Tolerance
	for i := c.Rows.Linear; i < c.Rows.M; i++ {
		found.proved = found.proved && c.Rows.Excess(i, q.C[i]) == 0
	}
	return found
}
