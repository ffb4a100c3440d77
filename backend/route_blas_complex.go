//go:build openblas && cgo

package backend

import "gonum.org/v1/gonum/blas"

// The lengths are counted in real numbers, as OpenBLAS indexes them.

func (r routedBLAS) Zgemm(tA, tB blas.Transpose, m, n, k int, alpha complex128, a []complex128, lda int, b []complex128, ldb int, beta complex128, c []complex128, ldc int) {
	if threads := r.route.threads(level3, m, n, k, lda, ldb, ldc, 2*len(a), 2*len(b), 2*len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Zgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Zgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}

func (r routedBLAS) Cgemm(tA, tB blas.Transpose, m, n, k int, alpha complex64, a []complex64, lda int, b []complex64, ldb int, beta complex64, c []complex64, ldc int) {
	if threads := r.route.threads(level3, m, n, k, lda, ldb, ldc, 2*len(a), 2*len(b), 2*len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { netlibBLAS.Cgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) })
		return
	}
	r.everyType.Cgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
}
