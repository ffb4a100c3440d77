package inference

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestCriticalValues(t *testing.T) {
	const z = 1.959963984540054
	for freedom, want := range map[int]float64{
		1:             math.Tan(0.475 * math.Pi),         // Cauchy's distribution
		2:             0.95 * math.Sqrt(2/(1-0.95*0.95)), // also in closed form
		10:            2.228138852,                       // as tabulated
		1_000_000:     z + (z*z*z+z)/4e6,                 // Fisher's expansion
		KnownVariance: z,
	} {
		if got := Critical(freedom); !(math.Abs(got-want) < 1e-8) {
			t.Errorf("%d degrees of freedom: got %v, want %v", freedom, got, want)
		}
	}
	if got := Critical(0); !math.IsNaN(got) {
		t.Errorf("no degree of freedom: got %v", got)
	}
}

func TestCorrelation(t *testing.T) {
	c := mat.NewSymDense(4, []float64{4e300, -3, 0, 0, -3, 9e-300, 0, 0, 0, 0, 0, 0, 0, 0, 0, math.Inf(1)})
	if got := Correlation(c, 0, 1); math.Abs(got+0.5) > 1e-15 || !math.IsNaN(Correlation(c, 0, 2)) || !math.IsNaN(Correlation(c, 3, 3)) {
		t.Errorf("got %v, %v and %v", got, Correlation(c, 0, 2), Correlation(c, 3, 3))
	}
}

// A line through 4 points around x̄ with Σ(x − x̄)² = 5 and s = 1 has the variance 1/4 + (x − x̄)²/5 at x.
func TestFittedErrorsOfALine(t *testing.T) {
	for _, mean := range []float64{0, 2000, 1e9} {
		covariance := mat.NewSymDense(2, []float64{0.25 + mean*mean/5, -mean / 5, -mean / 5, 0.2})
		got := FittedErrors(mat.NewDense(2, 2, []float64{1, mean, 1, mean + 5}), covariance, []int{0, 1})
		if mean == 1e9 { // the 1/4 is lost to rounding
			if !math.IsNaN(got[0]) {
				t.Errorf("around %v: got %v, which is noise", mean, got)
			}
		} else if want := []float64{0.5, math.Sqrt(5.25)}; !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("around %v: got %v, want %v", mean, got, want)
		}
	}
}

func TestRSquared(t *testing.T) {
	got := []float64{
		RSquared([]float64{1, 3, 2, 4}, nil, 1.8),
		RSquared([]float64{1e12 + 1, 1e12 + 3}, nil, 4),
		RSquared([]float64{math.NaN(), 0, 4}, []float64{0, 3, 1}, 3),
	}
	if want := []float64{0.64, -1, 0.75}; !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := RSquared([]float64{0.1, 0.1, 0.1}, []float64{3, 7, 0.3}, 0); !math.IsNaN(got) {
		t.Errorf("a constant: got %v", got)
	}
}
