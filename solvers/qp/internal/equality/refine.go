package equality

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
)

// factorization solves with K, by the independent rows of A.
type factorization interface {
	// solve overwrites a right-hand side with the solution, both in the caller's units.
	solve(v []float64)
	scaling() []float64
}

// system is one solve of Kv = rhs.
type system struct {
	p         *problem
	scale     []float64
	rhs, v, r []float64
	gx        []float64
	weight    []float64 // from parts.weigh, or empty. Until restore, the vectors are multiplied by it
	unsettled []float64 // r, with zero where it is rounding error
	// dual and primal are the sizes of the terms in the two blocks of scaled equations.
	dual, primal float64
	// least is the smallest scaled right-hand side that is not zero.
	least float64
}

// maxRefinements lets a gain of 15 digits a step cross the whole range of float64.
const maxRefinements = 40

// set makes the right-hand side (−c, b). Either may be nil, for zero.
func (s *system) set(p *problem, c, b []float64) {
	size := p.N + p.M
	s.p, s.gx = p, vec.Resize(s.gx, p.N)
	s.rhs, s.v, s.r, s.unsettled = vec.Resize(s.rhs, size), vec.Resize(s.v, size), vec.Resize(s.r, size), vec.Resize(s.unsettled, size)
	clear(s.rhs)
	for j, v := range c {
		s.rhs[j] = -v
	}
	copy(s.rhs[p.N:], b)
}

// balance follows set. It adopts a scaling, and gives the parts right-hand sides of one size.
func (s *system) balance(scale []float64) {
	s.scale, s.weight = scale, s.weight[:0]
	if t := &s.p.parts; t.count > 1 {
		s.weight = vec.Resize(s.weight, 2*t.size)
		t.weigh(s.weight, s.rhs, scale)
		multiply(s.rhs, s.weight)
	}
}

// clearIdle removes the rounding errors that have leaked into parts whose solution is zero.
func (s *system) clearIdle() {
	for k, w := range s.weight[len(s.weight)/2:] {
		if w == 0 {
			s.v[k] = 0
		}
	}
}

// restore undoes balance in v and gx.
func (s *system) restore() {
	if len(s.weight) == 0 {
		return
	}
	for k, w := range s.weight[len(s.v):] {
		if w != 0 {
			s.v[k] /= w
		}
	}
	for j, w := range s.weight[:len(s.gx)] {
		if w != 0 {
			s.gx[j] /= w
		}
	}
}

// solve refines until each equation holds to the rounding of its own terms, or until neither block
// of equations improves.
func (s *system) solve(f factorization) {
	n := s.p.N
	s.balance(f.scaling())
	clear(s.v)
	copy(s.unsettled, s.rhs)
	bestDual, bestPrimal := math.Inf(1), math.Inf(1)
	for range maxRefinements {
		f.solve(s.unsettled)
		s.p.Axpy(1, s.unsettled, s.v)
		s.clearIdle()
		s.measure()
		s.settle()
		dual, primal := scaledMax(s.unsettled[:n], s.scale), scaledMax(s.unsettled[n:], s.scale[n:])
		if !progress(dual, &bestDual) && !progress(primal, &bestPrimal) {
			break
		}
	}
	// Refinement only shrinks an x that should be zero, and never makes Ax small beside x.
	if _, primal := s.residuals(); primal > s.p.negligible() && s.primal < vec.Epsilon*s.dual && vec.IsZero(s.rhs[n:]) {
		clear(s.v[:n])
		s.measure()
		s.settle()
	}
}

// progress reports whether some error is left that is far below the best so far, and records it.
func progress(left float64, best *float64) bool {
	if left == 0 || !(left < *best/2) {
		return false
	}
	*best = left
	return true
}

// measure computes the residual of v, and the sizes that it is judged against.
func (s *system) measure() {
	p, n := s.p, s.p.N
	scaled := p.work[:len(s.v)]
	for k, v := range s.v {
		scaled[k] = v / s.scale[k]
	}
	x, y, c := p.Norm(scaled[:n]), p.Norm(scaled[n:]), scaledMax(s.rhs[:n], s.scale)
	s.least = x + y
	for k, v := range s.rhs {
		if v != 0 {
			s.least = min(s.least, math.Abs(v*s.scale[k]))
		}
	}
	s.dual, s.primal = x+y+c, x+scaledMax(s.rhs[n:], s.scale[n:])
	p.residual(s.r, s.gx, s.rhs, s.v)
}

// settle finds the equations that do not yet hold in the sense of Oettli and Prager. As a rule the
// first few terms show that one does, which spares a pass over K.
func (s *system) settle() {
	for k, r := range s.r {
		enough := math.Abs(r)/settled - math.Abs(s.rhs[k]) - s.floor(k)
		s.unsettled[k] = r
		if s.p.terms(k, s.v, enough) >= enough {
			s.unsettled[k] = 0
		}
	}
}

// floor stands in for the terms of equation k where they should all be zero.
func (s *system) floor(k int) float64 { return vec.Epsilon * s.least / s.scale[k] }

// allowance is the part of r[k] that rounding in the data and the solve can explain.
func (s *system) allowance(k int) float64 {
	terms := s.p.terms(k, s.v, math.Inf(1)) + 16*s.floor(k)
	return dataError*math.Abs(s.rhs[k]) + s.p.negligible()*terms
}

// residuals returns the relative residuals of Gx + c + Aᵀy = 0 and of Ax = b.
func (s *system) residuals() (dual, primal float64) {
	n := s.p.N
	if !dense.Finite(s.v) || !dense.Finite(s.r) {
		return math.Inf(1), math.Inf(1)
	}
	return proof.Ratio(scaledMax(s.r[:n], s.scale), s.dual), proof.Ratio(scaledMax(s.r[n:], s.scale[n:]), s.primal)
}
