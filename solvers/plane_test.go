package solvers

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func eachPlaneVariant(t *testing.T, test func(t *testing.T, v trustVariant)) {
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		if !v.settings.Scaled {
			test(t, v)
		}
	})
}

func TestPlaneKnownAnswers(t *testing.T) {
	bowl := func(x []jet) jet { return x[0].plus(-1).sq().add(x[1].plus(-2).sq()).add(x[2].plus(-3).sq()) }
	entropy := func(x []jet) jet { return x[0].mul(x[0].log()).add(x[1].mul(x[1].log())).add(x[2].mul(x[2].log())) }
	cases := []struct {
		name           string
		f              jetFunc
		a, b, x0, want []float64
	}{
		{"repeated row", bowl, []float64{1, 1, 0, 2, 2, 0}, []float64{2, 4}, []float64{9, 9, 9}, []float64{0.5, 1.5, 3}},
		{"rows in other units", bowl, []float64{1e-12, 1e-12, 0, 0, 0, 1e12}, []float64{2e-12, 0}, []float64{9, 9, 9}, []float64{0.5, 1.5, 0}},
		{"zero row", bowl, []float64{0, 0, 0}, []float64{0}, []float64{9, 9, 9}, []float64{1, 2, 3}},
		{"one feasible point", bowl, []float64{1, 0, 0, 1, 1, 0, 1, 1, 1, 0, 1, 1}, []float64{1, 2, 3, 2}, []float64{0, 0, 0}, []float64{1, 1, 1}},
		{"only zero is feasible", bowl, []float64{1, 2, 3, 1, -1, 0.3, 0.7, 1, 1}, []float64{0, 0, 0}, []float64{1, 2, 3}, []float64{0, 0, 0}},
		{"minimum at zero", func(x []jet) jet { return x[0].sq().add(x[1].sq().times(3)).add(x[2].sq()) },
			[]float64{1, 2, 3}, []float64{0}, []float64{1, 2, 3}, []float64{0, 0, 0}},
		{"indefinite across the plane", func(x []jet) jet { return x[0].sq().add(x[1].sq()).sub(x[2].sq().times(5)) },
			[]float64{0, 0, 1}, []float64{2}, []float64{1, 1, 1}, []float64{0, 0, 2}},
		{"nearest point outside the domain", entropy, []float64{1, 1, 1}, []float64{1}, []float64{9, 0.1, 0.01}, []float64{1. / 3, 1. / 3, 1. / 3}},
	}
	eachPlaneVariant(t, func(t *testing.T, v trustVariant) {
		for _, c := range cases {
			p := c.f.problem()
			p.A, p.B = mat.NewDense(len(c.b), 3, c.a), c.b
			wantConvergedAt(t, c.name, v.minimize(t, p, c.x0...), 1e-8, c.want...)
		}
	})
}

func TestPlaneStatuses(t *testing.T) {
	eachPlaneVariant(t, func(t *testing.T, v trustVariant) {
		p := jetFunc(func(x []jet) jet { return x[0].mul(x[1]) }).problem()
		p.A, p.B = mat.NewDense(2, 2, []float64{1, 1, 2, 2}), []float64{2, 5}
		if res := v.minimize(t, p, 1, 1); res.Status != Infeasible {
			t.Errorf("contradictory rows: %v", res.Status)
		}
		p.B[1] = 4
		if res := v.minimize(t, p, 1, 1); res.Status != Unbounded {
			t.Errorf("from a maximum on the line: %v at %v (%v)", res.Status, res.X, res.Reason)
		}
		p = jetFunc(func(x []jet) jet { return x[0].log().add(x[1].log()).times(-1) }).problem()
		p.A, p.B = mat.NewDense(1, 2, []float64{1, 1}), []float64{-1}
		if res := v.minimize(t, p, 1, 1); res.Status != Infeasible {
			t.Errorf("a plane that misses the domain: %v at %v", res.Status, res.X)
		}
	})
}

func TestPlaneMeetsTheOptimalityConditions(t *testing.T) {
	eachPlaneVariant(t, func(t *testing.T, v trustVariant) {
		rng := rand.New(rand.NewPCG(3, 4))
		for trial := range 12 {
			n := 2 + rng.IntN(12)
			if trial == 0 && v.has('g') {
				n = denseLimit + 10
			}
			m := 1 + rng.IntN(n-1)
			a := mat.NewDense(m, n, normalVector(rng, m*n))
			p := quarticBowl(rng, n, 2*rng.Float64()-1)
			p.A, p.B = a, normalVector(rng, m)
			res := v.minimize(t, p, normalVector(rng, n)...)
			if res.Status != Converged {
				t.Fatalf("trial %d: %v (%v)", trial, res.Status, res.Reason)
			}
			g := make([]float64, n)
			p.Grad(g, res.X)
			size, gap := maxAbs(g), 0.0
			for i, y := range res.Multipliers {
				residual := -p.B[i]
				for j := range n {
					g[j] += a.At(i, j) * y
					residual += a.At(i, j) * res.X[j]
				}
				gap = max(gap, math.Abs(residual))
			}
			if maxAbs(g) > 1e-7*size || gap > 1e-13 {
				t.Errorf("trial %d: ‖g + Aᵀy‖ = %v, ‖Ax − b‖ = %v", trial, maxAbs(g), gap)
			}
		}
	})
}
