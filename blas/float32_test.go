package blas_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// inBothPrecisions runs a test on every backend's float64 routines, and on its
// float32 routines under the same names.
func inBothPrecisions(t *testing.T, test func(t *testing.T, b blas.Float64, eps float64)) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		test(t, b.BLAS(), testmat.Eps)
		t.Run("float32", func(t *testing.T) {
			test(t, &viaFloat32{b: b.BLAS().(blas.Float32), src: testmat.NewSource(t, 3)}, testmat.EpsOf[float32]())
		})
	})
}

func TestSnrm2AtTheEndsOfTheRange(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, size := range []float64{0, 0x1p-149, 0x1p-76, 0x1p-36, 0x1p62, 0x1p118, math.Inf(1), math.NaN()} {
			for _, root := range []int{1, 2, 5, 400} {
				x := slices.Repeat([]float32{float32(-size)}, root*root)
				got := b.BLAS().(blas.Float32).Snrm2(len(x), x, 1)
				testmat.Close(t, "norm", number(float64(got)), number(size*float64(root)), 0)
			}
		}
	})
}

func TestStrsmWithADiagonalWhoseReciprocalOverflows(t *testing.T) {
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		const tiny = 0x1p-140
		x := []float32{tiny, 2 * tiny, 3, 6}
		b.BLAS().(blas.Float32).Strsm(blas.Left, blas.Lower, blas.NoTrans, blas.NonUnit, 2, 2, 1, []float32{tiny, 0, 1, 2}, 2, x, 2)
		testmat.Close(t, "X", dense.RowMajor(2, 2, testmat.Widened(x), 2), dense.RowMajor(2, 2, []float64{1, 2, 1, 2}, 2), 0)
	})
}

// viaFloat32 answers a call in float64 with the float32 routine, on rounded copies.
type viaFloat32 struct {
	blas.Float64 // nil: the tests call no other routine
	b            blas.Float32
	src          testmat.Source
	originals    [][]float64
	copies       [][]float32
}

// in returns a copy of x for the present call.
func (v *viaFloat32) in(x []float64) []float32 {
	y := testmat.Rounded[float32](v.src, x)
	v.originals, v.copies = append(v.originals, x), append(v.copies, y)
	return y
}

// out writes back the elements that the call has changed.
func (v *viaFloat32) out() {
	for k, x := range v.originals {
		for i, y := range v.copies[k] {
			if y != float32(x[i]) {
				x[i] = float64(y)
			}
		}
	}
	v.originals, v.copies = nil, nil
}

func (v *viaFloat32) Ddot(n int, x []float64, incX int, y []float64, incY int) float64 {
	defer v.out()
	return float64(v.b.Sdot(n, v.in(x), incX, v.in(y), incY))
}

func (v *viaFloat32) Daxpy(n int, alpha float64, x []float64, incX int, y []float64, incY int) {
	defer v.out()
	v.b.Saxpy(n, float32(alpha), v.in(x), incX, v.in(y), incY)
}

func (v *viaFloat32) Dcopy(n int, x []float64, incX int, y []float64, incY int) {
	defer v.out()
	v.b.Scopy(n, v.in(x), incX, v.in(y), incY)
}

func (v *viaFloat32) Dswap(n int, x []float64, incX int, y []float64, incY int) {
	defer v.out()
	v.b.Sswap(n, v.in(x), incX, v.in(y), incY)
}

func (v *viaFloat32) Drot(n int, x []float64, incX int, y []float64, incY int, c, s float64) {
	defer v.out()
	v.b.Srot(n, v.in(x), incX, v.in(y), incY, float32(c), float32(s))
}

func (v *viaFloat32) Dscal(n int, alpha float64, x []float64, incX int) {
	defer v.out()
	v.b.Sscal(n, float32(alpha), v.in(x), incX)
}

func (v *viaFloat32) Dasum(n int, x []float64, incX int) float64 {
	defer v.out()
	return float64(v.b.Sasum(n, v.in(x), incX))
}

func (v *viaFloat32) Idamax(n int, x []float64, incX int) int {
	defer v.out()
	return v.b.Isamax(n, v.in(x), incX)
}

func (v *viaFloat32) Dnrm2(n int, x []float64, incX int) float64 {
	defer v.out()
	return float64(v.b.Snrm2(n, v.in(x), incX))
}

func (v *viaFloat32) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	defer v.out()
	v.b.Sgemv(tA, m, n, float32(alpha), v.in(a), lda, v.in(x), incX, float32(beta), v.in(y), incY)
}

func (v *viaFloat32) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	defer v.out()
	v.b.Ssymv(ul, n, float32(alpha), v.in(a), lda, v.in(x), incX, float32(beta), v.in(y), incY)
}

func (v *viaFloat32) Dtrsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	defer v.out()
	v.b.Strsv(ul, tA, d, n, v.in(a), lda, v.in(x), incX)
}

func (v *viaFloat32) Dtrmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	defer v.out()
	v.b.Strmv(ul, tA, d, n, v.in(a), lda, v.in(x), incX)
}

func (v *viaFloat32) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	defer v.out()
	v.b.Sger(m, n, float32(alpha), v.in(x), incX, v.in(y), incY, v.in(a), lda)
}

func (v *viaFloat32) Dsyr(ul blas.Uplo, n int, alpha float64, x []float64, incX int, a []float64, lda int) {
	defer v.out()
	v.b.Ssyr(ul, n, float32(alpha), v.in(x), incX, v.in(a), lda)
}

func (v *viaFloat32) Dsyr2(ul blas.Uplo, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	defer v.out()
	v.b.Ssyr2(ul, n, float32(alpha), v.in(x), incX, v.in(y), incY, v.in(a), lda)
}

func (v *viaFloat32) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	defer v.out()
	v.b.Sgemm(tA, tB, m, n, k, float32(alpha), v.in(a), lda, v.in(bm), ldb, float32(beta), v.in(c), ldc)
}

func (v *viaFloat32) Dsyrk(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	defer v.out()
	v.b.Ssyrk(ul, tA, n, k, float32(alpha), v.in(a), lda, float32(beta), v.in(c), ldc)
}

func (v *viaFloat32) Dsyr2k(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	defer v.out()
	v.b.Ssyr2k(ul, tA, n, k, float32(alpha), v.in(a), lda, v.in(bm), ldb, float32(beta), v.in(c), ldc)
}

func (v *viaFloat32) Dtrsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int) {
	defer v.out()
	v.b.Strsm(s, ul, tA, d, m, n, float32(alpha), v.in(a), lda, v.in(bm), ldb)
}

func (v *viaFloat32) Dtrmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int) {
	defer v.out()
	v.b.Strmm(s, ul, tA, d, m, n, float32(alpha), v.in(a), lda, v.in(bm), ldb)
}

func (v *viaFloat32) Dsymm(s blas.Side, ul blas.Uplo, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	defer v.out()
	v.b.Ssymm(s, ul, m, n, float32(alpha), v.in(a), lda, v.in(bm), ldb, float32(beta), v.in(c), ldc)
}
