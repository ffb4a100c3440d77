package model

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Stepper finds a step of a Model that stays within the bounds.
//
// It solves the subproblem on the face of the variables that are free. Those that the step takes past a bound
// then become active, and the rest are solved for again. The best feasible point met is the step. A projected
// Cauchy point is among them, which is what convergence rests on (Lin and Moré, 1999).
type Stepper struct {
	// Step is the last step proposed.
	Step []float64

	it    *iterate.Iterate
	model Model
	best  Proposal

	active     []bool
	face, work []float64
	corner     []float64 // a feasible step on the present face, and then the direction of the Cauchy point
}

// maxFaces limits the subproblems of one step. The next iteration goes on from where they end.
const maxFaces = 8

// NewStepper returns a Stepper for a model of it.
func NewStepper(it *iterate.Iterate, m Model) *Stepper {
	s := &Stepper{it: it, model: m, Step: it.Vector()}
	if it.Bounds.Lower != nil {
		s.active, s.face, s.work, s.corner = make([]bool, it.N), it.Vector(), it.Vector(), it.Vector()
	}
	return s
}

// Propose sets Step, and reports whether it could.
func (s *Stepper) Propose(radius float64) (Proposal, bool) {
	if s.active == nil {
		p, err := s.model.Solve(s.Step, nil, radius)
		return p, err == nil
	}
	clear(s.Step)
	s.best = Proposal{}
	p, ok := s.visitFaces(radius, s.activateCrossings)
	if ok && p.Length < radius/100 && !slices.Equal(s.Step, s.face) {
		// The faces were wrong, and steps like this one would zigzag to and from a bound.
		clear(s.corner)
		return s.visitFaces(radius, s.activateFirstCrossing)
	}
	return p, ok
}

// visitFaces solves on ever smaller faces until a solution is feasible, and returns the best step so far.
func (s *Stepper) visitFaces(radius float64, activate func()) (Proposal, bool) {
	for i := range s.active {
		s.active[i] = s.it.Active(i)
	}
	clear(s.face)
	for round := range maxFaces {
		p := Proposal{Interior: true, Newton: true}
		if slices.Contains(s.active, false) {
			var err error
			if p, err = s.model.Solve(s.face, s.active, radius); err != nil {
				return p, false
			}
		}
		feasible := s.it.Bounds.Reach(s.it.X, s.face) >= 1
		switch {
		case !feasible:
			s.offerParts(p)
			activate()
		case round > 0:
			s.offer(1, s.face)
			s.offerCauchy(radius)
			best := s.best
			best.Interior = p.Interior && (best.Length < radius/2 || slices.Equal(s.Step, s.face))
			best.Newton = p.Newton && best.Interior
			return best, true
		case p.Interior && p.Length > 0 && s.release():
			s.offer(1, s.face)
		default:
			copy(s.Step, s.face)
			return p, true
		}
	}
	s.offerCauchy(radius)
	return s.best, true
}

// release frees the variables that the model no longer presses against their bounds at the minimiser of the
// face, and reports whether there are any. If f is ill-conditioned, its minimiser may be far along one of them.
func (s *Stepper) release() (released bool) {
	if !slices.Contains(s.active, true) {
		return false
	}
	s.model.Multiply(s.work, s.face)
	for i, active := range s.active {
		if active && !s.it.Bounds.Presses(i, s.it.X[i], s.it.G[i]+s.work[i]) {
			s.active[i], released = false, true
		}
	}
	return released
}

// offerParts offers points on the projected path of a step that leaves the box.
func (s *Stepper) offerParts(p Proposal) {
	s.offer(1, s.face)
	if !p.Interior {
		// Negative curvature works both ways, and a bound may block only one.
		s.offer(-1, s.face)
	}
	reach := s.it.Bounds.Reach(s.it.X, s.face)
	for t := 0.5; t > max(reach, 0.1); t /= 2 {
		s.offer(t, s.face)
	}
	s.offer(reach*(1+4*vec.Epsilon), s.face)
}

func (s *Stepper) activateCrossings() {
	for i, d := range s.face {
		if within := s.it.Clip(i, d); within != d {
			s.active[i], s.face[i] = true, within
		}
	}
}

// activateFirstCrossing moves the corner towards the face's solution until a bound stops it, and activates only
// what has met a bound. That takes more faces than activateCrossings, but a convex model falls on each.
func (s *Stepper) activateFirstCrossing() {
	shareOf := func(i int) float64 {
		if within := s.it.Clip(i, s.face[i]); within != s.face[i] {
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
			s.active[i], s.face[i] = true, s.it.Clip(i, d)
			s.corner[i] = s.face[i]
		} else {
			s.corner[i] += first * (d - s.corner[i])
		}
	}
	s.offer(1, s.corner)
}

// offerCauchy backtracks along the projected gradient until the model falls by a fair share of its slope.
func (s *Stepper) offerCauchy(radius float64) {
	if s.it.GradNorm == 0 {
		return
	}
	for i, g := range s.it.Projected {
		s.corner[i] = -g / s.it.GradNorm
	}
	t := radius / s.model.Length(s.corner)
	for range 40 {
		value, slope := s.offer(t, s.corner)
		if value <= slope/4 || slope >= s.best.Value {
			return
		}
		t *= min(max(slope/(2*(slope-value)), 0.01), 0.5)
	}
}

// offer keeps the projection of t·d if it is the best so far, and returns its model value and linear term.
func (s *Stepper) offer(t float64, d []float64) (value, slope float64) {
	for i, v := range d {
		s.work[i] = s.it.Clip(i, t*v)
	}
	slope = s.it.Dot(s.it.G, s.work)
	value = slope + s.model.Curvature(s.work)/2
	if value < s.best.Value {
		copy(s.Step, s.work)
		s.best = Proposal{Value: value, Length: s.model.Length(s.Step)}
	}
	return value, slope
}
