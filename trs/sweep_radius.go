package trs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// AtRadii solves the subproblem for each positive, finite radius, in order. Either form first finds the
// eigenvalues, in O(n²) time, since they decide the hard case.
//
// A λ, a value or a step that overflows is an error.
//
// If steps is not nil, row i receives the step for radii[i], at O(n²) each. It must then be empty, or have
// a row for each radius and n columns.
func (s *Sweep) AtRadii(radii []float64, steps *mat.Dense) ([]Point, error) {
	return s.AtRadiiContext(context.Background(), radii, steps)
}

// AtRadiiContext is AtRadii that gives up soon after ctx ends, as Solver.SolveContext does. The Sweep then
// keeps its decomposition, and the entries of steps are unspecified.
func (s *Sweep) AtRadiiContext(ctx context.Context, radii []float64, steps *mat.Dense) ([]Point, error) {
	return s.query(ctx, func() ([]Point, error) { return s.atRadii(radii, steps) })
}

func (s *Sweep) atRadii(radii []float64, steps *mat.Dense) ([]Point, error) {
	for i, v := range radii {
		if !(v > 0) || math.IsInf(v, 1) {
			return nil, fmt.Errorf("trs: radii[%d] is %v; it must be positive and finite", i, v)
		}
	}
	points, rows, err := s.begin(len(radii), steps)
	if err != nil || s.problem.n == 0 || len(points) == 0 {
		return points, err
	}
	if s.usesLadder() {
		if err := s.ladderRadii(points, radii, rows); err != nil {
			return nil, err
		}
		return points, s.restoreVariables(rows)
	}
	if rows.Data != nil && !s.spectral() {
		if err := s.solveRadii(points, radii, blas64.General{}); err != nil {
			return nil, err
		}
		if s.tridiagonalSteps(points, rows) {
			return points, s.finishSteps(rows, false)
		}
	}
	if err := s.solveRadii(points, radii, rows); err != nil {
		return nil, err
	}
	return points, s.finishSteps(rows, true)
}

// solveRadii fills the points, and any rows with their steps in the eigenbasis.
func (s *Sweep) solveRadii(points []Point, radii []float64, rows blas64.General) error {
	if err := s.basis.prepare(rows.Data != nil); err != nil {
		return err
	}
	errs := make([]error, len(radii))
	s.share(len(radii), 1, func(lo, hi int, y []float64) {
		// The same problem in the eigenbasis, where the region is a ball.
		diagonal := s.problem
		diagonal.step, diagonal.metric.kind = y[:diagonal.n], ball
		for i := lo; i < hi; i++ {
			points[i], errs[i] = s.solveRadius(&diagonal, radii[i])
			if errs[i] != nil {
				errs[i] = fmt.Errorf("%w (at radius %g)", errs[i], radii[i])
				return
			}
			copy(rowOf(rows, i), diagonal.step)
		}
	})
	return cmp.Or(errs...)
}

func (s *Sweep) solveRadius(p *problem, radius float64) (Point, error) {
	u := p.unitsFor(radius)
	var values []float64
	values, p.g = s.basis.diagonalAt(u.radius)
	root, ok := solveSecular(p.step, values, p.g, u.radius, 0)
	if !ok {
		return Point{}, errSecular
	}
	return s.restorePoint(p, u, s.basis.caseOf(root), root.lambda, decayRate(p.step, values, root.gap, p.norm(p.step)))
}

// restorePoint takes p.step and its figures to the caller's units. decay is −d log‖s‖/dλ.
func (s *Sweep) restorePoint(p *problem, u units, kind Case, lambda, decay float64) (Point, error) {
	r, err := p.restore(outcome{kind: kind, lambda: lambda}, u)
	point := Point{Lambda: r.Lambda, Norm: r.Norm, Value: r.Value, Case: kind}
	frac, exp := math.Frexp(r.Norm)
	switch {
	case kind == HardCase:
		point.Derivative = math.Inf(-1)
	case kind == Boundary: // the gap is inversely proportional to a radius that was clamped
		point.Derivative = -math.Ldexp(frac*decay, exp+u.excess-s.lambdaExp())
	case r.Norm > 0:
		point.Derivative = -math.Ldexp(frac*decay, exp-s.lambdaExp())
	}
	return point, err
}

// decayRate returns −d log‖y‖/dλ for a solution of solveSecular.
func decayRate(y, d []float64, gap, norm float64) (rate float64) {
	least, perNorm := d[leastIndex(d)], 1/norm
	for i, v := range y {
		if w := v * perNorm; v != 0 {
			rate += w * w / (d[i] - least + gap)
		}
	}
	return rate
}

// tridiagonalSteps finds the steps of solved points without the eigenvectors, in the basis Q. It reports
// false if a λ is so near the pole that it does not determine its step.
func (s *Sweep) tridiagonalSteps(points []Point, rows blas64.General) bool {
	// Stretching a step to its known norm adds at most this much to its relative residual.
	const maxStretch = 0x1p-40
	var failed atomic.Bool
	s.share(len(points), 2*lanes, func(lo, hi int, scratch []float64) {
		for ; lo < hi && !failed.Load(); lo += lanes {
			var batch [lanes]Point
			count := copy(batch[:], points[lo:hi])
			s.tridiagonalPoints(batch[:], blas64.General{Cols: rows.Cols, Stride: rows.Stride, Data: rows.Data[lo*rows.Stride:]}, 0, count, scratch)
			for k, got := range batch[:count] {
				want := points[lo+k]
				if want.Case == HardCase || !(math.Abs(got.Norm-want.Norm) <= maxStretch*want.Norm) {
					failed.Store(true)
				} else if got.Norm > 0 {
					s.problem.scale(want.Norm/got.Norm, rowOf(rows, lo+k))
				}
			}
		}
	})
	return !failed.Load()
}
