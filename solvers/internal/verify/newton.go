package verify

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the checks that rest on the derivatives.

// wideRadius lets every variable change by its extent.
func (t *Tester) wideRadius() float64 {
	for i := range t.trial {
		t.trial[i] = t.it.Extent(i)
	}
	return t.model.Length(t.trial)
}

// findNewtonStep makes the claim if the model has a minimiser, and that or the gradient is within its tolerance.
func (t *Tester) findNewtonStep() {
	it := t.it
	if t.model.Update() != nil {
		t.conclude(Stalled, Reason{Test: "no step lowers f, and the Hessian is not finite"})
		return
	}
	p, ok := t.steps.Propose(t.wideRadius())
	t.setMargin()
	if !vec.Finite(t.variation) {
		t.conclude(Stalled, Reason{Test: "no step lowers f, whose curvature is at the end of the range of float64"})
	}
	if !ok {
		return
	}
	t.proposal = p
	copy(t.newton, t.steps.Step)
	if size := it.Relative(t.newton); p.Newton && size <= it.Tolerance.Step {
		t.claim, t.left = Reason{"relative step to the minimiser", size, it.Tolerance.Step}, 4*math.Abs(p.Value)
	} else if p.Newton {
		t.claimByNorm()
	}
}

func (t *Tester) claimed() bool { return t.claim.Test != "" }

func (t *Tester) claimByNorm() {
	if it := t.it; it.Tolerance.Gradient > 0 && it.GradNorm <= it.Tolerance.Gradient {
		t.claim, t.byNorm, t.sloped = Reason{"gradient norm", it.GradNorm, it.Tolerance.Gradient}, true, true
	}
}

// tryNewtonStep offers Newton's step if that is too long for a claim, and is an advance. It spares the other checks
// when a method has merely come to rest too soon. A differenced gradient must wait for those, since it may straddle
// a kink.
func (t *Tester) tryNewtonStep() {
	if p := t.proposal; !t.claimed() && p.Newton && t.it.HasGrad() && !model.Trifling(t.it, t.diagonal, t.newton, p.Value) {
		t.triedNewton = true
		t.advances(t.newton, p)
	}
}

// descend is for a point without a claim. It tries the model's steps for ever smaller radii, and offers the first
// that is an advance. This is how a method without second derivatives leaves a saddle.
func (t *Tester) descend() {
	const tries, shrink = 14, 8
	if t.claimed() {
		return
	}
	radius := t.wideRadius()
	for range tries {
		p, ok := t.steps.Propose(radius)
		if !ok || !(p.Value < 0) || model.Trifling(t.it, t.diagonal, t.steps.Step, p.Value) {
			break
		}
		if !t.triedNewton && t.advances(t.steps.Step, p) {
			return
		}
		t.triedNewton = false
		copy(t.direction, t.steps.Step)
		if noise := t.noise; t.normalize() && t.measureNoise() > 2*noise {
			continue // the gradient may judge the step that f could not
		}
		if -p.Value <= t.noise && (p.Interior || !t.it.HasGrad() || t.it.Span(t.steps.Step) < t.it.Precision()) {
			break
		}
		radius = min(radius, p.Length) / shrink
	}
	t.claimByNorm()
	if !t.claimed() && t.proposal.Newton {
		t.claimAtLimit()
	}
}

// advances offers a step that lowers f by a fair share of what is predicted, or if f cannot tell, that halves a
// gradient which does not come from f.
func (t *Tester) advances(step []float64, p model.Proposal) bool {
	it := t.it
	if !it.Place(t.trial, 1, step) {
		return false
	}
	f := it.Value(t.trial)
	if f < it.F-t.noise && f-it.F <= p.Value/10 {
		t.keep(f)
		t.offerLowest()
		t.verdict.ByModel = true
		return true
	}
	t.level = t.level || p.Newton && f <= it.F+clearOfNoise*t.noise
	if !it.HasGrad() || !(f <= it.F+t.noise) || !it.Gradient(t.gradient, t.trial, f) || t.axesAtRest() {
		return false
	}
	// A Newton step along a curved valley leaves its floor, so only the slope along that step must shrink.
	along := p.Newton && it.Span(step) > looseStep && math.Abs(it.Dot(t.gradient, step)) < math.Abs(it.Dot(it.G, step))/10
	if !along && !(t.slope(t.trial, t.gradient) < t.slope(it.X, it.G)/2) {
		return false
	}
	t.verdict = Verdict{Outcome: Better, X: t.trial, F: f, G: t.gradient}
	return true
}

// slope returns the size of the open part of the gradient g at x, with each variable in units of its extent.
func (t *Tester) slope(x, g []float64) (steepest float64) {
	copy(t.direction, g)
	t.it.Set.Restrict(t.direction, x, g)
	for i, v := range t.direction {
		steepest = max(steepest, math.Abs(v)*t.it.Extent(i))
	}
	return steepest
}

// claimAtLimit accepts a longer Newton step, now that no step has succeeded.
func (t *Tester) claimAtLimit() {
	threshold := looseStep
	if -t.proposal.Value <= t.noise && (t.level || !t.it.HasGrad()) {
		threshold = noisyStep
	}
	if span := t.it.Span(t.newton); span <= threshold {
		t.claim = Reason{"relative step to the minimiser, at the limit of precision", span, threshold}
		t.left = 4 * math.Abs(t.proposal.Value)
	}
}

// axisStep returns the Newton step along variable i alone, over its extent. It is 0 if f itself has been sampled
// that way, or if the gain would underflow, or be lost in the noise of the values that the gradient comes from.
func (t *Tester) axisStep(i int) float64 {
	negligible := t.noise
	if !t.it.FromValues() {
		negligible = faint
	}
	slope := math.Abs(t.it.Projected[i]) * t.it.Extent(i)
	if step := min(slope/t.axisRise(i), 1); slope*step/2 > negligible && !t.sampled[i] {
		return step
	}
	return 0
}

func (t *Tester) longestAxisStep() (longest float64) {
	for i := range t.sampled {
		longest = max(longest, t.axisStep(i))
	}
	return longest
}

// sampleAxisSteps lets f overrule a differenced gradient, which is wrong where the curvature changes within its step.
func (t *Tester) sampleAxisSteps() {
	for i := range t.sampled {
		if step := t.axisStep(i); step > t.axisTolerance() && !t.foundLower() && t.aimAlong(i) {
			t.sampled[i] = vec.Finite(t.sampleRung(min(step, t.firstDistance()), ladderLopsided).second())
		}
	}
}

func (t *Tester) axisTolerance() float64 { return axisMargin * t.it.Precision() }

func (t *Tester) axesAtRest() bool {
	return !t.proposal.Newton && t.longestAxisStep() <= t.axisTolerance()
}

// checkStationary is the last resort of a point without a claim: one where the model has no minimiser near, as
// on a valley of minimisers or at one of higher order.
func (t *Tester) checkStationary() {
	if t.claimed() {
		return
	}
	if t.it.FromValues() {
		t.sampleAxisSteps()
	}
	step := t.longestAxisStep()
	switch {
	case t.foundLower():
	case step <= t.axisTolerance():
		t.claim = Reason{"relative step along any one variable, with a singular Hessian", step, t.axisTolerance()}
		t.proposal.Newton = false
	case t.kinked:
		t.conclude(Rough, roughReason)
	default:
		t.conclude(Stalled, Reason{"no step lowers f; relative step to the model's minimiser", max(t.it.Span(t.newton), step), looseStep})
	}
}

// takeLastStep ends a test that the point has passed. It offers Newton's step, which squares the error, if that
// makes the gradient smaller: f is too flat here to judge it.
func (t *Tester) takeLastStep() {
	it := t.it
	t.conclude(Minimiser, t.claim)
	size := it.Relative(t.newton)
	needless := size <= vec.Epsilon || size <= it.Tolerance.Enough && -t.proposal.Value <= t.noise
	if !t.proposal.Newton || t.byNorm || needless || !it.Place(t.trial, 1, t.newton) {
		return
	}
	f := it.Value(t.trial)
	if !vec.Finite(f) || !t.gradientAtLastStep(f) {
		return
	}
	shrink := t.slope(t.trial, t.gradient) / t.slope(it.X, it.G)
	switch {
	// Even at a singular minimiser, a true Newton step leaves less than 1/e of the gradient.
	case shrink > 0.5 && size > t.axisTolerance() && size <= it.Tolerance.Step && it.HasCurvature():
		t.conclude(WrongHessian, Reason{})
	case f <= it.F+t.margin && shrink < 1, f < it.F-it.NoiseLevel():
		t.verdict.X, t.verdict.F, t.verdict.G = t.trial, f, t.gradient
	}
}

// gradientAtLastStep carries a differenced gradient over by the model, which is as accurate over so short a step.
func (t *Tester) gradientAtLastStep(f float64) bool {
	if !t.it.FromValues() {
		return t.it.Gradient(t.gradient, t.trial, f)
	}
	t.model.Multiply(t.gradient, t.newton)
	t.it.Axpy(1, t.it.G, t.gradient)
	return dense.Finite(t.gradient)
}
