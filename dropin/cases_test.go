package dropin_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// These are the cases in which plain gonum is no guide, or not in full.

func installed(t *testing.T, test func(t *testing.T, b backend.Backend)) {
	defer backend.Use(nil)
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		backend.Use(b)
		test(t, b)
	})
}

func TestLeastSquaresReportsAnElementThatIsNotFinite(t *testing.T) {
	installed(t, func(t *testing.T, _ backend.Backend) {
		for at := range 6 {
			for _, v := range []float64{math.NaN(), math.Inf(-1)} {
				a := mat.NewDense(3, 2, []float64{1, 1, 1, 2, 1, 3})
				a.Set(at/2, at%2, v)
				var x, y mat.Dense
				for _, err := range []error{x.Solve(a, mat.NewVecDense(3, []float64{1, 2, 3})), y.Solve(a.T(), mat.NewVecDense(2, []float64{1, 2}))} {
					if _, ok := errors.AsType[mat.Condition](err); !ok {
						t.Errorf("%v at %d gives the error %v", v, at, err)
					}
				}
			}
		}
	})
}

func TestDgelsAtTheEndsOfTheRange(t *testing.T) {
	installed(t, func(t *testing.T, b backend.Backend) {
		sizes := []float64{1e-320, 1e-308, 1e-300, 1, 1e300, 1e308}
		for _, sizeA := range sizes {
			for _, sizeB := range sizes {
				for _, c := range []struct {
					trans blas.Transpose
					m, n  int
					share float64 // of sizeB/sizeA in each unknown
				}{{blas.NoTrans, 4, 1, 1}, {blas.Trans, 1, 4, 1}, {blas.NoTrans, 1, 4, 0.25}, {blas.Trans, 4, 1, 0.25}} {
					want := sizeB / sizeA * c.share
					if want < 1e-305 || math.IsInf(want, 0) {
						continue
					}
					a, x := slices.Repeat([]float64{sizeA}, 4), slices.Repeat([]float64{sizeB}, 4)
					ok := b.LAPACK().Dgels(c.trans, c.m, c.n, 1, a, c.n, x, 1, make([]float64, 9), 9)
					if !ok || !(math.Abs(x[0]/want-1) < 1e-14) {
						t.Errorf("%+v, A all %g, b all %g: got %g, %v, want %g", c, sizeA, sizeB, x[0], ok, want)
					}
				}
			}
		}
	})
}

func TestEigenvectorsHaveOneSignAtEveryOrder(t *testing.T) {
	installed(t, func(t *testing.T, _ backend.Backend) {
		for _, n := range []int{1, 2, 3, 13, 14, 17, 70} {
			var f mat.EigenSym
			if !f.Factorize(mat.NewSymDense(n, testmat.Clone(testmat.NewSource(t, 1).Symmetric(n)).Data), true) {
				t.Fatalf("order %d failed", n)
			}
			for j := range n {
				if sum := floats.Sum(mat.Col(nil, j, f.RawQ())); sum > 0 {
					t.Errorf("order %d: vector %d has the sum %g", n, j, sum)
				}
			}
		}
	})
}
