package solvers

import (
	"math"

	"github.com/ballast/ballast/trs"
)

// firstRadius is free of the units of f. It is a tenth of the start or of the Cauchy step, since a bold
// first step can land on a plateau; but it lets Newton's step through unless that is out of all proportion.
func (t *trustRegion) firstRadius() float64 {
	radius := t.model.length(t.x)
	if t.gradNorm > 0 {
		d := t.trial
		for i, g := range t.pg {
			d[i] = g / t.gradNorm
		}
		if cauchy := t.dot(t.pg, d) / t.model.curvature(d) * t.model.length(d); cauchy > 0 && finite(cauchy) {
			radius = max(radius, min(cauchy, 1e3*max(radius, 1)))
		}
	}
	if radius == 0 {
		radius = 1
	}
	radius = min(radius, 0x1p900)
	if p, ok := t.steps.propose(100 * radius); ok && p.newton {
		return max(radius/10, 1.01*p.length)
	}
	return radius / 10
}

// radiusByRatio returns the radius that follows a step that ended at the value f.
func (t *trustRegion) radiusByRatio(step []float64, p proposal, f, ratio float64) float64 {
	switch {
	case !(ratio >= acceptRatio):
		return t.parabola(t.dot(t.pg, step), f) * min(p.length, t.radius)
	case ratio < poorRatio:
		return p.length / 2
	case math.Abs(ratio-1) < 0.05:
		return max(t.radius, 4*p.length)
	case ratio > goodRatio:
		return max(t.radius, 2*p.length)
	}
	return t.radius
}

// parabola returns the share of a failed step, from 0.1 to 0.5, at which the parabola with the given
// slope at the current point and the value f at the end is least.
func (t *trustRegion) parabola(slope, f float64) float64 {
	share := slope / (2 * (slope - (f - t.f)))
	if !(share > 0) {
		return 0.25
	}
	return min(max(share, 0.1), 0.5)
}

// shorten returns the share of the step that the rule takes in its place, and the value there; or 1.
func (t *trustRegion) shorten(step []float64, p proposal, f, ratio float64) (share, least float64) {
	switch {
	case -p.value <= t.blur():
	case t.rule == RadiusByBacktracking && !(ratio >= acceptRatio), !finite(f) && t.slides():
		return t.backtrackStep(step, f)
	case t.rule == RadiusByLineSearch:
		return t.searchStep(step, f)
	}
	return 1, f
}

// slides reports whether a step that leaves the domain of f is shortened in a radius that still grows. In a
// small radius truncated CG is steepest descent, which runs into a barrier that Newton's direction follows.
func (t *trustRegion) slides() bool {
	m, ok := t.model.(*productModel)
	return ok && m.method == trs.CG
}

// valueAlong returns f at a share of the step. It places the point as try will, to the last bit, and uses
// trialG and the audit's point as scratch.
func (t *trustRegion) valueAlong(step []float64, share float64) float64 {
	copy(t.trialG, step)
	t.scale(share, t.trialG)
	t.place(t.audit.x, t.trialG)
	return t.value(t.audit.x)
}

// backtrackStep is from Nocedal and Yuan, "Combining trust region and line search techniques" (1998).
func (t *trustRegion) backtrackStep(step []float64, f float64) (share, least float64) {
	slope := min(t.dot(t.pg, step), 0)
	share = 1
	for range 20 {
		share *= t.parabola(share*slope, f)
		if f = t.valueAlong(step, share); f < t.f+acceptRatio*share*slope {
			return share, f
		}
	}
	return 1, f
}

// searchStep takes golden sections of the step. The model falls all along it, so the first section at
// which f rises again shows how far the model can be trusted. Three that fall confirm the whole step.
func (t *trustRegion) searchStep(step []float64, f float64) (share, least float64) {
	const golden = math.Phi - 1
	share, least = 1, f
	if f >= t.f {
		share, least = 0, t.f
	}
	low, high := 0.0, 1.0
	for section := 0; section < 3 || share == 0 && section < 20; section++ {
		far := low
		if high-share > share-low {
			far = high
		}
		at := share + (1-golden)*(far-share)
		value := t.valueAlong(step, at)
		if value < least {
			at, share, least = share, at, value
		}
		if at < share {
			low = at
		} else {
			high = at
		}
	}
	if share == 0 {
		return 1, f
	}
	return share, least
}
