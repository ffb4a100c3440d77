package trs

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/internal/secular"
)

// ladderPoints fills the points, whose λ is set, one window after another.
func (s *Sweep) ladderPoints(points []Point, rows blas64.General) error {
	l := &s.ladder
	least, greatest := math.Inf(1), 0.0 // of the gaps below the top window
	for _, point := range points {
		t := s.shiftFor(point.Lambda)
		if gap := t.value - l.pole; t.definite && gap < l.topGap() {
			least, greatest = min(least, gap), max(greatest, gap)
		}
	}
	l.centerOn(least, greatest)
	var members [][]int // of each window
	for i := range points {
		t := s.shiftFor(points[i].Lambda)
		if !t.definite || s.problem.gNorm == 0 {
			s.describe(&points[i], rowOf(rows, i), t, moments{})
			continue
		}
		k := l.windowOf(t.value - l.pole)
		for len(members) <= k {
			members = append(members, nil)
		}
		members[k] = append(members[k], i)
	}
	for k, indices := range members {
		var steps []pendingStep
		for _, i := range indices {
			t := s.shiftFor(points[i].Lambda)
			m, y, err := l.stepAt(k, t.value, rows.Data != nil)
			if errors.Is(err, errRounding) {
				s.describe(&points[i], rowOf(rows, i), shift{}, m)
				continue
			}
			if err != nil {
				return err
			}
			s.describe(&points[i], y, t, m)
			steps = addPending(steps, rows, i, y)
		}
		if err := l.expand(k, steps, rows); err != nil {
			return err
		}
	}
	return nil
}

// stepAt is solve for a shift that lies in window k.
func (l *ladder) stepAt(k int, lambda float64, forStep bool) (m moments, y []float64, err error) {
	w, err := l.open(k, forStep)
	if err != nil {
		return m, nil, err
	}
	return l.solve(k, lambda-w.shift, forStep)
}

// radiusQuery is a call of AtRadii on a sparse A.
type radiusQuery struct {
	*Sweep
	radii  []float64
	points []Point
	rows   blas64.General
	// lengths holds the Euclidean norm that each row must have, before the change of variables is undone.
	lengths []float64
}

// ladderRadii fills the points. It goes down the windows, and each takes the radii up to the norm at its lower end.
func (s *Sweep) ladderRadii(points []Point, radii []float64, rows blas64.General) error {
	q := radiusQuery{s, radii, points, rows, make([]float64, len(radii))}
	l, p := &s.ladder, &s.problem
	left := make([]int, len(radii))
	for i := range left {
		left[i] = i
	}
	floor := max(0, l.pole+l.margin)
	for k, last := 0, p.gNorm == 0; len(left) > 0 && !last; k++ {
		lower := max(floor, l.pole+l.lowerEnd(k))
		last = lower == floor
		beyond, err := q.solveInWindow(k, lower, left)
		if errors.Is(err, errRounding) {
			break
		}
		if err != nil {
			return err
		}
		left = beyond
	}
	if err := q.solveAtPole(left); err != nil {
		return err
	}
	for i := 0; i < rows.Rows && !p.stop.Stopped(); i++ {
		p.normalize(rowOf(rows, i))
		p.scale(q.lengths[i], rowOf(rows, i))
	}
	return nil
}

// solveInWindow answers those of the listed radii whose λ is at least lower, and returns the others.
func (q radiusQuery) solveInWindow(k int, lower float64, list []int) (left []int, err error) {
	l := &q.ladder
	w, err := l.open(k, q.rows.Data != nil)
	if err != nil {
		return nil, err
	}
	// The unknown is δ, which has more digits than λ where the window is narrow, moved so as to be positive.
	origin := min(0, 2*(lower-w.shift))
	start := lower - w.shift - origin
	var m moments
	var y []float64
	evaluate := func(unknown, radius float64) secular.Point {
		if err == nil {
			m, y, err = l.solve(k, origin+unknown, q.rows.Data != nil)
		}
		return secular.Point{Lambda: unknown, Ratio: math.Sqrt(m.squares) / radius, Rate: m.curvature / m.squares}
	}
	longest := evaluate(start, 1).Ratio
	if err != nil {
		return nil, err
	}
	var steps []pendingStep
	for _, i := range list {
		u := q.problem.unitsFor(q.radii[i])
		if u.radius > longest && lower > 0 {
			left = append(left, i)
			continue
		}
		at := func(unknown float64) secular.Point { return evaluate(unknown, u.radius) }
		root, ok := secular.Search{Upper: math.Inf(1), MaxRatio: 1 + 4*epsilon}.Solve(at(start), at)
		if err != nil {
			return nil, err
		}
		if !ok {
			return nil, errSecular
		}
		norm := math.Sqrt(m.squares)
		step := stationary{Boundary, lower + (root.Lambda - start), u.radius, m.slope / norm, root.Rate}
		if u.radius > longest {
			step.kind, step.norm = Interior, norm
		}
		if err := q.record(i, u, step); err != nil {
			return nil, err
		}
		steps = addPending(steps, q.rows, i, y)
	}
	return left, l.expand(k, steps, q.rows)
}

// solveAtPole answers the radii whose λ is within rounding of the pole, or is 0 for g = 0. The exact method
// solves for the least and the greatest. Their steps differ by a vector that A + λI annihilates, within
// rounding, so the others lie on the line between them.
func (q radiusQuery) solveAtPole(list []int) error {
	if len(list) == 0 {
		return nil
	}
	p := &q.problem
	least, greatest := math.Inf(1), 0.0
	for _, i := range list {
		radius := p.unitsFor(q.radii[i]).radius
		least, greatest = min(least, radius), max(greatest, radius)
	}
	near, origin, err := q.ladder.solveExactly(least)
	if err != nil {
		return err
	}
	far, direction, err := q.ladder.solveExactly(greatest)
	if err != nil {
		return err
	}
	p.axpy(-1, origin, direction)
	distance := p.normalize(direction)
	along, slope := p.dot(origin, direction), p.dot(p.g, direction)
	for _, i := range list {
		u := p.unitsFor(q.radii[i])
		step, t := far, distance
		if u.radius < far.norm {
			_, t = crossings(along, near.norm, u.radius)
			t = min(t, distance)
			// The step is s = (1 − τ)·near + τ·far, for τ = t/distance. Its value is exact if far's λ has the
			// share τ·farᵀs/‖s‖².
			tRel, nearRel, alongRel := t/u.radius, near.norm/u.radius, along/u.radius
			share := tRel * (alongRel + tRel)
			if distance > 0 {
				share += t / distance * (nearRel*nearRel + alongRel*tRel)
			}
			step = stationary{kind: HardCase, norm: u.radius, slope: (near.slope*near.norm + t*slope) / u.radius}
			step.lambda = near.lambda + min(max(share, 0), 1)*(far.lambda-near.lambda)
		}
		if err := q.record(i, u, step); err != nil {
			return err
		}
		if row := rowOf(q.rows, i); row != nil {
			copy(row, origin)
			p.axpy(t, direction, row)
		}
	}
	return nil
}

// stationary describes a step with (A + λI)s = −g.
type stationary struct {
	kind         Case
	lambda, norm float64
	slope        float64 // gᵀs/‖s‖
	decay        float64 // −d log‖s‖/dλ
}

// solveExactly returns the step for a radius whose λ is at the foot of the ladder.
func (l *ladder) solveExactly(radius float64) (stationary, []float64, error) {
	p := l.p
	l.live = -1
	out, err := l.exact.solveFrom(p, radius, max(0, l.pole+l.margin))
	if err != nil {
		return stationary{}, nil, err
	}
	step, image := append([]float64(nil), p.step...), l.exact.work
	at := stationary{kind: HardCase, lambda: out.lambda, norm: p.normalize(p.step)}
	at.slope = p.dot(p.g, p.step)
	if out.kind == Interior {
		l.exact.factor.apply(image, p.step)
		at.kind, at.decay = Interior, p.dot(image, p.step)
	} else {
		at.norm = radius
	}
	return at, step, nil
}

// record fills point i. The step's own direction makes a problem in one variable that has the same figures.
func (q radiusQuery) record(i int, u units, at stationary) (err error) {
	line := problem{blas: q.problem.blas, g: []float64{at.slope}, step: []float64{at.norm}, gNorm: q.problem.gNorm, gExp: q.problem.gExp}
	line.a.exp, line.metric.exp = q.problem.a.exp, q.problem.metric.exp
	q.points[i], err = q.restorePoint(&line, u, at.kind, at.lambda, at.decay)
	if err != nil {
		return fmt.Errorf("%w (at radius %g)", err, q.radii[i])
	}
	q.lengths[i] = line.step[0]
	return nil
}
