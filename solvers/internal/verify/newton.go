package verify

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the stages that rest on the derivatives. They alone make a claim.

// newtonStep is the step to the model's minimiser, within a wide radius.
type newtonStep struct {
	model.Proposal
	step  []float64
	tried bool // it has been tried, and has failed
	level bool // f has been seen not to rise over it
}

// claim is why the derivatives take the point for a minimiser, if they do.
type claim struct {
	made   bool
	reason Reason
	byNorm bool // it rests on the user's tolerance for the gradient
}

func (t *Tester) makeClaim(test string, value, threshold float64) {
	t.claim.made, t.claim.reason = true, Reason{test, value, threshold}
}

// wideRadius lets every variable change by its extent.
func (t *Tester) wideRadius() float64 {
	for i := range t.trial {
		t.trial[i] = t.it.Extent(i)
	}
	return t.model.Length(t.trial)
}

// readModel makes the claim if the model has a minimiser, and that or the gradient is within its tolerance.
func (t *Tester) readModel() Verdict {
	it := t.it
	if t.model.Update() != nil {
		return Because(Stalled, "no step lowers f, and the Hessian is not finite")
	}
	p, ok := t.steps.Propose(t.wideRadius())
	t.calibrate(t.model)
	if !vec.Finite(t.variation) {
		return Because(Stalled, "no step lowers f, whose curvature is at the end of the range of float64")
	}
	if !ok {
		return undecided
	}
	t.newton.Proposal = p
	copy(t.newton.step, t.steps.Step)
	if size := it.Relative(t.newton.step); p.Newton && size <= it.Tolerance.Step {
		t.makeClaim("relative step to the minimiser", size, it.Tolerance.Step)
		t.left = 4 * math.Abs(p.Value)
	} else if p.Newton {
		t.claimByNorm()
	}
	return undecided
}

func (t *Tester) claimByNorm() {
	if it := t.it; it.Tolerance.Gradient > 0 && it.GradNorm <= it.Tolerance.Gradient {
		t.makeClaim("gradient norm", it.GradNorm, it.Tolerance.Gradient)
		t.claim.byNorm, t.sloped = true, true
	}
}

// tryNewtonStep offers Newton's step if that is too long for a claim, and is an advance. It spares the other stages
// when a method has merely come to rest too soon. A differenced gradient must wait for those, since it may straddle
// a kink.
func (t *Tester) tryNewtonStep() Verdict {
	n := &t.newton
	if t.claim.made || !n.Newton || !t.it.HasGrad() || model.Trifling(t.it, t.diagonal, n.step, n.Value) {
		return undecided
	}
	n.tried = true
	return t.tryStep(n.step, n.Proposal)
}

// descend is for a point without a claim. It tries the model's steps for ever smaller radii, and offers the first
// that is an advance. This is how a method without second derivatives leaves a saddle.
func (t *Tester) descend() Verdict {
	const tries, shrink = 14, 8
	if t.claim.made {
		return undecided
	}
	radius := t.wideRadius()
	known := t.newton.tried && !t.noiseMeasured // that the first step fails
	for range tries {
		p, ok := t.steps.Propose(radius)
		if !ok || !(p.Value < 0) || model.Trifling(t.it, t.diagonal, t.steps.Step, p.Value) {
			break
		}
		if !known {
			if v := t.tryStep(t.steps.Step, p); v.Decided() {
				return v
			}
		}
		known = false
		copy(t.direction, t.steps.Step)
		if noise := t.noise; t.normalize() && t.measureNoise() > 2*noise {
			continue // the gradient may judge the step that f could not
		}
		span := t.it.Span(t.steps.Step)
		if -p.Value <= t.noise && (p.Interior && span <= noisyStep || !t.it.HasGrad() || span < t.it.Precision()) {
			break
		}
		radius = min(radius, p.Length) / shrink
	}
	t.claimByNorm()
	if !t.claim.made && t.newton.Newton {
		t.claimAtLimit()
	}
	return undecided
}

// tryFitStep tries the Gauss-Newton step of a fit, if that is longer than the other stages go. A parameter may be so far
// below its due size that no move within its extent shows in f, or in a differenced Hessian.
func (t *Tester) tryFitStep() Verdict {
	it, step := t.it, t.gradient
	if t.Fit != nil && t.Fit.StepAcross(step, it.X, it.F) && it.Span(step) > 1 && it.Place(t.trial, 1, step) {
		t.judgeTrial(0)
	}
	return undecided
}

// tryStep offers a step that lowers f by a fair share of what is predicted, or if f cannot tell, that halves a
// gradient which does not come from f.
func (t *Tester) tryStep(step []float64, p model.Proposal) Verdict {
	it := t.it
	if !it.Place(t.trial, 1, step) {
		return undecided
	}
	f := it.Value(t.trial)
	if f < it.F-t.noise && f-it.F <= p.Value/10 {
		t.keep(f)
		v := t.offerLowest()
		v.ByModel = true
		return v
	}
	t.newton.level = t.newton.level || p.Newton && f <= it.F+clearOfNoise*t.noise
	if !it.HasGrad() || !(f <= it.F+t.noise) || !it.Gradient(t.gradient, t.trial, f) || t.axesAtRest() {
		return undecided
	}
	// A Newton step along a curved valley leaves its floor, so only the slope along that step must shrink.
	along := p.Newton && it.Span(step) > looseStep && math.Abs(it.Dot(t.gradient, step)) < math.Abs(it.Dot(it.G, step))/10
	if !along && !(t.slope(t.trial, t.gradient) < t.slope(it.X, it.G)/2) {
		return undecided
	}
	return Verdict{Outcome: Better, X: t.trial, F: f, G: t.gradient}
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
	if -t.newton.Value <= t.noise && (t.newton.level || !t.it.HasGrad()) {
		threshold = noisyStep
	}
	if span := t.it.Span(t.newton.step); span <= threshold {
		t.makeClaim("relative step to the minimiser, at the limit of precision", span, threshold)
		t.left = 4 * math.Abs(t.newton.Value)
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
	if step := min(slope/t.axisRise(i), 1); slope*step/2 > negligible && !t.axes.sampled[i] {
		return step
	}
	return 0
}

func (t *Tester) longestAxisStep() (longest float64) {
	for i := range t.it.N {
		longest = max(longest, t.axisStep(i))
	}
	return longest
}

// sampleAxisSteps lets f overrule a differenced gradient, which is wrong where the curvature changes within its step.
func (t *Tester) sampleAxisSteps() {
	for i := range t.it.N {
		if step := t.axisStep(i); step > t.axisTolerance() && !t.foundLower() && t.aimAlong(i) {
			t.axes.sampled[i] = vec.Finite(t.sampleRung(min(step, t.firstDistance()), ladderLopsided).second())
		}
	}
}

func (t *Tester) axisTolerance() float64 { return axisMargin * t.it.Precision() }

func (t *Tester) axesAtRest() bool {
	return !t.newton.Newton && t.longestAxisStep() <= t.axisTolerance()
}

// checkStationary is the last resort of a point without a claim: one where the model has no minimiser near, as
// on a valley of minimisers or at one of higher order.
func (t *Tester) checkStationary() Verdict {
	if t.claim.made {
		return undecided
	}
	if t.it.FromValues() {
		t.sampleAxisSteps()
	}
	step := t.longestAxisStep()
	switch {
	case t.foundLower():
		return undecided
	case step <= t.axisTolerance():
		t.makeClaim("relative step along any one variable, with a singular Hessian", step, t.axisTolerance())
		t.newton.Newton = false
		return undecided
	case t.shape.kinked:
		return rough
	}
	return Measured(Stalled, "no step lowers f; relative step to the model's minimiser", max(t.it.Span(t.newton.step), step), looseStep)
}

// takeLastStep ends a test that the point has passed. It offers Newton's step, which squares the error, if that
// makes the gradient smaller: f is too flat here to judge it.
func (t *Tester) takeLastStep() Verdict {
	it, passed := t.it, Verdict{Outcome: Minimiser, Reason: t.claim.reason}
	size := it.Relative(t.newton.step)
	needless := size <= vec.Epsilon || size <= it.Tolerance.Enough && -t.newton.Value <= t.noise
	if !t.newton.Newton || t.claim.byNorm || needless || !it.Place(t.trial, 1, t.newton.step) {
		return passed
	}
	f := it.Value(t.trial)
	if !vec.Finite(f) || !t.gradientAtLastStep(f) {
		return passed
	}
	shrink := t.slope(t.trial, t.gradient) / t.slope(it.X, it.G)
	switch {
	// Even at a singular minimiser, a true Newton step leaves less than 1/e of the gradient.
	case shrink > 0.5 && size > t.axisTolerance() && size <= it.Tolerance.Step && it.HasCurvature():
		return Verdict{Outcome: WrongHessian}
	case f <= it.F+t.margin && shrink < 1, f < it.F-it.NoiseLevel():
		passed.X, passed.F, passed.G = t.trial, f, t.gradient
	}
	return passed
}

// gradientAtLastStep carries a differenced gradient over by the model, which is as accurate over so short a step.
func (t *Tester) gradientAtLastStep(f float64) bool {
	if !t.it.FromValues() {
		return t.it.Gradient(t.gradient, t.trial, f)
	}
	t.model.Multiply(t.gradient, t.newton.step)
	t.it.Axpy(1, t.it.G, t.gradient)
	return dense.Finite(t.gradient)
}
