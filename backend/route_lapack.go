//go:build openblas && cgo

package backend

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
)

// routedLAPACK routes the routines of cubic cost. The others go to the embedded LAPACK.
type routedLAPACK struct {
	LAPACK
	route *router
	columnMajor
}

func (r routedLAPACK) Dpotrf(ul blas.Uplo, n int, a []float64, lda int) bool {
	to, turn := r.route.pickLAPACK(cholesky, n)
	defer turn.release()
	return to.Dpotrf(ul, n, a, lda)
}

func (r routedLAPACK) DpotrfPivot(ul blas.Uplo, n int, a []float64, lda int) int {
	to, turn := r.route.pickLAPACK(cholesky, n)
	defer turn.release()
	return to.DpotrfPivot(ul, n, a, lda)
}

func (r routedLAPACK) Dpotri(ul blas.Uplo, n int, a []float64, lda int) bool {
	to, turn := r.route.pickLAPACK(cholesky, n)
	defer turn.release()
	return to.Dpotri(ul, n, a, lda)
}

func (r routedLAPACK) Dpstrf(uplo blas.Uplo, n int, a []float64, lda int, piv []int, tol float64, work []float64) (rank int, ok bool) {
	to, turn := r.route.pickLAPACK(cholesky, n)
	defer turn.release()
	return to.Dpstrf(uplo, n, a, lda, piv, tol, work)
}

func (r routedLAPACK) Dtrtri(uplo blas.Uplo, diag blas.Diag, n int, a []float64, lda int) bool {
	to, turn := r.route.pickLAPACK(cholesky, n)
	defer turn.release()
	return to.Dtrtri(uplo, diag, n, a, lda)
}

func (r routedLAPACK) LDL(n int, a []float64, lda int, e []float64, swaps []int) (positive, negative, zero int) {
	to, turn := r.route.pickLAPACK(cholesky, n)
	defer turn.release()
	return to.LDL(n, a, lda, e, swaps)
}

func (r routedLAPACK) Dpotrs(ul blas.Uplo, n, nrhs int, a []float64, lda int, b []float64, ldb int) {
	to, turn := r.route.pickLAPACK(level3, min(n, nrhs))
	defer turn.release()
	to.Dpotrs(ul, n, nrhs, a, lda, b, ldb)
}

func (r routedLAPACK) Dtrtrs(uplo blas.Uplo, trans blas.Transpose, diag blas.Diag, n, nrhs int, a []float64, lda int, b []float64, ldb int) bool {
	to, turn := r.route.pickLAPACK(level3, min(n, nrhs))
	defer turn.release()
	return to.Dtrtrs(uplo, trans, diag, n, nrhs, a, lda, b, ldb)
}

func (r routedLAPACK) LDLSolve(n, nrhs int, a []float64, lda int, e []float64, swaps []int, b []float64, ldb int) {
	to, turn := r.route.pickLAPACK(level3, min(n, nrhs))
	defer turn.release()
	to.LDLSolve(n, nrhs, a, lda, e, swaps, b, ldb)
}

func (r routedLAPACK) Dgetrf(m, n int, a []float64, lda int, ipiv []int) bool {
	to, turn := r.route.pickLAPACK(lu, min(m, n))
	defer turn.release()
	return to.Dgetrf(m, n, a, lda, ipiv)
}

func (r routedLAPACK) Dgetri(n int, a []float64, lda int, ipiv []int, work []float64, lwork int) bool {
	to, turn := r.route.pickLAPACK(lu, n)
	defer turn.release()
	return to.Dgetri(n, a, lda, ipiv, work, lwork)
}

func (r routedLAPACK) Dgetrs(trans blas.Transpose, n, nrhs int, a []float64, lda int, ipiv []int, b []float64, ldb int) {
	to, turn := r.route.pickLAPACK(lu, min(n, nrhs))
	defer turn.release()
	to.Dgetrs(trans, n, nrhs, a, lda, ipiv, b, ldb)
}

func (r routedLAPACK) Dgeqrf(m, n int, a []float64, lda int, tau, work []float64, lwork int) {
	to, turn := r.route.pickLAPACK(qr, min(m, n))
	defer turn.release()
	to.Dgeqrf(m, n, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dgelqf(m, n int, a []float64, lda int, tau, work []float64, lwork int) {
	to, turn := r.route.pickLAPACK(qr, min(m, n))
	defer turn.release()
	to.Dgelqf(m, n, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dgeqp3(m, n int, a []float64, lda int, jpvt []int, tau, work []float64, lwork int) {
	to, turn := r.route.pickLAPACK(qr, min(m, n))
	defer turn.release()
	to.Dgeqp3(m, n, a, lda, jpvt, tau, work, lwork)
}

func (r routedLAPACK) Dgels(trans blas.Transpose, m, n, nrhs int, a []float64, lda int, b []float64, ldb int, work []float64, lwork int) bool {
	to, turn := r.route.pickLAPACK(qr, min(m, n))
	defer turn.release()
	return to.Dgels(trans, m, n, nrhs, a, lda, b, ldb, work, lwork)
}

func (r routedLAPACK) Dorgqr(m, n, k int, a []float64, lda int, tau, work []float64, lwork int) {
	to, turn := r.route.pickLAPACK(qr, min(m, n, k))
	defer turn.release()
	to.Dorgqr(m, n, k, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dorglq(m, n, k int, a []float64, lda int, tau, work []float64, lwork int) {
	to, turn := r.route.pickLAPACK(qr, min(m, n, k))
	defer turn.release()
	to.Dorglq(m, n, k, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dormqr(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64, lwork int) {
	to, turn := r.route.pickLAPACK(qr, min(m, n, k))
	defer turn.release()
	to.Dormqr(side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork)
}

func (r routedLAPACK) Dormlq(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64, lwork int) {
	to, turn := r.route.pickLAPACK(qr, min(m, n, k))
	defer turn.release()
	to.Dormlq(side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork)
}

func (r routedLAPACK) Dsyev(jobz lapack.EVJob, uplo blas.Uplo, n int, a []float64, lda int, w, work []float64, lwork int) bool {
	to, turn := r.route.pickLAPACK(symmetricEigen, n)
	defer turn.release()
	return to.Dsyev(jobz, uplo, n, a, lda, w, work, lwork)
}

func (r routedLAPACK) Tridiagonalize(n int, a []float64, lda int, d, e, tau []float64) {
	to, turn := r.route.pickLAPACK(symmetricEigen, n)
	defer turn.release()
	to.Tridiagonalize(n, a, lda, d, e, tau)
}

func (r routedLAPACK) TridiagonalEigen(n int, d, e, z []float64, ldz int) bool {
	to, turn := r.route.pickLAPACK(symmetricEigen, n)
	defer turn.release()
	return to.TridiagonalEigen(n, d, e, z, ldz)
}

func (r routedLAPACK) TridiagonalProject(n int, d, e, x []float64) bool {
	to, turn := r.route.pickLAPACK(symmetricEigen, n)
	defer turn.release()
	return to.TridiagonalProject(n, d, e, x)
}

func (r routedLAPACK) Dgesvd(jobU, jobVT lapack.SVDJob, m, n int, a []float64, lda int, s, u []float64, ldu int, vt []float64, ldvt int, work []float64, lwork int) bool {
	to, turn := r.route.pickLAPACK(svd, min(m, n))
	defer turn.release()
	return to.Dgesvd(jobU, jobVT, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork)
}

func (r routedLAPACK) Dgeev(jobvl lapack.LeftEVJob, jobvr lapack.RightEVJob, n int, a []float64, lda int, wr, wi []float64, vl []float64, ldvl int, vr []float64, ldvr int, work []float64, lwork int) int {
	to, turn := r.route.pickLAPACK(generalEigen, n)
	defer turn.release()
	return to.Dgeev(jobvl, jobvr, n, a, lda, wr, wi, vl, ldvl, vr, ldvr, work, lwork)
}
