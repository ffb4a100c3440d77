package verify

import (
	"fmt"
	"math"

	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the checks along the directions in which the model has next to no curvature. There f may fall
// after all, as at an inflection. It may rise at a higher order. Or it may be level, which is harmless on a valley
// of minimisers, and is not on an asymptote.

// softness returns the share of the usual curvature below which the model does not vouch for a direction.
func (t *Tester) softness() float64 {
	switch {
	case t.it.FromValues():
		return softnessFromValues
	case t.it.HasCurvature():
		return softnessExact
	}
	return softnessFromGradients
}

// probeFlatAxes samples the variables without curvature, as y is in x² − y⁴ at the origin.
func (t *Tester) probeFlatAxes() {
	it, left := t.it, largeAxes
	if it.N <= model.DenseLimit {
		left = it.N
	}
	for i := range t.flatAxes {
		t.flatAxes[i] = !it.Active(i) && t.axisRise(i) <= min(t.softness(), softnessFromGradients)*t.variation/float64(it.N)
	}
	for i, flat := range t.flatAxes {
		if !flat || left == 0 || t.decided() || !t.aimAlong(i) {
			continue
		}
		left--
		first := t.sampleRung(t.firstDistance(), ladderLopsided)
		t.sampled[i] = vec.Finite(first.second())
		if rise := min(first.ahead, first.behind); rise > t.variation {
			// The rise is of higher order, and so steep that the variable needs a finer scale.
			step := first.distance * it.Extent(i)
			t.diagonal[i] = rise / step / step
		}
		t.climbLadder(first, ladder{axis: i})
	}
}

// probeSoftDirections samples the oblique directions that the model names, as x = y is in (x − y)² + (x + y)³.
func (t *Tester) probeSoftDirections() {
	it := t.it
	// The error of such a direction is that of the Hessian, and makes f rise by its square.
	stray := strayExact
	if t.softness() != softnessExact {
		stray = strayDifferenced
	}
	l, followed := ladder{axis: -1, stray: stray * stray * t.variation}, 0
	t.aimFromStart()
	for range t.model.SoftDirections(t.softness()+t.hessianError/10, t.flatAxes, t.direction) {
		if !t.normalize() {
			continue
		}
		first := t.sampleRung(t.firstDistance(), ladderLopsided)
		l.curved = followed < maxValleys && !(it.F >= 0 && it.F <= vanished*t.variation)
		if t.foundLower() || !t.isQuadratic(first) {
			followed++
			t.climbLadder(first, l)
		}
		if t.decided() {
			return
		}
	}
	// Where f has underflowed on the way to an infimum, there is no curvature left to find the direction by.
	t.aimFromStart()
	if math.Abs(it.F) < faint && vec.MaxAbs(it.X) > vec.MaxAbs(it.Start) && t.normalize() {
		t.climbLadder(t.sampleRung(t.firstDistance(), ladderLopsided), ladder{axis: -1})
	}
}

// isQuadratic reports whether f has the model's curvature along the direction. A Hessian from values has been
// measured at about the distance of the first rung, so it must hold at another too.
func (t *Tester) isQuadratic(r rung) bool {
	curvature := t.model.Curvature(t.direction)
	holds := func(r rung) bool {
		predicted := curvature * r.distance * r.distance
		return math.Abs(r.second()-predicted) < predicted/2 && predicted > 4*t.margin
	}
	return holds(r) && (!t.it.FromValues() || holds(t.sampleRung(10*r.distance, ladderLopsided))) && !t.foundLower()
}

func (t *Tester) aimAlong(i int) bool {
	clear(t.direction)
	t.direction[i] = t.it.Extent(i)
	return t.normalize()
}

func (t *Tester) aimFromStart() {
	copy(t.direction, t.it.X)
	t.it.Axpy(-1, t.it.Start, t.direction)
}

// ladder describes the present direction.
type ladder struct {
	axis   int     // the variable that it belongs to, or −1 if it is oblique
	stray  float64 // the rise, over one extent, that its error may cause
	curved bool    // it may be the tangent of a curved valley, whose floor the samples are to follow
}

// side is what a ladder found on one side of the point.
type side struct {
	sign   float64
	level  float64 // the distance up to which f stays level
	ripple float64 // the largest rise that has passed for level
	bends  bool    // it stays level only along a curve
}

// climbLadder samples each side of the direction, ever farther out, until f leaves its level there.
func (t *Tester) climbLadder(first rung, l ladder) {
	if t.foundLower() {
		t.followDown(first)
		return
	}
	sides := [2]side{t.climbSide(1, first.ahead, l), t.climbSide(-1, first.behind, l)}
	for k, s := range sides {
		other := sides[1-k]
		switch {
		case t.decided() || !t.isOpen(s.sign):
		case l.curved && s.level >= valleyDistance && other.level < levelDistance && t.ranOff(s.sign) >= 0:
			t.conclude(Stalled, RunsOff(t.ranOff(s.sign)))
		case s.bends && s.level >= valleyDistance && t.rankIsLocal():
			t.conclude(Flat, Reason{Test: "x is on a plateau: the residuals feel fewer parameters here than elsewhere"})
		case !s.bends && s.level >= levelDistance && t.isTail(other.sign, s.ripple, l.axis < 0) && !t.foundLower():
			t.conclude(Flat, plateauReason(l.axis))
		}
	}
}

// rankIsLocal reports whether a model with a rank, as that of a fit has, has more of it elsewhere. A curved valley
// that is level is then no property of the problem: terms that would tilt it have died out.
func (t *Tester) rankIsLocal() bool {
	m, ok := t.model.(interface{ RankIsLocal() bool })
	return ok && m.RankIsLocal()
}

// climbSide goes on from the rise at the first rung.
func (t *Tester) climbSide(sign, rise float64, l ladder) side {
	s, distance := side{sign: sign}, t.firstDistance()
	if rise > t.margin+l.stray*distance*distance && !l.curved {
		return s
	}
	for _, distance := range [...]float64{valleyDistance, levelDistance} {
		if t.foundLower() {
			break
		}
		allowed := t.margin + l.stray*distance*distance
		rise = t.change(sign * distance)
		if l.curved && rise > t.margin {
			s.bends = s.bends || rise > allowed
			rise = t.returnToFloor(rise, distance)
		}
		if !(rise <= allowed) {
			break
		}
		s.level, s.ripple = distance, max(s.ripple, rise)
	}
	return s
}

// returnToFloor takes Newton steps across the valley from the trial point, which lies the given rise above the
// current one, and returns the rise that is left. A curved valley may fall too gently for the model to see, while
// every straight move climbs its side.
func (t *Tester) returnToFloor(rise, distance float64) float64 {
	it, step := t.it, t.gradient
	for range floorSteps {
		if !vec.Finite(rise) || rise <= t.margin || !t.model.StepAcross(step, t.trial, it.F+rise) {
			break
		}
		it.Set.Place(t.trial, t.trial, min(1, 2*distance/it.Span(step)), step)
		before := rise
		rise = t.judgeTrial(0)
		if !(rise < before/2) {
			return min(rise, before)
		}
	}
	return rise
}

// followDown goes on from a rung at which f is lower, for as long as it falls. If it is lower on both sides, as
// at a saddle, it takes the side that raises the variable that moves most: parameters are more often positive.
func (t *Tester) followDown(r rung) {
	distance := math.Copysign(r.distance, r.behind-r.ahead)
	if max(r.ahead, r.behind) < -t.margin {
		distance, t.lowestF = math.Copysign(r.distance, t.direction[t.leadingVariable()]), math.Inf(1)
		t.change(distance)
	}
	for before := math.Inf(1); t.lowestF < before && math.Abs(distance) < levelDistance; {
		before, distance = t.lowestF, 8*distance
		t.change(distance)
	}
}

func (t *Tester) leadingVariable() (leader int) {
	for i, d := range t.direction {
		if math.Abs(d)/t.it.Extent(i) > math.Abs(t.direction[leader])/t.it.Extent(leader) {
			leader = i
		}
	}
	return leader
}

// isOpen reports whether no bound is in the way of the ladder on one side.
func (t *Tester) isOpen(sign float64) bool {
	for i, d := range t.direction {
		if step := sign * levelDistance * d; t.it.Clip(i, step) != step {
			return false
		}
	}
	return true
}

// ranOff returns a variable that has grown out of proportion to its start, and would grow further on the given
// side, or −1. Two terms that cancel ever more closely end so: f falls towards a limit at infinity, until the fall
// is lost in rounding.
func (t *Tester) ranOff(sign float64) int {
	for i, x := range t.it.X {
		if t.it.Outgrown(i) && sign*t.direction[i]/x > 0.1 {
			return i
		}
	}
	return -1
}

// RunsOff is the reason for a variable that grows without end while f falls ever more slowly.
func RunsOff(i int) Reason {
	return Reason{Test: fmt.Sprintf("x[%d] runs off along a valley that has no lowest point in reach", i)}
}
