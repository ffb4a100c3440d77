package solvers

import "math"

// Near the end of a fit the decrease in f is the square of the error in x, and is lost in rounding while x
// has only half its digits. The part of the residuals that the model can reach is in proportion to that
// error, so it judges the last steps.

// wobble returns the change in the residuals from rounding x. It stands for the rounding in their terms too.
func (f *fitter) wobble() (sum float64) {
	for j, norm := range f.linear.Norm {
		sum += norm * math.Abs(f.x[j])
	}
	return epsilon * sum
}

// jitter is wobble, and the rounding that differences have found besides.
func (f *fitter) jitter() float64 {
	if f.differencer == nil {
		return f.wobble()
	}
	return f.wobble() + f.differencer.Noise
}

// noise returns the change in f that rounding may explain.
func (f *fitter) noise() float64 { return rounding(f.f) + 4*f.jitter()*(f.pull+f.jitter()) }

// distance returns the Gauss-Newton step relative to x. A parameter near 0 is measured against a magnitude
// that is small both for that parameter and beside its standard error.
func (f *fitter) distance() (worst float64) {
	scatter := f.pull / math.Sqrt(float64(f.given.Size))
	for j, step := range f.toMin {
		if step != 0 {
			worst = max(worst, math.Abs(step)/max(math.Abs(f.x[j]), min(f.size(j, 0), scatter/f.linear.Norm[j])))
		}
	}
	return worst
}

// nearlyThere reports whether the decrease that is left is too small for f to be a good judge of it.
func (f *fitter) nearlyThere() bool {
	reach := f.newton.Reach
	return reach <= f.polishBelow*f.pull || reach*reach <= 4*f.noise()
}

// arrived reports whether the current point needs no more work, and by which test.
func (f *fitter) arrived() (Reason, bool) {
	reach, distance := f.newton.Reach, f.distance()
	floor := f.wobble() / 16 / math.Sqrt(float64(f.given.Size))
	switch {
	case f.pull == 0 && f.f == 0:
		return Reason{Test: "the residuals are zero"}, true
	// A short step that would remove much of the residuals is still worth taking.
	case distance <= f.aim && (reach <= smallShare*f.pull || f.aim > fullAccuracy):
		return Reason{stepTest, distance, f.aim}, true
	case reach <= floor && f.relative(f.toMin) <= f.aim:
		return Reason{reachTest, reach / f.unit, floor / f.unit}, true
	case f.gradNorm <= f.opts.GradientTolerance && f.gradNorm > 0:
		return Reason{"gradient norm", f.unscaled(f.gradNorm), f.unscaled(f.opts.GradientTolerance)}, true
	}
	return Reason{}, false
}

const (
	stepTest  = "relative step to the minimiser"
	reachTest = "part of the residuals that a step could remove"
)

// atLimit reports whether the current point will do if no step can better it, and by which test.
func (f *fitter) atLimit() (Reason, bool) {
	reach, distance := f.newton.Reach, f.distance()
	blur := 4*f.jitter() + f.newton.Blur*f.pull
	if tolerance := f.opts.StepTolerance; distance <= tolerance && reach <= max(blur, smallShare*f.pull) {
		return Reason{stepTest + ", at the limit of precision", distance, tolerance}, true
	}
	// Rounding excuses no step that would change the leading digits.
	return Reason{reachTest, reach / f.unit, blur / f.unit}, reach <= blur && min(distance, f.relative(f.toMin)) <= 1e-3
}

// polish takes Gauss-Newton steps for as long as they shrink. It ends the run, or leaves it to the trust region.
func (f *fitter) polish() {
	if !f.begun {
		f.next()
	}
	for !f.stopped() && f.examine() {
		if reason, done := f.arrived(); done {
			f.converge(reason)
			return
		}
		reason, enough := f.atLimit()
		reach, pull, noise := f.newton.Reach, f.pull, f.noise()
		switch {
		case f.contract():
			f.next()
			continue
		case enough:
			f.converge(reason)
		case reach*reach > 4*noise:
			f.polishBelow = reach / pull / 16
		default:
			// Large residuals add curvature that the linear model lacks, and the audit has.
			f.stall()
		}
		return
	}
}

// contract takes the Gauss-Newton step if the next one would be shorter, and reports whether it did.
func (f *fitter) contract() bool {
	const enough = 0.9
	reach, ceiling := f.newton.Reach, f.f+max(f.noise(), sqrtEpsilon*f.f)
	if !f.place(f.trial, f.toMin) {
		return false
	}
	value := f.value(f.trial)
	if !(value <= ceiling) || !f.linearize(f.trial) {
		return false
	}
	if f.aimFrom(f.trial); !(f.newton.Reach < enough*reach) {
		return false
	}
	f.moveTo(f.trial, value, f.linear.Gradient)
	return true
}

// tryOrigin moves to x = 0, once x has all but vanished, if the residuals are zero there. No test that is
// relative to x would end such a run, and where J is singular each step only halves x.
func (f *fitter) tryOrigin() {
	const vanished = 0.01
	if f.triedOrigin || f.f == 0 || f.relative(f.x) > vanished {
		return
	}
	f.triedOrigin = true
	clear(f.trial)
	f.box.project(f.trial)
	if f.value(f.trial) == 0 && f.linearize(f.trial) && f.pull == 0 {
		f.moveTo(f.trial, 0, f.linear.Gradient)
	}
}
