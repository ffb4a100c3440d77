package linesearch

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/optimize/functions"
)

type curve struct {
	f, slope func(float64) float64
	scale    float64
	trials   int
}

func (c *curve) Slope(t float64) float64 { return c.scale * c.slope(t) }

func (c *curve) Value(t float64) float64 {
	c.trials++
	if v := c.scale * (c.f(t) - c.f(0)); !math.IsNaN(v) {
		return v
	}
	return math.Inf(1)
}

func (c *curve) search(first float64) *Search {
	return &Search{
		Line: c, Slope: c.Slope(0), First: first, Min: 1e-16, Max: 1e10, Smooth: math.Inf(1),
		Noise: 1e-15 * c.scale * math.Abs(c.f(0)),
	}
}

func parabola() *curve {
	return &curve{f: func(t float64) float64 { return t * (t - 6) }, slope: func(t float64) float64 { return 2*t - 6 }, scale: 1}
}

// The functions, first trials and curvature factors are those of Moré and Thuente (1994).
func TestWolfeConditions(t *testing.T) {
	for _, c := range []struct {
		f interface {
			Func([]float64) float64
			Grad(g, x []float64)
		}
		curvature float64
	}{
		{functions.ConcaveRight{}, 0.1},
		{functions.ConcaveLeft{}, 0.1},
		{functions.Plassmann{L: 39, Beta: 0.01}, 0.1},
		{functions.YanaiOzawaKaneko{Beta1: 0.001, Beta2: 0.001}, 0.001},
		{functions.YanaiOzawaKaneko{Beta1: 0.01, Beta2: 0.001}, 0.001},
		{functions.YanaiOzawaKaneko{Beta1: 0.001, Beta2: 0.01}, 0.001},
	} {
		for _, first := range []float64{1e-3, 0.1, 10, 1e3} {
			for _, scale := range []float64{1, 1e-18, 1e18} {
				line := &curve{scale: scale, f: func(t float64) float64 { return c.f.Func([]float64{t}) }}
				line.slope = func(t float64) float64 {
					g := []float64{0}
					c.f.Grad(g, []float64{t})
					return g[0]
				}
				s := line.search(first)
				step := s.Wolfe(c.curvature, false)
				if line.trials > 25 || line.Value(step) > decrease*step*s.Slope || math.Abs(line.Slope(step)) > -c.curvature*s.Slope {
					t.Errorf("%#v from %g, scale %g: step %g after %d trials", c.f, first, scale, step, line.trials)
				}
			}
		}
	}
}

func TestExactSearchesFindTheVertex(t *testing.T) {
	for _, first := range []float64{1e-6, 1, 2.9, 3, 5, 1e6} {
		for name, got := range map[string]float64{
			"Wolfe":       parabola().search(first).Wolfe(0.1, true),
			"golden":      parabola().search(first).Golden(),
			"three-point": parabola().search(first).ThreePoint(),
		} {
			if math.Abs(got-3) > 1e-6 {
				t.Errorf("%s from %g: %v", name, first, got)
			}
		}
	}
}

func TestInexactSearches(t *testing.T) {
	if got := parabola().search(20).Armijo(); got != 5 {
		t.Errorf("Armijo: %v, want the first half that is low enough", got)
	}
	if got := parabola().search(20).TwoPoint(); math.Abs(got-3) > 1e-14 {
		t.Errorf("two-point: %v, want the vertex", got)
	}
	if got := parabola().search(0.01).Bracketing(); got < 1 || got > 5 {
		t.Errorf("bracketing: %v, want a step near the vertex", got)
	}
}

func TestSearchesOnHostileLines(t *testing.T) {
	for name, run := range map[string]func(*Search) float64{
		"Armijo": (*Search).Armijo, "two-point": (*Search).TwoPoint, "bracketing": (*Search).Bracketing,
		"golden": (*Search).Golden, "three-point": (*Search).ThreePoint,
		"Wolfe": func(s *Search) float64 { return s.Wolfe(0.9, false) },
	} {
		falling := func(float64) float64 { return -1 }
		wall := &curve{f: func(t float64) float64 { return 0*math.Sqrt(1e-3-t) - t }, slope: falling, scale: 1}
		if got := run(wall.search(1e9)); got < 1e-4 || got > 1e-3 {
			t.Errorf("%s before a wall at 1e-3: %v", name, got)
		}
		endless := &curve{f: func(t float64) float64 { return -t }, slope: falling, scale: 1}
		if got := run(endless.search(1)); got < 1 || got > 1e10 {
			t.Errorf("%s on an endless slope: %v", name, got)
		}
		rising := &curve{f: func(t float64) float64 { return t }, slope: falling, scale: 1}
		if got := run(rising.search(1)); got != 0 {
			t.Errorf("%s with a false slope: %v", name, got)
		}
	}
}
