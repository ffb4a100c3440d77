package trs

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// AtLambdas returns the point for each finite λ, in order. A λ may be negative. One at or below −λmin is
// no error: its point is marked NotDefinite. A figure beyond the range of float64 is infinite, never NaN.
//
// If steps is not nil, row i receives the step for lambdas[i], or zeros if there is none, at O(n²) each.
// It must then be empty, or have a row for each λ and n columns.
func (s *Sweep) AtLambdas(lambdas []float64, steps *mat.Dense) ([]Point, error) {
	return s.AtLambdasContext(context.Background(), lambdas, steps)
}

// AtLambdasContext is AtLambdas that gives up soon after ctx ends, as Solver.SolveContext does. The Sweep then
// keeps its decomposition, and the entries of steps are unspecified.
func (s *Sweep) AtLambdasContext(ctx context.Context, lambdas []float64, steps *mat.Dense) ([]Point, error) {
	return s.query(ctx, func() ([]Point, error) { return s.atLambdas(lambdas, steps) })
}

func (s *Sweep) atLambdas(lambdas []float64, steps *mat.Dense) ([]Point, error) {
	for i, v := range lambdas {
		if !finite(v) {
			return nil, fmt.Errorf("trs: lambdas[%d] is %v", i, v)
		}
	}
	points, rows, err := s.begin(len(lambdas), steps)
	if err != nil {
		return nil, err
	}
	for i, v := range lambdas {
		points[i].Lambda = v
		if v != 0 {
			points[i].Case = Boundary
		}
	}
	if s.problem.n == 0 || len(points) == 0 {
		return points, nil
	}
	if s.usesLadder() {
		if err := s.ladderPoints(points, rows); err != nil {
			return nil, err
		}
		return points, s.restoreVariables(rows)
	}
	if !s.spectral() {
		s.share(len(points), 2*lanes, func(lo, hi int, scratch []float64) {
			for ; lo < hi; lo += lanes {
				s.tridiagonalPoints(points, rows, lo, min(lo+lanes, hi), scratch)
			}
		})
		return points, s.finishSteps(rows, false)
	}
	if err := s.basis.prepare(rows.Data != nil); err != nil {
		return nil, err
	}
	s.share(len(points), 1, func(lo, hi int, y []float64) {
		for i := lo; i < hi; i++ {
			s.spectralPoint(&points[i], rowOf(rows, i), y)
		}
	})
	return points, s.finishSteps(rows, true)
}

// shift is a λ in standard form: value·2^excess. Where the excess is positive A is lost to rounding
// beside λ, and the step is inversely proportional to it.
type shift struct {
	value    float64
	excess   int
	definite bool
}

const (
	maxShiftExp = -minRadiusExp
	// leastGap keeps the moments in range next to a zero on the diagonal of a diagonal A.
	leastGap = 0x1p-900
)

// shiftFor replaces a λ that is not definite by a harmless shift, so that its lane can run with the rest.
func (s *Sweep) shiftFor(lambda float64) shift {
	var t shift
	if lambda != 0 {
		frac, exp := math.Frexp(lambda)
		exp -= s.lambdaExp()
		clamped := min(exp, maxShiftExp)
		t = shift{value: math.Ldexp(frac, clamped), excess: exp - clamped}
	}
	t.definite = t.value+s.least > max(s.margin, leastGap)
	if !t.definite {
		t.value = 2
	}
	return t
}

// tridiagonalPoints fills points lo to hi−1, which are at most lanes.
func (s *Sweep) tridiagonalPoints(points []Point, rows blas64.General, lo, hi int, scratch []float64) {
	var shifts [lanes]shift
	var values [lanes]float64
	for k := range lanes {
		shifts[k] = s.shiftFor(points[min(lo+k, hi-1)].Lambda)
		values[k] = shifts[k].value
	}
	all := s.reduction.solveShifted(&values, scratch)
	for k, m := range all[:hi-lo] {
		step := rowOf(rows, lo+k)
		laneOf(step, scratch, k)
		s.describe(&points[lo+k], step, shifts[k], m)
	}
}

// spectralPoint fills one point, and uses y as scratch.
func (s *Sweep) spectralPoint(point *Point, step, y []float64) {
	t := s.shiftFor(point.Lambda)
	values := s.basis.values
	g, y := s.basis.g[:len(values)], y[:len(values)]
	var m moments
	for i, v := range values {
		inverse := 1 / (v + t.value)
		u := -g[i] * inverse
		y[i] = u
		m.slope += g[i] * u
		m.squares += u * u
		m.curvature += u * u * inverse
	}
	if !finite(m.curvature) { // a diagonal A can have eigenvalues far below rounding level
		m = moments{exp: normalizeExponent(y)}
		for i, u := range y {
			m.slope += g[i] * u
			m.squares += u * u
			m.curvature += u * u / (values[i] + t.value)
		}
	}
	copy(step, y)
	s.describe(point, step, t, m)
}

// describe fills a point from its moments, and scales its step, in the caller's units.
func (s *Sweep) describe(point *Point, step []float64, t shift, m moments) {
	if !t.definite || !m.valid() {
		point.NotDefinite = true
		point.Norm, point.Derivative, point.Value = math.Inf(1), math.Inf(-1), math.Inf(-1)
		clear(step)
		return
	}
	if m.squares == 0 {
		clear(step)
		return
	}
	p := &s.problem
	stepExp, norm := p.gExp-p.a.exp-t.excess+m.exp, math.Sqrt(m.squares)
	point.Norm = math.Ldexp(norm, stepExp+p.metric.exp)
	point.Derivative = -math.Ldexp(m.curvature/norm, stepExp+p.metric.exp-s.lambdaExp()-t.excess)
	// At a stationary point the value is (gᵀs − λ‖s‖²)/2.
	point.Value = math.Ldexp(m.slope-math.Ldexp(t.value*m.squares, m.exp), p.gExp+stepExp-1)
	scaleByPowerOfTwo(step, stepExp)
}
