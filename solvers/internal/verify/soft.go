package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the stages along the directions in which the model has next to no curvature. There f may fall
// after all, as at an inflection. It may rise at a higher order. Or it may be level, which is harmless on a valley
// of minimisers, and is not on an asymptote.

// axes is what is known of each variable by itself.
type axes struct {
	flat    []bool // f has no curvature along it
	sampled []bool // f has been sampled along it
}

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
func (t *Tester) probeFlatAxes() Verdict {
	it, left := t.it, largeAxes
	if it.N <= model.DenseLimit {
		left = it.N
	}
	least := min(t.softness(), softnessFromGradients) * t.variation / float64(it.N)
	// The Hessians of f and of the constraints may cancel, and leave their errors as a false curvature.
	switch {
	case it.FromValues():
		least = max(least, it.Across) // these samples cost less than one gradient
	case !it.HasCurvature():
		least = max(least, cancelled*it.Across)
	}
	for i := range t.axes.flat {
		t.axes.flat[i] = !it.Active(i) && t.axisRise(i) <= least
	}
	for i, flat := range t.axes.flat {
		if !flat || left == 0 || t.foundLower() || !t.aimAlong(i) {
			continue
		}
		left--
		first := t.sampleRung(t.firstDistance(), ladderLopsided)
		t.axes.sampled[i] = vec.Finite(first.second())
		if rise := min(first.ahead, first.behind); rise > t.variation && vec.Finite(rise) {
			// The rise is of higher order, and so steep that the variable needs a finer scale.
			step := first.distance * it.Extent(i)
			t.diagonal[i] = rise / step / step
		}
		// An axis with a true curvature, however small, can still be part of an oblique valley.
		t.axes.flat[i] = !t.hasModelCurvature(first)
		if v := t.climbLadder(first, ladder{axis: i}); v.Decided() {
			return v
		}
	}
	return undecided
}

// probeSoftDirections samples the oblique directions that the model names, as x = y is in (x − y)² + (x + y)³.
func (t *Tester) probeSoftDirections() Verdict {
	it := t.it
	l, followed := ladder{axis: -1, stray: t.strayRise()}, 0
	t.aimFromStart()
	for range t.model.SoftDirections(t.softness()+t.shape.hessianError/10, t.axes.flat, t.direction) {
		if !t.normalize() {
			continue
		}
		first := t.sampleRung(t.firstDistance(), ladderLopsided)
		l.curved = followed < maxValleys && !(it.F >= 0 && it.F <= vanished*t.variation)
		if !t.foundLower() && t.isQuadratic(first) {
			continue
		}
		followed++
		if v := t.climbLadder(first, l); v.Decided() || t.foundLower() {
			return v
		}
	}
	// Where f has sunk into its noise on the way to an infimum, there is no curvature left to find the direction by.
	t.aimFromStart()
	if math.Abs(it.F) < max(faint, tailStep*t.noise) && vec.MaxAbs(it.X) > vec.MaxAbs(it.Start) && t.normalize() {
		return t.climbLadder(t.sampleRung(t.firstDistance(), ladderLopsided), ladder{axis: -1})
	}
	return undecided
}

// strayRise returns how far f rises, over one extent, from the error in an oblique direction. That error is the
// Hessian's, and counts by its square.
func (t *Tester) strayRise() float64 {
	stray := strayExact
	if t.softness() != softnessExact {
		stray = strayDifferenced
	}
	return stray * stray * t.variation
}

// isQuadratic reports whether f has the model's curvature along the direction. A Hessian from values has been
// measured at about the distance of the first rung, so it must hold at another too.
func (t *Tester) isQuadratic(r rung) bool {
	return t.hasModelCurvature(r) && (!t.it.FromValues() || t.hasModelCurvature(t.sampleRung(10*r.distance, ladderLopsided))) && !t.foundLower()
}

func (t *Tester) hasModelCurvature(r rung) bool {
	predicted := t.model.Curvature(t.direction) * r.distance * r.distance
	return math.Abs(r.second()-predicted) < predicted/2 && predicted > 4*t.margin
}
