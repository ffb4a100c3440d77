package verify

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// A variable near 0 has no size of its own, and is judged by the size that it once had. That is wrong for a
// minimiser at 1e-90 from a start of 1. This file holds the stages that see it.

// terms returns the size of f and of its terms, as far as the model and the constraints show them.
func (t *Tester) terms() float64 {
	sum := math.Abs(t.it.F) + t.it.Placement/(4*vec.Epsilon)
	for i, x := range t.it.X {
		sum += t.diagonal[i] * x * x
	}
	return sum
}

// tooCoarse reports whether variable i changes f by as much as its terms come to, on a far finer scale than it has.
func (t *Tester) tooCoarse(i int, terms float64) bool {
	length := math.Sqrt(terms) / math.Sqrt(t.diagonal[i])
	// Below its size at 0, the tolerance is no longer relative to the variable.
	return length > 0 && length < t.it.Scale.Size(i, 0) && !t.claim.byNorm
}

// roundToZero offers the point at which those variables are 0, if it is the lowest so far. If it is the minimiser,
// no scale is fine enough, and steps would take an iteration or more for every 16 decades on the way. Variables
// without curvature follow more slowly, so it first tries to round all that have dwindled.
func (t *Tester) roundToZero() Verdict {
	it, terms := t.it, t.terms()
	coarse, dwindled := 0, 0
	for i, x := range it.X {
		if t.tooCoarse(i, terms) {
			coarse++
		} else if x != 0 && math.Abs(x) < valleyDistance*it.Scale.Typical(i) {
			dwindled++
		}
	}
	if coarse > 0 && dwindled > 0 {
		t.tryZeros(terms, valleyDistance)
	}
	if coarse > 0 && !t.foundLower() {
		t.tryZeros(terms, 0)
	}
	return undecided
}

// tryZeros rounds the variables whose scale is too coarse, and those below a share of their typical magnitude.
func (t *Tester) tryZeros(terms, share float64) {
	it := t.it
	for i, x := range it.X {
		t.direction[i] = 0
		if t.tooCoarse(i, terms) || math.Abs(x) < share*it.Scale.Typical(i) {
			t.direction[i] = -x
		}
	}
	best := it.BestF
	if !it.Place(t.trial, 1, t.direction) {
		return
	}
	if f := it.Value(t.trial); f < best-it.Noise(best) {
		t.keep(f)
	}
}

// checkScale asks for a finer scale if any variable needs one.
func (t *Tester) checkScale() Verdict {
	terms, v := t.terms(), undecided
	// On too coarse a scale, the curvature of one variable can pass for a noise that hides all the others.
	passed := t.claim.made && Resolves(t.variation, t.noise)
	for i := range t.lengths {
		t.lengths[i] = 0
		if !t.tooCoarse(i, terms) || !t.aimAlong(i) {
			continue
		}
		if length := t.measureLength(terms); length < 1 {
			t.lengths[i] = max(length*t.it.Extent(i), math.Abs(t.it.X[i]))
			v = Verdict{Outcome: FinerScale, Lengths: t.lengths, Passed: passed, Reason: t.claim.reason}
		}
	}
	if v.Decided() && t.foundLower() {
		v.X, v.F = t.lowest, t.lowestF
	}
	return v
}

// measureLength returns, within a factor of 4, the distance along the direction over which f changes by the given
// amount, or 1 if it is longer than that. The model's curvature cannot tell, since f need not be quadratic over so many decades.
func (t *Tester) measureLength(amount float64) float64 {
	short, long := -1000, 0
	sign := 1.0
	if !t.isOpen(sign) {
		sign = -1
	}
	for long-short > 2 {
		middle := (short + long) / 2
		if math.Abs(t.change(math.Ldexp(sign, middle))) < amount {
			short = middle
		} else {
			long = middle
		}
	}
	return math.Ldexp(1, long)
}

// CoarsePass is a point that has passed the test on one scale, before the run went on with a finer one. The zero
// value is none.
type CoarsePass struct {
	x, within []float64
	reason    Reason
}

// Note keeps the first such point, and forgets it if x later runs off, which is no effect of rounding.
func (c *CoarsePass) Note(it *iterate.Iterate, v Verdict) {
	const leastStep = 1e-8
	if v.Outcome == Runaway {
		*c = CoarsePass{}
	}
	if !v.Passed || c.x != nil {
		return
	}
	*c = CoarsePass{slices.Clone(it.X), it.Vector(), v.Reason}
	for i := range it.X {
		c.within[i] = max(it.Tolerance.Step, leastStep) * it.Extent(i)
	}
}

// Reconsider lets the pass stand, in place of the last verdict of a run that has stayed there and has found only rounding
// on the finer scale, as (x + 0.1 + 0.2 − 0.3)² has near 0.
func (c *CoarsePass) Reconsider(it *iterate.Iterate, last Verdict) Verdict {
	if c.x == nil || last.Outcome == Minimiser || last.Outcome == Unbounded || it.SawMinusInf {
		return last
	}
	for i, x := range c.x {
		if math.Abs(it.X[i]-x) > c.within[i] {
			return last
		}
	}
	return Verdict{Outcome: Minimiser, Reason: c.reason}
}
