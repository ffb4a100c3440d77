package verify

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the stages for variables that are on their bounds.

// probeBounds moves all of those inwards together, and f must not fall. That checks the slopes that press them.
//
// A differenced gradient sees one variable at a time. Where a ridge leads out of the corner, f rises by less than it
// does when they move one by one, and by the same share less at any distance.
func (t *Tester) probeBounds() Verdict {
	const distance, shortfall = 1e-6, 0.99
	it := t.it
	moving := t.aimInwards(distance)
	if moving == 0 {
		return undecided
	}
	together := t.change(distance)
	if it.HasGrad() || moving == 1 || together >= shortfall*distance*it.Dot(it.G, t.direction)-t.margin {
		return undecided
	}
	apart := 0.0
	copy(t.trial, it.X)
	for i, d := range t.direction {
		if d != 0 {
			t.trial[i] += it.Clip(i, distance*d)
			apart += it.Value(t.trial) - it.F
			t.trial[i] = it.X[i]
		}
	}
	if !t.foundLower() && together < shortfall*apart-float64(moving)*t.margin-distance*distance*t.variation {
		return rough
	}
	return undecided
}

// aimInwards sets the direction to leave every bound that a variable is on, and returns how many are.
func (t *Tester) aimInwards(distance float64) (count int) {
	it := t.it
	vec.Scatter(t.direction, t.rounds)
	for i, x := range it.X {
		lower, upper := it.Bounds.Limits(i)
		length := min(math.Abs(t.direction[i])*it.Extent(i), (upper-lower)/2/distance)
		t.direction[i] = 0
		if length > 0 && (x == lower || x == upper) {
			t.direction[i] = math.Copysign(length, (upper-x)-(x-lower))
			count++
		}
	}
	return count
}

// searchFaces looks for negative curvature within the cone of the weak bounds: those that a variable is on, with next
// to no slope against them. A direction may leave such a bound, but not cross it.
func (t *Tester) searchFaces() Verdict {
	it := t.it
	if t.aimInwards(ProbeDistance) == 0 {
		return undecided
	}
	s, bend := &t.faces, t.gradient
	s.weak, s.visited = s.weak[:0], 0
	clear(bend)
	if t.scatter() {
		t.model.Multiply(bend, t.direction)
	}
	for i, x := range it.X {
		s.held[i] = it.Active(i)
		allowed := weakShare * math.Abs(bend[i])
		if it.FromValues() {
			allowed += t.noise / ProbeDistance / it.Extent(i)
		}
		onBound := x == it.Bounds.Lower[i] || x == it.Bounds.Upper[i]
		if onBound && !it.Bounds.Fixed(i) && math.Abs(it.G[i]) <= allowed {
			s.weak, s.held[i] = append(s.weak, i), false
		}
	}
	if len(s.weak) > 0 && !t.visitFace(0) {
		return Because(Stalled, "the point may be a saddle: too many constraints are active with no multiplier to tell")
	}
	return undecided
}

// faceSearch is the state of searchFaces.
type faceSearch struct {
	held    []bool // the variables that stay on their bounds
	weak    []int
	visited int
}

// visitFace reports whether the search is complete. The least curvature in a cone is the least eigenvalue on one of its
// faces. So while that eigenvalue is negative, each weak bound from the given one on is held in turn.
func (t *Tester) visitFace(from int) bool {
	s := &t.faces
	s.visited++
	if s.visited > maxFaces {
		return false
	}
	if !t.aimAlongNegativeCurvature(s.held) {
		return true
	}
	t.change(valleyDistance)
	t.change(-valleyDistance)
	for k := from; k < len(s.weak) && !t.foundLower(); k++ {
		s.held[s.weak[k]] = true
		complete := t.visitFace(k + 1)
		s.held[s.weak[k]] = false
		if !complete {
			return false
		}
	}
	return true
}

// aimAlongNegativeCurvature sets the direction to that of the model's step on a face, and reports whether its
// curvature is clearly negative.
func (t *Tester) aimAlongNegativeCurvature(held []bool) bool {
	if !slices.Contains(held, false) {
		return false
	}
	clear(t.direction)
	p, err := t.model.Solve(t.direction, held, t.wideRadius())
	if err != nil || p.Interior {
		return false
	}
	t.it.Scal(1/t.it.Span(t.direction), t.direction)
	return t.model.Curvature(t.direction) < -t.softness()*t.variation-t.margin/valleyDistance/valleyDistance
}
