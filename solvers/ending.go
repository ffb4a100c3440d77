package solvers

import (
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// This file alone gives a run its status.

// ending is how a run ends. The zero ending means that it goes on.
type ending struct {
	status Status
	reason Reason
	err    error
}

// endOn returns the ending for a verdict that leaves a run on o nothing to try, at the value f.
func endOn(v verify.Verdict, o *objective.Objective, f float64) ending {
	end := ending{status: Stalled, reason: Reason(v.Explain(o.Names))}
	switch v.Outcome {
	case verify.Minimiser:
		end.status = Converged
	case verify.Flat, verify.Unresolved:
		end.status = Flat
	case verify.Unbounded:
		end.status = Unbounded
	default:
		if o.SawMinusInf || f < -0x1p960 {
			return ending{status: Unbounded, reason: Reason{Test: "f falls to the end of the range of float64"}}
		}
	}
	return end
}

// halted returns the ending of a run whose functions can no longer be called.
func halted(o *objective.Objective) ending {
	o.Halted()
	switch why, err := o.Halt(); why {
	case objective.Canceled:
		return ending{Canceled, Reason{Test: err.Error()}, err}
	case objective.Failed:
		return ending{Failed, Reason{Test: err.Error()}, err}
	case objective.OutOfBudget:
		return ending{status: EvaluationLimit, reason: Reason{"evaluations", float64(o.Counts.Value), float64(o.Counts.Value)}}
	}
	return ending{}
}

func outOfIterations(iterations, limit int) ending {
	return ending{status: IterationLimit, reason: Reason{"iterations", float64(iterations), float64(limit)}}
}

// sampled returns the ending of a grid or random search that is complete.
func sampled(o *objective.Objective) ending {
	if o.SawMinusInf {
		return ending{status: Unbounded, reason: Reason{Test: "f is -Inf at a sampled point"}}
	}
	return ending{status: Sampled, reason: Reason{Test: "the best of the points sampled, with no test for a minimiser"}}
}

func infeasible(reason Reason) ending { return ending{status: Infeasible, reason: reason} }
