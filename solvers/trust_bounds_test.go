package solvers

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// fenced fails the test if any function of p is called outside its bounds.
func fenced(t *testing.T, p Problem) Problem {
	check := func(x []float64) {
		for i, v := range x {
			if !(v >= p.Lower[i] && v <= p.Upper[i]) {
				t.Fatalf("x[%d] = %v is outside [%v, %v]", i, v, p.Lower[i], p.Upper[i])
			}
		}
	}
	q := p
	q.Func = func(x []float64) float64 { check(x); return p.Func(x) }
	q.Grad = func(g, x []float64) { check(x); p.Grad(g, x) }
	q.Hess = func(h *mat.SymDense, x []float64) { check(x); p.Hess(h, x) }
	q.HessVec = func(dst, x, v []float64) { check(x); p.HessVec(dst, x, v) }
	return q
}

func TestTrustBoundsKnownAnswers(t *testing.T) {
	inf := math.Inf(1)
	cases := []struct {
		name                   string
		f                      jetFunc
		lower, upper, x0, want []float64
	}{
		{"one bound binds", jetRosenbrock, []float64{-inf, -inf}, []float64{0.5, inf}, []float64{-1.2, 1}, []float64{0.5, 0.25}},
		{"start outside", jetRosenbrock, []float64{-2, -2}, []float64{2, 2}, []float64{-9, 9}, []float64{1, 1}},
		{"bound through the minimum", jetRosenbrock, []float64{-2, -2}, []float64{1, 1}, []float64{0, 0}, []float64{1, 1}},
		{"fixed variable", jetRosenbrock, []float64{3, -inf}, []float64{3, inf}, []float64{0, 0}, []float64{3, 9}},
		{"all fixed", jetRosenbrock, []float64{3, 4}, []float64{3, 4}, []float64{0, 0}, []float64{3, 4}},
		{"narrow box", jetRosenbrock, []float64{3, -inf}, []float64{3 + 1e-10, inf}, []float64{4, 0}, []float64{3, 9}},
		{"corner", func(x []jet) jet { return x[0].sub(x[1]) }, []float64{0.1, 0.1}, []float64{0.7, 0.7}, []float64{0.3, 0.3}, []float64{0.1, 0.7}},
		{"maximum on the lower bound", func(x []jet) jet { return x[0].sq().times(-1) }, []float64{0}, []float64{2}, []float64{0}, []float64{2}},
		{"maximum on the upper bound", func(x []jet) jet { return x[0].sq().times(-1) }, []float64{-2}, []float64{0}, []float64{0}, []float64{-2}},
		{"saddle on a face", func(x []jet) jet { return x[0].sub(x[1].sq()) }, []float64{0, -1}, []float64{1, 0}, []float64{1, 0}, []float64{0, -1}},
		{"curvature that the bounds block", func(x []jet) jet { return x[0].sq().add(x[1].sq()).add(x[0].mul(x[1]).times(4)) },
			[]float64{0, 0}, []float64{1, 1}, []float64{0.5, 0.5}, []float64{0, 0}},
		{"infinite slope at the bound", func(x []jet) jet { return x[0].mul(x[0].log()) }, []float64{0}, []float64{9}, []float64{5}, []float64{1 / math.E}},
	}
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		for _, c := range cases {
			p := c.f.problem()
			p.Lower, p.Upper = c.lower, c.upper
			wantConvergedAt(t, c.name, v.minimize(t, fenced(t, p), c.x0...), 1e-6, c.want...)
		}
	})
}

func TestTrustBoundsMeetTheOptimalityConditions(t *testing.T) {
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		rng := rand.New(rand.NewPCG(1, 2))
		for trial := range 24 {
			n := 1 + rng.IntN(12)
			if trial == 0 && v.has('g') {
				n = denseLimit + 10
			}
			p := quarticBowl(rng, n, 2*rng.Float64()-1)
			p.Lower, p.Upper = normalVector(rng, n), make([]float64, n)
			for i, lower := range p.Lower {
				p.Upper[i] = lower + []float64{0, 0.1, 1, 3, math.Inf(1)}[rng.IntN(5)]
			}
			res := v.minimize(t, fenced(t, p), normalVector(rng, n)...)
			if res.Status != Converged {
				t.Fatalf("trial %d: %v (%v)", trial, res.Status, res.Reason)
			}
			g := make([]float64, n)
			p.Grad(g, res.X)
			for i, y := range res.Multipliers {
				if p.Lower[i] == p.Upper[i] && !v.has('g') {
					continue // the derivative cannot be differenced
				}
				if math.Abs(g[i]+y) > 1e-6 || y < 0 && res.X[i] != p.Lower[i] || y > 0 && res.X[i] != p.Upper[i] {
					t.Errorf("trial %d: x = %v in [%v, %v] has derivative %v and multiplier %v", trial, res.X[i], p.Lower[i], p.Upper[i], g[i], y)
				}
			}
		}
	})
}
