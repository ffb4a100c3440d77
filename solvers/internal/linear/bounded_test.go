package linear

import (
	"math"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testmat"
)

func TestMinimizeMeetsTheConditionsOfItsBounds(t *testing.T) {
	src, held := testmat.NewSource(t, 4), 0
	for range 300 {
		n := src.Pick(1, 2, 5)
		p := newProblem(t, backend.Default(), src, 30, n, n)
		step, lower, upper, active := make([]float64, n), make([]float64, n), make([]float64, n), make([]bool, n)
		for j, norm := range p.Norm {
			reach := []float64{0, 0.3 / norm, 2 / norm, math.Inf(1)}
			lower[j], upper[j] = -reach[src.IntN(4)], reach[1+src.IntN(3)]
		}
		p.Minimize(step, lower, upper, active)
		_, g := p.scaled(step)
		for j, v := range step {
			if active[j] {
				held++
			}
			if !(lower[j] <= v && v <= upper[j]) || g[j] > 1e-10 && v > lower[j] || g[j] < -1e-10 && v < upper[j] {
				t.Fatalf("element %d of %d: %g in [%g, %g], with the gradient %g", j, n, v, lower[j], upper[j], g[j])
			}
		}
	}
	if held < 100 {
		t.Errorf("only %d elements were at a bound", held)
	}
}
