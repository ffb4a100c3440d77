package solvers

import (
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/trs"
)

// model is a quadratic gᵀs + sᵀHs/2 that stands for the change in f from the run's current point.
type model interface {
	// update makes the model that of the current point. An error means that it is not finite there.
	update() error
	// solve fills in the entries of s that are not held, so that the model is least with the length of
	// those entries at most radius. held is nil without bounds.
	solve(s []float64, held []bool, radius float64) (proposal, error)
	// curvature returns sᵀHs.
	curvature(s []float64) float64
	// length is the norm of the region.
	length(s []float64) float64
}

// learner is a model that is built from the gradients along the way.
type learner interface {
	// learn takes in the gradient g at the end of the step s from the current point, or nil.
	learn(s, g []float64, ratio float64)
	// wantsRejected reports whether the gradient at a rejected point is worth its cost.
	wantsRejected() bool
}

// proposal describes a step.
type proposal struct {
	value    float64 // of the model
	length   float64
	interior bool // the radius did not stop the step
	newton   bool // the step is the model's global minimiser, and the model is true to second order
}

// trustRegion is the one trust-region loop.
type trustRegion struct {
	*run
	model   model
	steps   *stepper
	rule    RadiusRule
	current bool // the model is that of the current point

	trial, trialG []float64
	previous      struct { // the point to go back to if the model is not finite at this one
		x, g      []float64
		f, length float64
	}
	wholeStep    bool // the last step was the model's minimiser, and f fell by more than predicted
	idle         int  // iterations since f or the gradient last reached a new low
	lowF, lowest float64
}

const (
	// acceptRatio is the least share of the predicted decrease for which a step is taken.
	acceptRatio = 1e-4
	// Below poorRatio the radius shrinks, and above goodRatio it may grow.
	poorRatio, goodRatio = 0.25, 0.75
	// maxIdle allows for the climbs of the gradient along a curved valley in which f has gone flat.
	maxIdle = 50
)

func solveTrustRegion(r *run) error {
	o := r.opts.TrustRegion
	if err := o.check(&r.problem); err != nil {
		return err
	}
	m, err := newModel(r, o)
	if err != nil {
		return err
	}
	if r.radius = o.Radius; o.Step != trs.Cauchy {
		r.limitIterations(3000 + 20*min(r.n, 1e6))
	}
	return r.trustRegion(m, o.Rule)
}

// trustRegion runs the loop until the run stops. It starts from r.radius if that is set.
func (r *run) trustRegion(m model, rule RadiusRule) error {
	t := &trustRegion{run: r, model: m, steps: newStepper(r, m), rule: rule, lowF: r.f, lowest: r.gradNorm}
	t.trial, t.trialG, t.previous.x, t.previous.g = r.vector(), r.vector(), r.vector(), r.vector()
	if err := m.update(); err != nil {
		if r.stopped() {
			return nil
		}
		return fmt.Errorf("solvers: at the start: %w", err)
	}
	t.current = true
	if r.radius == 0 {
		r.radius = t.firstRadius()
	}
	for r.status == 0 && r.next() {
		t.iterate()
	}
	return nil
}

func (t *trustRegion) iterate() {
	if t.jumped() {
		t.current, t.wholeStep, t.idle, t.previous.length = false, false, 0, 0
		t.radius = max(t.radius, 2*t.model.length(t.jump))
	}
	if !t.current && t.model.update() != nil {
		t.retreat()
		return
	}
	t.current = true
	p, ok := t.propose()
	step := t.steps.step
	switch {
	case ok && p.newton && t.settle(step):
	case !ok || !(p.value < 0) || t.idle >= maxIdle || !t.place(t.trial, step):
		t.stall()
	default:
		t.try(step, p)
	}
}

// propose lets a large model use the factor of an earlier Hessian while the run is going well, to an
// accuracy that keeps the convergence quadratic. A step that could end the run needs a true factor.
func (t *trustRegion) propose() (proposal, bool) {
	if t.n > denseLimit && t.moves > 0 && t.idle == 0 && t.gradNorm > t.opts.GradientTolerance && t.lastStep > math.Sqrt(t.opts.StepTolerance) {
		shrink := t.gradNorm / t.lastGradNorm
		t.leeway = min(max(shrink*shrink/10, 1e-8), 1e-2)
		p, ok := t.steps.propose(t.radius)
		if t.leeway = 0; !ok || p.newton || !p.interior || t.relative(t.steps.step) > t.opts.StepTolerance {
			return p, ok
		}
	}
	return t.steps.propose(t.radius)
}

// try evaluates a step, takes it or not, and sets the next radius.
func (t *trustRegion) try(step []float64, p proposal) {
	f := t.bestF
	if !slices.Equal(t.trial, t.bestX) { // trs.Mixed has been there
		f = t.value(t.trial)
	}
	ratio, hasGradient := t.ratio(step, p, f)
	radius := t.radiusByRatio(step, p, f, ratio)
	if !hasGradient {
		if share, least := t.shorten(step, p, f, ratio); share < 1 {
			t.scale(share, step)
			t.place(t.trial, step)
			if radius = share * p.length; !finite(f) && t.slides() {
				radius = max(t.radius, 2*p.length)
			}
			f, ratio = least, poorRatio
		} else {
			share, f = t.extrapolate(step, p, f, ratio)
			p.length *= share
		}
	}
	accept := ratio >= acceptRatio
	l, learns := t.model.(learner)
	if !hasGradient && (accept || learns && l.wantsRejected() && ratio > -10) {
		if hasGradient = t.gradient(t.trialG, t.trial, f); !hasGradient {
			accept, radius = false, p.length/4
		}
	}
	if learns {
		var g []float64
		if hasGradient {
			g = t.trialG
		}
		l.learn(step, g, ratio)
		t.current = false
	}
	t.radius = min(max(radius, 0x1p-1000), 0x1p1000)
	t.idle++
	if accept {
		t.advance(f, p.length)
	} else if size := t.relative(step); size <= 16*epsilon || p.newton && size <= 1e-6 {
		t.stall()
	}
}

// ratio returns the actual decrease over the predicted one. Where both are lost in the rounding of f, it
// takes the actual one from the gradients at the two ends, by the trapezoidal rule, and says so.
func (t *trustRegion) ratio(step []float64, p proposal, f float64) (ratio float64, hasGradient bool) {
	noise := t.blur()
	if t.problem.Grad == nil || -p.value > noise || !(math.Abs(f-t.f) <= noise) {
		return (f - t.f) / p.value, false
	}
	if !t.gradient(t.trialG, t.trial, f) {
		return math.Inf(-1), false
	}
	change := t.dot(t.pg, step)
	for i, s := range step {
		change += (t.trialG[i] - t.g[i]) * s / 2
	}
	return change / p.value, true
}

// advance moves to the trial point.
func (t *trustRegion) advance(f, length float64) {
	copy(t.previous.x, t.x)
	copy(t.previous.g, t.g)
	t.previous.f, t.previous.length = t.f, length
	t.moveTo(t.trial, f, t.trialG)
	t.current = false
	if f < t.lowF-rounding(f) || t.gradNorm < t.lowest/2 {
		t.idle, t.lowF, t.lowest = 0, f, t.gradNorm
	}
}

// retreat rejects the last step after all, because the model is not finite at its end.
func (t *trustRegion) retreat() {
	if t.stopped() || t.previous.length == 0 {
		t.giveUp(Reason{Test: "the Hessian is not finite"})
		return
	}
	tiny := t.lastStep <= 16*epsilon
	t.moveTo(t.previous.x, t.previous.f, t.previous.g)
	t.radius, t.previous.length = t.previous.length/4, 0
	if tiny {
		t.giveUp(Reason{Test: "the Hessian is not finite just beyond x"})
	}
}
