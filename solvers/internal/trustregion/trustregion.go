// Package trustregion is the one trust-region loop. Each iteration minimises a model within a radius, takes
// the step if f bears the model out, and sets the next radius by how well it does.
package trustregion

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Rule says what follows a step that f does not bear out.
type Rule int

const (
	// ByRatio solves the subproblem again in a smaller radius.
	ByRatio Rule = iota
	// ByBacktracking shortens the step until f falls.
	ByBacktracking
	// ByLineSearch searches every step by golden section.
	ByLineSearch
)

// Settings adjust the loop.
type Settings struct {
	Rule Rule
	// Radius is the first radius; 0 means one that is taken from the start and the model.
	Radius float64
	// Slide shortens a step that leaves the domain of f, in a radius that still grows. In a small radius
	// truncated CG is steepest descent, which runs into a barrier that Newton's direction follows.
	Slide bool
	// Patient leaves it to the caller to say when the point is near enough: the loop rests only when stuck.
	Patient bool
}

const (
	// acceptRatio is the least share of the predicted decrease for which a step is taken.
	acceptRatio = 1e-4
	// Below poorRatio the radius shrinks, and above goodRatio it may grow.
	poorRatio, goodRatio = 0.25, 0.75
	// maxIdle allows for the climbs of the gradient along a curved valley in which f has gone flat.
	maxIdle = 50
	// A minimiser of the model that is this near and yet no better shows the derivatives to be at their limit.
	futileStep = 1e-6
	// creepingStep is a relative step that is no progress, however f falls.
	creepingStep = 1e-7
	// provisionalStep is the step at which a secant model comes to rest. From there two Newton steps are enough.
	provisionalStep = 1e-5
)

// Loop is the trust-region method.
type Loop struct {
	*iterate.Iterate
	Settings
	model    model.Model
	steps    *model.Stepper
	proposal model.Proposal
	current  bool // the model is that of the current point
	proposed bool // and so is the proposal
	stuck    bool
	valley   valley

	trial, trialG, work []float64
	previous            struct { // the point before this one
		x, g      []float64
		f, length float64 // length is that of the step from there, or 0 if the loop did not take it
	}
	wholeStep     bool // the last step was the model's minimiser, and f fell by more than predicted
	idle          int  // iterations since f or the gradient last reached a new low
	lowF, lowNorm float64
}

// New returns the loop for a model of it. It is an error if the model is not finite at the start.
func New(it *iterate.Iterate, m model.Model, s Settings) (*Loop, error) {
	t := &Loop{Iterate: it, Settings: s, model: m, steps: model.NewStepper(it, m), lowF: it.F, lowNorm: it.GradNorm}
	t.trial, t.trialG, t.work, t.previous.x, t.previous.g = it.Vector(), it.Vector(), it.Vector(), it.Vector(), it.Vector()
	t.valley = newValley(it)
	if err := m.Update(); err != nil {
		return t, err
	}
	t.current = true
	if t.Radius == 0 {
		t.Radius = t.firstRadius()
	}
	return t, nil
}

// AtRest implements iterate.Method.
func (t *Loop) AtRest() bool {
	if t.valley.away(t.F) && (t.valley.patience <= 0 || t.rests()) {
		t.goBack()
	}
	return t.rests()
}

func (t *Loop) rests() bool {
	if t.stuck || t.idle >= maxIdle {
		return true
	}
	if !t.proposed && (!t.updateModel() || !t.propose()) {
		t.stuck = true
		return true
	}
	t.proposed = true
	step := t.steps.Step
	return !(t.proposal.Value < 0) || !t.Place(t.trial, 1, step) || !t.Patient && (t.near(step) || t.trifling(step))
}

func (t *Loop) trifling(step []float64) bool {
	m, ok := t.model.(model.Exact)
	if _, costly := m.(*model.Products); !ok || costly || t.Relative(step) <= t.Tolerance.Step {
		return false
	}
	m.Diagonal(t.work)
	return model.Trifling(t.Iterate, t.work, step, t.proposal.Value)
}

// near reports whether the model puts a minimiser within the tolerance. The Hybrid model gives up sooner: the
// convergence test must difference the Hessian anyway, and with that the last steps are Newton's.
func (t *Loop) near(step []float64) bool {
	if h, ok := t.model.(*model.Hybrid); ok && h.Provisional() && t.proposal.Interior && t.Span(step) <= provisionalStep {
		return true
	}
	return t.proposal.Interior && (t.Relative(step) <= t.Attainable() || t.GradNorm <= t.Tolerance.Gradient)
}

// Resume implements iterate.Method.
func (t *Loop) Resume(step []float64) {
	t.Forget()
	t.valley.leapt = false
	t.valley.beginRow(t.X)
	t.Radius = max(t.Radius, 2*t.model.Length(step))
}

// Forget drops what the loop knows of its last steps, after a move that was not one of them.
func (t *Loop) Forget() {
	t.current, t.proposed, t.stuck, t.wholeStep, t.idle, t.previous.length = false, false, false, false, 0, 0
	t.lowF, t.lowNorm = t.F, t.GradNorm
}

// updateModel goes back to the point before if the model is not finite at this one.
func (t *Loop) updateModel() bool {
	for !t.current && t.model.Update() != nil {
		if t.Halted() || t.previous.length == 0 {
			return false
		}
		t.stuck = t.LastStep <= 16*vec.Epsilon
		t.MoveTo(t.previous.x, t.previous.f, t.previous.g)
		t.Radius, t.previous.length = t.previous.length/4, 0
	}
	t.current = true
	return !t.stuck
}

// forcible is a model whose Newton step may come from the factor of an earlier Hessian.
type forcible interface{ SetForcing(float64) }

// propose lets a large model use an old factor while the run is going well, to an accuracy that keeps the
// convergence quadratic. The convergence test always has a true factor.
func (t *Loop) propose() (ok bool) {
	m, can := t.model.(forcible)
	if can && t.N > model.DenseLimit && t.previous.length > 0 && t.idle == 0 && t.LastStep > math.Sqrt(t.Tolerance.Step) {
		shrink := t.GradNorm / t.LastGradNorm
		m.SetForcing(min(max(shrink*shrink/10, 1e-8), 1e-2))
		defer m.SetForcing(0)
	}
	t.proposal, ok = t.steps.Propose(t.Radius)
	return ok
}

// Step evaluates the proposed step, takes it or not, and sets the next radius.
func (t *Loop) Step() {
	t.proposed = false
	if t.leapIsDue() {
		t.leap()
		return
	}
	step, p := t.steps.Step, t.proposal
	f := t.BestF
	if !slices.Equal(t.trial, t.BestX) { // trs.Mixed has been there
		f = t.Value(t.trial)
	}
	ratio, hasGradient := t.ratio(step, f)
	radius := t.radiusByRatio(step, f, ratio)
	if !hasGradient {
		f, ratio, radius = t.alter(step, f, ratio, radius)
	}
	accept := ratio >= acceptRatio
	l, learns := t.model.(model.Learner)
	if !hasGradient && (accept || learns && l.WantsRejected() && ratio > -10) {
		hasGradient = t.Gradient(t.trialG, t.trial, f)
		if !hasGradient {
			accept, radius = false, p.Length/4
		}
	}
	if learns {
		var g []float64
		if hasGradient {
			g = t.trialG
		}
		l.Learn(step, f, g, ratio)
		t.current = false
	}
	t.Radius = min(max(radius, 0x1p-1000), 0x1p1000)
	t.idle++
	t.valley.patience--
	if accept {
		t.advance(f, t.model.Length(step))
		return
	}
	size := t.Relative(step)
	t.stuck = size <= 16*vec.Epsilon || (p.Newton || t.Coarse()) && size <= futileStep || -p.Value <= t.NoiseLevel() && !t.HasGrad()
}

// alter shortens or lengthens a step that ended at the value f, if the rule or the last steps call for that.
// It returns the value, the ratio and the next radius that then hold.
func (t *Loop) alter(step []float64, f, ratio, radius float64) (_, _, _ float64) {
	share, least := t.shorten(step, f, ratio)
	if share == 1 {
		return t.extrapolate(step, f, ratio), ratio, radius
	}
	t.Scal(share, step)
	t.Place(t.trial, 1, step)
	if t.Slide && !vec.Finite(f) {
		return least, poorRatio, max(t.Radius, 2*t.proposal.Length)
	}
	return least, poorRatio, share * t.proposal.Length
}

// ratio returns the actual decrease over the predicted one. Where both are lost in the noise of f, it takes
// the actual one from the gradients at the two ends, by the trapezoidal rule, and says so.
func (t *Loop) ratio(step []float64, f float64) (ratio float64, hasGradient bool) {
	noise, predicted := t.NoiseLevel(), t.proposal.Value
	if !t.HasGrad() || -predicted > noise || !(math.Abs(f-t.F) <= noise) {
		return (f - t.F) / predicted, false
	}
	if !t.Gradient(t.trialG, t.trial, f) {
		return math.Inf(-1), false
	}
	change := t.Dot(t.Projected, step)
	for i, s := range step {
		change += (t.trialG[i] - t.G[i]) * s / 2
	}
	return change / predicted, true
}

// advance moves to the trial point.
func (t *Loop) advance(f, length float64) {
	copy(t.previous.x, t.X)
	copy(t.previous.g, t.G)
	t.previous.f, t.previous.length = t.F, length
	t.MoveTo(t.trial, f, t.trialG)
	t.current = false
	t.follow()
	if t.LastStep > creepingStep && (f < t.lowF-objective.Rounding(f) || t.GradNorm < t.lowNorm/2) {
		t.idle, t.lowF, t.lowNorm = 0, f, t.GradNorm
	}
}
