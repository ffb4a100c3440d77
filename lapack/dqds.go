package lapack

import (
	"math"
	"slices"
)

// qdArray is a bidiagonal B by the squares of its elements, q on the diagonal and e
// above it. Fernando and Parlett's dqds step (Numer. Math. 67, 1994) turns it into
// another, with every eigenvalue of B′B less by a shift, and changes none by more
// than a few roundoffs of its own size. The least eigenvalue gathers at the bottom.
type qdArray struct {
	q, e []float64
	// At the last row of each block, shifts has the sum of its shifts so far, and bounds a lower bound on its eigenvalues.
	shifts, bounds []float64
	// nextQ and nextE take a step that may fail.
	nextQ, nextE []float64
	// estimates has all the singular values of B, ascending, each probably within radius.
	estimates []float64
	radius    float64
}

// The elements of B are at most about qdLargest. Ratios of their squares may underflow,
// which leaves an eigenvalue below qdFloor with no relative accuracy.
const qdLargest, qdFloor = 0x1p480, 0x1p-40

// eigenvaluesBelow appends to found the eigenvalues of B′B that are below limit, in
// no order, at two to five steps each. It destroys a, and reports false if it gives up.
func (a *qdArray) eigenvaluesBelow(limit float64, found []float64) (_ []float64, ok bool) {
	clear(a.shifts)
	clear(a.bounds)
	stepsLeft := 100 * len(a.q)
	for lo, hi := len(a.q), len(a.q)-1; hi >= 0; {
		if lo > hi {
			for lo = hi; lo > 0 && a.e[lo-1] != 0; lo-- {
			}
		}
		total := a.shifts[hi]
		if lo == hi || total >= limit {
			if value := total + a.q[hi]; lo == hi && value < limit {
				found = append(found, value)
			}
			hi = lo - 1
			continue
		}
		if stepsLeft--; stepsLeft < 0 {
			return nil, false
		}
		lo = a.advance(lo, hi)
	}
	return found, true
}

// advance tries the best shifts that it has on the block of rows lo to hi. It returns the first row of the last block.
func (a *qdArray) advance(lo, hi int) int {
	total, bound := a.shifts[hi], a.bounds[hi]
	if near := a.nearEstimate(total+bound) - total; near > bound {
		if first, ok := a.step(lo, hi, near); ok {
			return first
		}
	}
	first, ok := a.step(lo, hi, bound)
	if !ok {
		a.bounds[hi] /= 2 // rounding or underflow has put the bound above the eigenvalue
	}
	return first
}

// nearEstimate raises a lower bound on an eigenvalue to the low end of the first estimate that it has not passed.
func (a *qdArray) nearEstimate(bound float64) float64 {
	i, _ := slices.BinarySearch(a.estimates, math.Sqrt(bound)-a.radius)
	low := max(a.estimates[min(i, len(a.estimates)-1)]-a.radius, 0)
	return low * low
}

// step shifts the block of rows lo to hi, unless that would make an eigenvalue negative. It splits the result at each
// negligible e, and returns the first row of the last block. Each pivot waits for a division, which leaves time to find
// the traces of M = (BB′)⁻¹ and of M² for the next shift.
func (a *qdArray) step(lo, hi int, shift float64) (first int, ok bool) {
	const negligibleSquare = roundoff * roundoff
	noise, total := roundoff*a.shifts[hi], a.shifts[hi]+shift
	unit := max(a.q[hi], total) // M is kept multiplied by this, for its squares to stay in range
	negligible := negligibleSquare * max(total, qdFloor)
	var trace, traceOfSquare float64
	var above float64    // the sum of the squares of M's column j, above the diagonal
	var coupling float64 // e[j]·M[j][j]: dropping e[j] changes a singular value by at most its root, relatively
	q, e, nextQ, nextE := a.q[:hi+1], a.e[:hi], a.nextQ[:hi+1], a.nextE[:hi+1]
	pivot := q[lo] - shift
	first = lo
	for j := lo; j < len(q); j++ {
		if pivot < -noise {
			return lo, false
		}
		if pivot <= noise {
			pivot = 0 // it is lost in the total, and the step carries it to the bottom
		}
		sum, beside := pivot, 0.0
		if j < len(e) {
			sum += e[j]
			beside, pivot = q[j+1]*(e[j]/sum), q[j+1]*(pivot/sum)-shift
		}
		inverse := 1 / sum
		diagonal := (1 + coupling) * (unit * inverse)
		if j > first {
			above *= nextE[j-1] * inverse
		}
		trace += diagonal
		traceOfSquare += diagonal*diagonal + 2*above
		above += diagonal * diagonal
		coupling = (1 + coupling) * (beside * inverse)
		if j == hi || coupling <= negligibleSquare || beside <= negligible {
			a.shifts[j], a.bounds[j] = total, laguerre(j-first+1, trace, traceOfSquare)*unit
			trace, traceOfSquare, above, coupling, beside = 0, 0, 0, 0, 0
			if j < hi {
				first = j + 1
			}
		}
		nextQ[j], nextE[j] = sum, beside
	}
	copy(q[lo:], nextQ[lo:])
	copy(e[lo:], nextE[lo:])
	return first, true
}

// laguerre returns a lower bound on the eigenvalues of a block of that order: Laguerre's step from 0. It is 0 if the
// traces are out of range, as when the block is singular.
func laguerre(order int, trace, traceOfSquare float64) float64 {
	if !(trace > 0x1p-400 && traceOfSquare <= math.MaxFloat64) {
		return 0
	}
	n := float64(order)
	return n / (trace + math.Sqrt((n-1)*max(n*traceOfSquare-trace*trace, 0))) * (1 - 8*n*roundoff)
}
