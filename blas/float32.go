package blas

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Sdot is Ddot in float32.
func (b *Implementation) Sdot(n int, x []float32, incX int, y []float32, incY int) float32 {
	return b.single.dot(n, x, incX, y, incY)
}

// Saxpy is Daxpy in float32.
func (b *Implementation) Saxpy(n int, alpha float32, x []float32, incX int, y []float32, incY int) {
	b.single.axpy(n, alpha, x, incX, y, incY)
}

// Scopy is Dcopy in float32.
func (b *Implementation) Scopy(n int, x []float32, incX int, y []float32, incY int) {
	b.single.assign(n, x, incX, y, incY)
}

// Sswap is Dswap in float32.
func (b *Implementation) Sswap(n int, x []float32, incX int, y []float32, incY int) {
	b.single.swap(n, x, incX, y, incY)
}

// Srot is Drot in float32.
func (b *Implementation) Srot(n int, x []float32, incX int, y []float32, incY int, c, s float32) {
	b.single.rot(n, x, incX, y, incY, c, s)
}

// Sscal is Dscal in float32.
func (b *Implementation) Sscal(n int, alpha float32, x []float32, incX int) {
	b.single.scal(n, alpha, x, incX)
}

// Sasum is Dasum in float32.
func (b *Implementation) Sasum(n int, x []float32, incX int) float32 {
	return b.single.asum(n, x, incX)
}

// Isamax is Idamax in float32.
func (b *Implementation) Isamax(n int, x []float32, incX int) int {
	return b.single.iamax(n, x, incX)
}

// Snrm2 is Dnrm2 in float32.
func (b *Implementation) Snrm2(n int, x []float32, incX int) float32 {
	return b.single.nrm2(n, x, incX)
}

// Sgemv is Dgemv in float32.
func (b *Implementation) Sgemv(tA blas.Transpose, m, n int, alpha float32, a []float32, lda int, x []float32, incX int, beta float32, y []float32, incY int) {
	b.single.gemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY)
}

// Ssymv is Dsymv in float32.
func (b *Implementation) Ssymv(ul blas.Uplo, n int, alpha float32, a []float32, lda int, x []float32, incX int, beta float32, y []float32, incY int) {
	b.single.symv(ul, n, alpha, a, lda, x, incX, beta, y, incY)
}

// Strsv is Dtrsv in float32.
func (b *Implementation) Strsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float32, lda int, x []float32, incX int) {
	b.single.trsv(ul, tA, d, n, a, lda, x, incX)
}

// Strmv is Dtrmv in float32.
func (b *Implementation) Strmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float32, lda int, x []float32, incX int) {
	b.single.trmv(ul, tA, d, n, a, lda, x, incX)
}

// Sger is Dger in float32.
func (b *Implementation) Sger(m, n int, alpha float32, x []float32, incX int, y []float32, incY int, a []float32, lda int) {
	b.single.ger(m, n, alpha, x, incX, y, incY, a, lda)
}

// Ssyr is Dsyr in float32.
func (b *Implementation) Ssyr(ul blas.Uplo, n int, alpha float32, x []float32, incX int, a []float32, lda int) {
	b.single.syr(ul, n, alpha, x, incX, a, lda)
}

// Ssyr2 is Dsyr2 in float32.
func (b *Implementation) Ssyr2(ul blas.Uplo, n int, alpha float32, x []float32, incX int, y []float32, incY int, a []float32, lda int) {
	b.single.syr2(ul, n, alpha, x, incX, y, incY, a, lda)
}

// Sgemm is Dgemm in float32.
func (b *Implementation) Sgemm(tA, tB blas.Transpose, m, n, k int, alpha float32, a []float32, lda int, bm []float32, ldb int, beta float32, c []float32, ldc int) {
	var p dense.GemmOf[float32]
	p.M, p.N, p.K, p.Alpha, p.Beta, p.TransA, p.TransB = m, n, k, alpha, beta, args.Trans(tA), args.Trans(tB)
	p.A, p.B, p.C, p.LDA, p.LDB, p.LDC = a, bm, c, lda, ldb, ldc
	if !b.single.k.Small(&p) {
		b.single.gemm(&p)
	}
}

// Ssyrk is Dsyrk in float32.
func (b *Implementation) Ssyrk(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float32, a []float32, lda int, beta float32, c []float32, ldc int) {
	var p dense.GemmOf[float32]
	p.M, p.N, p.K, p.Alpha, p.Beta, p.TransA, p.Part = n, n, k, alpha, beta, args.Trans(tA), args.Part(ul)
	p.A, p.B, p.C, p.LDA, p.LDB, p.LDC, p.TransB = a, a, c, lda, lda, ldc, !p.TransA
	if !b.single.k.Small(&p) {
		b.single.gemm(&p)
	}
}

// Ssyr2k is Dsyr2k in float32.
func (b *Implementation) Ssyr2k(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float32, a []float32, lda int, bm []float32, ldb int, beta float32, c []float32, ldc int) {
	b.single.syr2k(ul, tA, n, k, alpha, a, lda, bm, ldb, beta, c, ldc)
}

// Strsm is Dtrsm in float32.
func (b *Implementation) Strsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float32, a []float32, lda int, bm []float32, ldb int) {
	b.single.trsm(s, ul, tA, d, m, n, alpha, a, lda, bm, ldb)
}

// Strmm is Dtrmm in float32.
func (b *Implementation) Strmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float32, a []float32, lda int, bm []float32, ldb int) {
	b.single.trmm(s, ul, tA, d, m, n, alpha, a, lda, bm, ldb)
}

// Ssymm is Dsymm in float32.
func (b *Implementation) Ssymm(s blas.Side, ul blas.Uplo, m, n int, alpha float32, a []float32, lda int, bm []float32, ldb int, beta float32, c []float32, ldc int) {
	b.single.symm(s, ul, m, n, alpha, a, lda, bm, ldb, beta, c, ldc)
}
