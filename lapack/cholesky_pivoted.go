package lapack

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dpstrf overwrites a triangle of the positive semidefinite A with the Cholesky
// factor of P′AP, taking the largest diagonal element as each pivot. It stops at a
// pivot of at most tol, or if tol is negative of at most n·ε times the first. It
// returns the number of pivots, and whether that is n.
func (l *Implementation) Dpstrf(ul blas.Uplo, n int, a []float64, lda int, piv []int, tol float64, work []float64) (rank int, ok bool) {
	u := upper(ul, n, a, lda)
	if n == 0 {
		return 0, true
	}
	args.Exactly("piv", len(piv), n)
	args.AtLeast("work", len(work), 2*n)
	l = l.threadedFrom(threadedLDL, n, n)
	if u.CS == 1 {
		rank = l.choleskyPivoted(u, piv, tol)
	} else {
		rows, scratch := dense.BorrowMatrix(n, n)
		l.e.CopyPart(rows, u, dense.Upper)
		rank = l.choleskyPivoted(rows, piv, tol)
		l.e.CopyPart(u, rows, dense.Upper)
		scratch.Release()
	}
	// piv holds exchanges so far; work has room to play them out.
	order := work[:n]
	for i := range order {
		order[i] = float64(i)
	}
	for i, j := range piv[:rank] {
		order[i], order[j] = order[j], order[i]
	}
	for i, j := range order {
		piv[i] = int(j)
	}
	return rank, rank == n
}

const pivotedPanel = 48

func (l *Implementation) choleskyPivoted(a dense.View, swaps []int, tol float64) (rank int) {
	n := a.Rows
	p := l.newPivoted(a, swaps, pivotedPanel)
	defer p.finish()
	diagonal := p.diagonal
	for ; p.k < n; p.k++ {
		k := p.k
		if k-p.first == pivotedPanel {
			p.flush()
		}
		j := k
		for i := k + 1; i < n; i++ {
			if diagonal[i] > diagonal[j] {
				j = i
			}
		}
		pivot := diagonal[j]
		if k == 0 && tol < 0 {
			tol = float64(n) * roundoff * pivot
		}
		if !(pivot > 0) || k > 0 && !(pivot > tol) {
			if k > 0 {
				a.Set(k, k, pivot)
			}
			break
		}
		x := p.w.Row(k - p.first)
		p.fetch(x, j)
		p.exchange(k, j, 1)
		x[k] = math.Sqrt(pivot)
		l.k.Scale(x[k+1:], 1/x[k], x[k+1:])
		copy(a.Row(k)[k:], x[k:])
		p.updateDiagonal(k, k+1)
	}
	return p.k
}
