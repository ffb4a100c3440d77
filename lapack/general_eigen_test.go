package lapack_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// eigensystem is the results of Dgeev.
type eigensystem struct {
	re, im      []float64
	left, right dense.View
}

func solveGeneral(t *testing.T, what string, l lapack.Float64, a dense.View, vectors bool) eigensystem {
	t.Helper()
	n, jobL, jobR := a.Rows, lapack.LeftEVNone, lapack.RightEVNone
	if vectors {
		jobL, jobR = lapack.LeftEVCompute, lapack.RightEVCompute
	}
	e := eigensystem{make([]float64, n), make([]float64, n), testmat.Identity(n), testmat.Identity(n)}
	work := make([]float64, 200*n)
	if first := l.Dgeev(jobL, jobR, n, testmat.Clone(a).Data, n, e.re, e.im, e.left.Data, n, e.right.Data, n, work, len(work)); first != 0 {
		t.Fatalf("%s: Dgeev found no eigenvalue before %d", what, first)
	}
	return e
}

// backwardError returns the largest ‖Av - λv‖ over both sides' vectors, relative to A's Frobenius
// norm. It is NaN if a vector does not have norm 1.
func (e eigensystem) backwardError(a dense.View) (worst float64) {
	n, top := a.Rows, max(testmat.MaxAbs(a), math.SmallestNonzeroFloat64)
	a = testmat.New(n, n, func(i, j int) float64 { return a.At(i, j) / top })
	var size float64
	for _, x := range a.Data {
		size += x * x
	}
	for side, v := range []dense.View{e.right, e.left} {
		product := testmat.Mul(a.TIf(side == 1), v)
		for j := range n {
			if e.im[j] < 0 {
				continue
			}
			value := complex(e.re[j]/top, e.im[j]/top*float64(1-2*side))
			var residual, norm float64
			for i := range n {
				x, y := complex(v.At(i, j), 0), complex(product.At(i, j), 0)
				if e.im[j] > 0 {
					x, y = complex(real(x), v.At(i, j+1)), complex(real(y), product.At(i, j+1))
				}
				r := y - value*x
				residual, norm = residual+real(r*cmplx.Conj(r)), norm+real(x*cmplx.Conj(x))
			}
			if !(math.Abs(norm-1) < 1e-13) {
				return math.NaN()
			}
			worst = max(worst, math.Sqrt(residual/max(size, 1)))
		}
	}
	return worst
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// hardSquares calls check with matrices on which the QR iteration or the back-substitution is known to struggle.
func hardSquares(src testmat.Source, n int, check func(what string, a dense.View)) {
	try := func(what string, element func(i, j int) float64) {
		check(fmt.Sprint(what, " of order ", n), testmat.New(n, n, element))
	}
	for _, kind := range kinds {
		a := awkward(src, kind, n, n)
		try(kind, a.At)
	}
	r, u, order := src.Matrix(n, n), src.Vector(n), src.Perm(n)
	var uu float64
	for _, x := range u {
		uu += x * x
	}
	mirror := testmat.New(n, n, func(i, j int) float64 { return indicator(i == j) - 2*u[i]*u[j]/uu })
	hidden := func(what string, element func(i, j int) float64) {
		try(what, element)
		a := testmat.Mul(mirror, testmat.New(n, n, element), mirror)
		try("reflected "+what, a.At)
	}
	cyclic := func(i, j int) float64 { return indicator(i == (j+1)%n) }
	hidden("cyclic", cyclic)
	hidden("Jordan block", func(i, j int) float64 { return indicator(i == j || i == j+1) })
	hidden("nilpotent", func(i, j int) float64 { return indicator(i+1 == j) })
	hidden("defective pairs", func(i, j int) float64 { return indicator(i^1 == j)*float64(j-i) + indicator(i+2 == j) })
	hidden("permutation", func(i, j int) float64 { return indicator(order[i] == j) })
	try("identity and a faint cycle", func(i, j int) float64 { return indicator(i == j) + 3*testmat.Eps*cyclic(i, j) })
	try("weakly linked exchanges", func(i, j int) float64 { return indicator(i^1 == j) + 1e-9*cyclic(i, j)*indicator(i%2 == 0) })
	try("companion", func(i, j int) float64 { return indicator(i == j+1) + indicator(i == 0)*u[j] })
	try("Grcar", func(i, j int) float64 { return indicator(j >= i && j <= i+3) - indicator(i == j+1) })
	try("Clement", func(i, j int) float64 { return indicator(i == j+1)*float64(n-i) + indicator(j == i+1)*float64(j) })
	try("symmetric", func(i, j int) float64 { return r.At(i, j) + r.At(j, i) })
	try("antisymmetric", func(i, j int) float64 { return r.At(i, j) - r.At(j, i) })
	try("graded", func(i, j int) float64 { return r.At(i, j) * math.Pow(1e-100, float64(i+j)/float64(n)) })
	try("graded upwards", func(i, j int) float64 { return r.At(i, j) * math.Pow(1e100, float64(i+j)/float64(n)) })
	try("badly balanced", func(i, j int) float64 { return math.Ldexp(r.At(i, j), 400*(order[i]-order[j])/n) })
	try("permuted block triangle", func(i, j int) float64 {
		i, j = order[i], order[j]
		return r.At(i, j) * indicator(i <= j || j >= n/4 && i < n-n/4)
	})
}

func TestGeneralEigenOfHardMatrices(t *testing.T) {
	peer, noPeer := backend.Open("openblas")
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		src, sizes := testmat.NewSource(t, 7), []int{1, 2, 3, 4, 6, 11, 33, 50, 110}
		if b.Name() != "go" && !testing.Short() {
			sizes = append(sizes, 203)
		}
		for _, n := range sizes {
			var total, peersTotal float64 // rounding moves a single error by a factor of several
			hardSquares(src, n, func(what string, a dense.View) {
				e := solveGeneral(t, what, b.LAPACK(), a, true)
				backward := e.backwardError(a)
				if !(backward <= testmat.Eps*float64(n+16)) {
					t.Errorf("%s: backward error %g", what, backward)
				}
				if alone := solveGeneral(t, what, b.LAPACK(), a, false); !slices.Equal(alone.re, e.re) || !slices.Equal(alone.im, e.im) {
					t.Errorf("%s: the eigenvalues depend on whether vectors are asked for", what)
				}
				// No eigenvalue is found twice at the cost of another.
				var excess float64
				for i, x := range e.re {
					excess += x - a.At(i, i)
				}
				if !(math.Abs(excess) <= testmat.Eps*float64(n*(n+16))*testmat.MaxAbs(a)) {
					t.Errorf("%s: the eigenvalues' sum is %g from the trace", what, excess)
				}
				if noPeer == nil {
					total += backward
					peersTotal += solveGeneral(t, what, peer.LAPACK(), a, true).backwardError(a)
				}
			})
			if total > 2*peersTotal {
				t.Errorf("order %d: backward errors add up to %g, and OpenBLAS's to %g", n, total, peersTotal)
			}
		}
	})
}

func TestGeneralEigenOfWildlyGradedMatrices(t *testing.T) {
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		src := testmat.NewSource(t, 8)
		for trial := range 1500 {
			n, decades, zeros := 1+src.IntN(src.Pick(4, 8, 20)), float64(src.Pick(0, 0, 8, 40, 300)), src.Float64()
			if trial%100 == 0 {
				n += 110
			}
			a := testmat.New(n, n, func(int, int) float64 {
				return indicator(src.Float64() > zeros) * float64(src.Pick(-1, 1)) * math.Pow(10, decades*(2*src.Float64()-1))
			})
			what := fmt.Sprint("trial ", trial)
			backward := solveGeneral(t, what, b.LAPACK(), a, true).backwardError(a)
			if !(backward <= testmat.Eps*float64(n+16)) {
				t.Errorf("%s, of order %d: backward error %g", what, n, backward)
			}
		}
	})
}

// The companion matrix of λ³ + λ² + λ - tiny has the right eigenvectors (λ², λ, 1).
func TestBalancingSpoilsNoEigenvector(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, tiny := range []float64{1e-8, 1e-16, 9e-32, 1e-100, 1e-300} {
			a := dense.RowMajor(3, 3, []float64{-1, -1, tiny, 1, 0, 0, 0, 1, 0}, 3)
			e := solveGeneral(t, "companion", b.LAPACK(), a, true)
			if backward := e.backwardError(a); !(backward <= 19*testmat.Eps) {
				t.Errorf("%g: backward error %g, with the right vectors %v", tiny, backward, e.right.Data)
			}
		}
	})
}

func TestBalancingRecoversEigenvaluesFromAnyUnits(t *testing.T) {
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		for _, n := range []int{2, 5, 120} {
			// min(i, j) has the eigenvalues 1/(2 - 2·cos((2k+1)π/(2n+1))). Its units here are up to 2⁹⁰⁰ apart.
			a := testmat.New(n, n, func(i, j int) float64 { return math.Ldexp(float64(1+min(i, j)), 450*(i%3-j%3)) })
			values := slices.Sorted(slices.Values(solveGeneral(t, "min(i, j)", b.LAPACK(), a, false).re))
			for k := range n {
				got, want := values[n-1-k], math.Pow(2*math.Sin(float64(2*k+1)*math.Pi/float64(4*n+2)), -2)
				if !(math.Abs(got-want) < 1e-14*values[n-1]) {
					t.Errorf("order %d: eigenvalue %d is %g, want %g", n, k, got, want)
				}
			}
		}
	})
}

// A program that adds the drop-in sees the eigenvalues in the same order, and the vectors with the
// same signs, unless those follow the sign of a rounding error.
func TestSmallEigensystemsAreOrderedAsGonums(t *testing.T) {
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		src := testmat.NewSource(t, 9)
		near := func(x, y float64) bool { return math.Abs(x-y) < 1e-11 }
		var flipped int
		for trial := range 200 {
			n, what := 1+trial%5, fmt.Sprint("trial ", trial)
			a := src.Matrix(n, n)
			got, want := solveGeneral(t, what, b.LAPACK(), a, true), solveGeneral(t, what, gonum.Implementation{}, a, true)
			if !slices.EqualFunc(got.re, want.re, near) || !slices.EqualFunc(got.im, want.im, near) {
				t.Errorf("%s: eigenvalues %v %v, but gonum has %v %v", what, got.re, got.im, want.re, want.im)
			}
			if !slices.EqualFunc(got.right.Data, want.right.Data, near) || !slices.EqualFunc(got.left.Data, want.left.Data, near) {
				flipped++
			}
		}
		if flipped > 20 {
			t.Errorf("%d of 200 matrices have other vectors than gonum's", flipped)
		}
	})
}

func TestAComplexPairStaysOneAtUnderflow(t *testing.T) {
	// The companion matrix of λ³ - 6λ² + 5λ - 2, whose roots are 5.10 and 0.45 ± 0.43i, in units of the least float.
	const least = math.SmallestNonzeroFloat64
	a := dense.RowMajor(3, 3, []float64{0, least, 0, 0, 0, least, 2 * least, -5 * least, 6 * least}, 3)
	e := solveGeneral(t, "subnormal", backend.Default().LAPACK(), a, true)
	if math.IsNaN(e.backwardError(a)) {
		t.Errorf("read by the imaginary parts %v, the vectors %v do not have norm 1", e.im, e.right.Data)
	}
}
