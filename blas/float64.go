package blas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Ddot returns x′y.
func (b *Implementation) Ddot(n int, x []float64, incX int, y []float64, incY int) float64 {
	return b.double.dot(n, x, incX, y, incY)
}

// Daxpy adds alpha·x to y.
func (b *Implementation) Daxpy(n int, alpha float64, x []float64, incX int, y []float64, incY int) {
	b.double.axpy(n, alpha, x, incX, y, incY)
}

// Dcopy sets y to x.
func (b *Implementation) Dcopy(n int, x []float64, incX int, y []float64, incY int) {
	b.double.assign(n, x, incX, y, incY)
}

// Dswap exchanges x and y.
func (b *Implementation) Dswap(n int, x []float64, incX int, y []float64, incY int) {
	b.double.swap(n, x, incX, y, incY)
}

// Drot replaces x and y by c·x + s·y and c·y - s·x.
func (b *Implementation) Drot(n int, x []float64, incX int, y []float64, incY int, c, s float64) {
	b.double.rot(n, x, incX, y, incY, c, s)
}

// Dscal multiplies x by alpha; 0 clears it. It does nothing if incX is negative.
func (b *Implementation) Dscal(n int, alpha float64, x []float64, incX int) {
	b.double.scal(n, alpha, x, incX)
}

// Dasum returns Σ|x[i]|, or 0 if incX is negative.
func (b *Implementation) Dasum(n int, x []float64, incX int) float64 {
	return b.double.asum(n, x, incX)
}

// Idamax returns the first index of the largest |x[i]|, or -1 if n is 0 or incX
// is negative. A NaN is passed over, unless it is the first element.
func (b *Implementation) Idamax(n int, x []float64, incX int) int {
	return b.double.iamax(n, x, incX)
}

// Dnrm2 returns ‖x‖ without overflow or underflow on the way, or 0 if incX is negative.
func (b *Implementation) Dnrm2(n int, x []float64, incX int) float64 {
	return b.double.nrm2(n, x, incX)
}

// Dgemv sets y = alpha·op(A)·x + beta·y.
func (b *Implementation) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	if incY == 1 && incX > 0 && uint(m-1) < 8192 && uint(n-1) < 64 {
		// gonum's narrow kernels win on few or short rows, where ours spend their time on
		// masks. They check the arguments, and clear all of the y that they are given.
		switch narrow := n < short || m*n <= 500; {
		case tA == blas.Trans && narrow && n <= len(y):
			gonum.Implementation{}.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y[:n], 1)
			return
		case tA != blas.NoTrans || m > len(y):
		case narrow && (m|n)&15 != 0:
			gonum.Implementation{}.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y[:m], 1)
			return
		case incX == 1 && alpha != 0 && m <= 64 && lda >= n && n <= len(x) && args.Holds(m, n, a, lda):
			var view dense.View
			view.Data, view.Rows, view.Cols, view.RS, view.CS = a, m, n, lda, 1
			b.double.e.scaleVector(beta, y[:m])
			b.double.k.Dots(y, alpha, &view, x)
			return
		}
	}
	b.double.gemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY)
}

// Dsymv sets y = alpha·A·x + beta·y for a symmetric A.
func (b *Implementation) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	b.double.symv(ul, n, alpha, a, lda, x, incX, beta, y, incY)
}

// Dtrsv overwrites x with op(A)⁻¹x for a triangular A.
func (b *Implementation) Dtrsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	b.double.trsv(ul, tA, d, n, a, lda, x, incX)
}

// Dtrmv overwrites x with op(A)·x for a triangular A.
func (b *Implementation) Dtrmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	b.double.trmv(ul, tA, d, n, a, lda, x, incX)
}

// Dger adds alpha·x·y′ to A.
func (b *Implementation) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	b.double.ger(m, n, alpha, x, incX, y, incY, a, lda)
}

// Dsyr adds alpha·x·x′ to a symmetric A.
func (b *Implementation) Dsyr(ul blas.Uplo, n int, alpha float64, x []float64, incX int, a []float64, lda int) {
	b.double.syr(ul, n, alpha, x, incX, a, lda)
}

// Dsyr2 adds alpha·(x·y′ + y·x′) to a symmetric A.
func (b *Implementation) Dsyr2(ul blas.Uplo, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	b.double.syr2(ul, n, alpha, x, incX, y, incY, a, lda)
}

// Dgemm sets C = alpha·op(A)·op(B) + beta·C.
func (b *Implementation) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	var p dense.GemmOf[float64]
	p.M, p.N, p.K, p.Alpha, p.Beta, p.TransA, p.TransB = m, n, k, alpha, beta, args.Trans(tA), args.Trans(tB)
	p.A, p.B, p.C, p.LDA, p.LDB, p.LDC = a, bm, c, lda, ldb, ldc
	if !b.double.k.Small(&p) {
		b.double.gemm(&p)
	}
}

// Dsyrk sets a triangle of C to alpha·op(A)·op(A)′ + beta·C.
func (b *Implementation) Dsyrk(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	if uint(n|k) <= 2 && n*k != 0 && tA == blas.NoTrans { // over before a product is described
		gonum.Implementation{}.Dsyrk(ul, tA, n, k, alpha, a, lda, beta, c, ldc)
		return
	}
	var p dense.GemmOf[float64]
	p.M, p.N, p.K, p.Alpha, p.Beta, p.TransA, p.Part = n, n, k, alpha, beta, args.Trans(tA), args.Part(ul)
	p.A, p.B, p.C, p.LDA, p.LDB, p.LDC, p.TransB = a, a, c, lda, lda, ldc, !p.TransA
	if !b.double.k.Small(&p) {
		b.double.gemm(&p)
	}
}

// Dsyr2k sets a triangle of C to alpha·(op(A)·op(B)′ + op(B)·op(A)′) + beta·C.
func (b *Implementation) Dsyr2k(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	b.double.syr2k(ul, tA, n, k, alpha, a, lda, bm, ldb, beta, c, ldc)
}

// Dtrsm overwrites B with alpha·op(A)⁻¹B or alpha·B·op(A)⁻¹, for a triangular A.
func (b *Implementation) Dtrsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int) {
	b.double.trsm(s, ul, tA, d, m, n, alpha, a, lda, bm, ldb)
}

// Dtrmm overwrites B with alpha·op(A)·B or alpha·B·op(A), for a triangular A.
func (b *Implementation) Dtrmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int) {
	b.double.trmm(s, ul, tA, d, m, n, alpha, a, lda, bm, ldb)
}

// Dsymm sets C = alpha·A·B + beta·C or alpha·B·A + beta·C, for a symmetric A.
func (b *Implementation) Dsymm(s blas.Side, ul blas.Uplo, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	b.double.symm(s, ul, m, n, alpha, a, lda, bm, ldb, beta, c, ldc)
}
