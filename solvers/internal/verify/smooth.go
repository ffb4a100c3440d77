package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the checks that f itself is what its derivatives say.

// roughReason is why a point on a kink is not called a minimiser, though it may be one.
var roughReason = Reason{Test: "no step lowers f, which has a kink or noise at x: a ridge may still lead down"}

// rung is the change in f at a distance on each side of the point.
type rung struct{ distance, ahead, behind float64 }

// second returns the second difference.
func (r rung) second() float64 { return r.ahead + r.behind }

// sampleRung also tries the vertex of the parabola, if there is one to try.
func (t *Tester) sampleRung(distance, lopsided float64) rung {
	r := rung{distance, t.change(distance), t.change(-distance)}
	if vertex, ok := t.vertex(r, lopsided); ok {
		t.change(vertex)
	}
	return r
}

// vertex returns where the parabola through a rung is least, and reports whether that is worth a call. It is if the
// two sides differ by more than the given share, since f then has a slope, whatever the gradient says.
func (t *Tester) vertex(r rung, lopsided float64) (distance float64, ok bool) {
	odd, even := r.ahead-r.behind, r.second()
	if t.sloped {
		odd -= 2 * r.distance * t.slopeAlong()
	}
	gain := odd * (odd / even) / 8
	return -r.distance * odd / even / 2, !t.foundLower() && math.Abs(odd) > lopsided*even && gain > t.margin+t.left
}

func (t *Tester) firstDistance() float64 {
	return min(max(ProbeDistance, 100*t.it.Tolerance.Step), 0.1)
}

// probeSmoothness samples f both ways along a scattered direction. As a rule f agrees with the model at once. If
// not, it goes down a ladder to see why.
func (t *Tester) probeSmoothness() {
	// Without a claim, the slope is for the model's steps to follow.
	t.sloped = t.byNorm || !t.claimed()
	if first, ok := t.firstRung(); ok {
		t.descendLadder(first)
		if t.verdict.Outcome == 0 && min(first.ahead, first.behind) < 0 && t.foundLower() {
			t.followDown(first)
		}
		t.misled = t.misled || t.claimed() && t.foundLower()
	}
	t.sloped = t.byNorm
}

// departure returns how far f is from its tangent at a rung, on the worse side.
func (t *Tester) departure(r rung) float64 {
	slope := t.slopeAlong()
	return max(math.Abs(r.ahead-slope*r.distance), math.Abs(r.behind+slope*r.distance))
}

// descendLadder samples rungs that are each a tenth as far as the last. That leaves a hundredth of the departure
// from the tangent where f is quadratic, less at a minimiser of higher order, a tenth at a kink, and all of it at a
// pole or under noise.
func (t *Tester) descendLadder(first rung) {
	curvature := t.model.Curvature(t.direction)
	excess := func(r rung) float64 { return r.second() - curvature*r.distance*r.distance }
	agrees := func(r rung) bool { return math.Abs(excess(r)) <= agreement*math.Abs(r.second()) }
	last, roughRungs := first, 0
	rough := [2]rung{} // the first two rungs below which f looked rough
	for !agrees(last) && t.departure(last) > clearOfNoise*t.margin {
		narrowWell := excess(last) < 0 && last.distance > 2*wellDistance
		if last.distance < 2*kinkDistance && !narrowWell {
			break
		}
		next := t.sampleRung(last.distance/10, math.Inf(1))
		if next.ahead == 0 && next.behind == 0 && last.distance < first.distance {
			// f is a staircase, whose steps are too wide for the noise to be measured.
			t.raiseNoise(t.departure(last))
			return
		}
		// A wrong gradient spoils the departure, and leaves the second difference as it is.
		quadratic := math.Abs(100*next.second()-last.second()) <= agreement*math.Abs(last.second())
		if quadratic || roughRungs < 2 && t.departure(next) <= t.departure(last)/50 {
			if roughRungs == 0 {
				t.explainExcess(first, excess(first), excess(next))
			}
			t.smooth, t.kinked = last, roughRungs > 0
			return
		}
		if roughRungs < len(rough) {
			rough[roughRungs] = last
		}
		last = next
		roughRungs++
	}
	if agrees(last) {
		t.smooth, t.kinked = last, roughRungs > 0
	}
	if agrees(last) || roughRungs == 0 {
		return
	}
	// It takes two rough rungs, both clear of the noise, to show a kink.
	t.measureNoise()
	t.kinked = true
	if t.departure(rough[1]) > clearOfNoise*t.margin && roughRungs >= 2 {
		t.judgeRough(first, last)
	}
}

// explainExcess is for a smooth f whose second difference exceeds the model's by the given amounts, at the first
// rung and at the next. If the excess is of second order, the model is wrong. If it is of higher order, the
// curvature vanishes at the minimiser, and what counts as a trifle must not vanish with it.
func (t *Tester) explainExcess(first rung, excess, nextExcess float64) {
	switch modelled := first.second() - excess; {
	case math.Abs(nextExcess) > math.Abs(excess)/200+4*t.margin:
		if t.it.HasCurvature() {
			t.conclude(WrongHessian, Reason{})
		}
		if !t.it.HasGrad() {
			t.measureNoise() // which may be what has spoilt the differences
		}
		t.hessianError = min(math.Abs(excess/first.second()), 1)
	case excess > 0 && modelled > 0:
		t.it.Scal(min(first.second()/modelled, 1/trifle), t.diagonal)
	}
}

// firstRung sets a scattered direction with room on both sides, and samples it as far out as the domain of f
// allows. It reports false if there is no such room.
func (t *Tester) firstRung() (rung, bool) {
	if !t.scatter() {
		t.pinned = true
		return rung{}, false
	}
	distance := t.firstDistance()
	for i, d := range t.direction {
		if step := distance * math.Abs(d); t.it.Clip(i, step) < step || t.it.Clip(i, -step) > -step {
			t.direction[i] = 0 // a bound would put a kink of its own in the path
		}
	}
	lopsided := agreement
	if t.misled {
		lopsided = 0
	}
	for ; distance >= kinkDistance && vec.MaxAbs(t.direction) > 0; distance /= 100 {
		if r := t.sampleRung(distance, lopsided); vec.Finite(r.second()) {
			return r, true
		}
	}
	return rung{}, false
}

// judgeRough accepts only the bottom of a V in one variable, where there is no ridge to follow. At a pole or a
// jump, much of the rise is still there at the last rung.
func (t *Tester) judgeRough(first, last rung) {
	switch {
	case t.foundLower():
	case t.it.N == 1 && min(last.ahead, last.behind) > t.margin && last.second() < spikeShare*first.second():
		t.conclude(Minimiser, Reason{Test: "f has a kink at x, and rises on both sides of it"})
	default:
		t.conclude(Rough, roughReason)
	}
}

// probeBounds is for a differenced gradient, which sees one variable at a time. It moves all the variables that
// are on a bound inwards together. Where a ridge leads out of that corner, f rises by less than it does when they
// move one by one, and by the same share less at any distance.
func (t *Tester) probeBounds() {
	const distance, shortfall = 1e-6, 0.99
	it := t.it
	if it.HasGrad() || !t.aimInwards(distance) {
		return
	}
	together := t.change(distance)
	if together >= shortfall*distance*it.Dot(it.G, t.direction)-t.margin {
		return
	}
	apart, moving := 0.0, 0.0
	copy(t.trial, it.X)
	for i, d := range t.direction {
		if d != 0 {
			t.trial[i] += it.Clip(i, distance*d)
			apart += it.Value(t.trial) - it.F
			t.trial[i] = it.X[i]
			moving++
		}
	}
	if !t.foundLower() && together < shortfall*apart-moving*t.margin-distance*distance*t.variation {
		t.conclude(Rough, roughReason)
	}
}

// aimInwards sets the direction to leave every bound that a variable is on, and reports whether several are.
func (t *Tester) aimInwards(distance float64) bool {
	it, count := t.it, 0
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
	return count > 1
}

// checkResolution refuses a point around which f varies too little to show a minimum. Curvature that does not
// come from f will do in its place, as under a large constant, and so will the slope against a bound.
func (t *Tester) checkResolution() {
	it, rise := t.it, 0.0
	if t.scatter() && it.Outgrown(it.Largest()) && t.errorHidesFall() {
		t.conclude(Stalled, Reason{Test: "x has grown until its rounding hides the changes in f"})
		return
	}
	resolved := t.smooth.second() > t.margin*max(resolution*t.smooth.distance*t.smooth.distance, clearOfNoise)
	if resolved || t.pinned || t.byNorm && it.GradNorm > 0 || it.HasGrad() && t.proposal.Newton && vec.MaxAbs(t.diagonal) > faint {
		return
	}
	for i, g := range it.G {
		if it.Active(i) && !it.Bounds.Fixed(i) {
			rise = max(rise, math.Abs(g)*it.Extent(i))
		}
	}
	for _, distance := range [...]float64{1, -1, 1e-2, -1e-2} {
		if rise > resolution*t.margin {
			return
		}
		if change := t.change(distance); vec.Finite(change) {
			rise = max(rise, change)
		}
	}
	switch {
	case rise > resolution*t.margin || t.foundLower():
	case t.margin > 1e3*it.NoiseLevel()+faint:
		t.conclude(Stalled, Reason{"f is too noisy to show a minimum; its rise over its noise", rise / t.margin, resolution})
	default:
		t.conclude(Flat, Reason{Test: "f does not change near x"})
	}
}

// errorHidesFall reports whether the errors of the test are a fair share of all that f has fallen. Where the model has
// no minimiser, they include the rise beside a valley. A negative f then counts its fall only from 0, since that is
// all that a term without a lower bound is sure to have added.
func (t *Tester) errorHidesFall() bool {
	hidden, from := t.margin, t.it.StartF
	if !t.proposal.Newton {
		hidden += t.strayRise()
	}
	if !t.proposal.Newton && t.it.F < 0 {
		from = min(from, 0)
	}
	return hidden > math.Abs(from-t.it.F)/1e3
}
