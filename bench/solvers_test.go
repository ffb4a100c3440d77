package bench

import (
	"testing"

	"github.com/ballast/ballast/solvers"
)

// A wrong Hessian or Jacobian would only slow the solves, so their agreement does not show it.
func TestSolverProblemsHaveTheRightDerivatives(t *testing.T) {
	var timed trial
	d, x := labelledSamples(5), normal(5, 1, 9)
	p := d.logistic(&timed)
	if c, err := solvers.CheckDerivatives(t.Context(), solvers.Problem{Func: p.Func, Grad: p.Grad, Hess: p.Hess}, x); err != nil || !c.OK {
		t.Errorf("logistic: %v, %v", c, err)
	}
	if c, err := solvers.CheckJacobian(t.Context(), d.exponential(&timed, normal(d.rows, 1, 8)), x); err != nil || !c.OK {
		t.Errorf("fit: %v, %v", c, err)
	}
}
