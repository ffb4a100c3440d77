package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ballast/ballast/solvers/internal/scalar"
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
func MinimizeScalar(ctx context.Context, f func(x float64) float64, x0 float64, opts ScalarOptions) (ScalarResult, error) {
	s, err := newScalarSearch(ctx, f, x0, math.Inf(-1), math.Inf(1), opts)
	if err != nil {
		return ScalarResult{}, err
	}
	start := scalar.At(s.at, x0)
	if !finite(start.F) && !s.stopped() {
		return ScalarResult{}, fmt.Errorf("solvers: f is %v at the start", s.last)
	}
	return s.solve(start)
}

// MinimizeInterval is MinimizeScalar within [lower, upper], with no need of a start. The minimiser may be
// an end, either end may be infinite, and f is never evaluated outside them.
func MinimizeInterval(ctx context.Context, f func(x float64) float64, lower, upper float64, opts ScalarOptions) (ScalarResult, error) {
	if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return ScalarResult{}, fmt.Errorf("solvers: no x lies within the interval [%v, %v]", lower, upper)
	}
	s, err := newScalarSearch(ctx, f, 0, lower, upper, opts)
	if err != nil {
		return ScalarResult{}, err
	}
	// Multiples of the golden ratio spread evenly however many are taken.
	const tries = 64
	for k := 1; k <= tries; k++ {
		start := scalar.At(s.at, s.inside(math.Mod(float64(k)*(2-math.Phi), 1)))
		if finite(start.F) || s.stopped() {
			return s.solve(start)
		}
	}
	return ScalarResult{}, fmt.Errorf("solvers: f is not finite at any of %d points within [%v, %v]; at the last it is %v", tries, lower, upper, s.last)
}

// scalarSearch is a run in one variable.
type scalarSearch struct {
	*run
	lower, upper float64
	at           func(float64) float64 // f, through the evaluator
	last         float64               // what f last returned
}

func newScalarSearch(ctx context.Context, f func(float64) float64, x0, lower, upper float64, opts ScalarOptions) (*scalarSearch, error) {
	if f == nil {
		return nil, errors.New("solvers: the function is nil")
	}
	s := &scalarSearch{lower: lower, upper: upper}
	p := Problem{Func: func(x []float64) float64 {
		s.last = f(x[0])
		return s.last
	}}
	var err error
	s.run, err = newRun(ctx, p, []float64{x0}, Options{StepTolerance: opts.StepTolerance, MaxEvaluations: opts.MaxEvaluations})
	point := make([]float64, 1)
	s.at = func(x float64) float64 {
		point[0] = x
		return s.value(point)
	}
	return s, err
}

// inside maps t in (0, 1) into the interval.
func (s *scalarSearch) inside(t float64) float64 {
	switch {
	case finite(s.lower) && finite(s.upper):
		return s.clamp((1-t)*s.lower + t*s.upper)
	case finite(s.lower):
		return s.clamp(s.lower + max(math.Abs(s.lower), 1)*t/(1-t))
	case finite(s.upper):
		return s.clamp(s.upper - max(math.Abs(s.upper), 1)*t/(1-t))
	}
	return math.Tan(math.Pi * (t - 0.5))
}

func (s *scalarSearch) clamp(x float64) float64 {
	return min(max(x, s.lower, -math.MaxFloat64), s.upper, math.MaxFloat64)
}

// extent returns the scale on which f is explored around x.
func (s *scalarSearch) extent(x float64) float64 {
	if finite(s.upper - s.lower) {
		return s.upper - s.lower
	}
	return max(math.Abs(x), 1)
}

func (s *scalarSearch) solve(best scalar.Point) (ScalarResult, error) {
	s.peak[0] = math.Abs(best.X)
	tolerance := s.opts.StepTolerance
	stop := scalar.Stop{Abs: tolerance / 2 * s.size(0, 0), Rel: tolerance / 2, Evaluations: 5000}
	// A further round follows only where the test of a point has found a lower one.
	const rounds = 20
	for range rounds {
		b, closed := scalar.Enclose(s.at, best, s.extent(best.X)/4, s.lower, s.upper, 500)
		if !closed {
			s.stop(Unbounded, Reason{Test: "f fell as far as float64 reaches"})
		}
		b.Parabolic(s.at, stop)
		if best = s.judge(b, stop); s.stopped() {
			break
		}
	}
	s.stop(Stalled, Reason{Test: "lower values keep appearing near x, as they do under noise"})
	if s.status != Converged && s.bestF < best.F {
		best = scalar.Point{X: s.bestX[0], F: s.bestF}
	}
	if !finite(best.F) {
		best.F = math.NaN()
	}
	return ScalarResult{best.X, best.F, s.status, s.reason, s.counts.FuncEvaluations}, s.err
}

// judge ends the run with a verdict on the middle of a narrow bracket, or returns a lower point to go on from.
func (s *scalarSearch) judge(b scalar.Bracket, stop scalar.Stop) scalar.Point {
	if s.isSpike(b.Mid, stop.Width(b.Mid.X)) {
		// A well may be narrower than the tolerance. A pole is a spike on every scale.
		stop = scalar.Stop{Abs: stop.Abs * epsilon, Evaluations: stop.Evaluations}
		if b.Parabolic(s.at, stop); s.isSpike(b.Mid, stop.Width(b.Mid.X)) {
			s.stop(s.unboundedOr(Stalled), Reason{Test: "f is not continuous at x: a pole, a jump or noise"})
		}
	}
	width := stop.Width(b.Mid.X)
	left, right := s.climb(b.Mid, b.Lo, -width), s.climb(b.Mid, b.Hi, width)
	lowest, highest := left, right
	if right.F < left.F {
		lowest, highest = right, left
	}
	level := b.Mid.F + rounding(b.Mid.F)
	holds := func(p scalar.Point, end float64) bool { return p.F > level || p.X == end }
	switch span := max(right.X-b.Mid.X, b.Mid.X-left.X); {
	case lowest.F < b.Mid.F-rounding(b.Mid.F):
		return lowest
	case !finite(highest.F):
		s.stop(s.unboundedOr(Stalled), Reason{Test: "x is at the edge of the domain of f"})
	case !holds(left, s.lower) || !holds(right, s.upper) || highest.F <= level && s.lower < s.upper:
		s.stop(Flat, Reason{Test: "f does not rise on both sides of x"})
	default:
		s.stop(Converged, Reason{"distance within which f rises on each open side", span, max(width, span)})
	}
	return b.Mid
}

func (s *scalarSearch) unboundedOr(other Status) Status {
	if s.sawMinusInf {
		return Unbounded
	}
	return other
}

// climb goes out from the centre, from the known point p and then by growing multiples of step, to the
// first point whose value differs by more than rounding. It gives up at an end, or far from the centre.
func (s *scalarSearch) climb(centre, p scalar.Point, step float64) scalar.Point {
	for far := s.extent(centre.X); math.Abs(p.F-centre.F) <= rounding(centre.F) && math.Abs(step) < far; {
		step = math.Copysign(min(8*math.Abs(step), far), step)
		x := s.clamp(centre.X + step)
		if x == p.X {
			break
		}
		p = scalar.At(s.at, x)
	}
	return p
}

// isSpike reports whether f makes, within a few widths of the centre, much of the rise that it makes in
// ten thousand times that. The share is 1e-8 at a smooth minimum, 1e-4 at a kink and 0.1 for log|x|.
func (s *scalarSearch) isSpike(centre scalar.Point, width float64) bool {
	rise := func(distance float64) float64 {
		most := 0.0
		for _, x := range [...]float64{centre.X - distance, centre.X + distance} {
			if x != s.clamp(x) {
				continue
			}
			if change := math.Abs(s.at(x) - centre.F); finite(change) {
				most = max(most, change)
			}
		}
		return most
	}
	near := rise(4 * width)
	if near <= 1e3*rounding(centre.F) {
		return false
	}
	far := rise(4e4 * width)
	return far > 0 && near > 0.05*far
}
