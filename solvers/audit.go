package solvers

import (
	"math"

	"github.com/ballast/ballast/trs"
)

// audit decides whether a point is a minimiser, for every method that uses the gradient.
//
// A small gradient or a short step proves nothing without a scale. The step to the minimiser of the true
// quadratic model has one: it is the distance left to go, whatever the units of f, and it is short only
// where the Hessian is semidefinite. A poll of f then checks the derivatives themselves.
type audit struct {
	model  trueModel
	steps  *stepper
	shared bool // the model is the trust region's own

	wait      float64 // log₂ of the margin by which the next audit must seem due
	shortfall float64 // log₂ of the margin by which the last one failed, from 1 to 10
	gradNorm  float64 // at the last one
	jumps     int

	// general is set for a general f. Least squares probes its residuals instead, which tell more.
	general             bool
	smoothAt, snappedAt int     // 1 more than the count of moves when onKink passed, and when snap was tried
	snappedF            float64 // where snap last led; a method that climbs out is not put back
	earned              verdict

	x, g, d []float64
}

// trueModel is a model whose curvature is that of f.
type trueModel interface {
	model
	// softest overwrites the vector v with a direction in which the directions of least curvature dominate.
	softest(v []float64, radius float64) bool
}

const (
	// looseTolerance stands in for StepTolerance where rounding lets no step succeed.
	looseTolerance = 1e-5
	// flatTolerance does so where the decrease that is left is less than the rounding of f.
	flatTolerance = 1e-3
	// maxJumps limits how often the audit may move x for a method that cannot.
	maxJumps = 60
)

// adopt makes the audit use a trust region's model, whose factor is then shared.
func (a *audit) adopt(r *run, m trueModel) {
	a.model, a.shared = m, true
	a.reserve(r)
}

func (a *audit) reserve(r *run) {
	if a.x == nil {
		a.x, a.g, a.d, r.jump = r.vector(), r.vector(), r.vector(), r.vector()
		a.snappedF = math.Inf(1)
	}
}

// prepareAudit makes the audit's model that of the current point, and reports whether it could.
func (r *run) prepareAudit() bool {
	return r.buildAudit() && r.audit.model.update() == nil
}

// buildAudit allocates the audit's model, and reports whether it could.
func (r *run) buildAudit() bool {
	a := &r.audit
	a.reserve(r)
	if a.model == nil {
		m, err := r.auditModel()
		if err != nil {
			return false
		}
		a.model = m
	}
	if a.steps == nil {
		a.steps = newStepper(r, a.model)
	}
	return true
}

func (r *run) auditModel() (trueModel, error) {
	if p := &r.problem; r.n <= denseLimit || p.Hess != nil && p.HessVec == nil {
		return newMatrixModel(r, TrustRegionOptions{})
	}
	m, err := newProductModel(r, trs.Lanczos)
	if m.tolerance = 1e-6; r.problem.Grad == nil && r.problem.HessVec == nil {
		m.tolerance = 1e-4 // twice-differenced products have no more digits
	}
	return m, err
}

// extent returns the magnitude of variable i for moves that must show in f.
func (r *run) extent(i int) float64 { return max(math.Abs(r.x[i]), r.typical(i)) }

// wideRadius returns a radius that lets every variable change by its extent.
func (r *run) wideRadius() float64 {
	for i := range r.audit.d {
		r.audit.d[i] = r.extent(i)
	}
	return r.audit.model.length(r.audit.d)
}

// confirm audits a point that a method has reached, and reports whether that ended the run or moved x.
func (r *run) confirm() bool {
	a := &r.audit
	a.shortfall = 10
	if !r.prepareAudit() {
		return false
	}
	p, ok := a.steps.propose(r.wideRadius())
	if !ok || !p.newton {
		return false
	}
	a.shortfall = min(max(math.Log2(r.relative(a.steps.step)/r.opts.StepTolerance), 1), 10)
	return r.settle(a.steps.step)
}

// settle takes Newton's step from the current point. If that or the gradient is within its tolerance, it
// ends the run or moves x, and reports so.
func (r *run) settle(newton []float64) bool {
	if size, tolerance := r.relative(newton), r.opts.StepTolerance; size <= tolerance {
		r.finish(newton, Reason{"relative step to the minimiser", size, tolerance})
		return true
	}
	return r.settleByGradient()
}

func (r *run) settleByGradient() bool {
	if tolerance := r.opts.GradientTolerance; tolerance == 0 || r.gradNorm > tolerance {
		return false
	}
	if r.poll(nil, true) {
		r.converge(Reason{"gradient norm", r.gradNorm, r.opts.GradientTolerance})
	}
	return true
}

// finish ends the run unless the poll finds a better point. It takes the last Newton step, which squares
// the error, if that makes the gradient smaller: f is too flat here to judge it.
func (r *run) finish(newton []float64, reason Reason) {
	if r.snap() || !r.poll(newton, false) || r.zoom(newton, reason) {
		return
	}
	a, size := &r.audit, r.relative(newton)
	if size > epsilon && r.place(a.x, newton) {
		if f := r.value(a.x); finite(f) && r.gradient(a.g, a.x, f) {
			shrink := r.slope(a.x, a.g) / r.slope(r.x, r.g)
			// Even at a singular minimum, a true Newton step leaves less than 1/e of the gradient.
			if shrink > 0.5 && size > 1e-11 && r.dropHessian() || a.jumps < maxJumps/12 && r.releases(a.x, a.g) {
				r.jumpTo(f)
				return
			}
			if shrink < 1 || f < r.f-r.blur() {
				r.moveTo(a.x, f, a.g)
			}
		}
	}
	r.converge(reason)
}

// releases reports whether a bound that binds now does not at x, where the gradient is g. Newton's step then
// belongs to the wrong face, and the minimiser of an ill-conditioned f may be far along the right one.
func (r *run) releases(x, g []float64) bool {
	for i := range r.box.lower {
		if r.box.binds(i, r.x[i], r.g[i]) && !r.box.binds(i, x[i], g[i]) {
			return true
		}
	}
	return false
}

// dropHessian has the second derivatives differenced from now on, if they were supplied and that is cheap.
// A wrong Hessian makes Newton's step a poor measure of the distance to go.
func (r *run) dropHessian() bool {
	p := &r.problem
	if p.Hess == nil && p.HessVec == nil || r.n > denseLimit {
		return false
	}
	p.Hess, p.HessVec = nil, nil
	return true
}

// slope returns the size of the open part of the gradient g at x, with each variable in units of its extent.
// It overwrites the audit's direction.
func (r *run) slope(x, g []float64) (steepest float64) {
	d := r.audit.d
	copy(d, g)
	r.restrictAt(d, x, g)
	for i, v := range d {
		steepest = max(steepest, math.Abs(v)*r.extent(i))
	}
	return steepest
}

// stall is for a method that uses the gradient and can find no better point. It ends the run, as Converged
// if x proves to be a minimiser, or else finds a better point itself, which jumped reports.
func (r *run) stall() {
	moves := r.moves
	if r.stopped() {
		return
	}
	stuck := Reason{Test: "no step lowers f, and the Hessian is not finite"}
	if r.prepareAudit() {
		stuck = r.auditStall()
	}
	if r.moves == moves {
		r.giveUp(stuck)
	}
}

// giveUp ends a run that can go no further.
func (r *run) giveUp(reason Reason) {
	if r.sawMinusInf || r.f < -0x1p960 {
		r.stop(Unbounded, Reason{Test: "f falls to the end of the range of float64"})
	}
	r.stop(Stalled, reason)
}

// auditStall ends the run, or moves x, or returns the reason why x is not a minimiser.
func (r *run) auditStall() Reason {
	a := &r.audit
	if r.snap() {
		return Reason{}
	}
	radius := r.wideRadius()
	p, ok := a.steps.propose(radius)
	step, distance := a.steps.step, 0.0
	for i, s := range step {
		distance = max(distance, math.Abs(s)/r.extent(i))
	}
	stuck := Reason{"no step lowers f; relative step to the model's minimiser", distance, looseTolerance}
	const precise = "relative step to the minimiser, at the limit of precision"
	switch newton := ok && p.newton; {
	case newton && r.settle(step):
	case newton && distance <= looseTolerance:
		r.finish(step, Reason{precise, distance, looseTolerance})
	case (r.creeping >= maxIdle || a.jumps >= maxJumps/6) && r.settleSingular(): // f may fall by trifles for ever
	case r.rescue(radius):
	case r.settleByGradient():
	case newton && distance <= flatTolerance && -p.value <= r.blur():
		if _, ok := a.steps.propose(radius); ok {
			r.finish(step, Reason{precise, distance, flatTolerance})
		}
	default:
		r.settleSingular()
	}
	return stuck
}

// rescue tries the model's steps for ever smaller radii, and moves to the first that is an advance: in f,
// or in the gradient where f cannot tell. This is how a first-order method leaves a saddle.
func (r *run) rescue(radius float64) bool {
	a := &r.audit
	for range 14 {
		p, ok := a.steps.propose(radius)
		if !ok || !(p.value < 0) || !r.place(a.x, a.steps.step) {
			return false
		}
		f, noise := r.value(a.x), r.blur()
		lower := f < r.f-noise && f-r.f <= p.value/10
		if (lower || f <= r.f+noise) && r.gradient(a.g, a.x, f) && (lower || r.slope(a.x, a.g) < r.slope(r.x, r.g)/2) {
			r.jumpTo(f)
			return true
		}
		radius = min(radius, p.length) / 8
	}
	return false
}

// jumpTo moves to the audit's point, where the value is f.
func (r *run) jumpTo(f float64) {
	a := &r.audit
	copy(r.jump, a.x)
	r.axpy(-1, r.x, r.jump)
	r.moveTo(a.x, f, a.g)
	r.moved = true
	if a.jumps++; a.jumps > maxJumps {
		r.giveUp(Reason{"the method's steps fail where f still falls; restarts", float64(a.jumps), maxJumps})
	}
}

const singularTest = "gradient over curvature, with a singular Hessian"

// settleSingular is for a point where the model has no minimiser near, as on a valley of minimisers or at
// one of higher order. The gradient must then be as small as a minute change in x would make it. It
// reports whether it ended the run or moved x.
func (r *run) settleSingular() bool {
	if !r.poll(nil, false) {
		return true
	}
	tolerance := 1e-11
	if r.problem.Grad == nil {
		tolerance = 1e-8
	}
	ratio, moved := r.slopeOverCurvature(tolerance)
	if !moved && ratio <= tolerance {
		if moved = r.followValley(); !moved {
			r.converge(Reason{singularTest, ratio, tolerance})
		}
	}
	return moved || r.stopped()
}
