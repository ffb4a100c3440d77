//go:build openblas && cgo

package backend

import "gonum.org/v1/gonum/blas"

// routedBLAS routes the routines that may use threads. The others go to the embedded BLAS.
type routedBLAS struct {
	blas.Float64
	route *router
}

func (r routedBLAS) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	to, turn := r.route.pickBLAS(level2, m, n, n)
	defer turn.release()
	to.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (r routedBLAS) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	to, turn := r.route.pickBLAS(level2, m, n, n)
	defer turn.release()
	to.Dger(m, n, alpha, x, incX, y, incY, a, lda)
}

func (r routedBLAS) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	to, turn := r.route.pickBLAS(level2, n, n, n)
	defer turn.release()
	to.Dsymv(ul, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (r routedBLAS) Dtrmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	to, turn := r.route.pickBLAS(level2, n, n, n)
	defer turn.release()
	to.Dtrmv(ul, tA, d, n, a, lda, x, incX)
}

func (r routedBLAS) Dtrsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	to, turn := r.route.pickBLAS(level2, n, n, n)
	defer turn.release()
	to.Dtrsv(ul, tA, d, n, a, lda, x, incX)
}

func (r routedBLAS) Dsyr(ul blas.Uplo, n int, alpha float64, x []float64, incX int, a []float64, lda int) {
	to, turn := r.route.pickBLAS(level2, n, n, n)
	defer turn.release()
	to.Dsyr(ul, n, alpha, x, incX, a, lda)
}

func (r routedBLAS) Dsyr2(ul blas.Uplo, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	to, turn := r.route.pickBLAS(level2, n, n, n)
	defer turn.release()
	to.Dsyr2(ul, n, alpha, x, incX, y, incY, a, lda)
}

func (r routedBLAS) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	to, turn := r.route.pickBLAS(level3, m, n, k)
	defer turn.release()
	to.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Dsyrk(ul blas.Uplo, t blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	to, turn := r.route.pickBLAS(level3, n, n, k)
	defer turn.release()
	to.Dsyrk(ul, t, n, k, alpha, a, lda, beta, c, ldc)
}

func (r routedBLAS) Dsyr2k(ul blas.Uplo, t blas.Transpose, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	to, turn := r.route.pickBLAS(level3, n, n, k)
	defer turn.release()
	to.Dsyr2k(ul, t, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Dsymm(s blas.Side, ul blas.Uplo, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	to, turn := r.route.pickBLAS(level3, m, n, n)
	defer turn.release()
	to.Dsymm(s, ul, m, n, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Dtrmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	to, turn := r.route.pickBLAS(level3, m, n, n)
	defer turn.release()
	to.Dtrmm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}

func (r routedBLAS) Dtrsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	to, turn := r.route.pickBLAS(level3, m, n, n)
	defer turn.release()
	to.Dtrsm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}
