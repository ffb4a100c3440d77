package krylov

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"
)

// The method ends in as many steps as M⁻¹A has distinct eigenvalues.
func TestFiniteTermination(t *testing.T) {
	a, b := []float64{1, 2, 4, 8}, []float64{1, -1, 2, 3}
	want := floats.DivTo(make([]float64, 4), b, a)
	for steps, m := range map[int][]float64{4: {1, 1, 1, 1}, 2: {1, 1, 4, 4}, 1: a} {
		c := CG{BLAS: gonum.Implementation{}, X: slices.Clone(a), Residual: slices.Clone(b), Direction: make([]float64, 4)}
		work := make([]float64, 4)
		c.Start(floats.DivTo(work, c.Residual, m))
		for k := range steps {
			if floats.EqualApprox(c.X, want, 1e-3) {
				t.Errorf("solved in %d steps, not %d", k, steps)
			}
			floats.MulTo(work, a, c.Direction)
			c.Step(c.Squares/floats.Dot(c.Direction, work), work)
			c.Turn(floats.DivTo(work, c.Residual, m))
		}
		if !floats.EqualApprox(c.X, want, 1e-13) || c.Squares > 1e-26 {
			t.Errorf("after %d steps x = %v, and rᵀM⁻¹r = %g", steps, c.X, c.Squares)
		}
	}
}
