package trs

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
)

// Solve minimises gᵀs + sᵀHs/2 subject to ‖s‖ ≤ radius. It leaves its inputs unchanged.
func Solve(h mat.Symmetric, g []float64, radius float64, opts Options) (Result, error) {
	s, err := NewSolver(opts)
	if err != nil {
		return Result{}, err
	}
	if err := s.SetHessian(h); err != nil {
		return Result{}, err
	}
	if err := s.SetGradient(g); err != nil {
		return Result{}, err
	}
	return s.Solve(radius)
}

// Solver solves a sequence of subproblems. It keeps its workspace, its factor while H and the metric
// stay the same, and its last multiplier as a guess for the next H. A setter that returns an error
// changes nothing. A Solver comes from NewSolver and is not safe for concurrent use.
type Solver struct {
	method  method
	problem problem
}

// NewSolver returns a Solver that awaits SetHessian and SetGradient, in either order.
func NewSolver(opts Options) (*Solver, error) {
	if !opts.Method.known() {
		return nil, fmt.Errorf("trs: unknown method %v", opts.Method)
	}
	b := opts.Backend
	if b == nil {
		b = backend.Default()
	}
	s := &Solver{method: methods[opts.Method].make()}
	s.problem.blas, s.problem.lapack = b.BLAS(), b.LAPACK()
	if err := s.SetMetric(opts.Metric); err != nil {
		return nil, err
	}
	return s, nil
}

// SetHessian sets H. The Solver refers to h and does not copy it: after changing h, call SetHessian
// again before the next Solve.
func (s *Solver) SetHessian(h mat.Symmetric) error { return s.problem.setHessian(h) }

// SetGradient sets g to a copy of its argument. The factor is kept.
func (s *Solver) SetGradient(g []float64) error { return s.problem.setGradient(g) }

// SetMetric replaces Options.Metric. The Solver keeps a factor of m, and does not refer to m itself.
func (s *Solver) SetMetric(m mat.Symmetric) error { return s.problem.setMetric(m) }

// Solve solves the subproblem for a positive, finite radius. The result's Step belongs to the Solver,
// and the next Solve overwrites it.
func (s *Solver) Solve(radius float64) (Result, error) {
	if s.method == nil {
		return Result{}, errors.New("trs: the Solver does not come from NewSolver")
	}
	if !(radius > 0) || math.IsInf(radius, 1) {
		return Result{}, fmt.Errorf("trs: the radius is %v; it must be positive and finite", radius)
	}
	p := &s.problem
	if err := p.standardize(); err != nil {
		return Result{}, err
	}
	if p.n == 0 {
		return Result{Step: []float64{}}, nil
	}
	u := p.unitsFor(radius)
	out, err := s.method.solve(p, u.radius)
	if err != nil {
		clear(p.step)
		return Result{Step: p.step, Residual: min(1, p.gNorm), Factorizations: out.factorizations}, err
	}
	return p.restore(out, u)
}
