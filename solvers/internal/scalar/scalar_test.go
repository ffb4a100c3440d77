package scalar

import (
	"math"
	"testing"
)

var inf = math.Inf(1)

func TestEncloseAndNarrow(t *testing.T) {
	cases := []struct {
		name                string
		f                   func(float64) float64
		start, lo, hi, want float64
	}{
		{"ahead", func(x float64) float64 { return (x - 30) * (x - 30) }, 0, -inf, inf, 30},
		{"behind", func(x float64) float64 { return math.Cosh(x + 7) }, 0, -inf, inf, -7},
		{"at the start", func(x float64) float64 { return x * x }, 0, -inf, inf, 0},
		{"far", func(x float64) float64 { return math.Abs(x - 1e12) }, 0, -inf, inf, 1e12},
		{"quartic", func(x float64) float64 { return math.Pow(x-2, 4) }, 0, -inf, inf, 2},
		{"NaN wall", func(x float64) float64 { return x - math.Log(x) }, 10, -inf, inf, 1},
		{"on a limit", func(x float64) float64 { return x }, 0, -3, 5, -3},
		{"near a limit", func(x float64) float64 { return math.Abs(x - 4.99) }, 0, -3, 5, 4.99},
		{"from a limit", func(x float64) float64 { return math.Abs(x - 4.9) }, 5, -3, 5, 4.9},
		{"no room", func(x float64) float64 { return x }, 2, 2, 2, 2},
	}
	narrowers := map[string]func(*Bracket, func(float64) float64, Stop) bool{
		"golden": (*Bracket).Golden, "parabolic": (*Bracket).Parabolic,
	}
	for _, c := range cases {
		for name, narrow := range narrowers {
			for _, scale := range []float64{1, 1e-18, 1e18} {
				f := func(x float64) float64 {
					if x < c.lo || x > c.hi {
						t.Errorf("%s, %s: evaluated at %g", c.name, name, x)
					}
					return scale * c.f(x)
				}
				b, ok := Enclose(f, At(f, c.start), 1, c.lo, c.hi, 100)
				ok = ok && narrow(&b, f, Stop{Abs: 1e-9, Rel: 1e-9, Evaluations: 100})
				if !ok || math.Abs(b.Mid.X-c.want) > 1e-7*max(1, math.Abs(c.want)) {
					t.Errorf("%s, %s, scale %g: %v, %v", c.name, name, scale, b, ok)
				}
			}
		}
	}
}

func TestEncloseEndsOnAnUnboundedFunction(t *testing.T) {
	f := func(x float64) float64 { return x }
	for _, limit := range []int{5, 1000} {
		if b, ok := Enclose(f, At(f, 0), 1, -inf, inf, limit); ok || b.Mid.F >= 0 {
			t.Errorf("limit %d: %v, %v", limit, b, ok)
		}
	}
}

func TestGoldenRate(t *testing.T) {
	f := func(x float64) float64 { return math.Abs(x - 0.3) }
	b := Bracket{At(f, 0), At(f, section), At(f, 1)}
	b.Golden(f, Stop{Evaluations: 20})
	if got, want := b.Hi.X-b.Lo.X, math.Pow(math.Phi, -20); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("width %g, want %g", got, want)
	}
}

func TestParabolicIsSuperlinear(t *testing.T) {
	f := func(x float64) float64 { return math.Exp(x) - 2*x }
	b := Bracket{At(f, -1), At(f, 0), At(f, 2)}
	if !b.Parabolic(f, Stop{Abs: 1e-6, Evaluations: 12}) || math.Abs(b.Mid.X-math.Ln2) > 1e-6 {
		t.Errorf("after 12 evaluations: %v", b)
	}
}

func TestInterpolationIsExactOnAParabola(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		f := func(x float64) float64 { return sign * 3 * (x - 2) * (x - 2) }
		if x, ok := Vertex(At(f, 5), At(f, -1), At(f, 0.5)); ok != (sign > 0) || math.Abs(x-2) > 1e-14 {
			t.Errorf("three points, sign %g: %g, %v", sign, x, ok)
		}
		if x, ok := VertexFromSlope(At(f, 5), sign*18, At(f, 4)); ok != (sign > 0) || math.Abs(x-2) > 1e-14 {
			t.Errorf("two points, sign %g: %g, %v", sign, x, ok)
		}
	}
}
