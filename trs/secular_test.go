package trs

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A diagonal H goes straight to the secular equation.
func TestDiagonalMatrices(t *testing.T) {
	for seed := range 900 {
		p := randomProblem(seeded(seed), 1+seed%23, spectra[seed%len(spectra)], gradients[seed%len(gradients)])
		p.h.CopySym(mat.NewDiagDense(len(p.d), p.d))
		p.g = p.c
		r := mustSolve(t, p.h, p.g, p.radius, Options{})
		if err := p.verify(r); err != nil || r.Factorizations != 0 {
			t.Errorf("seed %d: %d factorisations, %v", seed, r.Factorizations, err)
		}
	}
}

// Newton's method is slowest where the step without the pole's component just reaches the boundary.
func TestSecularAtTheEdgeOfTheHardCase(t *testing.T) {
	y := make([]float64, 2)
	for exp := 0; exp > -330; exp -= 3 {
		root, ok := solveSecular(y, []float64{-1, 1}, []float64{math.Pow(10, float64(exp)), 2}, 1, 0)
		if !ok || root.lambda < 1 || !near(floats.Norm(y, 2), 1, 1e-15) || y[0] > 0 && exp > -300 {
			t.Errorf("weight 1e%d: %+v, y = %v", exp, root, y)
		}
	}
}

func TestTridiagonalEigenpairs(t *testing.T) {
	var s spectrum
	for seed := range 120 {
		rng, k := seeded(seed), 1+seed%30
		d, e, h := unitVector(rng, k), unitVector(rng, k), mat.NewSymDense(k, nil)
		for i := range k {
			grade := math.Pow(10, float64(-i*(seed%4)))
			d[i], e[i] = d[i]*grade, e[i]*grade
			h.SetSym(i, i, d[i])
			if i > 0 {
				h.SetSym(i-1, i, e[i-1])
			}
		}
		s.reserve(k)
		if !s.decompose(d, e) {
			t.Fatalf("seed %d: no convergence", seed)
		}
		for i, value := range s.values {
			q := make([]float64, k)
			q[i] = 1
			s.multiply(q)
			r := multiply(h, q)
			floats.AddScaled(r, -value, q)
			r = append(r, q[0]-s.first[i], q[k-1]-s.last[i], floats.Norm(q, 2)-1)
			if miss := floats.Norm(r, 2); !(miss < 1e-14) {
				t.Errorf("seed %d, eigenpair %d: off by %g", seed, i, miss)
			}
		}
	}
}
