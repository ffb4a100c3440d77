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
	// shifts has, at the last row of each waiting block, the sum of its shifts so far.
	shifts []float64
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
	stepsLeft := 100 * len(a.q)
	for hi := len(a.q) - 1; hi >= 0; {
		lo, total := hi, a.shifts[hi]
		for lo > 0 && a.e[lo-1] != 0 {
			lo--
		}
		lo, shift := a.split(lo, hi, total)
		for lo < hi && total < limit {
			if stepsLeft--; stepsLeft < 0 {
				return nil, false
			}
			if near := a.nearEstimate(total+shift) - total; near > shift && a.step(lo, hi, near, total) {
				shift = near
			} else if !a.step(lo, hi, shift, total) {
				shift /= 2 // rounding or underflow has put the bound above the eigenvalue
				continue
			}
			total += shift
			lo, shift = a.split(lo, hi, total)
		}
		if value := total + a.q[hi]; lo == hi && value < limit {
			found = append(found, value)
		}
		hi = lo - 1
	}
	return found, true
}

// nearEstimate raises a lower bound on an eigenvalue to the low end of the first estimate that it has not passed.
func (a *qdArray) nearEstimate(bound float64) float64 {
	i, _ := slices.BinarySearch(a.estimates, math.Sqrt(bound)-a.radius)
	low := max(a.estimates[min(i, len(a.estimates)-1)]-a.radius, 0)
	return low * low
}

// split sets the negligible e of rows lo to hi to zero. It returns the first row of
// the last block, and a lower bound on that block's eigenvalues: Laguerre's step
// from 0, which needs the traces of M = (BB′)⁻¹ and of M².
func (a *qdArray) split(lo, hi int, total float64) (first int, bound float64) {
	const negligibleSquare = roundoff * roundoff
	unit := a.q[hi] // M is kept multiplied by this, for its squares to stay in range
	var trace, traceOfSquare float64
	var above float64    // the sum of the squares of M's column j, above the diagonal
	var coupling float64 // e[j]·M[j][j]: dropping e[j] changes a singular value by at most its root, relatively
	for j := lo; ; j++ {
		inverse := 1 / a.q[j]
		if j > lo {
			above *= a.e[j-1] * inverse
		}
		diagonal := (1 + coupling) * (unit * inverse)
		trace += diagonal
		traceOfSquare += diagonal*diagonal + 2*above
		if j == hi {
			break
		}
		above += diagonal * diagonal
		coupling = (1 + coupling) * (a.e[j] * inverse)
		if coupling <= negligibleSquare || a.e[j] <= negligibleSquare*max(total, qdFloor) {
			a.e[j], a.shifts[j], lo = 0, total, j+1
			trace, traceOfSquare, above, coupling = 0, 0, 0, 0
		}
	}
	n := float64(hi - lo + 1)
	bound = unit * (n / (trace + math.Sqrt((n-1)*max(n*traceOfSquare-trace*trace, 0))))
	if !(bound > 0) { // B is singular, or so nearly that it needs no shift
		return lo, 0
	}
	return lo, bound * (1 - 8*n*roundoff)
}

// step shifts rows lo to hi, unless that would make an eigenvalue negative.
func (a *qdArray) step(lo, hi int, shift, total float64) bool {
	// A pivot that is lost in the total becomes zero, which the step carries to the bottom.
	noise := roundoff * total
	pivot := a.q[lo] - shift
	for j := lo; ; j++ {
		if pivot <= noise {
			if pivot < -noise {
				return false
			}
			pivot = 0
		}
		if j == hi {
			break
		}
		sum := pivot + a.e[j]
		a.nextQ[j], a.nextE[j] = sum, a.q[j+1]*(a.e[j]/sum)
		pivot = a.q[j+1]*(pivot/sum) - shift
	}
	copy(a.q[lo:hi], a.nextQ[lo:])
	copy(a.e[lo:hi], a.nextE[lo:])
	a.q[hi] = pivot
	return true
}
