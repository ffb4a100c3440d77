package objective_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func at(x ...float64) []float64 { return x }

// At (1, 2) the gradient is (13, 9), and the Hessian [24 7; 7 2].
func TestDifferencedDerivatives(t *testing.T) {
	for _, upper := range [][]float64{nil, at(1, 2)} {
		for name, drop := range map[string]func(*objective.Functions){
			"gradients": func(f *objective.Functions) { f.Hess = nil }, "values": func(f *objective.Functions) { f.Hess, f.Grad = nil, nil },
		} {
			it := fixture.Point{F: "2*x^3*y + x*y + y^2 - x + 2*y", X: at(1, 2), Upper: upper, Edit: func(f *objective.Functions) {
				drop(f)
				value := f.Value
				f.Value = func(x []float64) (float64, error) {
					if upper != nil && (x[0] > 1 || x[1] > 2) {
						t.Errorf("f is called at %v", x)
					}
					return value(x)
				}
			}}.Iterate(t)
			h, product := mat.NewSymDense(2, nil), it.Vector()
			if !it.WholeHessian(h, it.X, it.F, it.G) || !it.Product(product, it.X, it.G, at(1, -1)) {
				t.Fatalf("%s: not finite", name)
			}
			got := at(h.At(0, 0), h.At(0, 1), h.At(1, 1), product[0], product[1])
			if !floats.EqualApprox(it.G, at(13, 9), 1e-9) || !floats.EqualApprox(got, at(24, 7, 2, 17, 5), 2e-3) {
				t.Errorf("%s, below %v: gradient %v, second derivatives %v", name, upper, it.G, got)
			}
		}
	}
}

func TestHessianAlongSteps(t *testing.T) {
	it := fixture.Point{F: "x^2+3*x*y-y^2", X: at(1, 2)}.Iterate(t)
	for _, bothWays := range []bool{false, true} {
		if h := it.HessianAlong(it.X, it.F, it.G, [][]float64{{1, 1}, {0, 2}}, bothWays); !slices.Equal(h, at(6, 2, 0, -8)) {
			t.Errorf("both ways %v: got %v", bothWays, h)
		}
	}
}

func TestCallsEnd(t *testing.T) {
	failure := errors.New("no more")
	for want, c := range map[objective.Halt]struct{ budget, failAt, cancelAt int }{
		objective.OutOfBudget: {budget: 3}, objective.Failed: {failAt: 3}, objective.Canceled: {cancelAt: 3},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		o := objective.New(ctx, vec.NewSpace(backend.Default(), 1), objective.Functions{Value: func(x []float64) (float64, error) {
			if calls++; calls == c.cancelAt {
				cancel()
			} else if calls == c.failAt {
				return 0, failure
			}
			return x[0], nil
		}}, vec.Bounds{}, c.budget)
		last := 0.0
		for _, x := range at(5, 4, 6, 1, 0) {
			last = o.Value(at(x))
		}
		if why, _ := o.Halt(); why != want || calls != 3 || o.Counts.Value != 3 || o.BestF != 4 || !math.IsInf(last, 1) {
			t.Errorf("want %v: got %v after %d calls, with the best value %v", want, why, calls, o.BestF)
		}
		cancel()
	}
}

func TestEstimatedDerivativesAreCalledButNotTrusted(t *testing.T) {
	it := fixture.Point{F: "x^3", X: at(2), Edit: func(f *objective.Functions) { f.GradEstimated, f.HessEstimated = true, true }}.Iterate(t)
	if it.HasGrad() || it.HasCurvature() || !it.HasHess() || it.Counts.Grad != 1 || it.G[0] != 12 {
		t.Errorf("got %+v", it.Counts)
	}
}

func TestScaleNearZero(t *testing.T) {
	it := fixture.Point{F: "x+y", X: at(0, 0), Start: at(1e-3, 500)}.Iterate(t)
	if got := at(it.Extent(0), it.Extent(1), it.Size(1), it.Scale.Extent(1, -70)); !slices.Equal(got, at(1e-3, 1, 1e-4, 70)) {
		t.Errorf("got %v", got)
	}
	// f has no curvature, which must not undo the finer scale.
	it.Rescale(at(0, 1e-20))
	it.Hessian(mat.NewSymDense(2, nil), it.X, 1, it.G)
	if part := it.Scale.Select([]int{1}); it.Extent(1) != 1e-20 || part.Extent(0, 0) != 1e-20 {
		t.Errorf("the extent is %v", it.Extent(1))
	}
}

func TestMeasureNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noisy := objective.MeasureNoise(func(d float64) float64 { return d + 1e-6*random.NormFloat64() })
	smooth := objective.MeasureNoise(func(d float64) float64 { return math.Abs(d) + d*d })
	if noisy < 1e-6 || noisy > 1e-4 || smooth > 1e-20 {
		t.Errorf("got %v with noise, and %v without", noisy, smooth)
	}
}
