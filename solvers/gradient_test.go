package solvers

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestGradientStepLengths(t *testing.T) {
	bowl := newLineBowl(6, 4, 1)
	p := bowl.problem()
	cauchy := func(g []float64) float64 { return floats.Dot(g, g) / bowl.form(g, g) }
	leastGradient := func(g []float64) float64 {
		hg := lineGradient(p, floats.AddTo(make([]float64, 6), bowl.centre, g))
		return floats.Dot(g, hg) / floats.Dot(hg, hg)
	}
	times := func(c float64) func([]float64) float64 { return func(g []float64) float64 { return c * cauchy(g) } }
	for m, rule := range map[Method]struct {
		odd, even func([]float64) float64
		lag       int // the step is the one that suited an earlier gradient
	}{
		SteepestDescent:      {cauchy, cauchy, 0},
		ShortStep:            {times(0.8), times(0.8), 0},
		AlternatingShortStep: {times(0.75), cauchy, 0},
		AlternatingStep:      {cauchy, leastGradient, 0},
		BarzilaiBorweinLong:  {cauchy, cauchy, 1},
		BarzilaiBorweinShort: {leastGradient, leastGradient, 1},
	} {
		path := linePath(t, p, make([]float64, 6), Options{Method: m}, 6)
		for k := rule.lag; k < 6; k++ {
			alpha := []func([]float64) float64{rule.odd, rule.even}[k%2](lineGradient(p, path[k-rule.lag]))
			want := floats.AddScaledTo(make([]float64, 6), path[k], -alpha, lineGradient(p, path[k]))
			if !floats.EqualApprox(path[k+1], want, 1e-9) {
				t.Errorf("%v, step %d: at %v, want %v", m, k+1, path[k+1], want)
			}
		}
	}
}

func TestYuanStepEndsInThreeOnAPlane(t *testing.T) {
	for seed := range uint64(10) {
		bowl := newLineBowl(2, 100, seed)
		path := linePath(t, bowl.problem(), []float64{5, -3}, Options{Method: YuanStep}, 3)
		if last := path[len(path)-1]; !floats.EqualApprox(last, bowl.centre, 1e-9) {
			t.Errorf("at %v, want %v", last, bowl.centre)
		}
	}
}

func TestRandomStepIsSeededAndSpansItsRange(t *testing.T) {
	bowl := newLineBowl(6, 1000, 2)
	p := bowl.problem()
	run := func(seed uint64) [][]float64 {
		return linePath(t, p, make([]float64, 6), Options{Method: RandomStep, Seed: seed}, 60)
	}
	path := run(7)
	if !slices.Equal(path[60], run(7)[60]) || slices.Equal(path[60], run(8)[60]) {
		t.Error("the run does not follow the seed")
	}
	var factors []float64
	for k, x := range path[:60] {
		g := lineGradient(p, x)
		factors = append(factors, bowl.form(lineMinus(x, path[k+1]), g)/floats.Dot(g, g))
	}
	if lo, hi := floats.Min(factors), floats.Max(factors); lo <= 0 || lo > 0.3 || hi < 1.7 || hi >= 2 {
		t.Errorf("factors from %v to %v", lo, hi)
	}
}

func TestProjectedGradientFindsTheMostEvenDistribution(t *testing.T) {
	p := lineSum(func(x float64) (f, g, h float64) { return x * math.Log(x), math.Log(x) + 1, 1 / x })
	p.Hess, p.A, p.B = nil, mat.NewDense(1, 4, []float64{1, 1, 1, 1}), []float64{1}
	res := lineSolve(t, p, []float64{0.1, 0.2, 0.3, 0.6}, Options{Method: ProjectedGradient})
	lineWantMinimum(t, res, []float64{0.25, 0.25, 0.25, 0.25}, 1e-8)
	if want := math.Log(4) - 1; math.Abs(res.Multipliers[0]-want) > 1e-7 {
		t.Errorf("multiplier %v, want %v", res.Multipliers, want)
	}
}
