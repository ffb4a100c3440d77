package lapack

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
)

// Tridiagonalize reduces the symmetric A, given by its upper triangle, to
// T = Q′AQ with diagonal d (n values) and off-diagonal e (n-1). The triangle and
// tau (n-1) receive Q = diag(1, P′), where P is the orthogonal factor that Dormlq
// applies for the n-1 reflectors in a[1:].
func (l *Implementation) Tridiagonalize(n int, a []float64, lda int, d, e, tau []float64) {
	l.TridiagonalizeUntil(interrupt.Check{}, n, a, lda, d, e, tau)
}

// tridiagonalPanel is the number of steps between updates of the whole triangle.
const tridiagonalPanel = 16

func (l *Implementation) tridiagonalize(a dense.View, d, e, tau []float64) {
	l.tridiagonalizeUntil(interrupt.Check{}, a, d, e, tau)
}

// tridiagonalizeUntil keeps the updates of a panel pending: the matrix stands for
// A - Σ (v·w′ + w·v′), with each v and w in a pair of rows of one buffer, so that
// one matrix-vector product applies them all.
func (l *Implementation) tridiagonalizeUntil(stop interrupt.Check, a dense.View, d, e, tau []float64) {
	n, nb := a.Rows, min(tridiagonalPanel, a.Rows)
	l = l.threadedFrom(threadedTridiagonal, n, n)
	all, scratch := dense.BorrowMatrix(4*nb+2, n)
	weights := all.Data[4*nb*all.RS:]
	for first := 0; first < n; first += nb {
		end := min(first+nb, n)
		for i := first; i < end; i++ {
			if stop.Stopped() {
				scratch.Release()
				return
			}
			pending := all.RowRange(0, 2*(i-first))
			row, tail := a.Row(i)[i:], pending.ColRange(i, n)
			for p := range pending.Rows {
				weights[p^1] = pending.At(p, i)
			}
			l.k.Combine(row, -1, &tail, weights)
			if d[i] = row[0]; i == n-1 {
				break
			}
			e[i], tau[i] = l.reflect(row[1:])
			row[1] = e[i]
			l.tridiagonalStep(a, i, tau[i], all.RowRange(0, pending.Rows+2), weights[:pending.Rows])
		}
		if end < n {
			vw, wv := all.Sub(0, end, 2*nb, n-end), all.Sub(2*nb, end, 2*nb, n-end)
			for p := range vw.Rows {
				copy(wv.Row(p^1), vw.Row(p))
			}
			l.e.GemmPart(-1, vw.T(), wv, 1, a.Sub(end, end, n-end, n-end), dense.Upper)
		}
	}
	scratch.Release()
}

// tridiagonalStep puts the v and w of the reflector in row i into the last two
// rows of pairs.
func (l *Implementation) tridiagonalStep(a dense.View, i int, tau float64, pairs dense.View, weights []float64) {
	// Leading zeros in v start every operand on a cache line. What they leave in
	// the same places of w only ever meets those zeros.
	n, start, k := a.Rows, (i+1)&^7, len(weights)
	pairs = pairs.ColRange(start, n)
	v, w, lead := pairs.Row(k), pairs.Row(k+1), i+1-start
	clear(v[:lead])
	copy(v[lead:], a.Row(i)[i+1:])
	v[lead] = 1

	l.e.Symv(1, dense.Triangle{View: a.Sub(start, start, n-start, n-start), Part: dense.Upper}, v, 0, w)
	pairs.Rows = k
	clear(weights)
	l.k.Dots(weights, 1, &pairs, v)
	for p := 0; p < k; p += 2 {
		weights[p], weights[p+1] = weights[p+1], weights[p]
	}
	l.k.Combine(w, -1, &pairs, weights)
	l.k.Scale(w, tau, w)
	l.k.Axpy(w, -tau/2*l.k.Dot(w, v), v)
}
