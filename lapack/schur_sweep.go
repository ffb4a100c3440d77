package lapack

import "github.com/ballast/ballast/internal/dense"

// bulgeSpacing is the number of rows from one bulge of a chain to the next.
const bulgeSpacing = 3

// chain is a sweep in progress. At step t, bulge i is moved at row active.lo + t - 3i.
type chain struct {
	schur
	active span
	shifts []shiftPair
	step   int // the next
}

// sweep chases a chain of bulges, one for each pair of shifts, through the active block.
// It does so in a window twice as long as the chain, and gathers the reflectors into one
// matrix, which reaches the rest of h and z by matrix products. One thread meanwhile
// goes on to the next window.
func (s *schur) sweep(active span, shifts []shiftPair) {
	order := dense.RoundUp(2*bulgeSpacing*len(shifts)+bulgeSpacing, 8)
	all, scratch := dense.BorrowMatrix(2*order, order)
	defer scratch.Release()
	rows := make([]span, 2*order)
	this := &similarity{q: all.RowRange(0, order), rows: rows[:order]}
	next := &similarity{q: all.RowRange(order, 2*order), rows: rows[order:]}
	c := chain{schur: *s, active: active, shifts: shifts}
	advance := func() { c.advance(next, order) }
	c.advance(this, order)
	for this.window.hi < active.hi {
		s.spread(this, active, c.window(order).hi, advance)
		this, next = next, this
	}
	s.spread(this, active, 0, nil)
}

// window returns the next window, which starts at the last bulge.
func (c *chain) window(order int) span {
	lo := c.active.lo + max(0, c.step-bulgeSpacing*(len(c.shifts)-1))
	return span{lo, min(lo+order, c.active.hi)}
}

// advance moves the chain to the end of its next window, or off the block if that is the
// last, and sets u to the product of the reflectors.
func (c *chain) advance(u *similarity, order int) {
	w, active := c.window(order), c.active
	u.reset(w)
	end := w.hi - 2 - active.lo
	if w.hi == active.hi {
		end += 1 + bulgeSpacing*len(c.shifts)
	}
	for i, shifts := range c.shifts {
		start := active.lo - bulgeSpacing*i
		for k := max(start+c.step, active.lo); k < min(start+end, active.hi-1); k++ {
			r := c.moveBulge(k, shifts, active, w)
			reached := u.join(k-w.lo, r.order)
			r.onRows(c.l.k, &u.q, k-w.lo, reached.lo, reached.hi)
		}
	}
	c.step = end
}
