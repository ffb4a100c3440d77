package trs

import (
	"math"
	"math/rand/v2"

	"github.com/ballast/ballast/internal/dense"
)

// epsilon is the gap between 1 and the next float64.
const epsilon float64 = 0x1p-52

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// resize returns a slice of length n and unspecified contents, in x's storage if that is large enough.
func resize(x []float64, n int) []float64 {
	if cap(x) < n {
		return dense.Make(n)
	}
	return x[:n]
}

// exponent returns the e with 2^(e−1) ≤ |v| < 2^e, or 0 for 0.
func exponent(v float64) int {
	_, e := math.Frexp(v)
	return e
}

// scaleByPowerOfTwo multiplies x by 2^exp, which need not be a float64 itself.
func scaleByPowerOfTwo(x []float64, exp int) {
	if exp < -1022 || exp > 1023 {
		for i, v := range x {
			x[i] = math.Ldexp(v, exp)
		}
		return
	}
	factor := math.Float64frombits(uint64(exp+1023) << 52) // 2^exp, sooner than by Ldexp
	for i := range x {
		x[i] *= factor
	}
}

// normalizeExponent divides x by the 2^exp that brings its largest entry into [1/2, 1).
func normalizeExponent(x []float64) (exp int) {
	exp = exponent(maxAbs(x))
	scaleByPowerOfTwo(x, -exp)
	return exp
}

// maxAbs is NaN if an entry is. Without their signs, floats are ordered as their bits are, with NaN last,
// and integers are quicker to compare.
func maxAbs(x []float64) float64 {
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(largest)
}

// leastIndex returns the index of the first least entry.
func leastIndex(x []float64) int {
	best := 0
	for i, v := range x {
		if v < x[best] {
			best = i
		}
	}
	return best
}

func (p *problem) norm(x []float64) float64       { return p.blas.Dnrm2(len(x), x, 1) }
func (p *problem) dot(x, y []float64) float64     { return p.blas.Ddot(len(x), x, 1, y, 1) }
func (p *problem) scale(a float64, x []float64)   { p.blas.Dscal(len(x), a, x, 1) }
func (p *problem) axpy(a float64, x, y []float64) { p.blas.Daxpy(len(x), a, x, 1, y, 1) }

// normalize scales x to unit length, unless it is zero or not finite, and returns the length it had.
func (p *problem) normalize(x []float64) float64 {
	norm := p.norm(x)
	p.divideByLength(x, norm)
	return norm
}

// divideByLength leaves x as it is if the length is too near zero, or not finite.
func (p *problem) divideByLength(x []float64, length float64) {
	if length > 0x1p-1000 && finite(length) {
		p.scale(1/length, x)
	}
}

// randomDirection sets x to a unit vector with no structure, the same one on every call.
func (p *problem) randomDirection(x []float64) {
	var source rand.PCG
	source.Seed(1, 2)
	for i := range x {
		x[i] = float64(int64(source.Uint64()))
	}
	p.normalize(x)
}

// scaleTo sets dst = a·x.
func (p *problem) scaleTo(dst []float64, a float64, x []float64) {
	copy(dst, x)
	p.scale(a, dst)
}
