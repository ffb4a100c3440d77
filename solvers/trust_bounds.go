package solvers

import (
	"math"
	"slices"
)

// stepper finds a step of a model that stays within the bounds.
//
// It solves the subproblem on the face of the variables that no bound binds. Those that the step takes
// past a bound are then held there, and the rest are solved for again. The best feasible point met is
// the step. A projected Cauchy point is among them, which is what convergence rests on (Lin and Moré, 1999).
type stepper struct {
	*run
	model model
	step  []float64
	best  proposal

	held       []bool
	face, work []float64
	corner     []float64 // a feasible step on the present face, and then the direction of the Cauchy point
}

// maxFaces limits the subproblems of one step. The next iteration goes on from where they end.
const maxFaces = 8

func newStepper(r *run, m model) *stepper {
	s := &stepper{run: r, model: m, step: r.vector()}
	if r.box.present() {
		s.held, s.face, s.work, s.corner = make([]bool, r.n), r.vector(), r.vector(), r.vector()
	}
	return s
}

// propose sets s.step, and reports whether it could.
func (s *stepper) propose(radius float64) (proposal, bool) {
	if !s.box.present() {
		p, err := s.model.solve(s.step, nil, radius)
		return p, err == nil
	}
	clear(s.step)
	s.best = proposal{}
	p, ok := s.visitFaces(radius, s.holdCrossings)
	if ok && p.length < radius/100 && !slices.Equal(s.step, s.face) {
		// The faces were wrong, and steps like this one would zigzag to and from a bound.
		clear(s.corner)
		return s.visitFaces(radius, s.holdFirstCrossing)
	}
	return p, ok
}

// visitFaces solves on ever smaller faces until a solution is feasible, and returns the best step so far.
func (s *stepper) visitFaces(radius float64, hold func()) (proposal, bool) {
	for i := range s.held {
		s.held[i] = s.box.binds(i, s.x[i], s.g[i])
	}
	clear(s.face)
	for round := 0; round < maxFaces; round++ {
		p := proposal{interior: true, newton: true}
		if slices.Contains(s.held, false) {
			var err error
			if p, err = s.model.solve(s.face, s.held, radius); err != nil {
				return p, false
			}
		}
		feasible := s.box.reach(s.x, s.face) >= 1
		if feasible && round == 0 {
			copy(s.step, s.face)
			return p, true
		}
		if s.offer(1, s.face); feasible {
			s.offerCauchy(radius)
			best := s.best
			best.interior = p.interior && (best.length < radius/2 || slices.Equal(s.step, s.face))
			best.newton = p.newton && best.interior
			return best, true
		}
		s.offerParts(p)
		hold()
	}
	s.offerCauchy(radius)
	return s.best, true
}

// offerParts offers points on the projected path of a step that leaves the box.
func (s *stepper) offerParts(p proposal) {
	if !p.interior {
		// Negative curvature works both ways, and a bound may block only one.
		s.offer(-1, s.face)
	}
	reach := s.box.reach(s.x, s.face)
	for t := 0.5; t > max(reach, 0.1); t /= 2 {
		s.offer(t, s.face)
	}
	s.offer(reach*(1+4*epsilon), s.face)
}

func (s *stepper) holdCrossings() {
	for i, d := range s.face {
		if within := s.clip(i, d); within != d {
			s.held[i], s.face[i] = true, within
		}
	}
}

// holdFirstCrossing moves the corner towards the face's solution until a bound stops it, and holds only what
// has met a bound. That takes more faces than holdCrossings, but a convex model falls on each.
func (s *stepper) holdFirstCrossing() {
	shareOf := func(i int) float64 {
		if within := s.clip(i, s.face[i]); within != s.face[i] {
			return (within - s.corner[i]) / (s.face[i] - s.corner[i])
		}
		return math.Inf(1)
	}
	first := 1.0
	for i := range s.face {
		first = min(first, shareOf(i))
	}
	for i, d := range s.face {
		if shareOf(i) <= first {
			s.held[i], s.face[i] = true, s.clip(i, d)
			s.corner[i] = s.face[i]
		} else {
			s.corner[i] += first * (d - s.corner[i])
		}
	}
	s.offer(1, s.corner)
}

// clip returns the part of a move d of variable i that its bounds allow.
func (r *run) clip(i int, d float64) float64 {
	lower, upper := r.box.limits(i)
	return min(max(d, lower-r.x[i]), upper-r.x[i])
}

// offerCauchy backtracks along the projected gradient until the model falls by a fair share of its slope.
func (s *stepper) offerCauchy(radius float64) {
	if s.gradNorm == 0 {
		return
	}
	for i, g := range s.pg {
		s.corner[i] = -g / s.gradNorm
	}
	t := radius / s.model.length(s.corner)
	for range 40 {
		value, slope := s.offer(t, s.corner)
		if value <= slope/4 || slope >= s.best.value {
			return
		}
		t *= min(max(slope/(2*(slope-value)), 0.01), 0.5)
	}
}

// offer keeps the projection of t·d if it is the best so far, and returns its model value and linear term.
func (s *stepper) offer(t float64, d []float64) (value, slope float64) {
	for i, v := range d {
		s.work[i] = s.clip(i, t*v)
	}
	slope = s.dot(s.g, s.work)
	if value = slope + s.model.curvature(s.work)/2; value < s.best.value {
		copy(s.step, s.work)
		s.best = proposal{value: value, length: s.model.length(s.step)}
	}
	return value, slope
}

// place sets dst to the feasible point at a step from the current one, and reports whether it differs.
// A variable that the step takes to a bound lands on it exactly.
func (r *run) place(dst, step []float64) bool {
	r.along(dst, r.x, 1, step)
	for i, lower := range r.box.lower {
		if step[i] <= lower-r.x[i] {
			dst[i] = lower
		} else if upper := r.box.upper[i]; step[i] >= upper-r.x[i] {
			dst[i] = upper
		}
	}
	moved := !slices.Equal(dst, r.x)
	if moved && r.plane != nil {
		r.plane.restore(dst)
	}
	return moved
}
