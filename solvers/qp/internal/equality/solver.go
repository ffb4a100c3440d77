// Package equality solves a dense program that has equalities alone, minimise xᵀGx/2 + cᵀx subject to Ax = b,
// for any G and A. Its null-space method is also the one test of how G curves where the equalities hold.
package equality

import (
	"errors"
	"fmt"
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// The errors that a solve may wrap.
var (
	ErrNotApplicable = errors.New("qp: the range-space method does not apply")
	ErrNotConverged  = errors.New("qp: not converged")
	ErrOverflow      = errors.New("qp: the solution or its value overflows float64; rescale the problem")
)

// These have the meanings and the numbers of the types in package qp.
type (
	Method    int
	Curvature int
	Status    int
)

// The methods.
const (
	Auto Method = iota
	RangeSpace
	NullSpace
	LDL
)

// The ways in which G can curve on the null space of A.
const (
	Definite Curvature = iota + 1
	Semidefinite
	Indefinite
)

// The statuses.
const (
	Optimal Status = iota + 1
	NonUnique
	Unbounded
	Infeasible
)

// Result is the part of a qp.Result that bears on equalities. Its slices belong to the Solver.
type Result struct {
	Status                       Status
	X, Y, Direction, Certificate []float64
	Value, Residual              float64
	Rows                         []int
	Rank                         int
	Method                       Method
}

// Solver takes SetRows for each A, SetHessian and Factor for each G, and Solve for each c and b. It refers to A and G.
// The zero value is ready for use.
type Solver struct {
	Method Method
	// Curvature is that of the last Factor.
	Curvature Curvature

	problem problem
	// redundant is set once A is known to have dependent rows.
	redundant bool

	// factors is nil unless the last Factor succeeded for the present A.
	factors factorization
	used    Method
	rank    int

	rangeSpace rangeSpace
	kkt        kkt
	scalings   [2]nullSpace // by G, and by A
	null       *nullSpace   // the better of them
	scales     units.Matrices
	all        []int // every row

	units   units.Units
	checker proof.Checker

	system, probe          system // for x, and for the direction
	direction, certificate []float64
	rows                   []int
}

// SetRows sets A, which is finite and may be empty.
func (s *Solver) SetRows(a dense.View) {
	s.problem.SetRows(a)
	s.factors, s.redundant = nil, false
	s.scalings[0].basis.valid, s.scalings[1].basis.valid = false, false
}

// SetHessian sets G to the upper triangle of g.
func (s *Solver) SetHessian(space vec.Space, g dense.View) {
	p := &s.problem
	p.Space, p.g, p.work = space, g, vec.Resize(p.work, 4*(space.N+p.M)+1)
	p.SetHessian(g)
	s.Forget()
}

// Size returns the numbers of variables and of rows.
func (s *Solver) Size() (n, m int) { return s.problem.N, s.problem.M }

// MostlyZero estimates whether G and A both have few nonzeros.
func (s *Solver) MostlyZero() bool { return s.problem.MostlyZero() }

// Forget drops the factors.
func (s *Solver) Forget() { s.factors = nil }

// Factored reports whether Solve may be called.
func (s *Solver) Factored() bool { return s.factors != nil }

// Solve solves the factored problem for a finite c and b.
func (s *Solver) Solve(c, b []float64) (Result, error) {
	p := &s.problem
	p.setVectors(c, b)
	c, b = p.C, p.Lower[:p.M]
	r := s.answer(c, b)
	if s.used != NullSpace && s.Method != RangeSpace && r.Status == Optimal && !(r.Residual <= s.expected()) {
		s.factors = nil
		s.chooseBasis()
		if err := s.factorNull(); err != nil {
			return Result{}, err
		}
		r = s.answer(c, b)
	}
	if err := s.verify(&r); err != nil {
		return Result{}, err
	}
	return r, nil
}

// expected is the Residual that stable factors reach. Redundant rows add the error of their data.
func (s *Solver) expected() float64 {
	if s.rank < s.problem.M {
		return acceptable
	}
	return s.problem.negligible()
}

func (s *Solver) answer(c, b []float64) Result {
	p, sys := &s.problem, &s.system
	s.direction = vec.Resize(s.direction, p.N)
	r := Result{Status: s.classify(c, b), Rank: s.rank, Method: s.used}
	if r.Status == Unbounded {
		sys.set(p, nil, b) // any feasible point will do, and a large c would only blur it
	} else {
		sys.set(p, c, b)
	}
	sys.solve(s.factors)
	r.X, r.Y = sys.v[:p.N:p.N], sys.v[p.N:]
	dual, primal := sys.residuals()
	sys.restore()
	switch r.Status {
	case Infeasible:
		r.Value, r.Residual = math.Inf(1), primal
	case Unbounded:
		r.Value, r.Residual, r.Direction = math.Inf(-1), primal, s.direction
		clear(r.Y)
		if s.Curvature == Indefinite {
			s.orient(c)
		}
	case NonUnique:
		s.orient(c)
		r.Direction = s.direction
		fallthrough
	case Optimal:
		r.Value, r.Residual = p.Dot(r.X, c)+p.Dot(r.X, sys.gx)/2, max(dual, primal)
	}
	return r
}

func (s *Solver) classify(c, b []float64) Status {
	switch {
	case s.rank < s.problem.M && s.contradiction(b):
		return Infeasible
	case s.Curvature == Definite:
		return Optimal
	case s.Curvature == Indefinite || s.ray(c, b):
		return Unbounded
	}
	return NonUnique
}

func (s *Solver) verify(r *Result) error {
	switch {
	case r.Status == Infeasible:
		return s.proveContradiction(r)
	case !vec.Finite(r.Residual) || r.Status != Unbounded && !vec.Finite(r.Value):
		return ErrOverflow
	case r.Residual <= acceptable && r.Status == Unbounded:
		return s.proveRay()
	case r.Residual <= acceptable:
		return nil
	case s.used == RangeSpace:
		return fmt.Errorf("%w: its residual stays at %.2g; use auto, null or ldl", ErrNotApplicable, r.Residual)
	}
	return fmt.Errorf("%w: the residual stays at %.2g, above %.2g", ErrNotConverged, r.Residual, acceptable)
}

// Release returns the matrices to the pool. No Result refers to them.
func (s *Solver) Release() {
	f := &s.rangeSpace
	release(&f.g.u, &f.schur.u, &f.w, &s.kkt.k)
	for i := range s.scalings {
		f := &s.scalings[i]
		release(&f.basis.lq, &f.basis.combination, &f.h, &f.coupling, &f.factors)
	}
}

// Scale follows a Factor, and returns the units in which it measured the variables.
func (s *Solver) Scale() []float64 { return s.factors.scaling()[:s.problem.N] }
