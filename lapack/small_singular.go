package lapack

import (
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
)

// The elements of a bidiagonal matrix determine each of its singular values to
// high relative accuracy (Demmel and Kahan, SIAM J. Sci. Stat. Comput. 11, 1990).
// Divide and conquer, and shifted QR, find them only to within a few roundoffs of
// the largest. So the small ones are found again, by methods that lose nothing.

// golubKahan is the bidiagonal (d, e) as d₀, e₀, d₁, …: the off-diagonal of a
// tridiagonal matrix with a zero diagonal, whose eigenvalues are ± the singular values.
type golubKahan []float64

// interleave stores (d, e) in room, which has 2n-1 values or more.
func interleave(room, d, e []float64) golubKahan {
	for i, x := range e {
		room[2*i], room[2*i+1] = d[i], x
	}
	room[2*len(e)] = d[len(e)]
	return room[:2*len(e)+1]
}

// estimateError is the share of the largest value within which the first method has probably found each.
const estimateError = 64 * roundoff

// refine corrects the small values among s, the descending singular values of b.
// Each takes O(n) time: by dqds, or ten times as long by bisection.
func (b golubKahan) refine(s []float64) {
	n, limit := len(s), dense.SmallSingular*s[0]
	if s[n-1] >= limit {
		return
	}
	for i := b.dqds(s, limit); i < n; i++ {
		s[i] = b.bisect(n-1-i, s[i], estimateError*s[0])
		if s[i] == 0 {
			clear(s[i:])
			break
		}
	}
	for i := 1; i < n; i++ {
		s[i] = min(s[i], s[i-1])
	}
}

// dqds replaces the values below limit, and returns the index from which on it could
// not. It works on squares, whose ratios underflow for values below 2⁻⁵⁰⁰ of the largest.
func (b golubKahan) dqds(s []float64, limit float64) (rest int) {
	n, scale := len(s), unitScale(s[0])
	square := func(x float64) float64 {
		x = x * scale * qdLargest
		return x * x
	}
	work, scratch := dense.BorrowMatrix(8, n)
	defer scratch.Release()
	a := qdArray{q: work.Row(0), e: work.Row(1), shifts: work.Row(2), nextQ: work.Row(3), nextE: work.Row(4), bounds: work.Row(7)}
	a.estimates, a.radius = work.Row(6), estimateError*s[0]*scale*qdLargest
	for i, value := range s {
		a.estimates[n-1-i] = value * scale * qdLargest
	}
	for i := range n - 1 {
		a.q[i], a.e[i] = square(b[2*i]), square(b[2*i+1])
	}
	a.q[n-1] = square(b[2*n-2])
	found, ok := a.eigenvaluesBelow(square(limit), work.Row(5)[:0])
	if !ok {
		return 1
	}
	slices.Sort(found)
	rest = n
	for i, value := range found {
		if value < qdFloor {
			rest--
		} else {
			s[n-1-i] = math.Sqrt(value) / qdLargest / scale
		}
	}
	return rest
}

// bisect returns the singular value that has so many below it, and is probably
// within radius of guess. It halves the number of floats in the bracket.
func (b golubKahan) bisect(below int, guess, radius float64) float64 {
	lo, hi := guess-radius, guess+radius
	if lo <= 0 || b.countBelow(lo) > below {
		lo = 0x1p-1022
		if b.countBelow(lo) > below {
			return 0
		}
	}
	for b.countBelow(hi) <= below {
		hi *= 2
	}
	for {
		mid := math.Float64frombits((math.Float64bits(lo) + math.Float64bits(hi)) / 2)
		switch {
		case mid == lo:
			return lo
		case b.countBelow(mid) > below:
			hi = mid
		default:
			lo = mid
		}
	}
}

// countBelow returns the number of singular values below x, which is positive, from
// the signs of the pivots of the shifted tridiagonal matrix.
func (b golubKahan) countBelow(x float64) int {
	negative, pivot := 1, -x
	for i := 0; i < len(b); i++ {
		next := -x - b[i]/pivot*b[i]
		if math.IsInf(next, 0) && i+1 < len(b) { // count it, and find the one after without it
			negative += int(math.Float64bits(next) >> 63)
			ratio := b[i+1] / b[i]
			next = -x + pivot*ratio*ratio
			i++
		}
		if pivot = next; pivot == 0 {
			pivot = math.SmallestNonzeroFloat64
		}
		negative += int(math.Float64bits(pivot) >> 63)
	}
	return negative - (len(b)+1)/2
}
