package lapack

import (
	"sync"

	"github.com/ballast/ballast/internal/dense"
)

// The orthogonal reductions of a tiny matrix are plain loops: blocks, views and
// kernel calls would cost more than its arithmetic.

// tinyOrder is the most rows and columns for which that is faster.
const tinyOrder = 13

// tiny is a matrix by rows, tinyOrder apart.
type tiny [tinyOrder * tinyOrder]float64

func (t *tiny) row(i, from, end int) []float64 { return t[i*tinyOrder+from : i*tinyOrder+end] }

// tinyWork is the scratch of one call. An operand of a vector kernel cannot be on the stack.
type tinyWork struct {
	t, u, v      tiny
	d, e, across [tinyOrder]float64
}

var tinyPool sync.Pool

func newTinyWork() *tinyWork {
	if w, ok := tinyPool.Get().(*tinyWork); ok {
		return w
	}
	return new(tinyWork)
}

func (t *tiny) setIdentity(n int) {
	for i := range n {
		*(*[tinyOrder]float64)(t[i*tinyOrder:]) = [tinyOrder]float64{}
		t[i*(tinyOrder+1)] = 1
	}
}

// loadT sets t to a multiple of the transpose of a.
func (t *tiny) loadT(a *dense.View, scale float64) {
	for j := range a.Cols {
		row := t.row(j, 0, a.Rows)
		for i := range row {
			row[i] = scale * a.At(i, j)
		}
	}
}

// reflectRows multiplies rows first to end-1 by I - tau·v·v′ from the right. v
// has its leading 1, which is not read, at column at.
func (t *tiny) reflectRows(first, end, at int, v []float64, tau float64) {
	for i := first; i < end && tau != 0; i++ {
		row := t[i*tinyOrder+at:][:len(v)]
		f := row[0]
		for j := 1; j < len(v); j++ {
			f += v[j] * row[j]
		}
		f *= tau
		row[0] -= f
		for j := 1; j < len(v); j++ {
			row[j] -= f * v[j]
		}
	}
}

// reflectColumns is reflectRows for columns, from the left.
func (t *tiny) reflectColumns(first, end, at int, v []float64, tau float64) {
	for j := first; j < end && tau != 0; j++ {
		column := t[at*tinyOrder+j:]
		f := column[0]
		for i := 1; i < len(v); i++ {
			f += v[i] * column[i*tinyOrder]
		}
		f *= tau
		column[0] -= f
		for i := 1; i < len(v); i++ {
			column[i*tinyOrder] -= f * v[i]
		}
	}
}

// rank returns the indices of d by ascending value, times sign.
func rank(d []float64, sign float64) (order [tinyOrder]int8) {
	for i, x := range d {
		j := i
		for ; j > 0 && sign*d[order[j-1]] > sign*x; j-- {
			order[j] = order[j-1]
		}
		order[j] = int8(i)
	}
	return order
}

// storeColumn sets column j of a, if there is one, to row i of t.
func (t *tiny) storeColumn(a *dense.View, j, i int) {
	if j < a.Cols {
		for r, x := range t.row(i, 0, a.Rows) {
			a.Set(r, j, x)
		}
	}
}

func (l *Implementation) qrTiny(a *dense.View, tau []float64) {
	work := newTinyWork()
	defer tinyPool.Put(work)
	t := &work.t
	t.loadT(a, 1)
	for i := range tau {
		v := t.row(i, i, a.Rows)
		v[0], tau[i] = l.reflect(v)
		t.reflectRows(i+1, a.Cols, i, v, tau[i])
	}
	for j := range a.Cols {
		t.storeColumn(a, j, j)
	}
}

// eigenTiny finds the eigenvalues of the upper triangle of a, whose largest
// magnitude is size. vectors has no columns if they are not wanted.
func (l *Implementation) eigenTiny(a, vectors *dense.View, size float64, w []float64) {
	work := newTinyWork()
	defer tinyPool.Put(work)
	t, q, d, e := &work.t, &work.v, &work.d, &work.e
	n, scale := a.Rows, unitScale(size)
	for i := range n {
		for j := i; j < n; j++ {
			x := scale * a.At(i, j)
			t[i*tinyOrder+j], t[j*tinyOrder+i] = x, x
		}
	}
	q.setIdentity(n)
	for i := range n {
		if d[i] = t[i*(tinyOrder+1)]; i+1 < n {
			v := t.row(i, i+1, n)
			beta, tau := l.reflect(v)
			e[i] = beta
			t.reflectRows(i+1, n, i+1, v, tau)
			t.reflectColumns(i+1, n, i+1, v, tau)
			q.reflectColumns(1, vectors.Cols, i+1, v, tau)
		}
	}
	rows := dense.View{Data: q[:], Rows: n, Cols: vectors.Cols, RS: tinyOrder, CS: 1}
	l.tridiagonalQR(d[:n], e[:n-1], &rows)
	dense.Orient(rows)
	order := rank(d[:n], 1)
	for j, i := range order[:n] {
		w[j] = d[i] / scale
		q.storeColumn(vectors, j, int(i))
	}
}

// svdTiny decomposes an A that has at least as many rows as columns, after scaling
// it. u and v have no columns if they are not wanted.
func (l *Implementation) svdTiny(a, u, v *dense.View, scale float64, s []float64) {
	work := newTinyWork()
	defer tinyPool.Put(work)
	t, ut, vt, d, e := &work.t, &work.u, &work.v, &work.d, &work.e
	m, n := a.Rows, a.Cols
	left := dense.View{Data: ut[:], Rows: m, Cols: min(u.Cols, 1) * m, RS: tinyOrder, CS: 1}
	right := dense.View{Data: vt[:], Rows: n, Cols: v.Cols, RS: tinyOrder, CS: 1}
	t.loadT(a, scale)
	ut.setIdentity(m)
	vt.setIdentity(n)
	for i := range n {
		x := t.row(i, i, m)
		beta, tau := l.reflect(x)
		d[i] = beta
		t.reflectRows(i+1, n, i, x, tau)
		ut.reflectColumns(0, left.Cols, i, x, tau)
		if x = work.across[i+1 : n]; len(x) > 0 {
			for j := range x {
				x[j] = t[(i+1+j)*tinyOrder+i]
			}
			e[i], tau = l.reflect(x)
			t.reflectColumns(i+1, m, i+1, x, tau)
			vt.reflectColumns(1, right.Cols, i+1, x, tau)
		}
	}
	reduced := interleave(t[:], d[:n], e[:n-1])
	unit := unitScale(l.maxAbs(reduced))
	d[0] *= unit
	for i := 1; i < n; i++ {
		d[i], e[i-1] = unit*d[i], unit*e[i-1]
	}
	l.bidiagonalQR(d[:n], e[:n-1], &left, &right)
	order := rank(d[:n], -1)
	for j, i := range order[:n] {
		s[j] = d[i] / unit
		ut.storeColumn(u, j, int(i))
		vt.storeColumn(v, j, int(i))
	}
	reduced.refine(s)
	for j := range s {
		s[j] /= scale
	}
	for j := n; j < m; j++ {
		ut.storeColumn(u, j, j)
	}
}
