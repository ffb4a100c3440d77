package solvers_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ballast/ballast/solvers"
)

func lineData(x float64) float64 { return 1 + 2*x + 10*fitRipple(x) }

// lineByHand fits a + b·x to curveFit's samples of lineData by the textbook's sums.
func lineByHand(weights []float64) (a, b, varA, varB, covariance float64) {
	var sw, sx, sy, sxx, sxy, rss, used float64
	for i, w := range weights {
		x := float64(i) / 10
		sw, sx, sy, sxx, sxy = sw+w, sx+w*x, sy+w*lineData(x), sxx+w*x*x, sxy+w*x*lineData(x)
	}
	det := sw*sxx - sx*sx
	a, b = (sxx*sy-sx*sxy)/det, (sw*sxy-sx*sy)/det
	for i, w := range weights {
		x := float64(i) / 10
		rss, used = rss+w*math.Pow(a+b*x-lineData(x), 2), used+math.Ceil(min(w, 1))
	}
	scale := rss / (used - 2) / det
	return a, b, sxx * scale, sw * scale, -sx * scale
}

func agrees(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-8*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestCovarianceOfAWeightedLine(t *testing.T) {
	p := curveFit(t, "a+b*x", 2, func(x float64) float64 {
		if x == 0 {
			return math.NaN()
		}
		return lineData(x)
	})
	for i := range p.Size {
		p.Weights = append(p.Weights, float64(i%4))
	}
	a, b, varA, varB, covariance := lineByHand(p.Weights)
	check := func(t *testing.T, res solvers.LeastSquaresResult) {
		fitsAt(1e-11, a, b)(t, res)
		agrees(t, "the variance of a", res.Covariance.At(0, 0), varA)
		agrees(t, "the covariance", res.Covariance.At(1, 0), covariance)
		agrees(t, "the standard error of b", res.StdErr[1], math.Sqrt(varB))
		agrees(t, "2f", 2*res.F, res.RSS)
		if res.Rank != 2 || res.DegreesOfFreedom != 20 {
			t.Errorf("rank %d, and %d degrees of freedom", res.Rank, res.DegreesOfFreedom)
		}
	}
	fitEveryWay(t, p, []float64{0, 0}, check, solvers.GaussNewton)
	// A robust loss that no residual reaches changes nothing.
	p.Loss, p.LossScale = solvers.HuberLoss, 10
	fitEveryWay(t, p, []float64{0, 0}, check)
}

func TestParametersThatTheDataDoNotSettle(t *testing.T) {
	const (
		known, loose, bound, fixed = solvers.Determined, solvers.Undetermined, solvers.AtBound, solvers.Fixed
		inf                        = math.MaxFloat64
	)
	a, _, varA, _, _ := lineByHand(slices.Repeat([]float64{1}, 30))
	for _, c := range []struct {
		model        string
		lower, upper []float64
		want         []solvers.ParameterState
	}{
		{"a+(b+c)*x", nil, nil, []solvers.ParameterState{known, loose, loose}},
		{"a+(b+1e-12*c)*x", nil, nil, []solvers.ParameterState{known, loose, loose}},
		{"a+b*c*x/1e4", nil, nil, []solvers.ParameterState{known, loose, loose}},
		{"a+b*exp(c+d)*x", nil, nil, []solvers.ParameterState{known, loose, loose, loose}},
		{"a+b*x+0*c", nil, nil, []solvers.ParameterState{known, known, loose}},
		{"a+b*x+sqrt(c)", []float64{-inf, -inf, 0}, []float64{inf, inf, 0}, []solvers.ParameterState{known, known, fixed}},
		{"a+b*x-c*(x^2+d*0)", []float64{-inf, -inf, 0, -inf}, nil, []solvers.ParameterState{known, known, bound, loose}},
	} {
		p := curveFit(t, c.model, len(c.want), lineData)
		p.Lower, p.Upper = c.lower, c.upper
		t.Run(c.model, func(t *testing.T) {
			fitEveryWay(t, p, slices.Repeat([]float64{1}, len(c.want)), func(t *testing.T, res solvers.LeastSquaresResult) {
				if fitsAt(1e-9, a)(t, res); !slices.Equal(res.States, c.want) || res.Rank != 2 {
					t.Fatalf("states %v, rank %d", res.States, res.Rank)
				}
				agrees(t, "the standard error of a", res.StdErr[0], math.Sqrt(varA))
				agrees(t, "its variance", res.Covariance.At(0, 0), varA)
				for j, state := range res.States {
					if e := res.StdErr[j]; math.IsInf(e, 1) != (state == loose) || math.IsNaN(e) != (state == bound) || (e == 0) != (state == fixed) {
						t.Errorf("x[%d] is %v, with a standard error of %v", j, state, e)
					}
				}
			})
		})
	}
}

func TestFitsWithNothingToSpare(t *testing.T) {
	fitEveryWay(t, residualsOf(t, "a-1; b+c-2", 3), []float64{0, 0, 0}, func(t *testing.T, res solvers.LeastSquaresResult) {
		want := []solvers.ParameterState{solvers.Determined, solvers.Undetermined, solvers.Undetermined}
		if fitsAt(1e-10, 1, 1, 1)(t, res); !slices.Equal(res.States, want) || !math.IsNaN(res.StdErr[0]) || res.Covariance != nil {
			t.Errorf("states %v, standard errors %v", res.States, res.StdErr)
		}
	})
	p := residualsOf(t, "a-1; a", 1)
	p.Lower, p.Upper = []float64{3}, []float64{3}
	fitEveryWay(t, p, []float64{0}, fitsWithSum(13, 0))
}
