package trs

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// For H = diag(1, 4) and g = (2, 2), the Cauchy point is −(0.8, 0.8) and Newton's is −(2, 0.5).
func TestDoglegPath(t *testing.T) {
	h, g := mat.NewSymDense(2, []float64{1, 0, 0, 4}), []float64{2, 2}
	for _, want := range [][]float64{{-0.3, -0.3}, {-1.4, -0.65}, {-2, -0.5}} {
		for _, m := range []Method{Dogleg, CG} { // in two variables the paths are the same
			r := mustSolve(t, h, g, floats.Norm(want, 2), Options{Method: m})
			if !floats.EqualApprox(r.Step, want, 1e-14) {
				t.Errorf("%v: step %v, want %v", m, r.Step, want)
			}
		}
	}
}

func TestRicherMethodsGainMore(t *testing.T) {
	for seed := range 200 {
		p := randomProblem(seeded(seed), 2+seed%5*9, spectra[seed%3], "generic")
		value := func(m Method) float64 { return mustSolve(t, p.h, p.g, 3, Options{Method: m}).Value }
		pairs := [][2]Method{{Subspace, Dogleg}, {Mixed, RegularizedDogleg}}
		if len(p.g) == 2 {
			pairs = append(pairs, [2]Method{Subspace, Exact})
		}
		for _, pair := range pairs {
			if a, b := value(pair[0]), value(pair[1]); a > b*(1-1e-12) {
				t.Errorf("seed %d: %v gives %v and %v", seed, pair, a, b)
			}
		}
	}
}

func TestFactoredMethodsLeaveASaddle(t *testing.T) {
	for seed := range 40 {
		p := randomProblem(seeded(seed), 1+seed*2, "repeated", "zero")
		for _, m := range []Method{Dogleg, RegularizedDogleg, Mixed, Subspace} {
			if r := mustSolve(t, p.h, p.g, 2, Options{Method: m}); r.Value > -0.9 || r.Case != Boundary {
				t.Errorf("%v, seed %d: %v, value %v of -1", m, seed, r.Case, r.Value)
			}
		}
	}
}

func TestMixedRanksByTheObjective(t *testing.T) {
	p, metric := randomProblem(seeded(1), 30, "definite", "generic"), mat.NewDiagDense(30, floats.Span(make([]float64, 30), 7, 90))
	want := mustSolve(t, p.h, p.g, 100, Options{Method: Cauchy, Metric: metric})
	for _, elsewhere := range []float64{1, math.NaN()} {
		calls := 0
		r := mustSolve(t, p.h, p.g, 100, Options{Method: Mixed, Metric: metric, Objective: func(step []float64) float64 {
			calls++
			if floats.EqualApprox(step, want.Step, 1e-12) {
				return 0
			}
			return elsewhere
		}})
		if calls < 2 || !near(r.Value, want.Value, 1e-12) || !floats.EqualApprox(r.Step, want.Step, 1e-12) {
			t.Errorf("%d calls, value %v, want Cauchy's %v", calls, r.Value, want.Value)
		}
	}
}
