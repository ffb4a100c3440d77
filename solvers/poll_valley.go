package solvers

import "math"

// scoutIterations is enough to get back to the floor of a valley from a point beside it.
const scoutIterations = 30

// followValley is for a point where the Hessian is singular. A curved valley may fall too gently for the
// model to see, while every straight move climbs its side. So a short run starts well along it, each way.
// It reports whether one of them ended lower, in which case x has moved or the run has ended.
func (r *run) followValley() bool {
	a := &r.audit
	if !a.general || r.n > denseLimit || r.plane != nil {
		return false
	}
	p := poller{run: r, distance: 0.3}
	if !p.aimScattered(0) {
		return false
	}
	// An f that is zero on the scale of its curvature has nowhere to fall that rounding would not hide.
	if p.modelled = p.curvatureOfAim(); math.Abs(r.f) <= sqrtEpsilon*p.modelled || !p.aimSoftest() {
		return false
	}
	for _, sign := range [...]float64{1, -1} {
		r.along(a.x, r.x, sign, a.d)
		r.scout(a.x)
	}
	if r.stopped() || r.bestF >= r.f-1e3*r.blur()-epsilon*p.modelled {
		return r.stopped()
	}
	f := r.bestF
	if copy(a.x, r.bestX); r.gradient(a.g, a.x, f) {
		r.jumpTo(f)
	} else {
		r.giveUp(Reason{Test: "f is lower along a valley, where the gradient is not finite"})
	}
	return true
}

// scout descends from x for a few iterations. All that it leaves is its counts and the best point.
func (r *run) scout(x []float64) {
	p := r.problem
	p.Func, p.Hess, p.HessVec = r.value, nil, nil
	s, err := newRun(r.ctx, p, x, Options{Backend: r.backend, MaxIterations: scoutIterations})
	if err == nil && s.begin(true) == nil && !s.stopped() {
		_ = solveTrustRegion(s) // an error only means that x is outside the domain of f
		r.counts.Factorizations += s.counts.Factorizations
	}
	if err == nil {
		r.counts.GradEvaluations += s.counts.GradEvaluations
	}
}
