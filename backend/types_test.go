package backend_test

import (
	"math"
	"runtime"
	"slices"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// routines is part of a BLAS in one precision. zgemm takes complex numbers as pairs, and
// multiplies square matrices by 0.5 - 1.25i.
type routines[F dense.Float] struct {
	gemm       func(tA, tB blas.Transpose, m, n, k int, alpha F, a []F, lda int, b []F, ldb int, beta F, c []F, ldc int)
	syrk       func(ul blas.Uplo, t blas.Transpose, n, k int, alpha F, a []F, lda int, beta F, c []F, ldc int)
	trmm, trsm func(s blas.Side, ul blas.Uplo, t blas.Transpose, d blas.Diag, m, n int, alpha F, a []F, lda int, b []F, ldb int)
	gemv       func(t blas.Transpose, m, n int, alpha F, a []F, lda int, x []F, incX int, beta F, y []F, incY int)
	symv       func(ul blas.Uplo, n int, alpha F, a []F, lda int, x []F, incX int, beta F, y []F, incY int)
	dot        func(n int, x []F, incX int, y []F, incY int) F
	axpy       func(n int, alpha F, x []F, incX int, y []F, incY int)
	zgemm      func(tA, tB blas.Transpose, n int, a, b, c []F)
}

func paired[C complex64 | complex128, F dense.Float](x []F) []C {
	return unsafe.Slice((*C)(unsafe.Pointer(&x[0])), len(x)/2)
}

func doubleRoutines(b backend.Backend) routines[float64] {
	d := b.BLAS()
	return routines[float64]{d.Dgemm, d.Dsyrk, d.Dtrmm, d.Dtrsm, d.Dgemv, d.Dsymv, d.Ddot, d.Daxpy,
		func(tA, tB blas.Transpose, n int, a, b, c []float64) {
			d.(blas.Complex128).Zgemm(tA, tB, n, n, n, 0.5-1.25i, paired[complex128](a), n, paired[complex128](b), n, 0, paired[complex128](c), n)
		}}
}

func singleRoutines(b backend.Backend) routines[float32] {
	s := b.BLAS().(blas.Float32)
	return routines[float32]{s.Sgemm, s.Ssyrk, s.Strmm, s.Strsm, s.Sgemv, s.Ssymv, s.Sdot, s.Saxpy,
		func(tA, tB blas.Transpose, n int, a, b, c []float32) {
			s.(blas.Complex64).Cgemm(tA, tB, n, n, n, 0.5-1.25i, paired[complex64](a), n, paired[complex64](b), n, 0, paired[complex64](c), n)
		}}
}

// results makes a call of each kind on matrices of order n, whose elements are exact in
// float32, and returns what each has written.
func (r routines[F]) results(t *testing.T, n int) map[string][]float64 {
	src := testmat.NewSource(t, uint64(n))
	exact := func(x []float64) []F {
		return testmat.Rounded[F](src, testmat.Widened(testmat.Rounded[float32](src, x)))
	}
	a, b, start := exact(src.Vector(n*n)), exact(src.Vector(n*n)), exact(src.Vector(n*n))
	definite := exact(testmat.Clone(src.Definite(n)).Data)
	// The vector routines take each of some rows in turn, so that their errors average out.
	eachRow := func(c []F, call func(x, y []F)) {
		for i := 0; i < min(n, 40)*n; i += n {
			call(b[i:], c[i:])
		}
	}
	out := map[string][]float64{}
	for name, call := range map[string]func(c []F){
		"gemm":       func(c []F) { r.gemm(no, no, n, n, n, 1, a, n, b, n, 0.5, c, n) },
		"gemm TT":    func(c []F) { r.gemm(tr, tr, n, n, n, 1, a, n, b, n, 0, c, n) },
		"gemm long":  func(c []F) { r.gemm(tr, no, 9, 9, n*n/9, 1, a, 9, b, 9, 0, c, 9) },
		"gemm tall":  func(c []F) { r.gemm(no, no, n*n/17, 17, 17, 1, a, 17, b, 17, 0, c, 17) },
		"syrk":       func(c []F) { r.syrk(lo, no, n, n, 1, a, n, 1, c, n) },
		"trmm":       func(c []F) { r.trmm(blas.Left, up, no, blas.NonUnit, n, n, 1, a, n, c, n) },
		"trmm right": func(c []F) { r.trmm(blas.Right, up, no, blas.NonUnit, n, n, 1, a, n, c, n) },
		"trsm":       func(c []F) { r.trsm(blas.Left, lo, no, blas.NonUnit, n, n, 1, definite, n, c, n) },
		"trsm right": func(c []F) { r.trsm(blas.Right, lo, tr, blas.NonUnit, n, n, 1, definite, n, c, n) },
		"gemv":       func(c []F) { eachRow(c, func(x, y []F) { r.gemv(no, n, n, 1, a, n, x, 1, 0, y, 1) }) },
		"gemv T":     func(c []F) { eachRow(c, func(x, y []F) { r.gemv(tr, n, n, 1, a, n, x, 1, 0, y, 1) }) },
		"symv":       func(c []F) { eachRow(c, func(x, y []F) { r.symv(lo, n, 1, a, n, x, 1, 0, y, 1) }) },
		"axpy":       func(c []F) { r.axpy(n*n, 0.75, a, 1, c, 1) },
		"dot": func(c []F) {
			for i := range n {
				c[i] = r.dot(min(n*n-i, 20*n), a[i:], 1, b, 1)
			}
		},
		"zgemm":    func(c []F) { r.zgemm(no, no, 7*n/10, a, b, c) },
		"zgemm CT": func(c []F) { r.zgemm(blas.ConjTrans, tr, 7*n/10, a, b, c) },
	} {
		c := slices.Clone(start)
		call(c)
		out[name] = testmat.Widened(c)
	}
	return out
}

func TestOtherTypesHaveTheSameBitsOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		sizes := []int{73, 209}
		if b.Name() != "go" && !testing.Short() {
			sizes = append(sizes, 145, 345, 689)
		}
		for _, n := range sizes {
			for precision, results := range map[int]func(*testing.T, int) map[string][]float64{32: singleRoutines(b).results, 64: doubleRoutines(b).results} {
				runtime.GOMAXPROCS(1)
				want := results(t, n)
				for _, threads := range []int{2, 7} {
					runtime.GOMAXPROCS(threads)
					for name, got := range results(t, n) {
						if !slices.EqualFunc(got, want[name], sameBits) {
							t.Errorf("%s in %d bits, n=%d: %d threads give other bits than 1", name, precision, n, threads)
						}
					}
				}
			}
		}
	})
}

func distance(x, y []float64) float64 {
	var sum float64
	for i := range x {
		sum += (x[i] - y[i]) * (x[i] - y[i])
	}
	return math.Sqrt(sum)
}

// OpenBLAS's own answers in float64 are exact enough to measure errors in float32.
func TestErrorsInFloat32AreWithinTwiceThoseOfOpenBLAS(t *testing.T) {
	peer, err := backend.Open("openblas")
	if err != nil {
		t.Skip(err)
	}
	for _, n := range []int{30, 150, 520} {
		exact, theirs := doubleRoutines(peer).results(t, n), singleRoutines(peer).results(t, n)
		testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
			for name, ours := range singleRoutines(b).results(t, n) {
				ratio := distance(ours, exact[name]) / distance(theirs[name], exact[name])
				if !(ratio <= 2) {
					t.Errorf("%s, n=%d: the error is %.2f times OpenBLAS's", name, n, ratio)
				}
			}
		})
	}
}
