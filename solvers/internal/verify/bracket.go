package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/scalar"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Interval is a function of one variable, which need not be smooth. There a minimiser needs no model: it is a
// point on both sides of which f rises.
type Interval struct {
	F            func(float64) float64
	Lower, Upper float64
}

// Clamp returns the nearest finite point of the interval.
func (v Interval) Clamp(x float64) float64 {
	return min(max(x, v.Lower, -math.MaxFloat64), v.Upper, math.MaxFloat64)
}

// Extent returns the scale on which f is explored around x.
func (v Interval) Extent(x float64) float64 {
	if vec.Finite(v.Upper - v.Lower) {
		return v.Upper - v.Lower
	}
	return max(math.Abs(x), 1)
}

// Test judges the middle of a bracket that has been narrowed to the given width. With the outcome Better, it
// returns a lower point.
func (v Interval) Test(b scalar.Bracket, width float64) (Verdict, scalar.Point) {
	if v.isSpike(b.Mid, width) {
		return Because(Rough, "f is not continuous at the point: a pole, a jump or noise"), b.Mid
	}
	left, right := v.climb(b.Mid, b.Lo, -width), v.climb(b.Mid, b.Hi, width)
	lowest, highest := left, right
	if right.F < left.F {
		lowest, highest = right, left
	}
	noise := objective.Rounding(b.Mid.F)
	rises := func(p scalar.Point, end float64) bool { return p.F > b.Mid.F+noise || p.X == end }
	const test = "distance within which f rises on each open side"
	switch span := max(right.X-b.Mid.X, b.Mid.X-left.X); {
	case lowest.F < b.Mid.F-noise:
		return Verdict{Outcome: Better}, lowest
	case !vec.Finite(highest.F):
		return Because(Stalled, "the point is at the edge of the domain of f"), b.Mid
	case !rises(left, v.Lower) || !rises(right, v.Upper) || highest.F <= b.Mid.F+noise && v.Lower < v.Upper:
		return Because(Flat, "f does not rise on both sides of the point"), b.Mid
	case span <= width:
		return Measured(Minimiser, test, span, width), b.Mid
	default:
		// Beyond the extent, f would have been called flat.
		extent := v.Extent(b.Mid.X)
		return Measured(Minimiser, test+", at the limit of precision", min(span, extent), extent), b.Mid
	}
}

// climb goes out from the centre, from the known point p and then by growing multiples of step, to the first
// point whose value differs by more than rounding. It gives up at an end, or an extent from the centre.
func (v Interval) climb(centre, p scalar.Point, step float64) scalar.Point {
	for far := v.Extent(centre.X); math.Abs(p.F-centre.F) <= objective.Rounding(centre.F) && math.Abs(step) < far; {
		step = math.Copysign(min(8*math.Abs(step), far), step)
		x := v.Clamp(centre.X + step)
		if x == p.X {
			break
		}
		p = scalar.At(v.F, x)
	}
	return p
}

// isSpike reports whether f makes, within a few widths of the centre, much of the rise that it makes in ten
// thousand times that. The share is 1e-8 at a smooth minimum, 1e-4 at a kink and 0.1 for log|x|.
func (v Interval) isSpike(centre scalar.Point, width float64) bool {
	rise := func(distance float64) (most float64) {
		for _, x := range [...]float64{centre.X - distance, centre.X + distance} {
			if x != v.Clamp(x) {
				continue
			}
			if change := math.Abs(v.F(x) - centre.F); vec.Finite(change) {
				most = max(most, change)
			}
		}
		return most
	}
	near := rise(4 * width)
	if near <= 1e3*objective.Rounding(centre.F) {
		return false
	}
	far := rise(4 * width * ProbeDistance / kinkDistance)
	return far > 0 && near > spikeShare*far
}
