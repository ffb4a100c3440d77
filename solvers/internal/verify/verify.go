// Package verify answers one question for every method: is this point a minimiser?
//
// A small gradient or a short step proves nothing without a scale. The step to the minimiser of the true
// quadratic model has one: it is the distance left to go, whatever the units of f, and it is short only where
// the Hessian is semidefinite. That is the core of the test. Values of f then check the derivatives themselves,
// and the directions in which the model has too little curvature to vouch for anything.
//
// The test calls f and its derivatives, but changes neither the point nor the problem. It returns a Verdict, and
// the driver acts on that.
package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Outcome is what the test found.
type Outcome int

const (
	// Minimiser means that the point is one. The verdict may have a point that is nearer still.
	Minimiser Outcome = iota + 1
	// FinerScale means that the run should go on with the scale of Verdict.Lengths. If the verdict has a reason,
	// the point has passed the test on the present scale.
	FinerScale
	// Better means that the verdict has a better point, from which the run should go on.
	Better
	// WrongHessian means that f does not have the curvature that was supplied.
	WrongHessian
	// Rough means that f has a kink, a pole or a jump at the point.
	Rough
	// Stalled means that no better point was found, yet this one is not shown to be a minimiser.
	Stalled
	// Runaway means that the point is on its way to infinity, along a valley.
	Runaway
	// Flat means that f is level near the point, as on a plateau or an asymptote.
	Flat
)

// Reason is the test behind a verdict, with its measure and threshold if it has them.
type Reason struct {
	Test             string
	Value, Threshold float64
}

// Verdict is the answer of the test. Its slices are valid until the next one.
type Verdict struct {
	Outcome Outcome
	Reason  Reason
	// X, F and G are a point to move to, if X is not nil.
	X []float64
	F float64
	G []float64
	// Lengths holds the scale of each variable that needs a finer one, and 0 for the rest.
	Lengths []float64
	// ByModel reports that the better point is at a step of the model, which f has borne out.
	ByModel bool
	// Noise is the noise level of f, if the test has measured it, and otherwise 0.
	Noise float64
}

// Tester tests the points of one run.
type Tester struct {
	it    *iterate.Iterate
	model model.Exact
	steps *model.Stepper

	newton, diagonal, direction, lengths []float64
	trial, lowest, gradient              []float64
	flatAxes, sampled                    []bool // the axes without curvature, and those along which f has been sampled
	rounds                               int    // tests so far, which seed the scattered directions
	misled                               bool   // f has once fallen where the derivatives made a claim, so the least slope is followed up
	findings
}

// findings is what one test has learnt so far.
type findings struct {
	verdict Verdict
	lowestF float64 // the value at lowest, or +Inf

	// What the derivatives say.
	proposal    model.Proposal // of the step newton
	claim       Reason         // why they take the point for a minimiser, if they do
	byNorm      bool           // the claim rests on the user's tolerance for the gradient
	triedNewton bool           // Newton's step has been tried, and has failed
	level       bool           // f has been seen not to rise over that step

	// What a change in f is measured against.
	variation float64 // as defined with the constants
	noise     float64 // the error in a value
	measured  bool    // that includes a measurement
	margin    float64 // the noise, and a trifle along the present direction
	left      float64 // the fall that is left within the tolerance
	sloped    bool    // a fall that the gradient explains is no objection

	// What the probe along a scattered direction has shown.
	pinned       bool    // the constraints leave no direction open
	smooth       rung    // a rung on whose scale f is smooth, if there is one
	kinked       bool    // f has looked rough at some distance, so x may be just beside a kink
	hessianError float64 // the relative error of the model's curvature
}

// New returns a Tester that uses the given model of it.
func New(it *iterate.Iterate, m model.Exact) *Tester {
	return &Tester{
		it: it, model: m, steps: model.NewStepper(it, m), flatAxes: make([]bool, it.N), sampled: make([]bool, it.N),
		newton: it.Vector(), diagonal: it.Vector(), direction: it.Vector(), lengths: it.Vector(),
		trial: it.Vector(), lowest: it.Vector(), gradient: it.Vector(),
	}
}

// checks are the stages of the test, in order. The first that reaches a verdict or finds a lower point ends it.
var checks = [...]func(*Tester){
	(*Tester).findNewtonStep,
	(*Tester).roundToZero,
	(*Tester).tryNewtonStep,
	(*Tester).probeSmoothness,
	(*Tester).descend,
	(*Tester).probeBounds,
	(*Tester).probeFlatAxes,
	(*Tester).probeSoftDirections,
	(*Tester).checkStationary,
	(*Tester).checkResolution,
	(*Tester).checkScale,
	(*Tester).takeLastStep,
}

// Test judges the current point, whose gradient must be known.
func (t *Tester) Test() Verdict {
	t.findings = findings{lowestF: math.Inf(1)}
	clear(t.sampled)
	for _, check := range checks {
		check(t)
		if t.verdict.Outcome == 0 && t.foundLower() {
			t.offerLowest()
		}
		if t.verdict.Outcome != 0 {
			break
		}
	}
	t.rounds++
	// What has been found on too coarse a scale means nothing.
	if outcome := t.verdict.Outcome; (outcome == Rough || outcome == Stalled) && t.variation > 0 {
		t.claim = Reason{}
		t.checkScale()
	}
	if t.measured {
		t.verdict.Noise = t.noise
	}
	return t.verdict
}

func (t *Tester) conclude(outcome Outcome, reason Reason) {
	t.verdict = Verdict{Outcome: outcome, Reason: reason}
}

func (t *Tester) decided() bool { return t.verdict.Outcome != 0 || t.foundLower() }

func (t *Tester) foundLower() bool { return t.lowestF < math.Inf(1) }

// keep notes the trial point, with the value f, as one that is better than the current one.
func (t *Tester) keep(f float64) {
	if f < t.lowestF {
		t.lowestF = f
		copy(t.lowest, t.trial)
	}
}

func (t *Tester) offerLowest() {
	if !t.it.Gradient(t.gradient, t.lowest, t.lowestF) {
		t.conclude(Stalled, Reason{Test: "f is lower nearby, where the gradient is not finite"})
		return
	}
	t.verdict = Verdict{Outcome: Better, X: t.lowest, F: t.lowestF, G: t.gradient}
}

// change returns the change in f at a distance along the direction, and keeps the point if that is a true fall.
func (t *Tester) change(distance float64) float64 {
	t.it.Place(t.trial, distance, t.direction)
	if t.sloped {
		return t.judgeTrial(2 * math.Abs(distance*t.slopeAlong()))
	}
	return t.judgeTrial(0)
}

func (t *Tester) slopeAlong() float64 { return t.it.Dot(t.it.Projected, t.direction) }

// judgeTrial returns the change in f at the trial point, and keeps that if it falls by more than is explained.
func (t *Tester) judgeTrial(explained float64) float64 {
	f := t.it.Value(t.trial)
	if f < t.it.F-t.margin-t.left-explained {
		t.keep(f)
	}
	return f - t.it.F
}

// normalize makes the direction an open one that moves some variable by its extent, and reports whether it could.
func (t *Tester) normalize() bool {
	before := t.it.Span(t.direction)
	t.it.Restrict(t.direction)
	span := t.it.Span(t.direction)
	if !(span > vec.SqrtEpsilon*before) || !vec.Finite(span) {
		return false
	}
	t.margin = t.noise
	for i, d := range t.direction {
		t.direction[i] = d / span
		t.margin += trifle * t.diagonal[i] * (d / span) * (d / span)
	}
	return true
}

// scatter sets the direction to one of no pattern, and reports whether any way is open. Each test has another,
// since the last may have left x least along its own.
func (t *Tester) scatter() bool {
	vec.Scatter(t.direction, t.rounds)
	for i := range t.direction {
		t.direction[i] *= t.it.Extent(i)
	}
	return t.normalize()
}

// setMargin allows for the noise level of f, and for the rounding that a sum of squares has.
func (t *Tester) setMargin() {
	it := t.it
	t.model.Diagonal(t.diagonal)
	t.variation = math.Abs(it.F)
	for i := range t.diagonal {
		if it.Active(i) {
			t.diagonal[i] = 0
		}
		t.variation += t.axisRise(i)
	}
	rounding := 2 * vec.Epsilon * math.Sqrt(t.variation) * math.Sqrt(math.Abs(it.F))
	t.noise = max(it.NoiseLevel()+rounding, faint)
	t.margin = t.noise
}

// axisRise returns the model's curvature in variable i, over its extent.
func (t *Tester) axisRise(i int) float64 { return t.diagonal[i] * t.it.Extent(i) * t.it.Extent(i) }

// measureNoise measures the noise of f along the direction, once in a test, and returns it.
func (t *Tester) measureNoise() float64 {
	if !t.measured {
		t.raiseNoise(objective.MeasureNoise(func(distance float64) float64 {
			t.it.Place(t.trial, distance, t.direction)
			return t.it.Value(t.trial) - t.it.F
		}))
	}
	return t.noise
}

// raiseNoise takes note of a level of noise that f has shown, which puts what has been found so far in doubt.
func (t *Tester) raiseNoise(level float64) {
	t.measured, t.triedNewton = true, false
	t.noise, t.margin = max(t.noise, level), max(t.margin, level)
	if t.lowestF >= t.it.F-t.margin {
		t.lowestF = math.Inf(1)
	}
}
