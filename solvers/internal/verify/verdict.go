package verify

import "github.com/ballast/ballast/solvers/internal/vec"

// Outcome is what the test found. The zero Outcome means that nothing is decided yet.
type Outcome int

const (
	// Minimiser means that the point is one. The verdict may have a point that is nearer still.
	Minimiser Outcome = iota + 1
	// FinerScale means that the run should go on with the scale of Verdict.Lengths.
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
	// Unbounded means that it is, and that f falls without a limit.
	Unbounded
	// Flat means that f has come down to a level, as on an asymptote.
	Flat
	// Unresolved means that f varies too little around the point to show anything.
	Unresolved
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
	// Named reports that the reason is about one Variable, whose name goes before it: see Explain.
	Named    bool
	Variable int
	// X, F and G are a point to move to, if X is not nil.
	X []float64
	F float64
	G []float64
	// Lengths holds the scale of each variable that needs a finer one, and 0 for the rest. Passed reports that the
	// point is a minimiser on the present scale, for the Reason.
	Lengths []float64
	Passed  bool
	// ByModel reports that the better point is at a step of the model, which f has borne out.
	ByModel bool
	// Noise is the noise level of f, if the test has measured it, and otherwise 0.
	Noise float64
}

// undecided is the verdict of a stage that has no objection.
var undecided Verdict

// Decided reports whether v has an outcome.
func (v Verdict) Decided() bool { return v.Outcome != 0 }

// Because returns the verdict with an outcome and a reason that has no measure.
func Because(outcome Outcome, test string) Verdict { return Measured(outcome, test, 0, 0) }

// Measured returns the verdict with an outcome, and a reason that has a measure and a threshold.
func Measured(outcome Outcome, test string, value, threshold float64) Verdict {
	return Verdict{Outcome: outcome, Reason: Reason{test, value, threshold}}
}

// about returns the verdict whose reason says something of variable i.
func about(i int, outcome Outcome, predicate string) Verdict {
	return Verdict{Outcome: outcome, Reason: Reason{Test: predicate}, Named: true, Variable: i}
}

// Explain returns the whole reason.
func (v Verdict) Explain(names vec.Names) Reason {
	if v.Named {
		v.Reason.Test = names.Of("x", v.Variable) + " " + v.Reason.Test
	}
	return v.Reason
}

// Untestable is the verdict on a point for which the test could not be set up.
func Untestable(cause error) Verdict {
	return Because(Stalled, "the point cannot be tested: "+cause.Error())
}
