//go:build openblas && cgo

package backend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// routedLAPACK routes the dense factorisations and their solves. The embedded
// LAPACK is ballast's own, and takes what OpenBLAS does not.
type routedLAPACK struct {
	LAPACK
	route *router
	columnMajor
	droppable bool
}

// Droppable returns r for a caller that stops waiting when r's context ends, and
// so wants no results after that. DpotrfPivot and the tridiagonal routines then
// do nothing, unless they are in OpenBLAS already.
func (r routedLAPACK) Droppable() LAPACK {
	r.droppable = true
	return r
}

func (r routedLAPACK) dropped() bool { return r.droppable && ended(r.route.done) }

// ordinary reports whether OpenBLAS can be trusted to pivot in, or to scale, a matrix
// with this largest magnitude. It may choose a NaN, and inverts a subnormal pivot.
func ordinary(size float64) bool { return 0x1p-900 < size && size <= math.MaxFloat64 }

// inRange reports whether all the exchanges lie within the matrix. OpenBLAS does not check.
func inRange(ipiv []int) bool {
	return !slices.ContainsFunc(ipiv, func(p int) bool { return p < 0 || p >= len(ipiv) })
}

func (r routedLAPACK) Dpotrf(ul blas.Uplo, n int, a []float64, lda int) bool {
	if threads := r.route.threads(cholesky, n, n, n, lda, len(a)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dpotrf(ul, n, a, lda) })
	}
	return r.LAPACK.Dpotrf(ul, n, a, lda)
}

func (r routedLAPACK) DpotrfPivot(ul blas.Uplo, n int, a []float64, lda int) int {
	if threads := r.route.threads(cholesky, n, n, n, lda, len(a)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() int { return openblasLAPACK{}.DpotrfPivot(ul, n, a, lda) })
	}
	if r.dropped() {
		return 0
	}
	return r.LAPACK.DpotrfPivot(ul, n, a, lda)
}

// Dpbtrf keeps a band that is not finite, since OpenBLAS takes a NaN pivot for a positive one.
// The solve is bound by memory, and stays ballast's.
func (r routedLAPACK) Dpbtrf(ul blas.Uplo, n, kd int, ab []float64, ldab int) bool {
	args.Band(ul, n, kd, ab, ldab)
	width := min(kd, n-1)
	if threads := r.route.threads(bandCholesky, width, width, width, n, ldab, len(ab)); threads > 0 && finiteBand(ul, n, kd, ab, ldab) && r.route.enter(threads) {
		return gated(threads, func() bool { return r.ColumnDpbtrf(flipped(ul), n, kd, ab, ldab) == 0 })
	}
	return r.LAPACK.Dpbtrf(ul, n, kd, ab, ldab)
}

func finiteBand(ul blas.Uplo, n, kd int, ab []float64, ldab int) bool {
	for i := range n {
		lo, hi := 0, min(kd+1, n-i)
		if ul == blas.Lower {
			lo, hi = max(kd-i, 0), kd+1
		}
		if !dense.Finite(ab[i*ldab+lo : i*ldab+hi]) {
			return false
		}
	}
	return true
}

func (r routedLAPACK) Dpotri(ul blas.Uplo, n int, a []float64, lda int) bool {
	if threads := r.route.threads(cholesky, n, n, n, lda, len(a)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dpotri(ul, n, a, lda) })
	}
	return r.LAPACK.Dpotri(ul, n, a, lda)
}

func (r routedLAPACK) Dpstrf(uplo blas.Uplo, n int, a []float64, lda int, piv []int, tol float64, work []float64) (rank int, ok bool) {
	if threads := r.route.threads(cholesky, n, n, n, lda, len(a)); threads > 0 && ordinary(r.Dlansy(lapack.MaxAbs, uplo, n, a, lda, nil)) && r.route.enter(threads) {
		library.run(threads, func() { rank, ok = openblasLAPACK{}.Dpstrf(uplo, n, a, lda, piv, tol, work) })
		return rank, ok
	}
	return r.LAPACK.Dpstrf(uplo, n, a, lda, piv, tol, work)
}

func (r routedLAPACK) Dtrtri(uplo blas.Uplo, diag blas.Diag, n int, a []float64, lda int) bool {
	if threads := r.route.threads(cholesky, n, n, n, lda, len(a)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dtrtri(uplo, diag, n, a, lda) })
	}
	return r.LAPACK.Dtrtri(uplo, diag, n, a, lda)
}

func (r routedLAPACK) LDL(n int, a []float64, lda int, e []float64, swaps []int) (positive, negative, zero int) {
	if threads := r.route.threads(cholesky, n, n, n, lda, len(a)); threads > 0 && r.route.enter(threads) {
		var inertia [3]int // not the results, which the closure would move to the heap on every call
		library.run(threads, func() { inertia[0], inertia[1], inertia[2] = openblasLAPACK{}.LDL(n, a, lda, e, swaps) })
		return inertia[0], inertia[1], inertia[2]
	}
	return r.LAPACK.LDL(n, a, lda, e, swaps)
}

func (r routedLAPACK) Dpotrs(ul blas.Uplo, n, nrhs int, a []float64, lda int, b []float64, ldb int) {
	if threads := r.route.threads(level3, n, n, nrhs, lda, ldb, len(a), len(b)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dpotrs(ul, n, nrhs, a, lda, b, ldb) })
		return
	}
	r.LAPACK.Dpotrs(ul, n, nrhs, a, lda, b, ldb)
}

func (r routedLAPACK) Dtrtrs(uplo blas.Uplo, trans blas.Transpose, diag blas.Diag, n, nrhs int, a []float64, lda int, b []float64, ldb int) bool {
	if threads := r.route.threads(level3, n, n, nrhs, lda, ldb, len(a), len(b)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dtrtrs(uplo, trans, diag, n, nrhs, a, lda, b, ldb) })
	}
	return r.LAPACK.Dtrtrs(uplo, trans, diag, n, nrhs, a, lda, b, ldb)
}

func (r routedLAPACK) LDLSolve(n, nrhs int, a []float64, lda int, e []float64, swaps []int, b []float64, ldb int) {
	if threads := r.route.threads(level3, n, n, nrhs, lda, ldb, len(a), len(b)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.LDLSolve(n, nrhs, a, lda, e, swaps, b, ldb) })
		return
	}
	r.LAPACK.LDLSolve(n, nrhs, a, lda, e, swaps, b, ldb)
}

func (r routedLAPACK) Dgetrf(m, n int, a []float64, lda int, ipiv []int) bool {
	if threads := r.route.threads(lu, m, n, min(m, n), lda, len(a)); threads > 0 && ordinary(r.Dlange(lapack.MaxAbs, m, n, a, lda, nil)) && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dgetrf(m, n, a, lda, ipiv) })
	}
	return r.LAPACK.Dgetrf(m, n, a, lda, ipiv)
}

func (r routedLAPACK) Dgetri(n int, a []float64, lda int, ipiv []int, work []float64, lwork int) bool {
	if threads := r.route.threads(lu, n, n, n, lda, lwork, len(a)); threads > 0 && inRange(ipiv) && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dgetri(n, a, lda, ipiv, work, lwork) })
	}
	return r.LAPACK.Dgetri(n, a, lda, ipiv, work, lwork)
}

func (r routedLAPACK) Dgetrs(trans blas.Transpose, n, nrhs int, a []float64, lda int, ipiv []int, b []float64, ldb int) {
	if threads := r.route.threads(lu, n, n, nrhs, lda, ldb, len(a), len(b)); threads > 0 && inRange(ipiv) && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dgetrs(trans, n, nrhs, a, lda, ipiv, b, ldb) })
		return
	}
	r.LAPACK.Dgetrs(trans, n, nrhs, a, lda, ipiv, b, ldb)
}

func (r routedLAPACK) Dgeqrf(m, n int, a []float64, lda int, tau, work []float64, lwork int) {
	if threads := r.route.threads(qr, m, n, min(m, n), lda, lwork, len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dgeqrf(m, n, a, lda, tau, work, lwork) })
		return
	}
	r.LAPACK.Dgeqrf(m, n, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dgelqf(m, n int, a []float64, lda int, tau, work []float64, lwork int) {
	if threads := r.route.threads(qr, m, n, min(m, n), lda, lwork, len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dgelqf(m, n, a, lda, tau, work, lwork) })
		return
	}
	r.LAPACK.Dgelqf(m, n, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dgeqp3(m, n int, a []float64, lda int, jpvt []int, tau, work []float64, lwork int) {
	if threads := r.route.threads(qr, m, n, min(m, n), lda, lwork, len(a)); threads > 0 && (lwork == -1 || ordinary(r.Dlange(lapack.MaxAbs, m, n, a, lda, nil))) && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dgeqp3(m, n, a, lda, jpvt, tau, work, lwork) })
		return
	}
	r.LAPACK.Dgeqp3(m, n, a, lda, jpvt, tau, work, lwork)
}

func (r routedLAPACK) Dgels(trans blas.Transpose, m, n, nrhs int, a []float64, lda int, b []float64, ldb int, work []float64, lwork int) bool {
	threads := r.route.threads(qr, m, n, min(m, n), lda, ldb, lwork, len(a), len(b))
	if threads > 0 && nrhs <= longestSide && (lwork == -1 || ordinary(r.Dlange(lapack.MaxAbs, m, n, a, lda, nil))) && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dgels(trans, m, n, nrhs, a, lda, b, ldb, work, lwork) })
	}
	return r.LAPACK.Dgels(trans, m, n, nrhs, a, lda, b, ldb, work, lwork)
}

// Dorgqr answers a query that has no stride itself: gonum allows one, and LAPACKE does not.
func (r routedLAPACK) Dorgqr(m, n, k int, a []float64, lda int, tau, work []float64, lwork int) {
	if threads := r.route.threads(qr, m, n, k, lda, lwork, len(a)); threads > 0 && lda >= n && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dorgqr(m, n, k, a, lda, tau, work, lwork) })
		return
	}
	r.LAPACK.Dorgqr(m, n, k, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dorglq(m, n, k int, a []float64, lda int, tau, work []float64, lwork int) {
	if threads := r.route.threads(qr, m, n, k, lda, lwork, len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dorglq(m, n, k, a, lda, tau, work, lwork) })
		return
	}
	r.LAPACK.Dorglq(m, n, k, a, lda, tau, work, lwork)
}

func (r routedLAPACK) Dormqr(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64, lwork int) {
	if threads := r.route.threads(qr, m, n, k, lda, ldc, lwork, len(a), len(c)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dormqr(side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork) })
		return
	}
	r.LAPACK.Dormqr(side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork)
}

func (r routedLAPACK) Dormlq(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64, lwork int) {
	// The binding does not check ldc.
	if threads := r.route.threads(qr, m, n, k, lda, ldc, lwork, len(a), len(c)); threads > 0 && ldc >= n && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Dormlq(side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork) })
		return
	}
	r.LAPACK.Dormlq(side, trans, m, n, k, a, lda, tau, c, ldc, work, lwork)
}

func (r routedLAPACK) Dsyev(jobz lapack.EVJob, uplo blas.Uplo, n int, a []float64, lda int, w, work []float64, lwork int) bool {
	if threads := r.route.threads(symmetricEigen, n, n, n, lda, len(a)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.Dsyev(jobz, uplo, n, a, lda, w, work, lwork) })
	}
	return r.LAPACK.Dsyev(jobz, uplo, n, a, lda, w, work, lwork)
}

func (r routedLAPACK) Tridiagonalize(n int, a []float64, lda int, d, e, tau []float64) {
	if threads := r.route.threads(symmetricEigen, n, n, n, lda, len(a)); threads > 0 && r.route.enter(threads) {
		library.run(threads, func() { openblasLAPACK{}.Tridiagonalize(n, a, lda, d, e, tau) })
		return
	}
	if !r.dropped() {
		r.LAPACK.Tridiagonalize(n, a, lda, d, e, tau)
	}
}

func (r routedLAPACK) TridiagonalEigen(n int, d, e, z []float64, ldz int) bool {
	if threads := r.route.threads(symmetricEigen, n, n, n, ldz, len(z)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.TridiagonalEigen(n, d, e, z, ldz) })
	}
	return !r.dropped() && r.LAPACK.TridiagonalEigen(n, d, e, z, ldz)
}

func (r routedLAPACK) TridiagonalProject(n int, d, e, x []float64) bool {
	if threads := r.route.threads(symmetricEigen, n, n, n); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool { return openblasLAPACK{}.TridiagonalProject(n, d, e, x) })
	}
	return !r.dropped() && r.LAPACK.TridiagonalProject(n, d, e, x)
}

func (r routedLAPACK) Dgesvd(jobU, jobVT lapack.SVDJob, m, n int, a []float64, lda int, s, u []float64, ldu int, vt []float64, ldvt int, work []float64, lwork int) bool {
	if threads := r.route.threads(svd, m, n, min(m, n), lda, ldu, ldvt, len(a), len(u), len(vt)); threads > 0 && r.route.enter(threads) {
		return gated(threads, func() bool {
			return openblasLAPACK{}.Dgesvd(jobU, jobVT, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork)
		})
	}
	return r.LAPACK.Dgesvd(jobU, jobVT, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork)
}

// Dgeev keeps the vectors of a matrix that OpenBLAS would balance, since that can spoil them.
func (r routedLAPACK) Dgeev(jobvl lapack.LeftEVJob, jobvr lapack.RightEVJob, n int, a []float64, lda int, wr, wi []float64, vl []float64, ldvl int, vr []float64, ldvr int, work []float64, lwork int) int {
	vectors := lwork != -1 && (jobvl == lapack.LeftEVCompute || jobvr == lapack.RightEVCompute)
	if threads := r.route.threads(generalEigen, n, n, n, lda, ldvl, ldvr, lwork, len(a), len(vl), len(vr)); threads > 0 && (!vectors || balanced(n, a, lda)) && r.route.enter(threads) {
		return gated(threads, func() int {
			return openblasLAPACK{}.Dgeev(jobvl, jobvr, n, a, lda, wr, wi, vl, ldvl, vr, ldvr, work, lwork)
		})
	}
	return r.LAPACK.Dgeev(jobvl, jobvr, n, a, lda, wr, wi, vl, ldvl, vr, ldvr, work, lwork)
}

// balanced reports whether each row has elements off the diagonal, and a norm within a factor of two of its column's.
func balanced(n int, a []float64, lda int) bool {
	m := args.Matrix("a", n, n, a, lda)
	rows, columns := make([]float64, n), make([]float64, n) // the squares off the diagonal
	for i := range n {
		for j, x := range m.Row(i) {
			if j != i {
				rows[i] += x * x
				columns[j] += x * x
			}
		}
	}
	for i := range n {
		least, most, diagonal := min(rows[i], columns[i]), max(rows[i], columns[i]), m.At(i, i)*m.At(i, i)
		if !(least > 0 && most+diagonal < 4*(least+diagonal)) {
			return false
		}
	}
	return true
}
