package lapack_test

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

var withAndWithoutVectors = []lapack.SVDJob{lapack.SVDNone, lapack.SVDStore}

func singularValues(t *testing.T, l lapack.Float64, job lapack.SVDJob, a dense.View) []float64 {
	t.Helper()
	m, n, k := a.Rows, a.Cols, min(a.Rows, a.Cols)
	s, u, vt, work := make([]float64, k), make([]float64, m*k), make([]float64, k*n), make([]float64, 2*m*n+200*(m+n))
	if !l.Dgesvd(job, job, m, n, testmat.Clone(a).Data, n, s, u, k, vt, n, work, len(work)) {
		t.Fatal("Dgesvd failed")
	}
	return s
}

// exactCountBelow counts the singular values of the bidiagonal (d, e) below x, by
// Sylvester's law on B′B - x², in arithmetic with no underflow and digits to spare.
func exactCountBelow(d, e []float64, x float64) (count int) {
	square := func(v float64) *big.Float {
		f := new(big.Float).SetPrec(256).SetFloat64(v)
		return f.Mul(f, f)
	}
	shift := square(x)
	carried := square(x)
	carried.Neg(carried)
	for i := range d {
		pivot := square(d[i])
		if pivot.Add(pivot, carried).Sign() < 0 {
			count++
		}
		if i < len(e) {
			carried.Sub(carried.Mul(carried.Quo(carried, pivot), square(e[i])), shift)
		}
	}
	return count
}

func TestBidiagonalSingularValuesHaveHighRelativeAccuracy(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		src := testmat.NewSource(t, 5)
		check := func(what string, d, e []float64, least float64) {
			for _, job := range withAndWithoutVectors {
				for i, s := range singularValues(t, b.LAPACK(), job, banded(d, e, false)) {
					below := len(d) - 1 - i
					if s > least && exactCountBelow(d, e, s*(1-5e-13)) > below || exactCountBelow(d, e, max(s, least)*(1+5e-13)) <= below {
						t.Fatalf("%s, job %c: value %d is not %g", what, job, i, s)
					}
				}
			}
		}
		own, least := b.Name() != "openblas", 1e-140 // LAPACK works on squares
		if own {
			least = 1e-300
		}
		hardBands(src, func(what string, d, e []float64) { check(what, d, e, least) })
		for range 20 {
			// One small value among many, and then values that span more than a float64's square can.
			n := 2 + src.IntN(90)
			d, e := src.Vector(n), src.Vector(n-1)
			for i := range d {
				d[i] += 2
			}
			d[src.IntN(n)] *= math.Pow(10, -100*src.Float64())
			check(fmt.Sprint("one small value, n=", n), d, e, 0)
			for i := range e {
				size := math.Pow(10, 200-400*src.Float64())
				d[i], e[i] = d[i]*size, e[i]*size
			}
			if own {
				check(fmt.Sprint("400 decades, n=", n), d, e, 1e-220)
			}
		}
	})
}

func TestSmallSingularValuesWithKnownAnswers(t *testing.T) {
	const n = 20
	d, product := make([]float64, n), 1.0
	companion, factorial := testmat.New(n, n, func(int, int) float64 { return 0 }), 1.0
	for i := range d {
		d[i] = math.Pow(1e-30, float64(i)/(n-1))
		product *= d[i] * 1e15
		factorial *= float64(n - i)
		if companion.Set(i, 0, -factorial); i+1 < n {
			companion.Set(i, i+1, 1)
		}
	}
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, job := range withAndWithoutVectors {
			got := 1.0
			for _, s := range singularValues(t, b.LAPACK(), job, banded(d, d, false)) {
				got *= s * 1e15
			}
			if math.Abs(got/product-1) > 1e-12 {
				t.Errorf("job %c: the product of the values is %g times the determinant", job, got/product)
			}
			if s := singularValues(t, b.LAPACK(), job, companion); math.Abs(s[1]-1) > 1e-12 {
				t.Errorf("job %c: the companion matrix has the second value %g, want 1", job, s[1])
			}
		}
	})
}

// Where gonum's values move by under 1e-12 when A is multiplied by 3, which changes
// every rounding error, they are taken as right.
func TestGradedSingularValuesAreAsAccurateAsGonums(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		src, compared := testmat.NewSource(t, 6), 0
		for range 150 {
			m := 2 + src.IntN(src.Pick(12, 30, 70))
			n := src.Pick(m, m, m+1, 2+src.IntN(70))
			byRow, byColumn := float64(src.Pick(0, 10, 30, 100)), float64(src.Pick(0, 10, 30, 100))
			a := testmat.New(m, n, func(i, j int) float64 {
				return src.NormFloat64() * math.Pow(10, -byRow*float64(i)/float64(m)-byColumn*float64(j)/float64(n))
			})
			want := singularValues(t, gonum.Implementation{}, lapack.SVDNone, a)
			thrice := singularValues(t, gonum.Implementation{}, lapack.SVDNone, testmat.New(m, n, func(i, j int) float64 { return 3 * a.At(i, j) }))
			if relativeError(thrice, want, 3) > 1e-12 {
				continue
			}
			compared++
			for _, job := range withAndWithoutVectors {
				if e := relativeError(singularValues(t, b.LAPACK(), job, a), want, 1); e > 1e-10 {
					t.Errorf("%d×%d, graded by %g and %g decades, job %c: relative error %.2g", m, n, byRow, byColumn, job, e)
				}
			}
		}
		if compared < 50 {
			t.Errorf("only %d matrices were compared", compared)
		}
	})
}

func relativeError(got, want []float64, factor float64) (worst float64) {
	for i := range want {
		worst = max(worst, math.Abs(got[i]/(factor*want[i])-1))
	}
	return worst
}

// The least-squares solvers take an SVD in every iteration, and promise not to allocate.
func TestSmallSingularValuesNeedNoAllocation(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector makes pools forget")
	}
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		for _, n := range []int{4, 40} {
			hilbert := testmat.New(n, n, func(i, j int) float64 { return 1 / float64(i+j+1) })
			a, s, work := testmat.Clone(hilbert).Data, make([]float64, n), make([]float64, 5*n)
			original := slices.Clone(a)
			if count := testenv.Allocations(func() {
				copy(a, original)
				b.LAPACK().Dgesvd(lapack.SVDNone, lapack.SVDNone, n, n, a, n, s, nil, 1, nil, 1, work, len(work))
			}); count != 0 {
				t.Errorf("n=%d: %d allocations", n, count)
			}
		}
	})
}
