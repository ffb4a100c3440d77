package equality

import (
	"fmt"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/valid"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Factor factors the problem by the Method, and sets the Curvature. It refuses a G that is not finite.
func (s *Solver) Factor() error {
	p := &s.problem
	s.all, s.rank, s.Curvature = vec.Sequence(s.all, p.M), p.M, Definite
	p.parts.count = 0
	if s.Method == Auto && s.mayBeIndependent() &&
		s.rangeSpace.factorHessian(p) > safeEigenvalue && s.rangeSpace.factorRows(s.all) > safeEigenvalue {
		s.use(RangeSpace, &s.rangeSpace)
		return nil
	}
	if err := valid.View(&p.Space, "G", p.g, dense.Upper); err != nil {
		return fmt.Errorf("qp: %w", err)
	}
	switch s.Method {
	case RangeSpace:
		return s.factorRange()
	case LDL:
		return s.factorLDL()
	}
	s.chooseBasis()
	return s.factorNull()
}

func (s *Solver) use(m Method, f factorization) { s.used, s.factors = m, f }

// mayBeIndependent is false where it is known that some rows of A are redundant.
func (s *Solver) mayBeIndependent() bool { return s.problem.M <= s.problem.N && !s.redundant }

// factorDefinite reports whether G is definite beyond doubt. Its scaled norm is at most n.
func (s *Solver) factorDefinite() bool {
	p := &s.problem
	return s.rangeSpace.factorHessian(p) > noise(p.N)*float64(p.N)
}

func (s *Solver) factorRange() error {
	p, f := &s.problem, &s.rangeSpace
	if !s.factorDefinite() {
		return errNotDefinite
	}
	if !s.mayBeIndependent() || !(f.factorRows(s.all) > safeEigenvalue) {
		s.chooseBasis()
		if !(f.factorRows(s.null.basis.independent()) > noise(p.N)) {
			return errSchur
		}
	}
	s.use(RangeSpace, f)
	return nil
}

func (s *Solver) factorLDL() error {
	p, f := &s.problem, &s.kkt
	if !s.mayBeIndependent() || !f.factor(p, s.scales.ByHessian(&p.Data), s.all) {
		s.chooseBasis()
		if s.rank == p.M || !f.factor(p, s.scales.ByHessian(&p.Data), s.null.basis.independent()) {
			return s.factorNull()
		}
	}
	s.use(LDL, f)
	return nil
}

// chooseBasis finds the independent rows of A. A poor scaling can hide a rank but cannot invent one,
// so where the scaling by G leaves any doubt, the scaling by A is tried too.
func (s *Solver) chooseBasis() {
	s.problem.parts.find(&s.problem)
	s.null = &s.scalings[0]
	first, second := &s.scalings[0].basis, &s.scalings[1].basis
	first.update(&s.problem, s.scales.ByHessian(&s.problem.Data))
	if doubt := first.rank < min(s.problem.M, s.problem.N) || first.least <= safeSingularValue; doubt && s.updateSecond() {
		better := first.least <= safeSingularValue && second.outdoes(first)
		if second.rank > first.rank || second.rank == first.rank && better {
			s.null = &s.scalings[1]
		}
	}
	s.rank = s.null.basis.rank
	s.redundant = s.rank < s.problem.M
}

// updateSecond factors A in its own scaling, unless that adds nothing to the first.
func (s *Solver) updateSecond() bool {
	p, first := &s.problem, s.scalings[0].basis.scale
	if p.M == 0 || p.N == 0 {
		return false
	}
	d := s.scales.ByRows(&p.Data, first)
	if alike(d, first) {
		return false
	}
	s.scalings[1].basis.update(p, d)
	return true
}

// factorNull follows chooseBasis. A direction is flat only if neither scaling sees it curve.
func (s *Solver) factorNull() error {
	err := s.null.reduce(false)
	definite := err == nil && s.null.flats > 0 && s.factorDefinite()
	if definite {
		err = s.null.reduce(true)
	}
	if err != nil {
		return err
	}
	if other := s.rival(definite); other != nil && other.reduce(definite) == nil && other.flats < s.null.flats {
		s.null = other
	}
	s.Curvature = s.null.curvature
	s.use(NullSpace, s.null)
	return nil
}

// rival returns the other scaling, if there are flat directions and its basis is fit to judge them.
func (s *Solver) rival(definite bool) *nullSpace {
	other := s.otherScaling()
	if s.null.flats == 0 || other == &s.scalings[1] && !s.updateSecond() || other.basis.rank != s.rank {
		return nil
	}
	if !definite && other.basis.least < surelyCurved && s.null.basis.outdoes(&other.basis) {
		return nil
	}
	return other
}

func (s *Solver) otherScaling() *nullSpace {
	if s.null == &s.scalings[0] {
		return &s.scalings[1]
	}
	return &s.scalings[0]
}
