// Package verify answers one question for every run: is this point a minimiser?
//
// A small gradient or a short step proves nothing without a scale. The step to the minimiser of the true
// quadratic model has one: it is the distance left to go, whatever the units of f, and it is short only where
// the Hessian is semidefinite. That makes a claim. Values of f at feasible points must then bear it out: they check
// the derivatives themselves, and the directions in which the model has too little curvature to vouch for anything.
//
// The test knows bounds and Ax = b. Package manifold presents any other constraints to it as bounds.
//
// It calls f and its derivatives, but never moves the point. It returns a Verdict, and the driver acts on that.
//
// The test is a list of stages. Each reads the evidence of those before it, and alone judges one thing:
//   - newton.go: whether the derivatives claim a minimiser.
//   - sampler.go: which changes in f count, and its noise.
//   - smooth.go: wrong derivatives, kinks, poles and edges.
//   - bounds.go: the slopes against bounds, and negative curvature among the bounds that have none.
//   - soft.go, ladder.go and tail.go: directions without curvature, as at inflections, valleys and asymptotes.
//   - runaway.go: variables that run off.
//   - resolution.go: whether f varies enough to show a minimum.
//   - scale.go: whether a variable needs a finer scale.
package verify

import (
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
)

// Tester tests the points of one Iterate. Its stages read the evidence that those before them have gathered, and
// each returns a verdict.
type Tester struct {
	History
	// Fit is the linear model of the residuals, if f is their sum of squares, and else nil.
	Fit model.Ranked
	sampler
	model model.Exact
	steps *model.Stepper

	newton newtonStep // from readModel
	claim  claim      // from the stages in newton.go
	shape  shape      // from probeSmoothness
	axes   axes       // from probeFlatAxes

	gradient, lengths []float64 // memory for a verdict
	faces             faceSearch
}

// History is what the tests of one run hand on to each other.
type History struct {
	rounds int  // tests so far, which seed the scattered directions
	misled bool // f has once fallen where the derivatives made a claim, so the least slope is followed up
}

// New returns a Tester that uses the given model of it.
func New(it *iterate.Iterate, m model.Exact) *Tester {
	return &Tester{
		sampler: newSampler(it), model: m, steps: model.NewStepper(it, m), gradient: it.Vector(), lengths: it.Vector(),
		newton: newtonStep{step: it.Vector()}, axes: axes{make([]bool, it.N), make([]bool, it.N)},
		faces: faceSearch{held: make([]bool, it.N), weak: make([]int, 0, len(it.Bounds.Lower))},
	}
}

// stages are those of the test, in order. The first that reaches a verdict or finds a lower point ends it.
var stages = [...]func(*Tester) Verdict{
	(*Tester).readModel,
	(*Tester).roundToZero,
	(*Tester).tryNewtonStep,
	(*Tester).probeSmoothness,
	(*Tester).descend,
	(*Tester).tryFitStep,
	(*Tester).probeBounds,
	(*Tester).searchFaces,
	(*Tester).probeFlatAxes,
	(*Tester).probeSoftDirections,
	(*Tester).checkStationary,
	(*Tester).checkRunaway,
	(*Tester).checkResolution,
	(*Tester).checkScale,
	(*Tester).takeLastStep,
}

// Test judges the current point, whose gradient must be known.
func (t *Tester) Test() Verdict {
	t.begin()
	var v Verdict
	for _, stage := range stages {
		v = t.run(stage)
		if v.Decided() {
			break
		}
	}
	t.rounds++
	// What has been found on too coarse a scale means nothing.
	if (v.Outcome == Rough || v.Outcome == Stalled) && t.variation > 0 {
		t.claim.made = false
		if finer := t.checkScale(); finer.Decided() {
			v = finer
		}
	}
	if t.noiseMeasured {
		v.Noise = t.noise
	}
	return v
}

// begin forgets the evidence of the last test.
func (t *Tester) begin() {
	t.sampler.begin(t.rounds)
	t.newton, t.claim, t.shape = newtonStep{step: t.newton.step}, claim{}, shape{}
	clear(t.axes.sampled)
}

// run returns the verdict of a stage, or else offers the lowest point that it has found, if any.
func (t *Tester) run(stage func(*Tester) Verdict) Verdict {
	v := stage(t)
	if !v.Decided() && t.foundLower() {
		return t.offerLowest()
	}
	return v
}

func (t *Tester) offerLowest() Verdict {
	if !t.it.Gradient(t.gradient, t.lowest, t.lowestF) {
		return Because(Stalled, "f is lower nearby, where the gradient is not finite")
	}
	return Verdict{Outcome: Better, X: t.lowest, F: t.lowestF, G: t.gradient}
}
