package lapack

import "github.com/ballast/ballast/internal/dense"

const (
	// hessenbergPanel is the number of columns between updates of the whole matrix.
	hessenbergPanel = 32
	// hessenbergUnblocked is the order up to which reflectors are applied one by one.
	hessenbergUnblocked = 32
)

// hessenberg reduces the block b of h, which has only zeros to its left and below it, to
// upper Hessenberg form. If z is the identity, saying so saves a third of the work on it.
func (s *schur) hessenberg(b span, identity bool) {
	l, h, count := s.l, &s.h, b.hi-b.lo-2
	if count <= 0 {
		return
	}
	if h.Cols <= hessenbergUnblocked {
		for k := b.lo; k < b.hi-2; k++ {
			v := s.room[:b.hi-k-1]
			for i := range v {
				v[i] = h.At(k+1+i, k)
				h.Set(k+1+i, k, 0)
			}
			h.Set(k+1, k, s.reflectAway(v, k+1, k+1))
		}
		return
	}
	tau := s.room[:count]
	for i := 0; i < count; i += hessenbergPanel {
		l.reducePanel(*h, span{b.lo + i, b.hi}, tau[i:min(i+hessenbergPanel, count)])
	}
	q := reflectors{h.Sub(b.lo+1, b.lo, count+1, count).T(), tau}
	switch {
	case s.z.Empty():
	case identity:
		l.generate(q, s.z.Sub(b.lo+1, b.lo+1, count+1, count+1).T())
	default:
		l.apply(q, true, s.z.RowRange(b.lo+1, b.hi))
	}
	for i := b.lo + 2; i < b.hi; i++ {
		clear(h.Row(i)[:i-1])
	}
}

// reflectAway applies, to the coordinates from k on, the reflector that takes v to (beta, 0, …),
// and returns beta. It leaves out the columns of h before first. v is at the start of room.
func (s *schur) reflectAway(v []float64, k, first int) (beta float64) {
	beta, tau := s.l.reflect(v)
	v[0] = 1
	kernel, w := s.l.k, s.room[s.h.Cols:]
	onRows := func(a *dense.View, first int) {
		c := dense.RowMajor(len(v), a.Cols-first, a.Data[k*a.RS+first:], a.RS)
		clear(w)
		kernel.Combine(w, tau, &c, v)
		for i, x := range v {
			kernel.Axpy(c.Row(i), -x, w[:c.Cols])
		}
	}
	onRows(&s.h, first)
	if !s.z.Empty() {
		onRows(&s.z, 0)
	}
	c := dense.RowMajor(k+len(v), len(v), s.h.Data[k:], s.h.RS)
	clear(w)
	kernel.Dots(w, tau, &c, v)
	for i := range c.Rows {
		kernel.Axpy(c.Row(i), -w[i], v)
	}
	return beta
}

// reducePanel reduces the first len(tau) columns of the block s, and stores their reflectors
// below the subdiagonal. Within the panel the
// matrix stands for Q′(A - Y′V), where Q = I - V′M⁻¹V is the reflectors so far and
// Y′ = A·V′M⁻¹, so each column reads the rest of A once and writes none of it
// (Quintana-Ortí and van de Geijn, 2006).
func (l *Implementation) reducePanel(a dense.View, s span, tau []float64) {
	nb, top, m := len(tau), s.lo+1, s.hi-s.lo-1
	b, held := borrowBlock(nb, m)
	defer held.Release()
	all, scratch := dense.BorrowMatrix(2*nb+1, m)
	defer scratch.Release()
	columns, y, room := all.RowRange(0, nb), all.RowRange(nb, 2*nb), all.Row(2*nb)
	l.e.Copy(columns, a.Sub(top, s.lo, m, nb).T())
	for j := range nb {
		column, w := columns.Row(j), room[:j]
		vDone, yDone := b.v.RowRange(0, j), y.RowRange(0, j)
		if j > 0 {
			for i := range w {
				w[i] = b.v.At(i, j-1)
			}
			l.k.Combine(column, -1, &yDone, w)
			clear(w)
			l.k.Dots(w, 1, &vDone, column)
			l.e.Trsv(&dense.Triangle{View: b.m.Sub(0, 0, j, j).T(), Part: dense.Lower}, w)
			l.k.Combine(column, -1, &vDone, w)
		}
		column[j], tau[j] = l.reflect(column[j:])
		v := b.v.Row(j)
		copy(v, column)
		b.settle(j, tau[j])

		l.e.Gemv(tau[j], a.Sub(top, top+j, m, m-j), v[j:], 0, y.Row(j))
		clear(w)
		l.k.Dots(w, 1, &vDone, v)
		l.k.Combine(y.Row(j), -tau[j], &yDone, w)
		for i, x := range w {
			b.m.Set(i, j, x)
		}
	}
	next := s.lo + nb
	l.applyBlock(b, true, a.Sub(0, top, top, m).T())
	l.e.Gemm(-1, y.T(), b.v.ColRange(nb-1, m), 1, a.Sub(top, next, m, s.hi-next))
	l.applyBlock(b, true, a.Sub(top, next, m, a.Cols-next))
	l.e.Copy(a.Sub(top, s.lo, m, nb), columns.T())
}
