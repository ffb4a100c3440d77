package solvers

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestConjugateStepsEndOnAQuadratic(t *testing.T) {
	const n = 6
	bowl := newLineBowl(n, 30, 3)
	check := func(opts Options) {
		path := linePath(t, bowl.problem(), make([]float64, n), opts, n)
		if !floats.EqualApprox(path[n], bowl.centre, 1e-6) {
			t.Errorf("%v: at %v after n steps, want %v", opts.Method, path[n], bowl.centre)
		}
		for i := range n {
			for j := range i {
				u, v := lineMinus(path[i+1], path[i]), lineMinus(path[j+1], path[j])
				if c := bowl.form(u, v) / math.Sqrt(bowl.form(u, u)*bowl.form(v, v)); math.Abs(c) > 1e-6 {
					t.Errorf("%v: steps %d and %d are not conjugate: %g", opts.Method, i, j, c)
				}
			}
		}
	}
	for _, m := range []Method{FletcherReeves, PolakRibiere, HestenesStiefel, DaiYuan} {
		check(Options{Method: m})
	}
	for _, m := range []Method{BFGS, DFP, SR1, LBFGS} {
		check(Options{Method: m, LineSearch: LineSearchOptions{Search: ThreePoint}})
	}
	check(Options{Method: Broyden, LineSearch: LineSearchOptions{Search: ThreePoint, Theta: 0.4}})
}

// On a quadratic the four formulas agree, so this takes a function that tells them apart.
func TestConjugateFormulas(t *testing.T) {
	p := lineValley(1, 0)
	for _, m := range []Method{FletcherReeves, PolakRibiere, HestenesStiefel, DaiYuan} {
		conjugated := 0
		for _, x0 := range [][]float64{{3, 1, 1}, {2, -1, 4}, {0, -3, 2.5}, {1.5, -1.4, 3.5}, {-1, 0, 3}} {
			path := linePath(t, p, x0, Options{Method: m}, 2)
			g0, g := lineGradient(p, path[0]), lineGradient(p, path[1])
			y := lineMinus(g, g0)
			beta := max(0, map[Method]float64{
				FletcherReeves:  floats.Dot(g, g) / floats.Dot(g0, g0),
				PolakRibiere:    floats.Dot(g, y) / floats.Dot(g0, g0),
				HestenesStiefel: floats.Dot(g, y) / -floats.Dot(g0, y),
				DaiYuan:         floats.Dot(g, g) / -floats.Dot(g0, y),
			}[m])
			if (m == FletcherReeves || m == DaiYuan) && math.Abs(floats.Dot(g, g0)) >= 0.2*floats.Dot(g, g) {
				beta = 0
			} else if beta > 0 {
				conjugated++
			}
			want, got := floats.AddScaledTo(make([]float64, 3), g, beta, g0), lineMinus(path[1], path[2])
			floats.Scale(floats.Norm(want, 2)/floats.Norm(got, 2), got)
			if !floats.EqualApprox(got, want, 1e-10) {
				t.Errorf("%v from %v: direction %v, want %v", m, x0, got, want)
			}
		}
		if conjugated == 0 {
			t.Errorf("%v restarted every time", m)
		}
	}
}
