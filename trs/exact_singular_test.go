package trs

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A weighted graph in several pieces has null vectors of very different stiffness, so two factors may
// disagree on whether λ is zero within rounding. The shifts must not alternate between them.
func TestDisconnectedLaplacians(t *testing.T) {
	for seed := range 300 {
		rng := seeded(seed)
		n := 10 + rng.IntN(30)
		h := mat.NewSymDense(n, nil)
		for range n {
			if i, j, w := rng.IntN(n), rng.IntN(n), math.Pow(10, 8*rng.Float64()-4); i != j {
				h.SetSym(i, j, h.At(i, j)-w)
				h.SetSym(i, i, h.At(i, i)+w)
				h.SetSym(j, j, h.At(j, j)+w)
			}
		}
		g := multiply(h, unitVector(rng, n))
		floats.AddScaled(g, math.Pow(10, -12-4*rng.Float64())*floats.Norm(g, 2), unitVector(rng, n))
		s := newSolver(t, Options{})
		solveNew(t, s, h, g, 1e6)
		for radius := 1e5; radius > 0.5; radius /= 2 {
			r, err := s.Solve(radius)
			if err == nil {
				err = verifyStationary(h, g, radius, mat.Max(h), r)
			}
			if err != nil || r.Factorizations > 10 {
				t.Errorf("seed %d, radius %g: %d factorisations, %v", seed, radius, r.Factorizations, err)
			}
		}
	}
}

// g sees only a singular block. A small negative eigenvalue in another block still decides the step.
func TestNegativeBlockBesideSingularOne(t *testing.T) {
	for seed := range 200 {
		rng := seeded(seed)
		singular := plant(rng, []float64{0, 1, 2, 3}, []float64{0, 1, 1, 1}, 1e5)
		least := -math.Pow(10, -10-2*rng.Float64())
		negative := plant(rng, []float64{least, -least}, []float64{0, 0}, 1)
		h := mat.NewSymDense(6, nil)
		h.SliceSym(0, 4).(*mat.SymDense).CopySym(singular.h)
		h.SliceSym(4, 6).(*mat.SymDense).CopySym(negative.h)
		r := mustSolve(t, h, append(singular.g, 0, 0), singular.radius, Options{})
		if r.Case != HardCase || !near(r.Lambda, -least, 0.05) {
			t.Errorf("seed %d: %v with λ = %g, want %g", seed, r.Case, r.Lambda, -least)
		}
	}
}
