package slope

import "math"

// ratio is that of one step to the one before. It is irrational, so that the steps
// share no pattern of rounding and no period.
const ratio = math.E * math.E

// Column differences a vector function of one variable at x, within [lo, hi], for
// the given entries. The function f fills out with its values at t.
func Column(entries []Entry, f func(out []float64, t float64), x, lo, hi float64) {
	fa, fb := make([]float64, len(entries)), make([]float64, len(entries))
	lo, hi = max(lo, -math.MaxFloat64), min(hi, math.MaxFloat64)
	top := min(max(math.Abs(x), 1)/4, max(hi-x, x-lo)/2)
	bottom := max(4*eps*math.Abs(x), 0x1p-1000)
	if x == 0 {
		bottom = max(0x1p-100*top, bottom)
	}
	if !(top > bottom) {
		return
	}
	for k := math.Floor((math.Log(top) - math.Log(bottom)) / math.Log(ratio)); k >= 0; k-- {
		a, b := pair(x, math.Exp(math.Log(top)-k*math.Log(ratio)), lo, hi)
		f(fa, a)
		f(fb, b)
		for i := range entries {
			entries[i].add(x, a-x, fa[i], b-x, fb[i])
		}
	}
}

// pair returns x ± h, or two points on the roomier side if one of those is out of bounds.
func pair(x, h, lo, hi float64) (a, b float64) {
	switch {
	case x-h >= lo && x+h <= hi:
		return x + h, x - h
	case hi-x > x-lo:
		return x + h, min(x+2*h, hi)
	}
	return x - h, max(x-2*h, lo)
}
