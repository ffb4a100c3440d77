package lapack

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// similarity is an orthogonal Q that has taken a diagonal window W of a Hessenberg
// matrix to Q·W·Q′, and has yet to reach the rest of the matrix.
type similarity struct {
	window span
	q      dense.View
	// rows, unless it is nil, has the columns outside which each row of q is zero.
	// The product of a chain's reflectors is a band, and its corners are a third of it.
	rows []span
}

// reset makes u the identity on a window, which q must have room for.
func (u *similarity) reset(window span) {
	n := window.hi - window.lo
	u.window, u.q.Rows, u.q.Cols = window, n, n
	setIdentity(u.q)
	for i := range n {
		u.rows[i] = span{i, i + 1}
	}
}

// join records that count rows from i on are to be mixed, and returns their columns,
// widened to whole cache lines.
func (u *similarity) join(i, count int) span {
	all := u.columns(i, i+count)
	for j := range count {
		u.rows[i+j] = all
	}
	return span{all.lo &^ 7, min((all.hi+7)&^7, u.q.Cols)}
}

// columns returns the columns outside which rows i to end-1 of q are zero.
func (u *similarity) columns(i, end int) span {
	if u.rows == nil {
		return span{0, u.q.Cols}
	}
	all := u.rows[i]
	for _, r := range u.rows[i+1 : end] {
		all = span{min(all.lo, r.lo), max(all.hi, r.hi)}
	}
	return all
}

// similarityStrip is the number of rows or columns in one task.
const similarityStrip = 96

// spreadJob applies a similarity in strips: the columns of h to the right of the window,
// the rows of h above it, and the columns of z. In that order, the same thread tends to
// keep z from one window to the next.
type spreadJob struct {
	s                  schur
	u                  *similarity
	transposed         dense.Panels // Q′
	near, right, above span
	then               func()
}

var spreadLoop pool.Loop[spreadJob]

// spread applies u outside its window. If then is not nil, one thread calls it as soon
// as the columns before ready are done. It may use those, from the window's first row down.
func (s *schur) spread(u *similarity, active span, ready int, then func()) {
	extent, n := s.extent(active), u.q.Rows
	ready = max(ready, u.window.hi)
	transposed, scratch := dense.BorrowPanels(n, n, s.l.k.Width())
	s.l.e.Pack(transposed, u.q.T())
	j := spreadJob{*s, u, transposed, span{u.window.hi, ready}, span{ready, extent.hi}, span{extent.lo, u.window.lo}, then}
	threads := s.l.e.Threads(dense.Multiplied(n, n, extent.hi-extent.lo-n+s.z.Cols) / 4)
	spreadLoop.Run(threads, 1+strips(j.right)+strips(j.above)+strips(span{0, s.z.Cols}), j)
	scratch.Release()
}

func strips(s span) int { return dense.CeilDiv(s.hi-s.lo, similarityStrip) }

func strip(s span, i int) span {
	return span{s.lo + i*similarityStrip, min(s.lo+(i+1)*similarityStrip, s.hi)}
}

func (j spreadJob) Do(i int) {
	right, above := strips(j.right), strips(j.above)
	switch {
	case i == 0:
		j.mixRows(&j.s.h, j.near)
		if j.then != nil {
			j.then()
		}
	case i <= right:
		j.mixRows(&j.s.h, strip(j.right, i-1))
	case i <= right+above:
		j.mixColumns(strip(j.above, i-1-right))
	default:
		j.mixRows(&j.s.z, strip(span{0, j.s.z.Cols}, i-1-right-above))
	}
}

// mixRows multiplies the window's rows of a, in the given columns, by Q.
func (j *spreadJob) mixRows(a *dense.View, columns span) {
	l, n, w := j.s.l, j.u.q.Rows, j.s.l.k.Width()
	c := a.Sub(j.u.window.lo, columns.lo, n, columns.hi-columns.lo)
	if c.Empty() {
		return
	}
	before, scratch := dense.BorrowPanels(n, c.Cols, w)
	l.e.Pack(before, c)
	p := dense.Product{Alpha: 1}
	for i := 0; i < n; i += w {
		end := min(i+w, n)
		terms := j.u.columns(i, end)
		p.A, p.B, p.K, p.C = j.transposed.From(terms.lo, i/w), before.From(terms.lo, 0), terms.hi-terms.lo, c.RowRange(i, end)
		l.k.Multiply(&p)
	}
	scratch.Release()
}

// mixColumns multiplies the window's columns of h, in the given rows, by Q′.
func (j *spreadJob) mixColumns(rows span) {
	l, n, w := j.s.l, j.u.q.Rows, j.s.l.k.Width()
	c := j.s.h.Sub(rows.lo, j.u.window.lo, rows.hi-rows.lo, n)
	before, scratch := dense.BorrowMatrix(c.Rows, n)
	l.serial.e.Copy(before, c)
	p := dense.Product{Alpha: 1}
	for i := 0; i < n; i += 3 * w {
		end := min(i+3*w, n)
		terms := j.u.columns(i, end)
		p.A, p.B = before.ColRange(terms.lo, terms.hi).T().Panels(w), j.transposed.From(terms.lo, i/w)
		p.K, p.C = terms.hi-terms.lo, c.ColRange(i, end)
		l.k.Multiply(&p)
	}
	scratch.Release()
}
