package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize/functions"
)

type lineStandard struct {
	f interface {
		Func([]float64) float64
		Grad(g, x []float64)
	}
	start []float64
	least float64 // from Moré, Garbow and Hillstrom (1981): the highest of the local minima that they list
}

var lineStandards = []lineStandard{
	{functions.Beale{}, []float64{1, 1}, 0},
	{functions.BiggsEXP6{}, []float64{1, 2, 1, 1, 1, 1}, 5.65565e-3},
	{functions.Box3D{}, []float64{0, 10, 20}, 0},
	{functions.BrownBadlyScaled{}, []float64{1, 1}, 0},
	{functions.BrownAndDennis{}, []float64{25, 5, -5, -1}, 85822.2},
	{functions.ExtendedPowellSingular{}, []float64{3, -1, 0, 1, 3, -1, 0, 1}, 0},
	{functions.ExtendedRosenbrock{}, []float64{-1.2, 1}, 0},
	{functions.Gaussian{}, []float64{0.4, 1, 0}, 1.12793e-8},
	{functions.GulfResearchAndDevelopment{}, []float64{5, 2.5, 0.15}, 0},
	{functions.HelicalValley{}, []float64{-1, 0, 0}, 0},
	{functions.PenaltyI{}, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 7.08765e-5},
	{functions.PenaltyII{}, slices.Repeat([]float64{0.5}, 10), 2.93660e-4},
	{functions.PowellBadlyScaled{}, []float64{0, 1}, 0},
	{functions.Trigonometric{}, slices.Repeat([]float64{0.1}, 10), 2.79506e-5},
	{functions.VariablyDimensioned{}, []float64{0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0}, 0},
	{functions.Watson{}, make([]float64, 6), 2.28767e-3},
	{functions.Wood{}, []float64{-3, -1, -3, -1}, 0},
}

func TestQuasiNewtonSolvesTheStandardProblems(t *testing.T) {
	for _, m := range []Method{BFGS, LBFGS} {
		for _, c := range lineStandards {
			res := lineSolve(t, Problem{Func: c.f.Func, Grad: c.f.Grad}, c.start, Options{Method: m})
			if res.Status != Converged || res.F > c.least*(1+1e-5)+1e-14 {
				t.Errorf("%v on %T: %v (%v) with f = %g", m, c.f, res.Status, res.Reason, res.F)
			}
		}
	}
}

func TestQuasiNewtonIsSuperlinear(t *testing.T) {
	for _, m := range []Method{BFGS, DFP, Broyden, SR1} {
		opts := Options{Method: m, StepTolerance: 1e-13}
		if m == Broyden {
			opts.LineSearch.Theta = 0.5
		}
		steps := 0
		for _, x := range linePath(t, lineRosenbrock(), []float64{-1.2, 1}, opts, 200) {
			if e := floats.Distance(x, []float64{1, 1}, 2); e < 1e-4 && e > 1e-11 {
				steps++
			}
		}
		if steps == 0 || steps > 6 {
			t.Errorf("%v: %d steps from an error of 1e-4 to 1e-11", m, steps)
		}
	}
}

func TestLBFGSIsTheDefaultForManyVariables(t *testing.T) {
	p, x0 := linePairs(5000)
	res := lineSolve(t, p, x0, Options{})
	lineWantMinimum(t, res, slices.Repeat([]float64{1}, 5000), 1e-7)
	if res.Method != LBFGS || res.GradEvaluations > 150 {
		t.Errorf("%v: %+v", res.Method, res.Counts)
	}
}

// lineBoxed draws bounds of every kind, and makes p fail the test outside them.
func lineBoxed(t *testing.T, p Problem, n int, random *rand.Rand) Problem {
	lower, upper := make([]float64, n), make([]float64, n)
	for i := range n {
		v := random.NormFloat64() / 2
		lower[i] = []float64{v, v, v - 1, math.Inf(-1)}[random.IntN(4)]
		upper[i] = []float64{v, v + 0.3, v + 1, math.Inf(1)}[random.IntN(4)]
	}
	check := func(x []float64) []float64 {
		for i, v := range x {
			if !(lower[i] <= v && v <= upper[i]) {
				t.Fatalf("x[%d] = %v is outside [%v, %v]", i, v, lower[i], upper[i])
			}
		}
		return x
	}
	return Problem{
		Func:  func(x []float64) float64 { return p.Func(check(x)) },
		Grad:  func(g, x []float64) { p.Grad(g, check(x)) },
		Lower: lower, Upper: upper,
	}
}

func TestBoundedLineMethodsMeetTheOptimalityConditions(t *testing.T) {
	for _, m := range []Method{LBFGS, ProjectedGradient} {
		for seed := range uint64(120) {
			random := rand.New(rand.NewPCG(seed, 6))
			n, scale := 2+random.IntN(25), []float64{1, 1e-18, 1e18}[seed%3]
			bowl := newLineBowl(n, 300, seed)
			bowl.h.ScaleSym(scale, bowl.h)
			p := bowl.problem()
			if seed%4 == 0 {
				p, scale = lineRosenbrock(), 1
			}
			p = lineBoxed(t, p, n, random)
			opts := Options{Method: m}
			if seed >= 60 {
				opts.LineSearch.Search = searches[random.IntN(len(searches))]
			}
			res := lineSolve(t, p, make([]float64, n), opts)
			worst := 0.0
			for i, g := range lineGradient(p, res.X) {
				if (g > 0 && res.X[i] > p.Lower[i]) || (g < 0 && res.X[i] < p.Upper[i]) {
					worst = max(worst, math.Abs(g)/scale)
				}
			}
			if res.Status != Converged || worst > 1e-4 {
				t.Errorf("%v, seed %d: %v (%v) with a free derivative of %g", m, seed, res.Status, res.Reason, worst)
			}
		}
	}
}

func TestBoundedLBFGSReachesManyBoundsAtOnce(t *testing.T) {
	const n = 1000
	p := lineSum(func(x float64) (f, g, h float64) { return x, 1, 0 })
	p.Hess, p.Lower = nil, floats.Span(make([]float64, n), -1000, -0.1)
	res := lineSolve(t, p, make([]float64, n), Options{Method: LBFGS})
	if lineWantMinimum(t, res, p.Lower, 0); res.Iterations > 10 {
		t.Errorf("%d iterations", res.Iterations)
	}
}

func BenchmarkLBFGS(b *testing.B) {
	const n = 1_000_000
	for _, bounded := range []bool{false, true} {
		b.Run(fmt.Sprint("bounded=", bounded), func(b *testing.B) {
			p, x0 := linePairs(n)
			if bounded {
				p.Upper = slices.Repeat([]float64{0.5, 2, 2, 2}, n/4)
			}
			for b.Loop() {
				res := lineSolve(b, p, x0, Options{Method: LBFGS})
				b.ReportMetric(float64(res.Iterations), "iterations")
			}
		})
	}
}
