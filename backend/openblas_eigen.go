//go:build openblas && cgo

package backend

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dsyev calls the divide-and-conquer driver.
func (l openblasLAPACK) Dsyev(jobz lapack.EVJob, ul blas.Uplo, n int, a []float64, lda int, w, work []float64, lwork int) bool {
	if !args.Eigen(jobz, ul, n, a, lda, w, work, lwork) {
		return true
	}
	v := dense.RowMajor(n, n, a, lda)
	if args.Refuse(v, args.Part(ul), w[:n]) || l.raw.ColumnDsyevd(byte(jobz), flipped(ul), n, a, lda, w) != 0 {
		return false
	}
	if jobz == lapack.EVCompute {
		dense.Orient(v)
		t, scratch := dense.BorrowMatrix(n, n)
		mover().Copy(t, v.T())
		mover().Copy(v, t)
		scratch.Release()
	}
	return true
}

// Dgesvd calls the divide-and-conquer driver, on a column-major copy: the small
// singular values of a graded A may be lost in the decomposition of A′.
func (l openblasLAPACK) Dgesvd(jobU, jobVT lapack.SVDJob, m, n int, a []float64, lda int, s, u []float64, ldu int, vt []float64, ldvt int, work []float64, lwork int) bool {
	p, ok := args.Singular(jobU, jobVT, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork)
	if !ok {
		return true
	}
	if args.Refuse(p.A, dense.All, p.S) {
		return false
	}
	if p.U.Empty() && p.VT.Empty() {
		return l.dgesdd('N', p)
	}
	// The driver makes both sides alike, so what was not asked for is dropped.
	k := len(p.S)
	job, cols, rows := byte('S'), k, k
	if p.U.Cols > cols || p.VT.Rows > rows {
		job, cols, rows = 'A', m, n
	}
	left, leftHeld := dense.BorrowMatrix(cols, m)
	defer leftHeld.Release()
	right, rightHeld := dense.BorrowMatrix(n, rows)
	defer rightHeld.Release()
	if !l.dgesdd(job, args.SVD{A: p.A, S: p.S, U: left.T(), VT: right.T()}) {
		return false
	}
	// Only without vectors does the driver find small values to high relative accuracy.
	if p.S[k-1] < dense.SmallSingular*p.S[0] && !l.dgesdd('N', args.SVD{A: p.A, S: p.S}) {
		return false
	}
	mover().Copy(p.U, left.T().ColRange(0, p.U.Cols))
	mover().Copy(p.VT, right.T().Sub(0, 0, p.VT.Rows, p.VT.Cols))
	return true
}

// dgesdd leaves p.A as it is. p.U and p.VT are column-major, and unused if job is 'N'.
func (l openblasLAPACK) dgesdd(job byte, p args.SVD) bool {
	t, scratch := dense.BorrowMatrix(p.A.Cols, p.A.Rows)
	defer scratch.Release()
	mover().Copy(t, p.A.T())
	ldu, ldvt := 1, 1
	if job != 'N' {
		ldu, ldvt = p.U.CS, p.VT.CS
	}
	return l.raw.ColumnDgesdd(job, p.A.Rows, p.A.Cols, t.Data, t.RS, p.S, p.U.Data, ldu, p.VT.Data, ldvt) == 0
}

func (l openblasLAPACK) Tridiagonalize(n int, a []float64, lda int, d, e, tau []float64) {
	args.Matrix("a", n, n, a, lda)
	args.Tridiagonal(n, d, e)
	args.AtLeast("tau", len(tau), n-1)
	l.raw.ColumnDsytrd('L', n, a, lda, d, e, tau)
}

func (l openblasLAPACK) TridiagonalEigen(n int, d, e, z []float64, ldz int) bool {
	args.Tridiagonal(n, d, e)
	args.Matrix("z", n, n, z, ldz)
	return n == 0 || dense.Finite(d[:n]) && dense.Finite(e[:n-1]) && l.raw.dstedc(n, d, e, z, ldz) == 0
}

// TridiagonalProject has to form the eigenvectors: LAPACK has no other way.
func (l openblasLAPACK) TridiagonalProject(n int, d, e, x []float64) bool {
	args.Vector("x", n, x, 1)
	z, scratch := dense.BorrowMatrix(n+1, n)
	defer scratch.Release()
	if !dense.Finite(x[:n]) || !l.TridiagonalEigen(n, d, e, z.Data, z.RS) {
		return false
	}
	copy(z.Row(n), x)
	netlibBLAS.Dgemv(blas.NoTrans, n, n, 1, z.Data, z.RS, z.Row(n), 1, 0, x, 1)
	return true
}

// Dgeev gives LAPACKE the strides that it wants even for vectors that are not asked for.
func (l openblasLAPACK) Dgeev(jobvl lapack.LeftEVJob, jobvr lapack.RightEVJob, n int, a []float64, lda int, wr, wi, vl []float64, ldvl int, vr []float64, ldvr int, work []float64, lwork int) int {
	if lwork != -1 && args.Refuse(args.Matrix("a", n, n, a, lda), dense.All, wr, wi) {
		return n
	}
	if jobvl == lapack.LeftEVNone {
		ldvl = max(ldvl, n)
	}
	if jobvr == lapack.RightEVNone {
		ldvr = max(ldvr, n)
	}
	return l.Implementation.Dgeev(jobvl, jobvr, n, a, lda, wr, wi, vl, ldvl, vr, ldvr, work, lwork)
}
