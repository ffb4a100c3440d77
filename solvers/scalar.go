package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/scalar"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// ScalarOptions adjusts a minimisation in one variable. Its fields mean what they do in Options.
type ScalarOptions struct {
	StepTolerance  float64
	MaxEvaluations int
}

// ScalarResult is the end of a minimisation in one variable. Its fields mean what they do in Result.
type ScalarResult struct {
	X, F            float64
	Status          Status
	Reason          Reason
	FuncEvaluations int
}

// MinimizeScalar finds a local minimiser of a function of one variable. It walks downhill from x0 until
// it has one enclosed, and closes in by parabolas with golden section as the safeguard (Brent, 1973).
// The function need not be smooth. Errors are as for Minimize.
//
// Converged means that f rises on both sides of X, as it does at a kink, or that X is an end and f rises inwards.
// Reason.Value is the distance at which the rise was seen, which exceeds the tolerance where f is flat to rounding.
// Flat means that f stays level on one side, and Stalled a pole, a jump, noise or the edge of the domain. Unbounded
// means that f fell until x or f left the range of float64.
func MinimizeScalar(ctx context.Context, f func(x float64) float64, x0 float64, opts ScalarOptions) (ScalarResult, error) {
	s, err := newScalarSearch(ctx, f, x0, math.Inf(-1), math.Inf(1), opts)
	if err != nil {
		return ScalarResult{}, err
	}
	start := scalar.At(s.F, x0)
	if !vec.Finite(start.F) && !s.objective.Halted() {
		return ScalarResult{}, refuse(ErrNotFinite, fmt.Errorf("f is %v at the start", s.last))
	}
	return s.solve(start)
}

// MinimizeInterval is MinimizeScalar within [lower, upper], with no need of a start. The minimiser may be
// an end, either end may be infinite, and f is never evaluated outside them.
func MinimizeInterval(ctx context.Context, f func(x float64) float64, lower, upper float64, opts ScalarOptions) (ScalarResult, error) {
	if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return ScalarResult{}, refuse(ErrInvalid, fmt.Errorf("no x lies within the interval [%v, %v]", lower, upper))
	}
	s, err := newScalarSearch(ctx, f, 0, lower, upper, opts)
	if err != nil {
		return ScalarResult{}, err
	}
	// Multiples of the golden ratio spread evenly however many are taken.
	const tries = 64
	for k := 1; k <= tries; k++ {
		start := scalar.At(s.F, s.inside(math.Mod(float64(k)*(2-math.Phi), 1)))
		if vec.Finite(start.F) || s.objective.Halted() {
			return s.solve(start)
		}
	}
	return ScalarResult{}, refuse(ErrNotFinite,
		fmt.Errorf("f is not finite at any of %d points within [%v, %v]; at the last it is %v", tries, lower, upper, s.last))
}

// scalarSearch is a run in one variable.
type scalarSearch struct {
	verify.Interval
	objective *objective.Objective
	tolerance float64
	last      float64 // what f last returned
}

func newScalarSearch(ctx context.Context, f func(float64) float64, x0, lower, upper float64, opts ScalarOptions) (*scalarSearch, error) {
	if f == nil {
		return nil, refuse(ErrInvalid, errors.New("the function is nil"))
	}
	setup, err := newSetup(ctx, &Problem{}, []float64{x0}, Options{StepTolerance: opts.StepTolerance, MaxEvaluations: opts.MaxEvaluations})
	if err != nil {
		return nil, refuse(ErrInvalid, err)
	}
	s := &scalarSearch{Interval: verify.Interval{Lower: lower, Upper: upper}, tolerance: cmp.Or(opts.StepTolerance, defaultStepTolerance)}
	s.objective = setup.newObjective(objective.Functions{Value: func(x []float64) (float64, error) {
		s.last = f(x[0])
		return s.last, nil
	}})
	s.F = func(x float64) float64 {
		setup.x[0] = x
		return s.objective.Value(setup.x)
	}
	return s, nil
}

// inside maps t in (0, 1) into the interval.
func (s *scalarSearch) inside(t float64) float64 {
	switch {
	case vec.Finite(s.Lower) && vec.Finite(s.Upper):
		return s.Clamp((1-t)*s.Lower + t*s.Upper)
	case vec.Finite(s.Lower):
		return s.Clamp(s.Lower + max(math.Abs(s.Lower), 1)*t/(1-t))
	case vec.Finite(s.Upper):
		return s.Clamp(s.Upper - max(math.Abs(s.Upper), 1)*t/(1-t))
	}
	return math.Tan(math.Pi * (t - 0.5))
}

func (s *scalarSearch) solve(start scalar.Point) (ScalarResult, error) {
	o := s.objective
	best, verdict := s.search(start)
	end := cmp.Or(halted(o), endOn(verdict, o, best.F))
	if end.status != Converged && o.BestF < best.F {
		best = scalar.Point{X: o.BestX[0], F: o.BestF}
	}
	if !vec.Finite(best.F) {
		best.F = math.NaN()
	}
	return ScalarResult{best.X, best.F, end.status, end.reason, o.Counts.Value}, end.err
}

// search encloses a minimiser and closes in on it. A further round follows where the test finds a lower point.
func (s *scalarSearch) search(best scalar.Point) (scalar.Point, verify.Verdict) {
	const rounds, walks, narrowings = 20, 500, 5000
	scale := &s.objective.Scale
	scale.Begin([]float64{best.X})
	usual := scalar.Stop{Abs: s.tolerance / 2 * scale.Size(0, 0), Rel: s.tolerance / 2, Evaluations: narrowings}
	// A well may be narrower than the tolerance, whereas a pole is a spike on every scale.
	finest := scalar.Stop{Abs: usual.Abs * vec.Epsilon, Evaluations: narrowings}
	for range rounds {
		b, closed := scalar.Enclose(s.F, best, s.Extent(best.X)/4, s.Lower, s.Upper, walks)
		if !closed {
			return b.Mid, verify.Because(verify.Unbounded, "f fell as far as float64 reaches")
		}
		var v verify.Verdict
		for _, stop := range [...]scalar.Stop{usual, finest} {
			b.Parabolic(s.F, stop)
			v, best = s.Test(b, stop.Width(b.Mid.X))
			if v.Outcome != verify.Rough {
				break
			}
		}
		if v.Outcome != verify.Better {
			return best, v
		}
	}
	return best, verify.Because(verify.Stalled, "lower values keep appearing near the point, as they do under noise")
}
