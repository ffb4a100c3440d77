// Package lsq fits nonlinear least squares by the Levenberg-Marquardt and Gauss-Newton methods.
//
// The trust region runs on the Gauss-Newton model while f can judge its steps. Near the end the decrease in f
// is the square of the error in x, and is lost in rounding while x has only half its digits. The projected
// residual, which is the part of the residuals that a step can remove, is in proportion to that error. So it
// judges the last steps.
//
// Without a Jacobian, early iterations take forward differences, at one call for each parameter, and the last ones
// differences of fourth order. Package difference searches for each step, so no parameter needs scaling.
package lsq

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/trustregion"
	"github.com/ballast/ballast/solvers/internal/vec"
)

const (
	// fullAccuracy is the relative error in x that a fit aims at, unless it is given a tolerance.
	fullAccuracy = 1e-12
	// firstPolish is the projected residual, as a share of the whole, at which the last steps begin. It leaves
	// room for more noise in f than can be foreseen.
	firstPolish = 1e-4
	// contraction is the share of the projected residual that one of those steps may leave.
	contraction = 0.9
	// coarseMargin is how many times its error the projected residual must be, for forward differences to serve.
	coarseMargin = 10
)

// Fit is the iterate.Method of least squares.
type Fit struct {
	model *gaussNewton
	loop  *trustregion.Loop
	aim   float64

	polishBelow float64 // the projected residual, as a share of the whole, at which the last steps begin
	polishing   bool    // the next step is one of them
	exhausted   bool    // one of them has failed, at the limit of precision

	trial, lastStep []float64
	lastMultiple    float64 // of lastStep, which was the last move; 0 if it was not
}

// NewFit returns the fit of r from it. If straight, it goes straight towards the model's minimiser, as far as
// the region allows. A tolerance of 0 asks for full accuracy.
func NewFit(it *iterate.Iterate, r *Residuals, straight bool, tolerance float64) (*Fit, error) {
	sizeTinyParameters(it)
	it.Tolerance.Gradient, it.Tolerance.Enough = it.Tolerance.Gradient*r.unit*r.unit, fullAccuracy
	f := &Fit{model: newGaussNewton(it, r, straight), aim: cmp.Or(tolerance, fullAccuracy), polishBelow: firstPolish, trial: it.Vector(), lastStep: it.Vector()}
	if err := f.model.Update(); err != nil {
		return nil, err
	}
	var err error
	f.loop, err = trustregion.New(it, f.model, trustregion.Settings{Radius: f.model.startRadius(), Patient: true})
	return f, err
}

// Radius returns that of the trust region.
func (f *Fit) Radius() float64 { return f.loop.Radius }

// Model returns the Gauss-Newton model.
func (f *Fit) Model() model.Ranked { return f.model }

// ModelWillDo reports whether that model's minimiser is as near as can be told, so that it serves the convergence test. Large
// residuals add curvature which it lacks, and then the Hessian must be differenced.
func (f *Fit) ModelWillDo() bool {
	m, it := f.model, f.model.it
	if m.Update() != nil {
		return false
	}
	atLimit := m.newton.Projected <= 4*m.noise()+m.newton.Uncertainty*m.residualNorm && it.Span(m.step) <= 1e-3
	return atLimit || m.distance() <= it.Tolerance.Step || it.GradNorm <= it.Tolerance.Gradient
}

// AtRest implements iterate.Method.
func (f *Fit) AtRest() bool {
	m := f.model
	for m.Update() == nil {
		rest := f.arrived() || f.exhausted
		f.polishing = !rest && f.nearlyThere()
		rest = rest || !f.polishing && f.loop.AtRest()
		if !m.coarse || !f.needsAccuracy(rest) {
			return rest
		}
		// The same point is looked at again, with accurate differences.
		if !m.refine() {
			return true
		}
		f.exhausted, f.lastMultiple = false, 0
		f.loop.Forget()
		f.loop.Radius = max(f.loop.Radius, m.startRadius())
	}
	f.polishing = false
	return f.loop.AtRest()
}

// needsAccuracy reports whether the error of forward differences has come to matter. It never does on the way to
// residuals of zero, where it only slows Newton's method a little, unless it hides part of the Jacobian's rank.
func (f *Fit) needsAccuracy(rest bool) bool {
	m := f.model
	if m.newton.Nullity > 0 && m.newton.Rank < m.given.Size {
		return true
	}
	if rest {
		return !f.arrived() || m.newton.Projected < m.residualNorm/2 && m.residualNorm > 1e2*m.noise()
	}
	return m.newton.Projected <= min(coarseMargin*m.newton.Uncertainty, firstPolish)*m.residualNorm
}

// arrived reports whether one more step, which the convergence test takes, leaves x within the aim.
func (f *Fit) arrived() bool {
	m, it := f.model, f.model.it
	distance := m.distance()
	rate := 1.0
	if it.LastStep > distance {
		rate = distance / it.LastStep
	}
	if f.lastMultiple > 0 {
		rate = max(rate, math.Abs(1-1/f.lastMultiple)) // that last step is a plain one
	}
	return m.residualNorm == 0 || distance <= it.Tolerance.Step && distance*rate <= f.aim || it.GradNorm <= it.Tolerance.Gradient
}

// nearlyThere reports whether the decrease that is left is too small for f to be a good judge of it.
func (f *Fit) nearlyThere() bool {
	projected := f.model.newton.Projected
	return projected <= f.polishBelow*f.model.residualNorm || projected*projected <= 4*f.noise()
}

// noise returns the change in f that rounding in the residuals may explain.
func (f *Fit) noise() float64 {
	m := f.model
	return objective.Rounding(m.it.F) + 4*m.noise()*(m.residualNorm+m.noise())
}

// Step implements iterate.Method.
func (f *Fit) Step() {
	if !f.polishing {
		f.lastMultiple = 0
		f.loop.Step()
		return
	}
	m := f.model
	projected, whole, noise := m.newton.Projected, m.residualNorm, f.noise()
	multiple := f.multiple()
	f.lastMultiple = 0
	switch {
	case f.polish(multiple):
		f.lastMultiple = multiple
		f.loop.Forget()
	case multiple != 1: // the plain step comes next
	case projected*projected > 4*noise && !m.coarse:
		f.polishBelow = projected / whole / 16 // f can still judge, so the trust region goes on
	default:
		f.exhausted = true
	}
}

// multiple returns how much of the Gauss-Newton step to take. With large residuals, those steps shrink only by a
// constant share. The last move, and the change that it made in the step, show the curvature that the model lacks
// (Barzilai and Borwein, 1988, in the norm of J).
func (f *Fit) multiple() float64 {
	m := f.model
	if f.lastMultiple == 0 || m.newton.Projected > firstPolish*m.residualNorm {
		return 1
	}
	m.linear.Multiply(f.trial, f.lastStep)
	share := m.Dot(f.trial, m.step) / m.Dot(f.trial, f.lastStep)
	if multiple := f.lastMultiple / (1 - share); math.Abs(multiple-1) > 0.05 && multiple > 0.1 && multiple < 10 {
		return multiple
	}
	return 1
}

// polish takes a multiple of the Gauss-Newton step if the next one would be shorter, and reports whether it did.
func (f *Fit) polish(multiple float64) bool {
	m, it := f.model, f.model.it
	projected, ceiling := m.newton.Projected, it.F+max(f.noise(), vec.SqrtEpsilon*it.F)
	copy(f.lastStep, m.step)
	if !it.Place(f.trial, multiple, m.step) {
		return false
	}
	value := it.Value(f.trial)
	if !(value <= ceiling) || !m.aimFrom(f.trial) || !(m.newton.Projected < contraction*projected) {
		return false
	}
	it.MoveTo(f.trial, value, m.linear.Gradient)
	return true
}

// Resume implements iterate.Method. A long move, as off a plateau, leaves nothing to keep.
func (f *Fit) Resume(step []float64) {
	m := f.model
	f.exhausted, f.polishBelow, f.lastMultiple = false, firstPolish, 0
	f.loop.Resume(step)
	clear(m.widest)
	if m.aimFrom(m.it.X) {
		f.loop.Radius = m.startRadius()
	}
}
