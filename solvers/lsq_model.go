package solvers

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/linear"
)

// fitter runs a least-squares fit. It is the trust region's model, with the Hessian JᵀJ.
type fitter struct {
	residuals
	aim float64 // the relative step at which x needs no more work

	widest []float64 // the largest norm so far of each column of J
	held   []bool
	newton linear.Newton
	toMin  []float64 // the Gauss-Newton step from the current point

	// polishBelow is the share of the residuals that the model must reach for the trust region to go on.
	polishBelow  float64
	paused       bool // the trust region has handed over to polish
	escapes      int  // moves that lookAround has made
	triedOrigin  bool
	leastNullity int

	firstRadius  float64 // of the steps from the current point, or 0
	trial, probe []float64
}

const (
	// fullAccuracy is the aim unless the options give one.
	fullAccuracy = 1e-12
	// firstPolish is the first polishBelow. It leaves room for more noise in f than can be foreseen.
	firstPolish = 1e-4
	// smallShare is the part of the residuals whose removal would hardly change f.
	smallShare = 1e-3
	// looseStep is a relative step that shows the minimiser to be near.
	looseStep = 1e-5
	// maxRounds limits how often the trust region is entered again.
	maxRounds = 200
)

var errJacobian = errors.New("the Jacobian is not finite")

func newFitter(ctx context.Context, p LeastSquaresProblem, x0 []float64, opts Options) (*fitter, error) {
	f := &fitter{aim: cmp.Or(opts.StepTolerance, fullAccuracy), polishBelow: firstPolish}
	if callback := opts.Callback; callback != nil {
		opts.Callback = func(it Iteration) error {
			it.F, it.GradientNorm, it.Radius = f.unscaled(it.F), f.unscaled(it.GradientNorm), it.Radius/f.unit
			return callback(it)
		}
	}
	r, err := newRun(ctx, Problem{Func: f.objective, Grad: f.objectiveGradient, Lower: p.Lower, Upper: p.Upper}, x0, opts)
	if err != nil {
		return nil, err
	}
	f.run, f.given = r, p
	f.reserve()
	f.widest, f.held, f.leastNullity = r.vector(), make([]bool, r.n), r.n
	f.toMin, f.trial, f.probe = r.vector(), r.vector(), r.vector()
	// The Gauss-Newton step tells when to stop. The audit, which differences a Hessian, is kept for stalls.
	r.audit.shared = true
	return f, nil
}

// fit runs the trust region while f can judge its steps, polishes what that leaves, and starts again if a
// lower point turns up near the end.
func (f *fitter) fit() error {
	if err := f.begin(true); err != nil {
		return f.explainStart(err)
	}
	for round := 0; !f.stopped(); round++ {
		if round == maxRounds {
			f.stop(Stalled, Reason{"f still falls where the steps fail; restarts", maxRounds, maxRounds})
			break
		}
		if err := f.trustRegion(f, RadiusByRatio); err != nil {
			f.stop(Stalled, Reason{Test: errJacobian.Error()})
		}
		if f.paused {
			f.paused, f.status = false, 0
			f.polish()
		}
		if f.status == Converged || f.status == Stalled || f.status == Flat {
			f.lookAround()
		}
	}
	if f.status == Unbounded { // x may be, but a sum of squares is not
		j := slices.IndexFunc(f.x, func(v float64) bool { return math.Abs(v) == maxAbs(f.x) })
		f.status, f.reason = Stalled, runsOff(j)
	}
	return nil
}

func (f *fitter) update() error {
	if f.firstRadius > 0 && f.radius >= f.firstRadius {
		f.caution = max(f.caution/4, 1e-4)
	} else {
		f.caution = min(f.caution*4, 1)
	}
	f.firstRadius = 0
	if f.tryOrigin(); !f.examine() {
		return errJacobian
	}
	if f.radius == 0 {
		f.radius = f.startRadius()
	}
	if _, done := f.arrived(); (done || f.nearlyThere()) && f.status == 0 {
		f.paused = true
		f.stop(Stalled, Reason{})
	}
	return nil
}

// examine finds the Gauss-Newton step from the current point, and reports whether it could.
func (f *fitter) examine() bool {
	if !f.linearize(f.x) {
		return false
	}
	f.aimFrom(f.x)
	if f.rough && (f.newton.Nullity > 0 || f.newton.Reach <= smallShare*f.pull || f.nearlyThere() || f.distance() <= max(f.aim, looseStep)) {
		if !f.sharpen() {
			return false
		}
		f.aimFrom(f.x)
	}
	return true
}

// sharpen takes careful differences at the current point and from now on, and reports whether it could.
func (f *fitter) sharpen() bool {
	f.careful, f.linearAt[0] = true, math.NaN()
	if !f.linearize(f.x) {
		return false
	}
	f.moveTo(f.x, f.f, f.linear.Gradient)
	return true
}

// aimFrom finds the Gauss-Newton step from x, where the linear model is, and the scale of the region.
//
// The scale is the largest norm that a column has had, which keeps a parameter from running off once it has
// little effect (Moré, 1978). For one that has had little from the start, a floor makes a step as long as
// the residuals change it by no more than ten times its size.
func (f *fitter) aimFrom(x []float64) {
	for j, g := range f.linear.Gradient {
		f.widest[j] = max(f.widest[j], f.linear.Norm[j])
		if f.linear.Scale[j] = f.widest[j]; f.peak[j] > 0 {
			f.linear.Scale[j] = max(f.widest[j], f.pull/10/max(f.peak[j], 1))
		}
		f.held[j] = f.box.binds(j, x[j], g)
	}
	f.newton = f.linear.Newton(f.toMin, f.held)
	f.leastNullity = min(f.leastNullity, f.newton.Nullity)
}

// startRadius lets the first step change x by its own size, unless that is as good as 0.
func (f *fitter) startRadius() float64 {
	if radius := f.length(f.x); radius > 1e-4*f.newton.Reach {
		return radius
	}
	return cmp.Or(f.newton.Reach, 1)
}

func (f *fitter) solve(s []float64, held []bool, radius float64) (proposal, error) {
	// A trial point may have taken the linear model.
	if !f.linearize(f.x) {
		return proposal{}, errJacobian
	}
	if held == nil {
		held = f.held
		clear(s)
	}
	f.firstRadius = cmp.Or(f.firstRadius, radius)
	limited := f.linear.Step(s, held, radius, f.opts.Method == GaussNewton)
	value := f.dot(f.linear.Gradient, s) + f.curvature(s)/2
	f.careful = f.careful || -value < sqrtEpsilon*f.f
	return proposal{value: value, length: f.length(s), interior: !limited}, nil
}

func (f *fitter) curvature(s []float64) float64 {
	if !f.linearize(f.x) {
		return math.NaN()
	}
	image := f.linear.Image(s)
	return image * image
}

func (f *fitter) length(s []float64) float64 {
	for j, v := range s {
		f.probe[j] = f.linear.Scale[j] * v
	}
	return f.norm(f.probe)
}
