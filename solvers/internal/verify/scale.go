package verify

import "math"

// A variable near 0 has no size of its own, and is judged by the size that it once had. That is wrong for a
// minimiser at 1e-90 from a start of 1. This file holds the checks that see it.

// terms returns the size of f and of its terms, as far as the model shows them.
func (t *Tester) terms() float64 {
	sum := math.Abs(t.it.F)
	for i, x := range t.it.X {
		sum += t.diagonal[i] * x * x
	}
	return sum
}

// tooCoarse reports whether variable i changes f by as much as its terms come to, on a far finer scale than it has.
func (t *Tester) tooCoarse(i int, terms float64) bool {
	length := math.Sqrt(terms) / math.Sqrt(t.diagonal[i])
	// Below its size at 0, the tolerance is no longer relative to the variable.
	return length > 0 && length < t.it.Scale.Size(i, 0) && !t.byNorm
}

// roundToZero offers the point at which those variables are 0, if it is the lowest so far. If it is the minimiser,
// no scale is fine enough, and steps would take an iteration or more for every 16 decades on the way. Variables
// without curvature follow more slowly, so it first tries to round all that have dwindled.
func (t *Tester) roundToZero() {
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
func (t *Tester) checkScale() {
	terms := t.terms()
	for i := range t.lengths {
		t.lengths[i] = 0
		if !t.tooCoarse(i, terms) || !t.aimAlong(i) {
			continue
		}
		if length := t.measureLength(terms); length < 1 {
			t.lengths[i] = max(length*t.it.Extent(i), math.Abs(t.it.X[i]))
			t.verdict = Verdict{Outcome: FinerScale, Reason: t.claim, Lengths: t.lengths}
		}
	}
	if t.verdict.Outcome == FinerScale && t.foundLower() {
		t.verdict.X, t.verdict.F = t.lowest, t.lowestF
	}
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
