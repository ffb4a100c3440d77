package lapack

import (
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dgesvd sets s to the descending singular values of A = U·S·V′, and gives the
// vectors that are asked for. It uses divide and conquer, after a QR or LQ
// factorisation if A is far from square. Small values are as accurate, relative
// to themselves, as the reduction to bidiagonal form leaves them. If A is not
// finite it reports false, with NaN in s.
func (l *Implementation) Dgesvd(jobU, jobVT lapack.SVDJob, m, n int, a []float64, lda int, s, u []float64, ldu int, vt []float64, ldvt int, work []float64, lwork int) (ok bool) {
	p, ok := args.Singular(jobU, jobVT, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork)
	if !ok {
		return true
	}
	size := l.maxAbsOf(&p.A, dense.All)
	if !finite(size) {
		dense.SetNaN(p.S)
		return false
	}
	scale := highScale(size)
	if max(m, n) <= tinyOrder {
		if v := p.VT.T(); m >= n {
			l.svdTiny(&p.A, &p.U, &v, scale, p.S)
		} else {
			wide := p.A.T()
			l.svdTiny(&wide, &v, &p.U, scale, p.S)
		}
		return true
	}
	l = l.threadedFrom(threadedSpectral, m, n)
	l.e.Scale(scale, p.A, dense.All)
	if jobU == lapack.SVDOverwrite || jobVT == lapack.SVDOverwrite {
		moved, scratch := dense.BorrowMatrix(m, n)
		defer scratch.Release()
		l.e.Copy(moved, p.A)
		p.A = moved
	}
	if m < n {
		p.A, p.U, p.VT = p.A.T(), p.VT.T(), p.U.T()
	}
	if rows, cols := p.A.Rows, p.A.Cols; rows >= 32 && rows-cols >= cols/2 {
		l.svdTall(p)
	} else {
		l.svd(p)
	}
	l.k.Scale(p.S, 1/scale, p.S)
	return true
}

// svdTall decomposes R of A = Q·R, and then applies Q.
func (l *Implementation) svdTall(p args.SVD) {
	n := p.A.Cols
	all, scratch := dense.BorrowMatrix(n+1, n)
	r, tau := all.RowRange(0, n), all.Row(n)
	l.qr(p.A, tau)
	l.e.Expand(r, dense.Triangle{View: p.A.RowRange(0, n), Part: dense.Upper})
	small := args.SVD{A: r, S: p.S, VT: p.VT}
	if !p.U.Empty() {
		small.U = embed(p.U, n)
	}
	l.svd(small)
	l.apply(reflectors{p.A.T(), tau}, false, p.U)
	scratch.Release()
}

// embed makes u the identity outside its leading block of order n, and returns that block.
func embed(u dense.View, n int) dense.View {
	u.Sub(n, 0, u.Rows-n, n).Zero()
	u.Sub(0, n, n, u.Cols-n).Zero()
	setIdentity(u.Sub(n, n, u.Rows-n, u.Cols-n))
	return u.Sub(0, 0, n, n)
}

// svd decomposes an A that has at least as many rows as columns.
func (l *Implementation) svd(p args.SVD) {
	a, m, n := p.A, p.A.Rows, p.A.Cols
	if a.CS != 1 {
		rows, held := dense.BorrowMatrix(m, n)
		defer held.Release()
		l.e.Copy(rows, a)
		a = rows
	}
	all, scratch := dense.BorrowMatrix(n+5, m)
	defer scratch.Release()
	q, e, tauP := reflectors{all.RowRange(0, n), all.Row(n)[:n]}, all.Row(n + 1)[:n-1], all.Row(n + 2)[:n-1]
	l.bidiagonalize(a, q, p.S, e, tauP)
	reduced := interleave(all.Data[(n+3)*all.RS:], p.S, e)

	// The solver wants vectors in rows. An output that has them so is used as it is.
	problem := divider{d: p.S, e: e, bidiagonal: true, thin: p.VT.Empty()}
	var left dense.View
	if !p.U.Empty() {
		left = embed(p.U, n).T()
	}
	var heldU, heldV *dense.Scratch
	problem.u, heldU = rowsFor(left)
	defer heldU.Release()
	if problem.thin {
		problem.v, heldV = dense.BorrowMatrix(n, 2)
	} else {
		problem.v, heldV = rowsFor(p.VT)
	}
	defer heldV.Release()
	l.divideAndConquer(problem)
	reduced.refine(p.S)

	if !problem.thin {
		l.apply(reflectors{a.Sub(0, 1, n-1, n-1), tauP}, false, problem.v.ColRange(1, n).T())
		if p.VT.CS != 1 {
			l.e.Copy(p.VT, problem.v)
		}
	}
	if left.CS != 1 {
		l.e.Copy(left, problem.u)
	}
	l.apply(q, false, p.U)
}

// rowsFor returns v if it is row-major, and otherwise scratch of its shape.
func rowsFor(v dense.View) (dense.View, *dense.Scratch) {
	if v.CS == 1 || v.Empty() {
		return v, nil
	}
	return dense.BorrowMatrix(v.Rows, v.Cols)
}
