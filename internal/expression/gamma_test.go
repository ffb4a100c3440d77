package expression

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestGammaDerivativesHaveAllTheirDigits(t *testing.T) {
	const euler, pi2 = 0.5772156649015328606, math.Pi * math.Pi
	for x, want := range map[float64][]float64{ // ψ and ψ′
		1:    {-euler, pi2 / 6},
		0.5:  {-euler - 2*math.Ln2, pi2 / 2},
		4:    {11.0/6 - euler, pi2/6 - 49.0/36},
		-0.5: {2 - euler - 2*math.Ln2, pi2/2 + 4},
		1e12: {12*math.Ln10 - 0.5e-12, 1e-12},
	} {
		got := derivatives(compile(t, "lgamma(x)", "x", "y"), []float64{x, 0})
		if !floats.EqualApprox([]float64{got[1], got[3]}, want, 1e-14) {
			t.Errorf("at %v: got %v and %v, want %v", x, got[1], got[3], want)
		}
	}
}

func TestGammaHasNoDerivativesAtItsPoles(t *testing.T) {
	for _, x := range []float64{0, -3, -1e300, math.Inf(-1), math.NaN()} {
		for _, v := range []float64{digamma(x), trigamma(x)} {
			if !math.IsNaN(v) && !math.IsInf(v, 0) {
				t.Errorf("at %v: got %v", x, v)
			}
		}
	}
}
