package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// schur takes a matrix to Hessenberg form, and then to real Schur form: triangular, but
// for a 2×2 block on the diagonal for each complex pair. The matrix is scaled by highScale,
// so a product of two elements cannot overflow.
type schur struct {
	l *Implementation
	// h is the matrix, and the rows of z take each transformation that h's do. If z is
	// empty, only the diagonal blocks of h are kept right.
	h, z dense.View
	room []float64 // for two rows
}

// borrowSchur returns a problem that holds a copy of a, with z the identity if it is
// wanted. The caller releases the scratch.
func (l *Implementation) borrowSchur(a dense.View, vectors bool) (schur, *dense.Scratch) {
	n, stride, rows := a.Rows, dense.Stride(a.Rows), a.Rows+2
	if vectors {
		rows += n
	}
	scratch := dense.Borrow(rows * stride)
	s := schur{l: l, room: scratch.Data[:2*n], h: dense.RowMajor(n, n, scratch.Data[2*stride:], stride)}
	l.e.Copy(s.h, a)
	if vectors {
		s.z = dense.RowMajor(n, n, scratch.Data[(n+2)*stride:], stride)
		setIdentity(s.z)
	}
	return s, scratch
}

const (
	// ulp is the spacing of the floats at 1.
	ulp = 2 * roundoff
	// schurFloor is the size of an element that counts as zero beside any other. It is
	// 2⁻¹⁰³⁰ of the matrix, where the elements of a reflector underflow.
	schurFloor = 0x1p-600
	// exceptionalRound is the period of exceptional shifts, in rounds with no deflation.
	exceptionalRound = 6
	// barrenRounds is the number of such rounds after which a block goes to the
	// double-shift iteration, which is slower but has more ways out.
	barrenRounds = 4 * exceptionalRound
	// doubleShiftOrder is the order up to which that iteration is the faster.
	doubleShiftOrder = 100
)

// solve reduces the Hessenberg block b, and returns 0, or else the row from which on it has.
// Each round deflates what it can from a window at the bottom, and the eigenvalues that
// remain there are the shifts of a sweep (Braman, Byers and Mathias, 2002).
func (s *schur) solve(b span) (first int) {
	if b.hi-b.lo <= doubleShiftOrder {
		return s.doubleShift(b)
	}
	var shifts []shiftPair
	for hi, barren := b.hi, 0; hi > b.lo; {
		active := s.unreduced(span{b.lo, hi}, schurFloor)
		order := hi - active.lo
		if order <= 2 || barren >= barrenRounds {
			if first := s.doubleShift(active); first > 0 {
				return first
			}
			hi, barren = active.lo, 0
			continue
		}
		bulges, window := multishiftSizes(b.hi-b.lo, order)
		var deflated int
		deflated, shifts = s.deflate(active, window, shifts[:0])
		if deflated > 0 {
			barren = 0
		} else {
			barren++
		}
		// The deflated blocks have yet to be put in standard form.
		for end := hi - deflated; hi > end; {
			block := s.unreduced(span{end, hi}, schurFloor)
			s.doubleShift(block)
			hi = block.lo
		}
		active.hi = hi
		// After a good yield the next window is likely to deflate with no sweep.
		if 5*deflated > window || hi-active.lo < 3 {
			continue
		}
		if len(shifts) == 0 || barren > 0 && barren%exceptionalRound == 0 {
			shifts = shifts[:0]
			for i := hi - 1; i >= active.lo+2 && len(shifts) < bulges; i -= 2 {
				shifts = append(shifts, s.exceptionalShifts(i, i-1))
			}
		}
		s.sweep(active, shifts[:min(len(shifts), bulges)])
	}
	return 0
}

// multishiftSizes returns the number of bulges in a sweep, and the order of the deflation
// window, for an unreduced block of the given order in a matrix of order n. The time
// changes by under 5% for a third more or less of either, from n = 100 to 700.
func multishiftSizes(n, order int) (bulges, window int) {
	if order <= doubleShiftOrder {
		return 1, order
	}
	bulges = int(0.65 * math.Sqrt(float64(n)))
	return bulges, min(3*bulges, order/2)
}

// unreduced returns the last block of b in which no subdiagonal element is negligible,
// and sets the element before it to zero.
func (s *schur) unreduced(b span, floor float64) span {
	for k := b.hi - 1; k > b.lo; k-- {
		if s.negligible(k, b, floor) {
			s.h.Set(k, k-1, 0)
			return span{k, b.hi}
		}
	}
	return b
}

// negligible judges element (k, k-1). Unless it is below the floor, it must be small
// beside its neighbours, and also move the eigenvalue at k by no more than rounding
// does (Ahues and Tisseur, 1997).
func (s *schur) negligible(k int, b span, floor float64) bool {
	h := &s.h
	below, before, last := math.Abs(h.At(k, k-1)), h.At(k-1, k-1), h.At(k, k)
	if below <= floor {
		return true
	}
	beside := math.Abs(before) + math.Abs(last)
	if beside == 0 {
		if k-2 >= b.lo {
			beside += math.Abs(h.At(k-1, k-2))
		}
		if k+1 < b.hi {
			beside += math.Abs(h.At(k+1, k))
		}
	}
	if below > ulp*beside {
		return false
	}
	above, gap := math.Abs(h.At(k-1, k)), math.Abs(before-last)
	scale := unitScale(max(below, above, gap, math.Abs(last)))
	return below*(above*scale) <= max(floor, ulp*math.Abs(last)*(gap*scale))
}

// extent returns the rows and columns that a transformation of the active block must reach.
func (s *schur) extent(active span) span {
	if s.z.Empty() {
		return active
	}
	return span{0, s.h.Rows}
}
