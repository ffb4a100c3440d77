package trustregion

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// firstRadius is free of the units of f. It is a tenth of the start or of the Cauchy step, since a bold
// first step can land on a plateau; but it lets Newton's step through unless that is out of all proportion.
func (t *Loop) firstRadius() float64 {
	radius := t.model.Length(t.X)
	if t.GradNorm > 0 {
		d := t.trial
		for i, g := range t.Projected {
			d[i] = g / t.GradNorm
		}
		if cauchy := t.Dot(t.Projected, d) / t.model.Curvature(d) * t.model.Length(d); cauchy > 0 && vec.Finite(cauchy) {
			radius = max(radius, min(cauchy, 1e3*max(radius, 1)))
		}
	}
	if radius == 0 {
		radius = 1
	}
	radius = min(radius, 0x1p900)
	if p, ok := t.steps.Propose(100 * radius); ok && p.Newton {
		return max(radius/10, 1.01*p.Length)
	}
	if _, secant := t.model.(model.Learner); secant {
		// Its first step is a guess, of which a long one tells more. It stops short of the origin, which is often special.
		return 0.8 * radius
	}
	return radius / 10
}

// radiusByRatio returns the radius that follows a step that ended at the value f.
func (t *Loop) radiusByRatio(step []float64, f, ratio float64) float64 {
	length := t.proposal.Length
	slope := t.Dot(t.Projected, step)
	if ratio >= acceptRatio && t.proposal.Value < slope {
		// Negative curvature seldom lasts over a step, so it is enough that f falls as its slope promises.
		ratio = max(ratio, min((f-t.F)/slope, 0.9))
	}
	switch {
	case !(ratio >= acceptRatio):
		return t.parabola(slope, f) * min(length, t.Radius)
	case ratio < poorRatio, t.drifts(slope):
		return length / 2
	case math.Abs(ratio-1) < 0.05:
		return max(t.Radius, 4*length)
	case ratio > goodRatio:
		return max(t.Radius, 2*length)
	case ratio < 0.5:
		return 0.9 * t.Radius // or mediocre steps might repeat for ever
	}
	return t.Radius
}

// drifts reports whether a step went to the boundary for next to no gain, as it does along a valley of minimisers
// when the errors of the model tilt that. A radius that grew would then carry x far away. The rate at which the
// model falls at the end of the step is gᵀs + sᵀHs.
func (t *Loop) drifts(slope float64) bool {
	p := t.proposal
	return !p.Interior && math.Abs(2*p.Value-slope) < math.Abs(p.Value)/1000
}

// parabola returns the share of a failed step, from 0.1 to 0.5, at which the parabola with the given
// slope at the current point and the value f at the end is least.
func (t *Loop) parabola(slope, f float64) float64 {
	share := slope / (2 * (slope - (f - t.F)))
	if !(share > 0) {
		return 0.25
	}
	return min(max(share, 0.1), 0.5)
}

// shorten returns the share of the step that the rule takes in its place, and the value there; or 1.
func (t *Loop) shorten(step []float64, f, ratio float64) (share, least float64) {
	switch {
	case -t.proposal.Value <= t.NoiseLevel():
		return 1, f
	case t.Rule == ByBacktracking && !(ratio >= acceptRatio), t.Slide && !vec.Finite(f):
		return t.backtrack(step, f)
	case t.Rule == ByLineSearch:
		return t.search(step, f)
	}
	return 1, f
}

// valueAlong returns f at a multiple of the step.
func (t *Loop) valueAlong(step []float64, multiple float64) float64 {
	// Scaling the step first places the point as Step will, to the last bit.
	copy(t.trialG, step)
	t.Scal(multiple, t.trialG)
	t.Place(t.work, 1, t.trialG)
	return t.Value(t.work)
}

// backtrack is from Nocedal and Yuan, "Combining trust region and line search techniques" (1998).
func (t *Loop) backtrack(step []float64, f float64) (share, least float64) {
	slope := min(t.Dot(t.Projected, step), 0)
	share = 1
	for range 20 {
		share *= t.parabola(share*slope, f)
		f = t.valueAlong(step, share)
		if f < t.F+acceptRatio*share*slope {
			return share, f
		}
	}
	return 1, f
}

// search takes golden sections of the step. The model falls all along it, so the first section at which f
// rises again shows how far the model can be trusted. Three that fall confirm the whole step.
func (t *Loop) search(step []float64, f float64) (share, least float64) {
	const golden = math.Phi - 1
	share, least = 1, f
	if f >= t.F {
		share, least = 0, t.F
	}
	low, high := 0.0, 1.0
	for section := 0; section < 3 || share == 0 && section < 20; section++ {
		far := low
		if high-share > share-low {
			far = high
		}
		at := share + (1-golden)*(far-share)
		if value := t.valueAlong(step, at); value < least {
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

// extrapolate lengthens a step, which ended at the value f, if that lowers f further, and returns the value.
//
// Where f grows as the pth power of the distance, as at a singular minimiser or from far away, each Newton
// step is (p − 2)/(p − 1) of the last and gains more than the model predicts. The sum of that geometric
// series is the rest of the way (Aitken's Δ²).
func (t *Loop) extrapolate(step []float64, f, ratio float64) float64 {
	follows := t.wholeStep
	t.wholeStep = t.proposal.Interior && ratio > 1.1
	if !follows || !t.wholeStep || t.Patient {
		return f
	}
	last := t.work
	copy(last, t.X)
	t.Axpy(-1, t.previous.x, last)
	before, now := t.Norm(last), t.Norm(step)
	shrink := now / before
	if cosine := t.Dot(last, step) / before / now; !(cosine > 0.99 && shrink > 0.4 && shrink < 0.9) {
		return f
	}
	t.wholeStep = false
	factor := min(1/(1-shrink), t.Bounds.Reach(t.X, step))
	if factor <= 1 {
		return f
	}
	least := t.valueAlong(step, factor)
	if !(least < f) {
		return f
	}
	t.Scal(factor, step)
	copy(t.trial, t.work)
	return least
}
