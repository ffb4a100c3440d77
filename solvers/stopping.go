package solvers

import "math"

// stopping is what the stopping tests remember.
type stopping struct {
	maxIterations int
	begun         bool // next has been called
	moves         int  // calls of moveTo

	firstGradNorm float64
	farthest      float64 // an x beyond this has diverged
	lastStep      float64 // the relative size of the last move
	lastGradNorm  float64 // before that move
	creeping      int     // moves in a row that were about as short as the tolerance, or shorter

	moved bool      // the tests have moved x since jumped was last called
	jump  []float64 // by this step
	audit audit
}

// divergence is how many times its starting size x may grow.
const divergence = 1e30

// next closes an iteration, or the start, and reports whether another should follow. For a method that
// uses the gradient it tests for convergence; in doing so it may move x, which jumped reports.
func (r *run) next() bool {
	if r.begun {
		r.counts.Iterations++
	} else {
		r.begun, r.firstGradNorm, r.farthest = true, r.gradNorm, divergence*max(maxAbs(r.x), 1)
		if r.n <= denseLimit && r.audit.general && r.g != nil {
			r.buildAudit() // a large one waits until it is needed
		}
	}
	if r.observe != nil {
		r.observe(r.x, r.f, r.g)
	}
	if r.opts.Callback != nil {
		if err := r.opts.Callback(Iteration{r.x, r.f, r.gradNorm, r.radius, r.counts}); err != nil {
			r.cancel(err)
		}
	}
	if size := maxAbs(r.x); size > r.farthest {
		r.stop(Unbounded, Reason{"f is still falling at a size of x", size, r.farthest})
	}
	if r.g != nil && !r.stopped() {
		r.testConvergence()
	}
	if done := r.counts.Iterations; done >= r.maxIterations {
		r.stop(IterationLimit, Reason{"iterations", float64(done), float64(r.maxIterations)})
	}
	return !r.stopped()
}

// testConvergence calls for an audit when the last step, shrunk as the gradient shrank, suggests that x is
// within the tolerance. Each audit that fails makes the next wait for more.
func (r *run) testConvergence() {
	a := &r.audit
	guess := math.Inf(1)
	if r.moves > 0 {
		guess = r.lastStep * min(1, r.gradNorm/r.lastGradNorm)
	}
	due := r.opts.StepTolerance
	if r.opts.Method != Newton { // for which an audit costs no more than an iteration
		due *= math.Exp2(-a.wait)
	}
	switch small := r.gradNorm <= r.opts.GradientTolerance; {
	case r.creeping >= maxIdle:
		r.stall()
		r.creeping = 0
	case a.shared && r.counts.Iterations < r.maxIterations:
		// The loop hands each of its Newton steps to settle.
	case r.gradNorm == 0:
		r.stall()
	case small && (a.wait == 0 || r.gradNorm <= a.gradNorm/2), guess <= due:
		if a.gradNorm = r.gradNorm; !r.confirm() && small {
			r.stall()
		}
		a.wait = max(a.wait, math.Log2(r.opts.StepTolerance/max(guess, epsilon*epsilon))) + a.shortfall
	}
	// A method cannot start from a point without a gradient.
	for r.moved && r.gradNorm == 0 && !a.shared && !r.stopped() {
		r.stall()
	}
}

// jumped reports, once, that next or stall has moved x, so that the method's history is out of date.
func (r *run) jumped() bool {
	moved := r.moved
	r.moved = false
	return moved
}

// relative returns the largest entry of a step from the current point, each over its variable's size.
func (r *run) relative(step []float64) (worst float64) {
	for i, s := range step {
		worst = max(worst, math.Abs(s)/r.size(i, r.x[i]))
	}
	return worst
}

// noteStep records a move to x that is about to be made.
func (r *run) noteStep(x []float64) {
	r.moves++
	r.lastStep, r.lastGradNorm, r.sawMinusInf = 0, r.gradNorm, false
	r.creeping++
	creep := 10 * min(r.opts.StepTolerance, defaultStepTolerance)
	for i, v := range x {
		d := math.Abs(v - r.x[i])
		if size := r.size(i, v); d > r.lastStep*size {
			r.lastStep = d / size
		}
		if r.creeping > 0 && d > creep*r.extent(i) {
			r.creeping = 0
		}
	}
}

// converge ends the run at a point that has passed every other test.
func (r *run) converge(reason Reason) {
	if r.plane != nil {
		if v := r.plane.violation(r.x); !(v <= feasibility) {
			r.stop(Stalled, Reason{"relative residual of Ax = b", v, feasibility})
		}
	}
	r.stop(Converged, reason)
}
