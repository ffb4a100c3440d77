package qp_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

// hiddenRay has two equalities whose multipliers are about ±weight. Its last two columns are a and −2a, in which those
// cancel, with the costs 1 and −2 − slope. So the objective falls along (0, 0, 2, 1) if the slope is positive.
func hiddenRay(weight, slope float64) qp.Problem {
	return qp.Problem{
		G: diagonal(weight, weight, 0, 0), C: []float64{0, 0, 1, -2 - slope},
		A: mat.NewDense(2, 4, []float64{1, 0, 1, -2, 0, -1, 1, -2}), B: []float64{2, 0},
		Lower: make([]float64, 4),
	}
}

func TestMultipliersThatCancelHideNoRay(t *testing.T) {
	for _, weight := range []float64{1, 1e6, 1e8, 1e9, 1e10} {
		name := fmt.Sprint("multipliers of ", weight)
		byEveryMethod(t, name+", falling", hiddenRay(weight, 0.1), func(r qp.Result) bool { return r.Status == qp.Unbounded })
		byEveryMethod(t, name+", rising", hiddenRay(weight, -0.1), func(r qp.Result) bool { return r.Status == qp.Optimal })
	}
}
