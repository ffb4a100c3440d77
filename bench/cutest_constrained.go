package bench

import (
	"slices"

	"github.com/ballast/ballast/internal/cutest"
	"github.com/ballast/ballast/solvers"
)

// constraints returns the rows of p, with the derivatives of the trial. The solver is not told which are linear.
func (t cutestTrial) constraints(p *cutest.Problem) *solvers.Constraints {
	c := &solvers.Constraints{Lower: p.RowLower, Upper: p.RowUpper, Func: p.Residuals}
	if t.derivatives != "values" {
		c.Jacobian = p.Jacobian
	}
	if t.derivatives == "hessians" {
		c.Hess = p.RowHessian
	}
	return c
}

// median returns the upper one, or 0 if there are no counts.
func median(counts []int) int {
	if len(counts) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(counts))[len(counts)/2]
}
