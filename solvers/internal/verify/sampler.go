package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// sampler takes values of f at feasible points along one direction after another. It alone says which changes in
// f count, and it keeps the lowest point that is clearly below the current one.
type sampler struct {
	it   *iterate.Iterate
	seed int // of the scattered directions

	direction, trial []float64
	lowest           []float64
	lowestF          float64   // the value at lowest, or +Inf
	diagonal         []float64 // about the magnitude of the curvature in each free variable
	yardstick
}

// yardstick is what a change in f is measured against.
type yardstick struct {
	variation     float64 // as defined with the constants
	noise         float64 // the error in a value
	noiseMeasured bool    // that includes a measurement
	margin        float64 // the noise, and a trifle along the present direction
	left          float64 // the fall that is left within the tolerance
	sloped        bool    // a fall that the gradient explains is no objection
}

func newSampler(it *iterate.Iterate) sampler {
	return sampler{it: it, direction: it.Vector(), trial: it.Vector(), lowest: it.Vector(), diagonal: it.Vector()}
}

func (s *sampler) begin(seed int) { s.seed, s.lowestF, s.yardstick = seed, math.Inf(1), yardstick{} }

// calibrate allows for the noise level of f, and for the rounding that a sum of squares has.
func (s *sampler) calibrate(m model.Exact) {
	it := s.it
	m.Diagonal(s.diagonal)
	s.variation = math.Abs(it.F)
	for i := range s.diagonal {
		if it.Active(i) {
			s.diagonal[i] = 0
		}
		s.variation += s.axisRise(i)
	}
	rounding := 2 * vec.Epsilon * math.Sqrt(s.variation) * math.Sqrt(math.Abs(it.F))
	s.noise = max(it.NoiseLevel()+rounding, faint)
	s.margin = s.noise
	s.variation += it.Across
}

// axisRise returns the model's curvature in variable i, over its extent.
func (s *sampler) axisRise(i int) float64 { return s.diagonal[i] * s.it.Extent(i) * s.it.Extent(i) }

func (s *sampler) foundLower() bool { return s.lowestF < math.Inf(1) }

// keep notes the trial point, with the value f, as one that is better than the current one.
func (s *sampler) keep(f float64) {
	if f < s.lowestF {
		s.lowestF = f
		copy(s.lowest, s.trial)
	}
}

// change returns the change in f at a distance along the direction, and keeps the point if that is a true fall.
func (s *sampler) change(distance float64) float64 {
	s.it.Place(s.trial, distance, s.direction)
	if s.sloped {
		return s.judgeTrial(2 * math.Abs(distance*s.slopeAlong()))
	}
	return s.judgeTrial(0)
}

func (s *sampler) slopeAlong() float64 { return s.it.Dot(s.it.Projected, s.direction) }

// judgeTrial returns the change in f at the trial point, and keeps that if it falls by more than is explained.
func (s *sampler) judgeTrial(explained float64) float64 {
	f := s.it.Value(s.trial)
	if f < s.it.F-s.margin-s.left-explained {
		s.keep(f)
	}
	return f - s.it.F
}

// rung is the change in f at a distance on each side of the point.
type rung struct{ distance, ahead, behind float64 }

// second returns the second difference.
func (r rung) second() float64 { return r.ahead + r.behind }

// sampleRung also tries the vertex of the parabola through the rung, if its two sides differ by more than the given
// share: f then has a slope, whatever the gradient says.
func (s *sampler) sampleRung(distance, lopsided float64) rung {
	r := rung{distance, s.change(distance), s.change(-distance)}
	odd, even := r.ahead-r.behind, r.second()
	if s.sloped {
		odd -= 2 * distance * s.slopeAlong()
	}
	if gain := odd * (odd / even) / 8; !s.foundLower() && math.Abs(odd) > lopsided*even && gain > s.margin+s.left {
		s.change(-distance * odd / even / 2)
	}
	return r
}

// followDown goes on from a rung at which f is lower, for as long as it falls. If it is lower on both sides, as
// at a saddle, it takes the side that raises the variable that moves most: parameters are more often positive.
func (s *sampler) followDown(r rung) {
	distance := math.Copysign(r.distance, r.behind-r.ahead)
	if max(r.ahead, r.behind) < -s.margin {
		distance, s.lowestF = math.Copysign(r.distance, s.direction[s.leadingVariable()]), math.Inf(1)
		s.it.Place(s.trial, distance, s.direction)
		s.keep(s.it.Value(s.trial))
	}
	for before := math.Inf(1); s.lowestF < before && math.Abs(distance) < levelDistance; {
		before, distance = s.lowestF, 8*distance
		s.change(distance)
	}
}

func (s *sampler) leadingVariable() (leader int) {
	for i, d := range s.direction {
		if math.Abs(d)/s.it.Extent(i) > math.Abs(s.direction[leader])/s.it.Extent(leader) {
			leader = i
		}
	}
	return leader
}

func (s *sampler) firstDistance() float64 {
	return min(max(ProbeDistance, 100*s.it.Tolerance.Step), 0.1)
}

// normalize makes the direction an open one that moves some variable by its extent, and reports whether it could.
func (s *sampler) normalize() bool {
	before := s.it.Span(s.direction)
	s.it.Restrict(s.direction)
	span := s.it.Span(s.direction)
	if !(span > vec.SqrtEpsilon*before) || !vec.Finite(span) {
		return false
	}
	s.margin = s.noise
	for i, d := range s.direction {
		s.direction[i] = d / span
		s.margin += trifle * s.diagonal[i] * (d / span) * (d / span)
	}
	return true
}

// scatter sets the direction to one of no pattern, and reports whether any way is open. Each test has another,
// since the last may have left x least along its own.
func (s *sampler) scatter() bool {
	vec.Scatter(s.direction, s.seed)
	for i := range s.direction {
		s.direction[i] *= s.it.Extent(i)
	}
	return s.normalize()
}

func (s *sampler) aimAlong(i int) bool {
	clear(s.direction)
	s.direction[i] = s.it.Extent(i)
	return s.normalize()
}

func (s *sampler) aimFromStart() {
	copy(s.direction, s.it.X)
	s.it.Axpy(-1, s.it.Start, s.direction)
}

// isOpen reports whether no bound is in the way of the ladder on one side.
func (s *sampler) isOpen(sign float64) bool {
	for i, d := range s.direction {
		if step := sign * levelDistance * d; s.it.Clip(i, step) != step {
			return false
		}
	}
	return true
}

// measureNoise measures the noise of f along the direction, once in a test, and returns it.
func (s *sampler) measureNoise() float64 {
	if s.noiseMeasured {
		return s.noise
	}
	level := objective.MeasureNoise(func(distance float64) float64 {
		s.it.Place(s.trial, distance, s.direction)
		return s.it.Value(s.trial) - s.it.F
	})
	// A far higher level from an earlier point was that of the point, as beside a pole.
	if stale := s.it.Noise(s.it.F) - objective.Rounding(s.it.F); level > 0 && stale > slopeMargin*level {
		s.noise, s.margin = s.noise-stale, s.margin-stale
	}
	s.raiseNoise(level)
	return s.noise
}

// raiseNoise takes note of a level of noise that f has shown, which puts what has been found so far in doubt.
func (s *sampler) raiseNoise(level float64) {
	s.noiseMeasured = true
	s.noise, s.margin = max(s.noise, level), max(s.margin, level)
	if s.lowestF >= s.it.F-s.margin {
		s.lowestF = math.Inf(1)
	}
}
