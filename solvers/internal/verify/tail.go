package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// plateau is the verdict on an asymptote along the given axis, or along none if that is negative.
func plateau(axis int) Verdict {
	if axis < 0 {
		return Because(Flat, "f has levelled out, as on an asymptote")
	}
	return about(axis, Flat, "is on a plateau: f has levelled out, as on an asymptote")
}

// isTail reports whether f, on the given side, comes down to its level as the tail of an asymptote does. A penalty
// such as max(0, x)² also leaves f level, but at true minimisers. It grows as a power of the distance from its
// onset, so each rise by the same factor takes longer than the last; that of a tail does not.
func (t *Tester) isTail(sign, ripple float64, oblique bool) bool {
	level := 10 * (t.margin + t.left + 10*ripple)
	far, ok := t.findFlank(sign, tailStep*tailStep*level)
	if !ok {
		return false
	}
	// Terms that cancel, as in log(1 + eˣ), make f leave its level by a step, which is then its rounding.
	if _, step := t.crossing(level, far); step > 10*level && vec.Finite(step) {
		level = 10 * step
		far, ok = t.findFlank(sign, tailStep*tailStep*level)
	}
	// Along a ray of minimisers, as a ratio has, f rises only in passing the origin.
	if !ok || oblique && t.change(1.5*far) <= tailStep*tailStep*level {
		return false
	}
	third, rise := t.crossing(tailStep*tailStep*level, far)
	if !vec.Finite(rise) { // the edge of the domain, or a constraint
		return atOrigin(third) && outgrown(t.it, t.it.Largest())
	}
	second, _ := t.crossing(tailStep*level, third)
	first, _ := t.crossing(level, second)
	if math.Abs(second-first) <= wellDistance*math.Abs(far) {
		return atOrigin(first)
	}
	return math.Abs(third-second) < tailGrowth*math.Abs(second-first)
}

// atOrigin is for a flank at that distance which is too sudden to measure. It is an onset, unless x has grown so that all
// of f's shape is in its rounding.
func atOrigin(distance float64) bool { return math.Abs(math.Abs(distance)-1) < 1e-6 }

// findFlank returns a signed distance at which f has risen by more than height. It looks towards the origin,
// abreast of the start, and past the origin. The origin itself is singular for an f that depends only on ratios.
func (t *Tester) findFlank(sign, height float64) (distance float64, ok bool) {
	copy(t.trial, t.direction)
	t.it.Scal(sign, t.trial)
	reach := t.it.Bounds.Reach(t.it.X, t.trial)
	var toStart, length float64
	for i, d := range t.direction {
		d /= t.it.Extent(i)
		toStart, length = toStart+d*(t.it.Start[i]-t.it.X[i])/t.it.Extent(i), length+d*d
	}
	for k, share := range [...]float64{0.9, 0.999, sign * toStart / length, 2} {
		share = min(share, reach)
		needed := height
		if k < 2 {
			needed /= (1 - share) * (1 - share) // near the origin, a ratio magnifies the error of x by this
		}
		if share > 0 && t.change(sign*share) > needed {
			return sign * share, true
		}
	}
	return 0, false
}

// crossing bisects for the distance, from 0 to far, at which f has risen by about height, and returns the rise.
func (t *Tester) crossing(height, far float64) (distance, rise float64) {
	const closeEnough = 1.2
	near := 0.0
	for range 50 {
		middle := (near + far) / 2
		switch change := t.change(middle); {
		case t.foundLower(), change > height/closeEnough && change < height*closeEnough:
			return middle, change
		case change > height:
			far, rise = middle, change
		default:
			near = middle
		}
	}
	return far, rise
}
