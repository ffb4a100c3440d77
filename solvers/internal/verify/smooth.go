package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the stage that sees whether f itself is what its derivatives say.

// rough is the verdict on a kink, which is not called a minimiser, though it may be one.
var rough = Because(Rough, "no step lowers f, which has a kink or noise at the point: a ridge may still lead down")

// shape is what the probe along a scattered direction has shown.
type shape struct {
	pinned       bool    // the constraints leave no direction open
	smooth       rung    // a rung on whose scale f is smooth, if there is one
	kinked       bool    // f has looked rough at some distance, so x may be just beside a kink
	hessianError float64 // the relative error of the model's curvature
}

// probeSmoothness samples f both ways along a scattered direction. As a rule f agrees with the model at once. If
// not, it goes down a ladder to see why.
func (t *Tester) probeSmoothness() Verdict {
	// Without a claim, the slope is for the model's steps to follow.
	t.sloped = t.claim.byNorm || !t.claim.made
	defer func() { t.sloped = t.claim.byNorm }()
	if !t.scatter() {
		t.shape.pinned = true
		return undecided
	}
	if !t.keepClearOfBounds() {
		return undecided
	}
	farthest, first := t.firstRung()
	if !vec.Finite(first.second()) {
		return t.judgeEdge(farthest, first)
	}
	v := t.descendLadder(first)
	if v.Outcome != WrongHessian && t.fallsAgainstModel(first) {
		v = undecided
	}
	if !v.Decided() && min(first.ahead, first.behind) < 0 && t.foundLower() {
		t.followDown(first)
	}
	t.misled = t.misled || t.claim.made && t.foundLower()
	return v
}

// keepClearOfBounds takes the variables out of the direction whose bounds would put a kink of their own in its path, and
// reports whether any are left.
func (t *Tester) keepClearOfBounds() bool {
	for i, d := range t.direction {
		if step := t.firstDistance() * math.Abs(d); t.it.Clip(i, step) < step || t.it.Clip(i, -step) > -step {
			t.direction[i] = 0
		}
	}
	return !vec.IsZero(t.direction)
}

// firstRung samples the direction as far out as the domain of f allows on both sides. It returns the farthest rung that it
// has tried, and the last, which is not finite if there is no such room.
func (t *Tester) firstRung() (farthest, last rung) {
	lopsided := agreement
	if t.misled {
		lopsided = 0
	}
	farthest = t.sampleRung(t.firstDistance(), lopsided)
	for last = farthest; !vec.Finite(last.second()) && last.distance/100 >= kinkDistance; {
		last = t.sampleRung(last.distance/100, lopsided)
	}
	return farthest, last
}

// judgeEdge is for a point at the edge of the domain. There f may be least, as x^2.5 is at 0, but not if much of its rise
// is left at the nearest rung, as that of log x is.
func (t *Tester) judgeEdge(farthest, nearest rung) Verdict {
	far, near := min(farthest.ahead, farthest.behind), min(nearest.ahead, nearest.behind)
	if vec.Finite(far) && near > max(spikeShare*far, clearOfNoise*t.it.Noise(t.it.F)) && !t.foundLower() {
		return rough
	}
	return undecided
}

// fallsAgainstModel keeps a point of the rung at which f is lower, though the model has it clearly higher. The margins come
// from that model, and beside a pole they would excuse any fall.
func (t *Tester) fallsAgainstModel(r rung) bool {
	it, fall := t.it, min(r.ahead, r.behind)
	if t.foundLower() || !(fall < -it.Noise(it.F)) {
		return false
	}
	predicted := t.model.Curvature(t.direction)*r.distance*r.distance/2 - math.Abs(t.slopeAlong())*r.distance
	if !(predicted > clearOfNoise*(t.margin+t.left-fall)) {
		return false
	}
	it.Place(t.trial, math.Copysign(r.distance, r.behind-r.ahead), t.direction)
	t.keep(it.Value(t.trial))
	return true
}

// departure returns how far f is from its tangent at a rung, on the worse side.
func (t *Tester) departure(r rung) float64 {
	slope := t.slopeAlong()
	return max(math.Abs(r.ahead-slope*r.distance), math.Abs(r.behind+slope*r.distance))
}

// descendLadder samples rungs that are each a tenth as far as the last. That leaves a hundredth of the departure
// from the tangent where f is quadratic, less at a minimiser of higher order, a tenth at a kink, and all of it at a
// pole or under noise.
func (t *Tester) descendLadder(first rung) Verdict {
	curvature := t.model.Curvature(t.direction)
	excess := func(r rung) float64 { return r.second() - curvature*r.distance*r.distance }
	agrees := func(r rung) bool { return math.Abs(excess(r)) <= agreement*math.Abs(r.second()) }
	var memory [12]rung
	last, above := first, memory[:0] // above holds the rungs below which f has looked rough
	for !agrees(last) && t.departure(last) > clearOfNoise*t.margin {
		narrowWell := excess(last) < 0 && last.distance > 2*wellDistance
		if last.distance < 2*kinkDistance && !narrowWell {
			break
		}
		next := t.sampleRung(last.distance/10, math.Inf(1))
		if next.ahead == 0 && next.behind == 0 && last.distance < first.distance {
			// f is a staircase, whose steps are too wide for the noise to be measured.
			t.raiseNoise(t.departure(last))
			return undecided
		}
		// A wrong gradient spoils the departure, and leaves the second difference as it is.
		quadratic := math.Abs(100*next.second()-last.second()) <= agreement*math.Abs(last.second())
		if quadratic || len(above) < 2 && t.departure(next) <= t.departure(last)/50 {
			t.shape.smooth, t.shape.kinked = last, len(above) > 0
			if len(above) > 0 {
				return undecided
			}
			return t.explainExcess(first, excess(first), excess(next))
		}
		last, above = next, append(above, last)
	}
	t.shape.kinked = len(above) > 0
	if agrees(last) {
		t.shape.smooth = last
	}
	if agrees(last) || len(above) == 0 {
		return undecided
	}
	// It takes two rough rungs, both clear of the noise, to show a kink.
	t.measureNoise()
	if len(above) < 2 || !(t.departure(above[1]) > clearOfNoise*t.margin) || t.foundLower() {
		return undecided
	}
	return t.judgeRough(append(above, last))
}

// explainExcess is for a smooth f whose second difference exceeds the model's by the given amounts, at the first
// rung and at the next. If the excess is of second order, the model is wrong. If it is of higher order, the
// curvature vanishes at the minimiser, and what counts as a trifle must not vanish with it.
func (t *Tester) explainExcess(first rung, excess, nextExcess float64) Verdict {
	switch modelled := first.second() - excess; {
	case math.Abs(nextExcess) > math.Abs(excess)/200+4*t.margin:
		if !t.it.HasGrad() {
			t.measureNoise() // which may be what has spoilt the differences
		}
		if t.it.HasCurvature() {
			return Verdict{Outcome: WrongHessian}
		}
		t.shape.hessianError = min(math.Abs(excess/first.second()), 1)
	case excess > 0 && modelled > 0:
		t.it.Scal(min(first.second()/modelled, 1/trifle), t.diagonal)
	}
	return undecided
}

// judgeRough accepts only the bottom of a V in one variable, where there is no ridge to follow. At a pole or a
// jump, much of the rise is still there at the last rung that is clear of the noise.
func (t *Tester) judgeRough(rungs []rung) Verdict {
	if t.it.N > 1 {
		return rough
	}
	first, last := rungs[0], rungs[0]
	for _, r := range rungs {
		if least := min(r.ahead, r.behind); least > t.margin {
			last = r
		} else if least < -t.margin {
			return undecided // the bottom is still ahead
		}
	}
	if last.second() < spikeShare*first.second() && last.distance < first.distance/50 {
		return Because(Minimiser, "f has a kink at the point, and rises on both sides of it")
	}
	return rough
}
