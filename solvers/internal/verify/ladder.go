package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// ladder describes a direction without curvature, along which f is sampled ever farther out.
type ladder struct {
	axis   int     // the variable that it belongs to, or −1 if it is oblique
	stray  float64 // the rise, over one extent, that its error may cause
	curved bool    // it may be the tangent of a curved valley, whose floor the samples are to follow
}

// side is what a ladder found on one side of the point.
type side struct {
	sign     float64
	level    float64 // the distance up to which f stays level
	ripple   float64 // the largest rise that has passed for level
	bends    bool    // f stays level only along a curve
	offFloor bool    // the way back to the floor was lost, so a rise is no guide
}

// climbLadder samples each side of the direction until f leaves its level there, and judges what that shows.
func (t *Tester) climbLadder(first rung, l ladder) Verdict {
	if t.foundLower() {
		t.followDown(first)
		return undecided
	}
	ahead, behind := t.climbSide(1, first.ahead, l), t.climbSide(-1, first.behind, l)
	if !t.foundLower() && (ahead.offFloor || behind.offFloor) {
		if v := t.checkSlope(); v.Decided() {
			return v
		}
	}
	if v := t.judgeLevel(ahead, behind, l); v.Decided() {
		return v
	}
	return t.judgeLevel(behind, ahead, l)
}

// climbSide goes on from the rise at the first rung.
func (t *Tester) climbSide(sign, rise float64, l ladder) side {
	s := side{sign: sign}
	for k, distance := range [...]float64{t.firstDistance(), valleyDistance, levelDistance} {
		if t.foundLower() {
			return s
		}
		if k > 0 {
			rise = t.change(sign * distance)
		} else {
			t.it.Place(t.trial, sign*distance, t.direction)
		}
		allowed := t.margin + l.stray*distance*distance
		if l.curved && rise > t.margin {
			s.bends = s.bends || rise > curving*allowed
			var found bool
			rise, found = t.returnToFloor(rise, distance)
			s.offFloor = !found && s.level < valleyDistance
		}
		if t.foundLower() && l.curved {
			t.followFloor(sign * distance)
		}
		if !(rise <= allowed) {
			return s
		}
		s.level, s.ripple = distance, max(s.ripple, rise)
	}
	if l.curved && !s.bends {
		// The valley is straight, and the last point on its floor gives a better direction than the Hessian did.
		floats.SubTo(t.direction, t.trial, t.it.X)
		t.it.Scal(sign/levelDistance, t.direction)
	}
	return s
}

// followFloor is followDown along the floor of a valley.
func (t *Tester) followFloor(distance float64) {
	for before := math.Inf(1); t.lowestF < before && math.Abs(distance) < levelDistance; {
		before, distance = t.lowestF, 4*distance
		t.returnToFloor(t.change(distance), math.Abs(distance))
	}
}

// returnToFloor takes Newton steps across the valley from the trial point, which lies the given rise above the
// current one. It returns the rise that is left, and reports whether the steps came to rest. A curved valley may
// fall too gently for the model to see, while every straight move climbs its side.
func (t *Tester) returnToFloor(rise, distance float64) (_ float64, found bool) {
	it, step := t.it, t.gradient
	for range floorSteps {
		if math.Abs(rise) <= t.margin {
			return rise, true
		}
		if !vec.Finite(rise) || !t.model.StepAcross(step, t.trial, it.F+rise) {
			break
		}
		it.Set.Place(t.trial, t.trial, min(1, 2*distance/it.Span(step)), step)
		if it.Span(floats.SubTo(step, t.trial, it.X)) < distance/4 {
			return rise, true // the steps lead back to x, so there is no valley
		}
		before := rise
		rise = t.judgeTrial(0)
		if !(rise < before-ladderLopsided*math.Abs(before)) {
			return min(rise, before), rise <= before+math.Abs(before)
		}
	}
	return rise, rise <= t.margin
}

// checkSlope refuses a valley that the gradient says leads down, though the ladder could not follow its floor.
func (t *Tester) checkSlope() Verdict {
	it := t.it
	fall, allowed := math.Abs(t.slopeAlong())*valleyDistance, slopeMargin*t.margin+vec.SqrtEpsilon*math.Abs(it.F)
	spent := it.F >= 0 && it.F <= objective.Rounding(it.StartF) // all of f is a rounding of what it was
	if fall > allowed && !spent && !t.claim.byNorm {
		return Measured(Stalled, "no step lowers f; fall that its slope promises along a valley", fall, allowed)
	}
	return undecided
}

// judgeLevel refuses a point beyond which f stays level on the side s, if the other side shows it to have come down
// to that level.
func (t *Tester) judgeLevel(s, other side, l ladder) Verdict {
	if t.foundLower() || s.level < valleyDistance || !t.isOpen(s.sign) {
		return undecided
	}
	if l.curved && other.level < levelDistance {
		if v := t.checkValley(s); v.Decided() || t.foundLower() {
			return v
		}
	}
	switch {
	// A curved valley that is level is no property of a fit that has more rank elsewhere: terms that would tilt it have died out.
	case s.bends && t.Fit != nil && t.Fit.RankIsLocal():
		return about(t.leadingVariable(), Flat, "is on a plateau: the residuals feel fewer parameters here than elsewhere")
	case !s.bends && s.level == levelDistance && t.isTail(other.sign, s.ripple, l.axis < 0) && !t.foundLower():
		return plateau(l.axis)
	}
	return undecided
}
