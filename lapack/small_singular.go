package lapack

import (
	"math"

	"gonum.org/v1/gonum/lapack/gonum"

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

// refine corrects the small values among s, the descending singular values of b.
// Bisection takes O(n) time for each, and dqds O(n²) for all.
func (b golubKahan) refine(s []float64) {
	n, first := len(s), len(s)
	for first > 0 && s[first-1] < dense.SmallSingular*s[0] {
		first--
	}
	if first == n {
		return
	}
	next := first
	if n-first > n/64 {
		next = b.dqds(s, first)
	}
	for i := next; i < n; i++ {
		s[i] = b.bisect(n-1-i, s[i], 64*roundoff*s[0])
		if s[i] == 0 {
			clear(s[i:])
			break
		}
	}
	for i := first; i < n; i++ {
		s[i] = min(s[i], s[i-1])
	}
}

// dqds replaces the values from s[first] on by Fernando and Parlett's method. That
// divides squares, which may underflow for values below 2⁻⁵⁰⁰ of the largest, so it
// returns the index of the first value that it did not give.
func (b golubKahan) dqds(s []float64, first int) (next int) {
	n := len(s)
	scratch := dense.Borrow(4 * n)
	defer scratch.Release()
	z, scale := scratch.Data, unitScale(s[0])
	clear(z)
	for i, x := range b {
		x = x * scale * 0x1p480
		z[i] = x * x
	}
	if (gonum.Implementation{}).Dlasq2(n, z) != 0 {
		return first
	}
	for next = first; next < n && z[next] > 0x1p-40; next++ {
		s[next] = math.Sqrt(z[next]) / 0x1p480 / scale
	}
	return next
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
