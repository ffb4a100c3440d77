package solvers

import "math"

// stopping is what the stopping tests remember.
type stopping struct {
	maxIterations int
	begun         bool    // next has been called
	lastStep      float64 // the relative size of the last move
	moved         bool    // the tests have moved x since jumped was last called
}

// next closes an iteration, or the start, and reports whether another should follow. For a method that
// uses the gradient it tests for convergence; in doing so it may move x, which jumped reports.
func (r *run) next() bool {
	if r.begun {
		r.counts.Iterations++
	}
	r.begun = true
	if r.opts.Callback != nil {
		if err := r.opts.Callback(Iteration{r.x, r.f, r.gradNorm, r.radius, r.counts}); err != nil {
			r.cancel(err)
		}
	}
	if r.g != nil && (r.gradNorm <= r.opts.GradientTolerance || r.counts.Iterations > 0 && r.lastStep < 1e-12) {
		r.stop(Converged, Reason{"gradient norm", r.gradNorm, r.opts.GradientTolerance})
	}
	if done := r.counts.Iterations; done >= r.maxIterations {
		r.stop(IterationLimit, Reason{"iterations", float64(done), float64(r.maxIterations)})
	}
	return !r.stopped()
}

// stall is for a method that uses the gradient and can find no better point. It ends the run, as Converged
// if x proves to be a minimiser, or else finds a better point itself, which jumped reports.
func (r *run) stall() { r.stop(Stalled, Reason{Test: "no better point"}) }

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

func (r *run) noteStep(x []float64, _ float64) {
	r.lastStep = 0
	for i, v := range x {
		r.lastStep = max(r.lastStep, math.Abs(v-r.x[i])/r.size(i, v))
	}
}
