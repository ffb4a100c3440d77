package manifold

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// survey samples f around a degenerate point, at the feasible points that are nearest to moves along some directions.
type survey struct {
	*projector
	origin          *kkt.Point
	steepest, noise float64
	downhill        []float64 // against the gradient, by one extent
	move            []float64
	returned        float64 // the share of a distance within which the projection has led back to x

	lowest    []float64
	lowestF   float64 // +Inf until f is clearly lower somewhere
	predicted float64 // the change in f there, by the gradient
	// moved says that some sample is not x again, and risen that f is higher at one.
	moved, risen bool
	// lost says that along some direction no feasible point was found.
	lost  bool
	flaws // of the shortest sample along any direction
}

// flaws keep a sample from showing a slope. It is rough if the change in f is not what the gradient predicts, and
// blurred if its errors could hide a fall.
type flaws struct{ rough, blurred bool }

func newSurvey(s *projector, origin *kkt.Point) *survey {
	p := s.p
	v := &survey{projector: s, origin: origin, steepest: steepest(origin), noise: 4 * p.Rounding(origin), lowestF: math.Inf(1)}
	v.downhill, v.move, v.lowest = p.Vector(), p.Vector(), p.Vector()
	for j, g := range origin.G {
		if g != 0 && !kkt.Steep(g) {
			v.downhill[j] = -g * origin.Extent[j] / v.steepest * origin.Extent[j]
		}
	}
	return v
}

// run samples the projected gradient, and then each direction both ways. Its verdict is undecided if the point passes.
func (v *survey) run(directions [][]float64) verify.Verdict {
	v.returned = touching // the projected gradient may be that much shorter than the gradient
	v.descendLadder(v.downhill, 1)
	v.returned = returned
	for _, d := range directions {
		v.descendLadder(d, 1)
		v.descendLadder(d, -1)
	}
	switch {
	case v.foundLower():
		return verify.Verdict{Outcome: verify.Better, X: v.lowest, F: v.lowestF}
	case v.lost:
		return verify.Because(verify.Stalled, "the active constraints are degenerate, and the feasible points near by cannot be found")
	case v.moved && !v.risen && !verify.Resolves(v.steepest, v.noise):
		return verify.Unchanging
	}
	return verify.Verdict{}
}

// blind reports whether the rounding of f hides, even in the longest samples, as much slope as multipliers may leave
// unbalanced. Values then vouch for nothing, and a short Newton step is no proof where the constraints are dependent.
func (v *survey) blind() bool { return v.noise > touching*v.steepest*ladder[0] }

// hasWayDown reports whether the feasible set follows the direction in which the linearised constraints let f fall. A
// minimiser lacks multipliers only if it does not, as at a cusp. Between nearly dependent constraints that way may be
// a narrow wedge, which the samples miss, and along which f falls too slowly to show.
func (v *survey) hasWayDown() bool {
	d, distance := v.descent(v.origin), ladder[1]
	if d == nil {
		return false
	}
	target := floats.AddScaledTo(v.p.Vector(), v.origin.X, distance, d)
	if !v.project(target, distance*returned, 1) {
		return false
	}
	strayed := v.origin.Span(floats.SubTo(v.move, v.point.X, target)) + v.doubt
	if strayed > distance*straying || !v.p.Evaluate(v.point) || !v.p.Differentiate(v.point) {
		return false
	}
	onward := v.descent(v.point) // it turns back if the minimiser was nearer than that
	return onward != nil && v.origin.Span(floats.SubTo(onward, onward, d)) < 0.5
}

func (v *survey) foundLower() bool { return v.lowestF < math.Inf(1) }

// descendLadder samples one way at each distance, unless a lower point is known.
func (v *survey) descendLadder(direction []float64, sign float64) {
	reached, shortest := false, flaws{}
	for _, distance := range ladder {
		if v.foundLower() {
			return
		}
		if v.aim(direction, sign*distance) {
			reached, shortest = true, v.sample()
		}
		if v.foundLower() {
			v.followDown(direction, sign*distance)
		}
	}
	v.lost, v.rough, v.blurred = v.lost || !reached, v.rough || shortest.rough, v.blurred || shortest.blurred
}

// followDown goes on from a distance at which f is lower. It tries the least point of the parabola that has the slope at x and
// the last value, for as long as that is lower still.
func (v *survey) followDown(direction []float64, distance float64) {
	const tries, longest, growth = 6, 0.5, 100
	for range tries {
		before, factor := v.lowestF, float64(growth)
		if bend := v.lowestF - v.origin.F - v.predicted; bend > 0 {
			factor = min(factor, -v.predicted/bend/2)
		}
		distance = min(max(factor*distance, -longest), longest)
		if math.Abs(factor-1) < 0.01 || !v.aim(direction, distance) {
			return
		}
		v.sample()
		if v.lowestF == before {
			return
		}
	}
}

// aim finds the feasible point for a distance along a direction, and reports whether it could.
func (v *survey) aim(direction []float64, distance float64) bool {
	copy(v.move, v.origin.X)
	v.p.Axpy(distance, direction, v.move)
	v.p.Axpy(press*math.Abs(distance), v.downhill, v.move)
	return v.project(v.move, math.Abs(distance)*v.returned, 1)
}

// sample evaluates f there, unless the projection has led back to x.
func (v *survey) sample() flaws {
	p, from, to := v.p, v.origin, v.point
	span := from.Span(floats.SubTo(v.move, to.X, from.X))
	if span <= v.doubt || p.Relative(v.move) <= p.Tolerance.Step {
		return flaws{}
	}
	margin, predicted := v.noise, 0.0
	for j, g := range from.G {
		if !kkt.Steep(g) {
			margin, predicted = margin+v.doubt*math.Abs(g)*from.Extent[j], predicted+g*v.move[j]
		}
	}
	f := p.Value(to.X)
	// A point that is not quite feasible may be lower only for that.
	if f < from.F-margin && !p.HoldsExactly(to) && v.roundToRoot() {
		return v.sample()
	}
	if f < min(from.F-margin, v.lowestF) {
		v.lowestF, v.predicted = f, predicted
		copy(v.lowest, to.X)
	}
	change, usual := f-from.F, v.steepest*span
	v.moved, v.risen = true, v.risen || change > margin
	return flaws{rough: !(math.Abs(change-predicted) <= usual/10+v.noise), blurred: change-margin < -touching*usual}
}
