package slope

import (
	"math"
	"testing"
)

var inf = math.Inf(1)

// estimate differences f at x, and fails the test if that calls f outside [lo, hi].
func estimate(t *testing.T, f func(float64) float64, x, lo, hi, claim float64) (slope, tolerance float64, ok bool) {
	t.Helper()
	entries := []Entry{{Value: f(x), Claim: claim}}
	Column(entries, func(out []float64, at float64) {
		if !(lo <= at && at <= hi) || math.IsInf(at, 0) {
			t.Fatalf("f was called at %v, outside [%v, %v]", at, lo, hi)
		}
		out[0] = f(at)
	}, x, lo, hi)
	return entries[0].Estimate()
}

// The interval must hold the true slope and be narrow, whether the claim is right or wrong.
func TestEstimatesEncloseKnownSlopes(t *testing.T) {
	for name, c := range map[string]struct {
		f                     func(float64) float64
		x, lo, hi, want, wide float64
	}{
		"smooth":            {math.Exp, 1, -inf, inf, math.E, 1e-5},
		"at zero":           {math.Sin, 0, -inf, inf, 1, 1e-5},
		"at a lower bound":  {math.Exp, 1, 1, 2, math.E, 1e-5},
		"at an upper bound": {math.Exp, 1, -inf, 1, math.E, 1e-5},
		"in a narrow range": {math.Exp, 1, 1 - 1e-5, 1 + 1e-4, math.E, 1e-5},
		"tiny":              {math.Log, 1e-200, -inf, inf, 1e200, 1e195},
		"huge":              {math.Sqrt, 1e308, -inf, inf, 0.5e-154, 1e-159},
		"near an edge":      {func(x float64) float64 { return math.Sqrt(x - 1) }, 1 + 0x1p-20, -inf, inf, 512, 1e-2},
		"fast":              {func(x float64) float64 { return math.Sin(1e3 * x) }, 1, -inf, inf, 1e3 * math.Cos(1e3), 1e-1},
		"a large offset":    {func(x float64) float64 { return 1e9 + x*x }, 1, -inf, inf, 2, 1e-2},
		"single precision":  {func(x float64) float64 { return float64(float32(math.Exp(x))) }, 1, -inf, inf, math.E, 1e-2},
		"stationary":        {math.Cos, 0, -inf, inf, 0, 1e-5},
	} {
		for _, claim := range []float64{c.want, c.want + 3*c.wide, -c.want, 0} {
			slope, tolerance, ok := estimate(t, c.f, c.x, c.lo, c.hi, claim)
			if !ok || !(math.Abs(slope-c.want) <= tolerance && tolerance <= c.wide) {
				t.Errorf("%s, with the claim %g: %g ± %g, want %g ± %g at most", name, claim, slope, tolerance, c.want, c.wide)
			}
		}
	}
}

func TestAKinkAllowsTheSlopeOfEitherSide(t *testing.T) {
	kink := func(x float64) float64 { return max(2-x, 3*x-2) }
	for _, claim := range []float64{-1, 3} {
		if slope, tolerance, ok := estimate(t, kink, 1, -inf, inf, claim); !ok || !(math.Abs(slope-claim) <= tolerance) {
			t.Errorf("%g ± %g leaves out %g", slope, tolerance, claim)
		}
	}
}

// Short steps are lost in the rounding of the first term, and all agree on the slope of the second.
func TestLongStepsSeeATermThatShortOnesMiss(t *testing.T) {
	f := func(x float64) float64 { return float64(float32(x)) + x }
	if slope, tolerance, ok := estimate(t, f, 1.25, -inf, inf, 2); !ok || !(math.Abs(slope-2) <= tolerance && tolerance < 0.1) {
		t.Errorf("got %g ± %g, want 2", slope, tolerance)
	}
}

func TestThereIsNoEstimateWithoutValuesNearby(t *testing.T) {
	if slope, _, ok := estimate(t, math.Exp, 1, 1, 1, math.E); ok {
		t.Errorf("a fixed variable has the slope %v", slope)
	}
	if slope, _, ok := estimate(t, func(x float64) float64 { return math.Sqrt(-math.Abs(x - 1)) }, 1, -inf, inf, 0); ok {
		t.Errorf("a function of one point has the slope %v", slope)
	}
}

// Extrapolation removes the whole error of a cubic, on both sides or on one.
func TestExtrapolationIsExactForACubic(t *testing.T) {
	cubic := func(x float64) float64 { return 2 + x*(3+x*(5+7*x)) }
	for _, other := range []float64{-1, 2} {
		e := Entry{Value: cubic(0)}
		for _, h := range []float64{0.25, 1} {
			e.add(0, h, cubic(h), other*h, cubic(other*h))
		}
		if !(math.Abs(e.last.extrapolated-3) < 1e-13) {
			t.Errorf("from the offsets h and %vh the slope is %v, want 3", other, e.last.extrapolated)
		}
	}
}
