package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// reflect finds H = I - tau·v·v′, with v[0] = 1, such that H·x = (beta, 0, …). It
// overwrites x[1:] with the rest of v, and leaves x[0].
func (l *Implementation) reflect(x []float64) (beta, tau float64) {
	alpha, tail, scale := x[0], x[1:], 1.0
	var rest float64
	if len(tail) < tinyOrder {
		for _, v := range tail {
			rest += v * v
		}
	} else {
		rest = l.k.Dot(tail, tail)
	}
	if !(rest > 0x1p-900 && rest+alpha*alpha < 0x1p900) {
		top := l.maxAbs(tail)
		if top == 0 {
			return alpha, 0
		}
		scale = unitScale(max(top, math.Abs(alpha)))
		alpha *= scale
		l.k.Scale(tail, scale, tail)
		rest = l.k.Dot(tail, tail)
	}
	beta = -math.Copysign(math.Sqrt(alpha*alpha+rest), alpha)
	if f := 1 / (alpha - beta); len(tail) < tinyOrder {
		for i := range tail {
			tail[i] *= f
		}
	} else {
		l.k.Scale(tail, f, tail)
	}
	return beta / scale, (beta - alpha) / beta
}

// reflectors is Q = H₀·H₁···, in which row i of v holds the vector of Hᵢ to the
// right of its diagonal. That is the layout of an LQ factorisation, and of the
// transposed view of a QR factorisation.
type reflectors struct {
	v   dense.View
	tau []float64
}

// from returns reflectors i to end-1, without the coordinates that they leave alone.
func (q reflectors) from(i, end int) reflectors {
	return reflectors{q.v.Sub(i, i, end-i, q.v.Cols-i), q.tau[i:end]}
}

// block is a run of reflectors in the form I - V′M⁻¹V. V has its ones and zeros
// filled in, and M is the upper triangle of V·V′ with 1/tau on the diagonal
// (Joffrain et al., "Accumulating Householder transformations, revisited"). A
// reflector with tau = 0 has a row of zeros in V, and 1 in M.
type block struct {
	v, m dense.View
	beta []float64 // room for the diagonal of R, during a factorisation
}

func (b block) from(i, end int) block {
	return block{v: b.v.Sub(i, i, end-i, b.v.Cols-i), m: b.m.Sub(i, i, end-i, end-i)}
}

// borrowBlock returns room for k reflectors of length n.
func borrowBlock(k, n int) (block, *dense.Scratch) {
	size := k * dense.Stride(n)
	s := dense.Borrow(size + (k+1)*dense.Stride(k))
	m := dense.RowMajor(k+1, k, s.Data[size:], dense.Stride(k))
	return block{dense.RowMajor(k, n, s.Data, dense.Stride(n)), m.RowRange(0, k), m.Row(k)}, s
}

// settle fills in the start of row i of V, and the diagonal of M.
func (b *block) settle(i int, tau float64) {
	row := b.v.Row(i)
	if tau == 0 {
		clear(row)
		b.m.Set(i, i, 1)
		return
	}
	clear(row[:i])
	row[i] = 1
	b.m.Set(i, i, 1/tau)
}

// gather forms q as a block. The caller releases the scratch.
func (l *Implementation) gather(q reflectors) (block, *dense.Scratch) {
	b, scratch := borrowBlock(q.v.Rows, q.v.Cols)
	l.e.Copy(b.v, q.v)
	for i, tau := range q.tau {
		b.settle(i, tau)
	}
	if k := len(q.tau); k > 1 {
		l.e.GemmPart(1, b.v.RowRange(0, k-1), b.v.RowRange(1, k).T(), 0, b.m.Sub(0, 1, k-1, k-1), dense.Upper)
	}
	return b, scratch
}

// weights returns W such that Q·C, or Q′C, is C - V′W. It is laid out like C. The
// caller releases the scratch.
func (l *Implementation) weights(b block, trans bool, c dense.View) (w dense.View, scratch *dense.Scratch) {
	if c.CS == 1 {
		w, scratch = dense.BorrowMatrix(b.v.Rows, c.Cols)
	} else {
		w, scratch = dense.BorrowMatrix(c.Cols, b.v.Rows)
		w = w.T()
	}
	l.e.Gemm(1, b.v, c, 0, w)
	m := dense.Triangle{View: b.m, Part: dense.Upper}
	if trans {
		m = m.T()
	}
	l.e.Trsm(m, w)
	return w, scratch
}

// applyBlock overwrites C with Q·C or Q′C.
func (l *Implementation) applyBlock(b block, trans bool, c dense.View) {
	w, scratch := l.weights(b, trans, c)
	l.e.Gemm(-1, b.v.T(), w, 1, c)
	scratch.Release()
}

// blockSize returns the number of reflectors to apply at once to so many vectors
// of length n. Forming a block costs as much as applying it to a quarter as many
// vectors as it has reflectors.
func blockSize(n, vectors int) int {
	switch size := min(n, vectors); {
	case size < 48:
		return 16
	case size < 200:
		return 24
	case size < 700:
		return 48
	}
	return 96
}

// apply overwrites C with Q·C or Q′C.
func (l *Implementation) apply(q reflectors, trans bool, c dense.View) {
	k := len(q.tau)
	if k == 0 || c.Empty() {
		return
	}
	if c.Cols < 4 || k < 4 && c.Cols < 8 {
		l.applyToFew(q, trans, c)
		return
	}
	nb := blockSize(c.Rows, c.Cols)
	for step := range dense.CeilDiv(k, nb) {
		i, end := turn(step, nb, k, trans)
		b, scratch := l.gather(q.from(i, end))
		l.applyBlock(b, trans, c.RowRange(i, c.Rows))
		scratch.Release()
	}
}

// turn returns the reflectors of a step: Q′ takes its factors from the first,
// and Q from the last.
func turn(step, nb, k int, trans bool) (i, end int) {
	if !trans {
		step = (k-1)/nb - step
	}
	return step * nb, min(step*nb+nb, k)
}

// applyToFew applies the reflectors one by one, to contiguous copies of C's columns.
func (l *Implementation) applyToFew(q reflectors, trans bool, c dense.View) {
	const nb = 8
	k, n := len(q.tau), c.Rows
	all, scratch := dense.BorrowMatrix(c.Cols+min(nb, k), n)
	x := all.RowRange(0, c.Cols)
	l.e.Copy(x, c.T())
	for step := range dense.CeilDiv(k, nb) {
		first, end := turn(step, nb, k, trans)
		v := q.from(first, end).v
		if v.CS != 1 {
			rows := all.Sub(c.Cols, first, v.Rows, v.Cols)
			l.e.Copy(rows, v)
			v = rows
		}
		for r := range v.Rows {
			i, _ := turn(r, 1, v.Rows, trans)
			tail, tau := v.Row(i)[i+1:], q.tau[first+i]
			for j := 0; j < x.Rows && tau != 0; j++ {
				y := x.Row(j)[first+i:]
				f := tau * (y[0] + l.k.Dot(tail, y[1:]))
				y[0] -= f
				l.k.Axpy(y[1:], -f, tail)
			}
		}
	}
	l.e.Copy(c.T(), x)
	scratch.Release()
}

// generate overwrites a, whose first columns hold q, with the first columns of Q.
func (l *Implementation) generate(q reflectors, a dense.View) {
	k, nb := len(q.tau), blockSize(a.Rows, a.Cols)
	l = l.threadedFrom(threadedQR, a.Rows, a.Cols)
	a.Sub(0, k, k, a.Cols-k).Zero()
	setIdentity(a.Sub(k, k, a.Rows-k, a.Cols-k))
	for step := range dense.CeilDiv(k, nb) {
		i, end := turn(step, nb, k, false)
		b, scratch := l.gather(q.from(i, end))
		a.Sub(0, i, i, end-i).Zero()
		setIdentity(a.Sub(i, i, a.Rows-i, end-i))
		l.applyBlock(b, false, a.Sub(i, i, a.Rows-i, a.Cols-i))
		scratch.Release()
	}
}
