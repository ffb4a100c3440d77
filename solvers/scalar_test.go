package solvers

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

type scalarCase struct {
	name         string
	f            func(float64) float64
	x0           float64 // NaN for an interval
	lower, upper float64
	status       Status
	x, within    float64
}

func (c scalarCase) check(t *testing.T) {
	for _, scale := range []float64{1, 1e-18, 1e18} {
		calls := 0
		f := func(x float64) float64 {
			if calls++; !finite(x) || math.IsNaN(c.x0) && (x < c.lower || x > c.upper) {
				t.Errorf("%s: evaluated at %v", c.name, x)
			}
			return scale * c.f(x)
		}
		var r ScalarResult
		var err error
		if math.IsNaN(c.x0) {
			r, err = MinimizeInterval(t.Context(), f, c.lower, c.upper, ScalarOptions{})
		} else {
			r, err = MinimizeScalar(t.Context(), f, c.x0, ScalarOptions{})
		}
		if err != nil || c.status != 0 && r.Status != c.status || c.status == 0 && r.Status == Converged ||
			c.status == Converged && !(math.Abs(r.X-c.x) <= c.within) || r.FuncEvaluations != calls || r.F != scale*c.f(r.X) {
			t.Errorf("%s, times %g: %+v, %v", c.name, scale, r, err)
		}
	}
}

// hashNoise returns a value in [0, 1) that bears no relation to those of its argument's neighbours.
func hashNoise(x float64) float64 {
	return float64(rand.NewPCG(math.Float64bits(x), 1).Uint64()>>11) * 0x1p-53
}

func TestScalarConverges(t *testing.T) {
	none, inf := math.NaN(), math.Inf(1)
	square := func(at float64) func(float64) float64 { return func(x float64) float64 { return (x - at) * (x - at) } }
	wall := func(x float64) float64 { return x - math.Log(x) }
	for _, c := range []scalarCase{
		{"parabola", square(3), 0, 0, 0, Converged, 3, 3e-8},
		{"optimal start", square(0), 0, 0, 0, Converged, 0, 0},
		{"tiny start", square(3), 1e-30, 0, 0, Converged, 3, 3e-8},
		{"far start", square(3), 1e100, 0, 0, Converged, 3, 3e-8},
		{"far minimiser", square(-1e12), 0, 0, 0, Converged, -1e12, 1e4},
		{"from a maximum", math.Cos, 0, 0, 0, Converged, -math.Pi, 7},
		{"NaN wall", wall, 10, 0, 0, Converged, 1, 1e-7},
		{"tiny scale", func(x float64) float64 { return wall(x * 1e9) }, 1e-8, 0, 0, Converged, 1e-9, 1e-16},
		{"equal slopes", func(x float64) float64 { return 100 - x + math.Exp(x-100) }, 0, 0, 0, Converged, 100, 2e-6},
		{"kink", func(x float64) float64 { return math.Abs(x - 0.3) }, 5, 0, 0, Converged, 0.3, 1e-8},
		{"cusp", func(x float64) float64 { return math.Sqrt(math.Abs(x - 0.3)) }, 5, 0, 0, Converged, 0.3, 1e-8},
		{"quartic", func(x float64) float64 { return 1 + math.Pow(x-2, 4) }, 0, 0, 0, Converged, 2, 1e-3},
		{"large constant", func(x float64) float64 { return 1e10 + square(3)(x) }, 0, 0, 0, Converged, 3, 1e-2},
		{"narrow well", func(x float64) float64 { return math.Log1p(square(1e9)(x)) }, 0, 0, 0, Converged, 1e9, 10},
		{"inside", math.Cos, none, 0, 5, Converged, math.Pi, 1e-7},
		{"lower end", math.Exp, none, -2, 5, Converged, -2, 0},
		{"upper end", square(9), none, -2, 5, Converged, 5, 0},
		{"root at an end", math.Sqrt, none, 0, 5, Converged, 0, 0},
		{"one point", math.Exp, none, 2, 2, Converged, 2, 0},
		{"half a line", wall, none, 0, inf, Converged, 1, 1e-7},
		{"other half", square(-7), none, -inf, -1, Converged, -7, 1e-7},
		{"whole line", square(-7), none, -inf, inf, Converged, -7, 1e-7},
		{"vast", func(x float64) float64 { return math.Abs(x-7) / 1e20 }, none, -1e308, 1e308, Converged, 7, 1e-7},
		{"mostly NaN", wall, none, -20, 2, Converged, 1, 1e-7},
	} {
		c.check(t)
	}
}

func TestScalarClaimsNoFalseMinimum(t *testing.T) {
	none := math.NaN()
	for _, c := range []scalarCase{
		{name: "line", f: func(x float64) float64 { return x }, status: Unbounded},
		{name: "cubic", f: func(x float64) float64 { return x * x * x }, status: Unbounded},
		{name: "slow fall", f: func(x float64) float64 { return -math.Log(x) }, x0: 1, status: Unbounded},
		{name: "asymptote", f: func(x float64) float64 { return math.Exp(-x) }, status: Flat},
		{name: "asymptote at 1", f: func(x float64) float64 { return 1 + 1/(1+x*x) }, x0: 1, status: Flat},
		{name: "constant", f: func(float64) float64 { return 4 }, status: Flat},
		{name: "constant within", f: func(float64) float64 { return 4 }, x0: none, upper: 1, status: Flat},
		{name: "edge", f: func(x float64) float64 { return math.Sqrt(x - 0.1) }, x0: 1, status: Stalled},
		{name: "log at an end", f: math.Log, x0: none, upper: 1, status: Unbounded},
		{name: "log", f: math.Log, x0: 1},
		{name: "pole", f: math.Tan, x0: none, lower: 1, upper: 2},
		{name: "even pole", f: func(x float64) float64 { return -1 / math.Abs(x*x-2) }, x0: 1},
		{name: "log pole", f: func(x float64) float64 { return math.Log(math.Abs(x*x - 2)) }, x0: 1},
		{name: "pole at 0", f: func(x float64) float64 { return -1 / math.Abs(x) }, x0: 0.7},
		{name: "noise", f: func(x float64) float64 { return x*x + 0.1*hashNoise(x) }, x0: 3},
	} {
		c.check(t)
	}
}

func TestScalarUsesParabolas(t *testing.T) {
	// Golden section alone would need 38 evaluations.
	r, err := MinimizeInterval(t.Context(), func(x float64) float64 { return math.Exp(x) - 2*x }, -1, 2, ScalarOptions{})
	if err != nil || r.Status != Converged || r.FuncEvaluations > 28 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestScalarStopsEarly(t *testing.T) {
	r, err := MinimizeScalar(t.Context(), math.Cosh, 9, ScalarOptions{MaxEvaluations: 5})
	if err != nil || r.Status != EvaluationLimit || r.FuncEvaluations != 5 || r.F >= math.Cosh(9) {
		t.Errorf("at a limit: %+v, %v", r, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err = MinimizeScalar(ctx, func(x float64) float64 {
		if x < 5 {
			cancel()
		}
		return math.Cosh(x)
	}, 9, ScalarOptions{})
	if !errors.Is(err, context.Canceled) || r.Status != Canceled || r.X >= 5 {
		t.Errorf("cancelled: %+v, %v", r, err)
	}
}

func TestScalarRefuses(t *testing.T) {
	refuses := func(words string) func(ScalarResult, error) {
		return func(_ ScalarResult, err error) {
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("got %v, want an error with %q", err, words)
			}
		}
	}
	ctx, none := t.Context(), ScalarOptions{}
	refuses("nil")(MinimizeScalar(ctx, nil, 0, none))
	refuses("f is NaN")(MinimizeScalar(ctx, math.Log, -1, none))
	refuses("is +Inf")(MinimizeScalar(ctx, math.Cos, math.Inf(1), none))
	refuses("StepTolerance")(MinimizeScalar(ctx, math.Cos, 0, ScalarOptions{StepTolerance: -1}))
	refuses("no x lies")(MinimizeInterval(ctx, math.Cos, 1, 0, none))
	refuses("no x lies")(MinimizeInterval(ctx, math.Cos, math.NaN(), 0, none))
	refuses("not finite at any")(MinimizeInterval(ctx, math.Log, -2, -1, none))
}
