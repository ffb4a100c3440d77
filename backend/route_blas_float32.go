//go:build openblas && cgo

package backend

import "gonum.org/v1/gonum/blas"

// These routines follow the rules of their float64 namesakes.

func (r routedBLAS) Sgemv(tA blas.Transpose, m, n int, alpha float32, a []float32, lda int, x []float32, incX int, beta float32, y []float32, incY int) {
	if threads := r.route.threads(level2, m, n, n, lda, incX, incY, len(a), len(x), len(y)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Sgemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY) })
		return
	}
	r.everyType.Sgemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (r routedBLAS) Sger(m, n int, alpha float32, x []float32, incX int, y []float32, incY int, a []float32, lda int) {
	if threads := r.route.threads(level2, m, n, n, incX, incY, lda, len(x), len(y), len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Sger(m, n, alpha, x, incX, y, incY, a, lda) })
		return
	}
	r.everyType.Sger(m, n, alpha, x, incX, y, incY, a, lda)
}

func (r routedBLAS) Ssymv(ul blas.Uplo, n int, alpha float32, a []float32, lda int, x []float32, incX int, beta float32, y []float32, incY int) {
	if threads := r.route.threads(level2, n, n, n, lda, incX, incY, len(a), len(x), len(y)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Ssymv(ul, n, alpha, a, lda, x, incX, beta, y, incY) })
		return
	}
	r.everyType.Ssymv(ul, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (r routedBLAS) Strmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float32, lda int, x []float32, incX int) {
	if threads := r.route.threads(level2, n, n, n, lda, incX, len(a), len(x)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Strmv(ul, tA, d, n, a, lda, x, incX) })
		return
	}
	r.everyType.Strmv(ul, tA, d, n, a, lda, x, incX)
}

func (r routedBLAS) Strsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float32, lda int, x []float32, incX int) {
	if threads := r.route.threads(level2, n, n, n, lda, incX, len(a), len(x)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Strsv(ul, tA, d, n, a, lda, x, incX) })
		return
	}
	r.everyType.Strsv(ul, tA, d, n, a, lda, x, incX)
}

func (r routedBLAS) Ssyr(ul blas.Uplo, n int, alpha float32, x []float32, incX int, a []float32, lda int) {
	if threads := r.route.threads(level2, n, n, n, incX, lda, len(x), len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Ssyr(ul, n, alpha, x, incX, a, lda) })
		return
	}
	r.everyType.Ssyr(ul, n, alpha, x, incX, a, lda)
}

func (r routedBLAS) Ssyr2(ul blas.Uplo, n int, alpha float32, x []float32, incX int, y []float32, incY int, a []float32, lda int) {
	if threads := r.route.threads(level2, n, n, n, incX, incY, lda, len(x), len(y), len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Ssyr2(ul, n, alpha, x, incX, y, incY, a, lda) })
		return
	}
	r.everyType.Ssyr2(ul, n, alpha, x, incX, y, incY, a, lda)
}

func (r routedBLAS) Sgemm(tA, tB blas.Transpose, m, n, k int, alpha float32, a []float32, lda int, b []float32, ldb int, beta float32, c []float32, ldc int) {
	if threads := r.route.threads(level3, m, n, k, lda, ldb, ldc, len(a), len(b), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Sgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Sgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Ssyrk(ul blas.Uplo, t blas.Transpose, n, k int, alpha float32, a []float32, lda int, beta float32, c []float32, ldc int) {
	if threads := r.route.threads(level3, n, n, k, lda, ldc, len(a), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Ssyrk(ul, t, n, k, alpha, a, lda, beta, c, ldc) })
		return
	}
	r.everyType.Ssyrk(ul, t, n, k, alpha, a, lda, beta, c, ldc)
}

func (r routedBLAS) Ssyr2k(ul blas.Uplo, t blas.Transpose, n, k int, alpha float32, a []float32, lda int, b []float32, ldb int, beta float32, c []float32, ldc int) {
	if threads := r.route.threads(level3, n, n, k, lda, ldb, ldc, len(a), len(b), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Ssyr2k(ul, t, n, k, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Ssyr2k(ul, t, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Ssymm(s blas.Side, ul blas.Uplo, m, n int, alpha float32, a []float32, lda int, b []float32, ldb int, beta float32, c []float32, ldc int) {
	if threads := r.route.threads(level3, m, n, order(s, m, n), lda, ldb, ldc, len(a), len(b), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Ssymm(s, ul, m, n, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Ssymm(s, ul, m, n, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Strmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float32, a []float32, lda int, b []float32, ldb int) {
	if threads := r.route.threads(level3, m, n, order(s, m, n), lda, ldb, len(a), len(b)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Strmm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb) })
		return
	}
	r.everyType.Strmm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}

func (r routedBLAS) Strsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float32, a []float32, lda int, b []float32, ldb int) {
	if threads := r.route.threads(level3, m, n, order(s, m, n), lda, ldb, len(a), len(b)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Strsm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb) })
		return
	}
	r.everyType.Strsm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
}
