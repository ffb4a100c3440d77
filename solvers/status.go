package solvers

import (
	"fmt"

	"github.com/ballast/ballast/internal/enum"
)

// Status says why a run ended. Only Converged claims a minimiser.
type Status int

// The zero Status belongs to the Result that comes with an error in the input.
const (
	// Converged means that x is a local minimiser, to the tolerance in the Reason.
	Converged Status = iota + 1
	// Stalled means that no better point was found, yet x is not shown to be a minimiser. The usual
	// causes are a wrong derivative, noise, a kink, and the edge of the domain of f.
	Stalled
	// Flat means that f does not change near x, which may be on a plateau.
	Flat
	// Unbounded means that f kept falling until x or f was out of all proportion to the start.
	Unbounded
	// Infeasible means that no x was found that satisfies the constraints.
	Infeasible
	// IterationLimit means that the iterations ran out.
	IterationLimit
	// EvaluationLimit means that the calls of the function ran out.
	EvaluationLimit
	// Canceled means that the context or the callback ended the run.
	Canceled
	// Sampled means that a grid or random search is complete. x is its best point, and no more is known.
	Sampled
	// Failed means that a function of the problem returned an error.
	Failed
)

var statusNames = [...]string{
	0:               "unsolved",
	Converged:       "converged",
	Stalled:         "stalled",
	Flat:            "flat",
	Unbounded:       "unbounded",
	Infeasible:      "infeasible",
	IterationLimit:  "iteration-limit",
	EvaluationLimit: "evaluation-limit",
	Canceled:        "canceled",
	Sampled:         "sampled",
	Failed:          "failed",
}

// String returns the status in lower case, such as "converged" or "iteration-limit".
func (s Status) String() string { return enum.Name("Status", s, statusNames[:]) }

// Reason is the test that ended a run.
type Reason struct {
	// Test names what was measured, or what happened.
	Test string
	// Value is the measure, and Threshold what it was compared with. Both are 0 if there was no measure.
	Value, Threshold float64
}

// String returns a phrase such as "relative step to the minimiser: 3e-12 (threshold 1e-08)".
func (r Reason) String() string {
	if r.Value == 0 && r.Threshold == 0 {
		return r.Test
	}
	return fmt.Sprintf("%s: %.4g (threshold %.4g)", r.Test, r.Value, r.Threshold)
}
