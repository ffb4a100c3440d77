package lapack

import "github.com/ballast/ballast/internal/dense"

// qr overwrites a with R and the reflectors of A = Q·R. The transposed view
// gives the LQ factorisation.
//
// A panel is factored in a copy whose columns are contiguous, and that copy is
// the block that updates the rest. Where enough is left to hide it, one thread
// factors the next panel during that update.
func (l *Implementation) qr(a dense.View, tau []float64) {
	if max(a.Rows, a.Cols) <= tinyOrder {
		l.qrTiny(&a, tau)
		return
	}
	l = l.threadedFrom(threadedQR, a.Rows, a.Cols)
	k := min(blockSize(a.Rows, a.Cols), len(tau))
	b, scratch := l.qrPanel(a.ColRange(0, k), tau, k < a.Cols)
	for k < a.Cols {
		c := a.ColRange(k, a.Cols)
		a, tau = c.RowRange(k, c.Rows), tau[k:]
		k = min(blockSize(a.Rows, a.Cols), len(tau))
		held := scratch
		switch {
		case k == 0:
			l.applyBlock(b, true, c)
			scratch.Release()
			return
		case a.Cols >= 4*k && l.e.Threads(dense.Multiplied(a.Rows, a.Cols, k)) > 1:
			b, scratch = l.qrLookAhead(b, c, tau[:k])
		default:
			l.applyBlock(b, true, c)
			b, scratch = l.qrPanel(a.ColRange(0, k), tau, k < a.Cols)
		}
		held.Release()
	}
	scratch.Release()
}

// qrLookAhead applies b to c, and factors the next panel meanwhile.
func (l *Implementation) qrLookAhead(b block, c dense.View, tau []float64) (block, *dense.Scratch) {
	k := len(tau)
	w, held := l.weights(b, true, c)
	panel := c.Sub(b.v.Rows, 0, c.Rows-b.v.Rows, k)
	next, scratch := borrowBlock(k, panel.Rows)
	l.lookAhead(b.v.T(), w, c, panelWork{panel, next.v, func() { l.serial.qrRecursive(next, 0, k, tau, true) }})
	next.storeR(panel)
	held.Release()
	return next, scratch
}

// qrPanel factors a panel, and returns its reflectors. Their M is complete only
// if wanted. The caller releases the scratch.
func (l *Implementation) qrPanel(a dense.View, tau []float64, wanted bool) (block, *dense.Scratch) {
	k := a.Cols
	b, scratch := borrowBlock(k, a.Rows)
	l.e.Copy(b.v, a.T())
	l.qrRecursive(b, 0, k, tau, wanted)
	l.e.Copy(a.T(), b.v)
	b.storeR(a)
	return b, scratch
}

// storeR puts R into the panel a. R′ has waited in the free triangle of M, and its diagonal in beta.
func (b block) storeR(a dense.View) {
	for i := range a.Cols {
		for j, x := range b.m.Row(i)[:i] {
			a.Set(j, i, x)
		}
		a.Set(i, i, b.beta[i])
	}
}

// qrLeaf is the number of reflectors that are found without blocking: the rows
// that the matrix-vector kernel takes at once.
const qrLeaf = 8

// qrRecursive finds reflectors lo to hi-1 of a panel that is stored transposed in b.v.
func (l *Implementation) qrRecursive(b block, lo, hi int, tau []float64, wanted bool) {
	if hi-lo <= qrLeaf {
		l.qrUnblocked(&b, lo, hi, tau)
		return
	}
	mid, n := lo+dense.RoundUp((hi-lo)/2, qrLeaf), b.v.Cols
	l.qrRecursive(b, lo, mid, tau, true)
	l.applyBlock(b.from(lo, mid), true, b.v.Sub(mid, lo, hi-mid, n-lo).T())
	l.qrRecursive(b, mid, hi, tau, wanted)
	if wanted {
		l.e.Gemm(1, b.v.Sub(lo, mid, mid-lo, n-mid), b.v.Sub(mid, mid, hi-mid, n-mid).T(), 0, b.m.Sub(lo, mid, mid-lo, hi-mid))
	}
}

func (l *Implementation) qrUnblocked(b *block, lo, hi int, tau []float64) {
	rows := b.v.Sub(lo, lo, hi-lo, b.v.Cols-lo)
	for i := lo; i < hi; i++ {
		row := b.v.Row(i)
		b.beta[i], tau[i] = l.reflect(row[i:])
		copy(b.m.Row(i), row[:i])
		b.settle(i, tau[i])
		// One pass gives both M's column, and the weights for the later rows.
		var dots [qrLeaf]float64
		v := row[lo:]
		l.k.Dots(dots[:], 1, &rows, v)
		for j := lo; j < i; j++ {
			b.m.Set(j, i, dots[j-lo])
		}
		for j := i + 1; j < hi; j++ {
			l.k.Axpy(rows.Row(j-lo), -tau[i]*dots[j-lo], v)
		}
	}
}
