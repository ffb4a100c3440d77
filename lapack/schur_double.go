package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// Numbers of sweeps since the last deflation.
const (
	// exceptionalSweep is the period of exceptional shifts.
	exceptionalSweep = 10
	// schurPatience is when the whole block becomes the measure of a negligible element, as in coupling.
	schurPatience = 3 * exceptionalSweep
	// schurSweeps is when the iteration gives up.
	schurSweeps = 1000
)

// doubleShift is solve by Francis's iteration, which chases one bulge at a time.
func (s *schur) doubleShift(b span) (first int) {
	for sweeps := 0; b.hi > b.lo; {
		active := s.unreduced(b, schurFloor)
		order := b.hi - active.lo
		if order > 2 && sweeps > schurPatience {
			block := s.h.Sub(active.lo, active.lo, order, order)
			active = s.unreduced(active, float64(sweeps-schurPatience)*roundoff*s.l.maxAbsOf(&block, dense.All))
			order = b.hi - active.lo
		}
		switch {
		case order <= 2:
			if order == 2 {
				s.standardize(active.lo)
			}
			b.hi, sweeps = active.lo, 0
		case sweeps == schurSweeps:
			return b.hi
		default:
			sweeps++
			s.francisStep(active, s.francisShifts(active, sweeps))
		}
	}
	return 0
}

// francisShifts returns the eigenvalues of the last 2×2 block if they are complex,
// and otherwise, twice, the one nearer its last element.
func (s *schur) francisShifts(active span, sweep int) shiftPair {
	last := active.hi - 1
	switch sweep % (2 * exceptionalSweep) {
	case exceptionalSweep:
		return s.exceptionalShifts(active.lo, active.lo+1)
	case 0:
		return s.exceptionalShifts(last, last-1)
	}
	p := blockAt(&s.h, last-1).eigenvalues()
	p.first = p.second
	return p
}

// francisStep chases one bulge to the bottom of the active block.
func (s *schur) francisStep(active span, shifts shiftPair) {
	extent, from := s.extent(active), span{s.bulgeStart(active, shifts), active.hi}
	for k := from.lo; k < active.hi-1; k++ {
		r := s.moveBulge(k, shifts, from, extent)
		if k == from.lo && k > active.lo {
			s.h.Set(k, k-1, s.h.At(k, k-1)*(1-r.tau))
		}
		if !s.z.Empty() {
			r.onRows(s.l.k, &s.z, k, 0, s.z.Cols)
		}
	}
}

// bulgeStart returns the last row at which a bulge can start, because what it would spill
// into the column before is negligible. A bulge from higher up would lose its shifts there.
func (s *schur) bulgeStart(active span, shifts shiftPair) int {
	h := &s.h
	for k := active.hi - 3; k > active.lo; k-- {
		x, y, z := shifts.firstColumn(h, k)
		scale := unitScale(math.Abs(x) + math.Abs(y) + math.Abs(z))
		beside := math.Abs(h.At(k-1, k-1)) + math.Abs(h.At(k, k)) + math.Abs(h.At(k+1, k+1))
		if math.Abs(h.At(k, k-1))*((math.Abs(y)+math.Abs(z))*scale) <= ulp*math.Abs(x*scale)*beside {
			return k
		}
	}
	return active.lo
}
