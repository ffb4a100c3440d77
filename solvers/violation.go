package solvers

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp"
)

// leastViolation is the end of a search for a feasible point.
type leastViolation struct {
	x         []float64
	violation float64 // as kkt.Program.Infeasibility measures it
	// near means that x is feasible, or so nearly that the method can go on from there. Otherwise least means that
	// x is a local minimiser of the violation.
	near, least bool
	// proof, if not nil, names linear constraints that contradict each other.
	proof []string
}

// nearlyFeasible is half the sum of the squared violations, each relative to its row's size, that ends the fit.
const nearlyFeasible = 1e-26

var errNearlyFeasible = errors.New("nearly feasible")

// fitRows fits x, within its bounds, to the rows that it violates. Each counts relative to its extent at the first point.
func (c *constrainedRun) fitRows(from []float64) leastViolation {
	q := c.NewPoint()
	copy(q.X, from)
	if !c.Rows.Values(q.C, q.X) || !c.DifferentiateRows(q) {
		return leastViolation{x: q.X, violation: c.Infeasibility(c.Current)}
	}
	sizes := slices.Clone(q.Extent[c.N:])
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
	fit, err := LeastSquares(c.Context(), problem, from, Options{Backend: c.Backend, MaxIterations: 500, Callback: func(it Iteration) error {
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
	return found
}

// leastViolation searches for a feasible point from the given one. This is the restoration phase of the interior-point
// method, and makes no call of f. A fit cannot tell linear rows that are ill-conditioned from ones that contradict each
// other, so if it fails, package qp decides on those.
func (c *constrainedRun) leastViolation(from []float64) leastViolation {
	found := c.fitRows(from)
	if found.near || c.Rows.Linear == 0 {
		return found
	}
	// Without the bounds first, so that a contradiction among the rows is put down to those alone.
	res, err := c.solveLinearRows(found.x, vec.Bounds{})
	if c.Bounds.Lower != nil && res.Status != qp.Infeasible {
		res, err = c.solveLinearRows(found.x, c.Bounds)
	}
	switch {
	case err != nil:
	case res.Status == qp.Infeasible:
		for _, i := range res.ConflictingRows {
			found.proof = append(found.proof, c.rows.name(i))
		}
		if len(res.ConflictingBounds) > 0 {
			found.proof[len(found.proof)-1] += " within the bounds"
		}
	default:
		c.Set.Place(res.X, res.X, 0, res.X)
		if again := c.fitRows(res.X); again.near {
			c.Remoteness = max(c.Remoteness, vec.MaxAbs(again.x))
			return again
		}
	}
	return found
}

// solveLinearRows asks for the point nearest to x that satisfies the linear rows and the given bounds.
func (c *constrainedRun) solveLinearRows(x []float64, bounds vec.Bounds) (qp.Result, error) {
	m, weights, linear := c.Rows.Linear, c.Vector(), c.Vector()
	for j, v := range x {
		weights[j] = math.Pow(c.Scale.Extent(j, v), -2)
		linear[j] = -weights[j] * v
	}
	c.Counts.Factorizations++
	return qp.Minimize(c.Context(), qp.Problem{
		G: mat.NewDiagDense(c.N, weights), C: linear, Lower: bounds.Lower, Upper: bounds.Upper,
		Rows: mat.NewDense(m, c.N, c.Rows.Matrix), RowLower: c.Rows.Lower[:m], RowUpper: c.Rows.Upper[:m],
	}, qp.Options{Backend: c.Backend})
}

// explain returns the test behind the status Infeasible, at the current point.
func (c *constrainedRun) explain(found leastViolation) string {
	if found.proof != nil {
		return fmt.Sprintf("no feasible point exists, as the linear constraints prove: %s cannot hold; largest violation", someOf(found.proof))
	}
	var violated []string
	for i := range c.Current.C {
		if c.Violated(c.Current, i) {
			violated = append(violated, c.rows.name(i))
		}
	}
	if found.least {
		return fmt.Sprintf("no feasible point was found, though one may exist elsewhere: the violation of %s is locally least; largest violation", someOf(violated))
	}
	return fmt.Sprintf("no feasible point was found, though one may exist: no step lowers the violation of %s; largest violation", someOf(violated))
}

func someOf(names []string) string {
	const most = 10
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
