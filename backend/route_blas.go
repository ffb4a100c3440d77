//go:build openblas && cgo

package backend

import "gonum.org/v1/gonum/blas"

// routedBLAS routes the dense real routines of levels 2 and 3, and the complex
// products. The embedded BLAS is ballast's own, and takes what OpenBLAS does not.
type routedBLAS struct {
	everyType
	route *router
}

// order is that of the square matrix on this side of an m×n one.
func order(s blas.Side, m, n int) int {
	if s == blas.Left {
		return m
	}
	return n
}

func (r routedBLAS) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	if threads := r.route.threads(level2, m, n, n, lda, incX, incY, len(a), len(x), len(y)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY) })
		return
	}
	r.everyType.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (r routedBLAS) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	if threads := r.route.threads(level2, m, n, n, incX, incY, lda, len(x), len(y), len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dger(m, n, alpha, x, incX, y, incY, a, lda) })
		return
	}
	r.everyType.Dger(m, n, alpha, x, incX, y, incY, a, lda)
}

func (r routedBLAS) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	if threads := r.route.threads(level2, n, n, n, lda, incX, incY, len(a), len(x), len(y)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dsymv(ul, n, alpha, a, lda, x, incX, beta, y, incY) })
		return
	}
	r.everyType.Dsymv(ul, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (r routedBLAS) Dtrmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	if threads := r.route.threads(level2, n, n, n, lda, incX, len(a), len(x)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dtrmv(ul, tA, d, n, a, lda, x, incX) })
		return
	}
	r.everyType.Dtrmv(ul, tA, d, n, a, lda, x, incX)
}

func (r routedBLAS) Dtrsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	if threads := r.route.threads(level2, n, n, n, lda, incX, len(a), len(x)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dtrsv(ul, tA, d, n, a, lda, x, incX) })
		return
	}
	r.everyType.Dtrsv(ul, tA, d, n, a, lda, x, incX)
}

func (r routedBLAS) Dsyr(ul blas.Uplo, n int, alpha float64, x []float64, incX int, a []float64, lda int) {
	if threads := r.route.threads(level2, n, n, n, incX, lda, len(x), len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dsyr(ul, n, alpha, x, incX, a, lda) })
		return
	}
	r.everyType.Dsyr(ul, n, alpha, x, incX, a, lda)
}

func (r routedBLAS) Dsyr2(ul blas.Uplo, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	if threads := r.route.threads(level2, n, n, n, incX, incY, lda, len(x), len(y), len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dsyr2(ul, n, alpha, x, incX, y, incY, a, lda) })
		return
	}
	r.everyType.Dsyr2(ul, n, alpha, x, incX, y, incY, a, lda)
}

func (r routedBLAS) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	if threads := r.route.threads(level3, m, n, k, lda, ldb, ldc, len(a), len(b), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Dsyrk(ul blas.Uplo, t blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	if threads := r.route.threads(level3, n, n, k, lda, ldc, len(a), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dsyrk(ul, t, n, k, alpha, a, lda, beta, c, ldc) })
		return
	}
	r.everyType.Dsyrk(ul, t, n, k, alpha, a, lda, beta, c, ldc)
}

func (r routedBLAS) Dsyr2k(ul blas.Uplo, t blas.Transpose, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	if threads := r.route.threads(level3, n, n, k, lda, ldb, ldc, len(a), len(b), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dsyr2k(ul, t, n, k, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Dsyr2k(ul, t, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Dsymm(s blas.Side, ul blas.Uplo, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	if threads := r.route.threads(level3, m, n, order(s, m, n), lda, ldb, ldc, len(a), len(b), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dsymm(s, ul, m, n, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Dsymm(s, ul, m, n, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Dtrmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	if threads := r.route.threads(level3, m, n, order(s, m, n), lda, ldb, len(a), len(b)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dtrmm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb) })
		return
	}
	r.everyType.Dtrmm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}

func (r routedBLAS) Dtrsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	if threads := r.route.threads(level3, m, n, order(s, m, n), lda, ldb, len(a), len(b)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Dtrsm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb) })
		return
	}
	r.everyType.Dtrsm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}
