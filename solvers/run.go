package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/backend"
)

// run is the state that every method shares: the current point, and what the stopping tests remember.
type run struct {
	evaluator
	opts    Options // with Method, StepTolerance and MaxIterations filled in
	plane   *plane  // nil without Ax = b
	radius  float64 // for the callback
	leeway  float64 // if positive, a step with this relative error will do, and needs no proof
	observe func(x []float64, f float64, g []float64)

	// The current point. Only moveTo changes it.
	x        []float64
	f        float64
	g        []float64 // nil for a method that does not use the gradient
	pg       []float64 // g after restrict: minus the steepest feasible direction
	gradNorm float64   // the largest magnitude in pg
	offPlane float64   // the change in f when rounding takes x off Ax = b

	start []float64 // the first feasible point
	stopping
}

// newRun checks the input, but for the choice of method, and evaluates nothing.
func newRun(ctx context.Context, p Problem, x0 []float64, opts Options) (*run, error) {
	if ctx == nil {
		return nil, errors.New("solvers: the context is nil")
	}
	if err := cmp.Or(p.check(x0), opts.check()); err != nil {
		return nil, err
	}
	n := len(x0)
	if opts.Backend == nil {
		opts.Backend = backend.Default()
	}
	opts.StepTolerance = cmp.Or(opts.StepTolerance, defaultStepTolerance)
	r := &run{opts: opts, x: slices.Clone(x0), f: math.NaN(), gradNorm: math.NaN()}
	r.evaluator = evaluator{
		ctx: ctx, problem: p, n: n, backend: opts.Backend, blas: opts.Backend.BLAS(),
		maxEvaluations: opts.MaxEvaluations, bestX: make([]float64, n), bestF: math.Inf(1), peak: make([]float64, n),
	}
	r.limitIterations(20000 + 20*min(n, 1e6))
	var err error
	if r.box, err = newBox(&p, n); err != nil {
		return nil, err
	}
	r.plane, err = newPlane(&r.evaluator, p.A, p.B)
	return r, err
}

// limitIterations sets the limit that holds unless the options give one.
func (r *run) limitIterations(limit int) { r.maxIterations = cmp.Or(r.opts.MaxIterations, limit) }

// begin makes the start feasible and evaluates it. The run may have stopped when it returns.
func (r *run) begin(withGradient bool) error {
	r.box.project(r.x)
	r.notePeak()
	if r.plane != nil {
		if err := r.reachPlane(); err != nil {
			return err
		}
	}
	if !r.spend() {
		return nil
	}
	if r.f = r.problem.Func(r.x); !finite(r.f) {
		return fmt.Errorf("solvers: f is %v at the start", r.f)
	}
	r.record(r.x, r.f)
	r.start = slices.Clone(r.x)
	if !withGradient {
		return nil
	}
	g := r.vector()
	if !r.gradient(g, r.x, r.f) {
		if r.stopped() {
			return nil
		}
		return cmp.Or(checkFinite("at the start, the gradient", g),
			errors.New("solvers: f is not finite on either side of the start, so it cannot be differenced"))
	}
	r.g, r.pg = g, g
	if r.constrained() {
		r.pg = r.vector()
	}
	r.projectGradient()
	return nil
}

func (r *run) constrained() bool { return r.plane != nil || r.box.present() }

// moveTo makes a copy of x the current point. g is nil for a method that does not use the gradient.
func (r *run) moveTo(x []float64, f float64, g []float64) {
	r.noteStep(x)
	copy(r.x, x)
	r.f = f
	r.notePeak()
	if g != nil {
		copy(r.g, g)
		r.projectGradient()
	}
}

func (r *run) notePeak() {
	for i, v := range r.x {
		if a := math.Abs(v); a > r.peak[i] {
			r.peak[i] = a
		}
	}
	if r.audit.earned.x != nil {
		return // zoom has set the scales
	}
	// A variable that starts at zero may get no farther than the rounding of the others, which is no scale.
	top, least := min(maxAbs(r.peak), 1), 1e-6
	if r.audit.general {
		least = 1e-2 // a differenced Hessian needs more, and zoom corrects an excess
	}
	for i, v := range r.start {
		if v == 0 && r.peak[i] <= 1e-12*top && r.audit.general {
			r.peak[i] = 0
		} else if math.Abs(v) <= 64*epsilon*top && r.peak[i] > 0 {
			r.peak[i] = max(r.peak[i], least*top)
		}
	}
}

func (r *run) projectGradient() {
	if r.constrained() {
		copy(r.pg, r.g)
		r.restrict(r.pg)
	}
	r.gradNorm, r.offPlane = maxAbs(r.pg), 0
	if r.plane != nil {
		for i, x := range r.x {
			r.offPlane += 4 * epsilon * math.Abs(x*(r.g[i]-r.pg[i]))
		}
	}
}

// blur returns the change in f near the current point that rounding alone may explain.
func (r *run) blur() float64 { return rounding(r.f) + r.offPlane }

// restrict projects v on the directions that are open at the current point: along Ax = b, or in the
// variables that no bound binds.
func (r *run) restrict(v []float64) { r.restrictAt(v, r.x, r.g) }

// restrictAt is restrict at a point x with the gradient g.
func (r *run) restrictAt(v, x, g []float64) {
	if r.plane != nil {
		// Near a solution the gradient is nearly all across the plane, and one pass leaves its rounding.
		r.plane.project(v)
		r.plane.project(v)
		if len(r.plane.rows) == r.n {
			clear(v)
		}
	}
	for i := range r.box.lower {
		if r.box.binds(i, x[i], g[i]) {
			v[i] = 0
		}
	}
}

// result reports the run, which has stopped.
func (r *run) result() Result {
	res := Result{X: r.x, F: r.f, GradientNorm: math.NaN(), Status: r.status, Reason: r.reason, Method: r.opts.Method, Counts: r.counts}
	if r.status != Converged && r.bestF < r.f {
		res.X, res.F = r.bestX, r.bestF
		return res
	}
	if r.g != nil {
		res.Gradient, res.GradientNorm, res.Multipliers = r.g, r.gradNorm, r.multipliers()
	}
	return res
}

func (r *run) multipliers() []float64 {
	switch {
	case r.plane != nil:
		return r.plane.multipliers(r.g)
	case len(r.problem.Lower) == 0 && len(r.problem.Upper) == 0:
		return nil
	}
	y := slices.Clone(r.pg)
	r.axpy(-1, r.g, y)
	return y
}
