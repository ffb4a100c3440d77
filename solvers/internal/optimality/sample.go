package optimality

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// profile is what f does along the ladder.
type profile int

const (
	// obstructed means that a constraint or the edge of the domain was in the way, or that f fell.
	obstructed profile = iota
	level
	rises
)

// sampleBothWays climbs the ladder along the direction and against it, unless a lower point is known already.
func (t *Tester) sampleBothWays() {
	span := t.point.Span(t.direction)
	if span == 0 || t.foundLower() {
		return
	}
	scale := t.outwards(1 / span)
	ahead := t.climb(scale, ladder[:])
	if t.foundLower() {
		return
	}
	behind := t.climb(-scale, ladder[:])
	plateau := ahead == level && behind == level
	if plateau && t.leadsOut(scale) {
		behind = t.climb(-scale, wayBack[:])
	}
	t.asymptote = t.asymptote || ahead == level && behind == rises && t.leadsOut(scale)
	for _, way := range [...]float64{scale, -scale} {
		if plateau && !t.foundLower() {
			t.climb(way, farOut[:])
		}
	}
	t.sampled++
	if plateau {
		t.plateaus++
	}
}

// outwards returns the scale with the sign that leads out, if either does.
func (t *Tester) outwards(scale float64) float64 {
	if t.leadsOut(-scale) && !t.leadsOut(scale) {
		return -scale
	}
	return scale
}

// leadsOut reports whether the direction, so scaled, mainly enlarges a variable that is about as large as it has been.
func (t *Tester) leadsOut(scale float64) bool {
	for j, x := range t.point.X {
		if d := scale * t.direction[j]; d*x > 0 && min(math.Abs(d), math.Abs(x)) > t.point.Size[j]/2 {
			return true
		}
	}
	return false
}

// clipped reports whether a bound cuts short a move along the direction.
func (t *Tester) clipped(length float64) bool {
	for j, x := range t.point.X {
		if to := x + length*t.direction[j]; to < t.p.Lower[j] || to > t.p.Upper[j] {
			return true
		}
	}
	return false
}

// climb samples f at the feasible points nearest to the rungs, and keeps the lowest if it is clearly
// below the point. It stops where f rises, so as not to cross a hill.
func (t *Tester) climb(scale float64, rungs []float64) profile {
	p, q, trial := t.p, t.point, t.trial
	shape := level
	for _, distance := range rungs {
		if !p.Shift(trial, q, scale*distance, t.direction) || !t.project() {
			return obstructed
		}
		f, margin := p.Value(trial.X), t.margin(distance)
		t.varies = t.varies || vec.Finite(f) && f != q.F
		if f < min(q.F-margin, t.lowestF) {
			t.lowestF = f
			copy(t.lowest, trial.X)
		}
		if t.foundLower() || !vec.Finite(f) || t.clipped(scale*distance) || !slices.Equal(t.face.Sides, t.newton.Sides) {
			shape = obstructed
		}
		if f > min(q.F, t.lowestF)+margin {
			if shape == level {
				return rises
			}
			break
		}
	}
	return shape
}

// margin returns the change in f at the trial point that means nothing. It allows for rounding, for the fall that
// is left within the tolerance, for a slope that was taken for error, and for what violation the two points have.
func (t *Tester) margin(distance float64) float64 {
	p, q := t.p, t.point
	margin := clearOfNoise*p.Rounding(q)*max(1, distance*distance) + t.noise + 4*t.newton.Gain + t.negligible(p.SlopePrecision()*distance)
	for i, c := range t.trial.C {
		margin += 2 * math.Abs(q.Y[p.N+i]) * (math.Abs(p.Rows.Excess(i, c)) + math.Abs(p.Rows.Excess(i, q.C[i])))
	}
	return margin
}

// project moves the trial point back to the active constraints by Newton's method, holding any other that it
// violates on the way. It reports whether it got there.
func (t *Tester) project() bool {
	p, q, f := t.p, t.trial, t.face
	copy(f.Sides, t.newton.Sides)
	for range maxProjections {
		if !p.Rows.Values(q.C, q.X) || !p.DifferentiateRows(q) {
			return false
		}
		if t.holdViolated() {
			return true
		}
		f.Factor(q)
		f.Restore(t.step)
		for j, x := range q.X {
			if x+t.step[j] < p.Lower[j] {
				f.Hold(j, kkt.Lower)
			} else if x+t.step[j] > p.Upper[j] {
				f.Hold(j, kkt.Upper)
			}
		}
		f.Place(q, t.step)
	}
	return false
}

// holdViolated adds the rows that the trial point violates to the face, and reports whether the point is on that.
// It asks for far more than the tolerance, whose use could pass for a fall in f.
func (t *Tester) holdViolated() (arrived bool) {
	p, q, f := t.p, t.trial, t.face
	arrived = true
	for i, c := range q.C {
		k := p.N + i
		if excess := p.Rows.Excess(i, c); excess != 0 {
			f.Hold(k, kkt.Side(math.Copysign(1, excess)))
		}
		if f.Sides[k] != kkt.Inactive && math.Abs(c-f.Target(k)) > 1e-3*feasible.Tolerance*q.Terms[k] {
			arrived = false
		}
	}
	return arrived
}

// variesFarOut reports whether f has another value at any of some scattered points, which need not be feasible. They
// lie around the start as well as the point, since with nothing to minimise the barriers alone have moved that.
func (t *Tester) variesFarOut() bool {
	p, q := t.p, t.point
	for round := range farSamples * len(farOut) {
		vec.Scatter(t.step, round)
		for j, u := range t.step[:p.N] {
			u = (2*u - math.Copysign(1, u)) * farOut[round/farSamples] // now uniform
			t.step[j] = u * q.Size[j]
			if round%2 == 0 {
				t.step[j] = p.Start[j] - q.X[j] + u*p.Scale.Extent(j, p.Start[j])
			}
		}
		p.Shift(t.trial, q, 1, t.step)
		if f := p.Sample(t.trial.X); vec.Finite(f) && f != q.F {
			return true
		}
	}
	return false
}
