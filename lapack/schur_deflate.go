package lapack

import (
	"math"
)

// deflate is aggressive early deflation. It takes the window, the last rows and columns of
// the active block, to Schur form. The one element to the window's left becomes a column,
// the spike, and an eigenvalue whose part of the spike is negligible has converged.
// It returns the number of those, which end the block, and appends the others to shifts.
func (s *schur) deflate(active span, order int, shifts []shiftPair) (deflated int, _ []shiftPair) {
	l, top := s.l.serial, active.hi-order
	inPlace := s.h.Sub(top, top, order, order)
	w, scratch := l.borrowSchur(inPlace, true)
	defer scratch.Release()
	if w.solve(span{0, order}) > 0 {
		return 0, shifts
	}
	var link float64
	if top > active.lo {
		link = s.h.At(top, top-1)
	}
	kept := w.sortBySpike(link)
	shifts = w.appendShifts(shifts, kept)
	if kept == order {
		return 0, shifts
	}
	if top > active.lo {
		s.h.Set(top, top-1, link*w.foldSpike(kept))
	}
	l.e.Copy(inPlace, w.h)
	s.spread(&similarity{window: span{top, active.hi}, q: w.z}, active, top, nil)
	return order - kept, shifts
}

// sortBySpike tests the blocks of a window from the bottom, and moves each that has not
// converged to the top. It returns the number of rows that are not deflated.
func (s *schur) sortBySpike(link float64) (kept int) {
	kept = s.h.Rows
	for moved := 0; moved < kept; {
		order := s.blockBefore(kept)
		k := kept - order
		size := math.Abs(s.h.At(k, k))
		if order == 2 {
			values := blockAt(&s.h, k).eigenvalues()
			size = math.Abs(values.second) + values.imag
		}
		if size == 0 {
			size = math.Abs(link)
		}
		if spike := max(math.Abs(s.z.At(k, 0)), math.Abs(s.z.At(kept-1, 0))); math.Abs(link)*spike <= max(schurFloor, ulp*size) {
			kept = k
			continue
		}
		for k > moved {
			before := s.blockBefore(k)
			if !s.swap(k-before, before, order) {
				break // the blocks above stay untested
			}
			k -= before
		}
		moved = k + order
	}
	return kept
}

// appendShifts appends the eigenvalues in the first kept rows of a window, in pairs.
// After sortBySpike, those nearest to convergence come first.
func (s *schur) appendShifts(shifts []shiftPair, kept int) []shiftPair {
	single := -1 // the row of a real eigenvalue that waits for another
	for k := 0; k < kept; k = s.boundary(k + 1) {
		switch {
		case s.boundary(k+1) == k+2:
			shifts = append(shifts, blockAt(&s.h, k).eigenvalues())
		case single >= 0:
			shifts = append(shifts, shiftPair{first: s.h.At(single, single), second: s.h.At(k, k)})
			single = -1
		default:
			single = k
		}
	}
	return shifts
}

// foldSpike reflects the spike in the first kept rows of a window into its first element,
// which it returns for a link of 1, and brings those rows back to Hessenberg form.
func (s *schur) foldSpike(kept int) float64 {
	if kept == 0 {
		return 0
	}
	spike := s.room[:kept]
	for i := range spike {
		spike[i] = s.z.At(i, 0)
	}
	beta := s.reflectAway(spike, 0, 0)
	s.hessenberg(span{0, kept}, false)
	return beta
}
