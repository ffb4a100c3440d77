package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// roundoff is the largest relative error of one operation.
const roundoff = 0x1p-53

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// unitScale returns the power of two that brings size near 1, as far as both it
// and its reciprocal are representable. Scaling by it is exact.
func unitScale(size float64) float64 {
	exponent := int64(math.Float64bits(size)>>52&0x7ff) - 1023
	return math.Float64frombits(uint64(1023-max(-1022, min(exponent, 1022))) << 52)
}

// rangeScale is unitScale for a size whose square could overflow or underflow,
// and 1 otherwise.
func rangeScale(size float64) float64 {
	if size == 0 || 0x1p-200 < size && size < 0x1p200 {
		return 1
	}
	return unitScale(size)
}

// marginScale returns a power of two that moves size a little away from overflow or
// underflow, and 1 if it is near neither. Much smaller elements keep their digits.
func marginScale(size float64) float64 {
	switch {
	case size > 0x1p960:
		return 0x1p-64
	case size < 0x1p-900:
		return 0x1p160
	}
	return 1
}

// highScale returns the power of two that brings size near 2^430, or as near as it
// can. Sums of squares then stay finite, and small elements are far from underflow.
func highScale(size float64) float64 { return min(unitScale(size)*0x1p430, 0x1p1022) }

// maxAbs returns the largest magnitude in x, or NaN if x has one.
func (l *Implementation) maxAbs(x []float64) float64 {
	if len(x) < 16 {
		// Without their signs, floats are ordered as their bits are, and NaN is last.
		var bits uint64
		for _, v := range x {
			bits = max(bits, math.Float64bits(v)<<1)
		}
		return math.Float64frombits(bits >> 1)
	}
	if sum := l.k.SumAbs(x); math.IsNaN(sum) {
		return sum
	}
	return l.k.MaxAbs(x)
}

// maxAbsOf is maxAbs for a part of a matrix.
func (l *Implementation) maxAbsOf(a *dense.View, part dense.Part) (top float64) {
	rows, cols, stride := a.Rows, a.Cols, a.RS
	if a.CS != 1 {
		rows, cols, stride, part = cols, rows, a.CS, part.T()
	}
	if part == dense.All && stride == cols {
		return l.maxAbs(a.Data[:rows*cols])
	}
	for i := range rows {
		lo, hi := part.Span(i, cols)
		top = max(top, l.maxAbs(a.Data[i*stride+lo:i*stride+hi]))
	}
	return top
}

// divide divides x by d: through the reciprocal, unless that would overflow.
func (l *Implementation) divide(x []float64, d float64) {
	if size := math.Abs(d); size >= 0x1p-1021 && size <= 0x1p1021 {
		l.k.Scale(x, 1/d, x)
		return
	}
	for i := range x {
		x[i] /= d
	}
}

// setIdentity sets v to the identity, padded with zeros if it is not square.
func setIdentity(v dense.View) {
	v.Zero()
	for i := range min(v.Rows, v.Cols) {
		v.Set(i, i, 1)
	}
}

// givens returns the rotation that takes (x, y) to (r, 0).
func givens(x, y float64) (c, s, r float64) {
	if sum := x*x + y*y; sum > 0x1p-900 && sum < 0x1p900 {
		r = math.Sqrt(sum)
		return x / r, y / r, r
	}
	if y == 0 {
		return 1, 0, x
	}
	scale := unitScale(max(math.Abs(x), math.Abs(y)))
	x, y = x*scale, y*scale
	r = math.Sqrt(x*x + y*y)
	return x / r, y / r, r / scale
}
