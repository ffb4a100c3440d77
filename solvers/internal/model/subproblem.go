package model

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/trs"
)

// subproblem is what the models share: a trs.Solver that is told only of what has changed, so that it keeps
// its factor or its Krylov space after a rejected step.
type subproblem struct {
	*iterate.Iterate
	solver *trs.Solver
	method trs.Method
	// tolerance is that of a Krylov method; 0 means one that tightens as the gradient falls.
	tolerance     float64
	firstGradNorm float64
	// forcing, if positive, is a relative error that the step may have, and then it needs no proof.
	forcing float64

	active      []bool    // the face that the solver has
	weights     []float64 // the solver works in the variables Ds, where this is the diagonal of D, or nil
	hasGradient bool      // the solver has the gradient at the current point
	linear      []float64
}

func newSubproblem(it *iterate.Iterate, opts trs.Options) (subproblem, error) {
	opts.Backend = it.Backend
	solver, err := trs.NewSolver(opts)
	s := subproblem{Iterate: it, solver: solver, method: opts.Method, firstGradNorm: it.GradNorm, linear: it.Vector()}
	if it.Bounds.Lower != nil {
		s.active = make([]bool, it.N)
	}
	return s, err
}

// SetForcing lets Newton's step have the given relative error, if the factor of an earlier Hessian then
// serves to find it. At 0 each step has a true factor.
func (s *subproblem) SetForcing(forcing float64) { s.forcing = forcing }

// currentFace makes the face that of the current point.
func (s *subproblem) currentFace() {
	for i := range s.active {
		s.active[i] = s.Active(i)
	}
	s.hasGradient = false
}

// changeFace reports whether active is a new face.
func (s *subproblem) changeFace(active []bool) bool {
	if slices.Equal(active, s.active) {
		return false
	}
	copy(s.active, active)
	s.hasGradient = false
	return true
}

// onFace projects v on the face.
func (s *subproblem) onFace(v []float64) {
	for i, active := range s.active {
		if active {
			v[i] = 0
		}
	}
	s.Set.Tangent(v)
}

func (s *subproblem) unweigh(v []float64) {
	for i, w := range s.weights {
		v[i] /= w
	}
}

// solveFace is Model.Solve, once the solver has the matrix of the face.
func (s *subproblem) solveFace(step []float64, radius float64, m Model) (Proposal, error) {
	if err := s.loadGradient(step, m); err != nil {
		return Proposal{}, err
	}
	res, estimated := s.solver.EstimateContext(s.Context(), radius, s.forcing)
	if !estimated {
		var err error
		res, err = s.solver.SolveContext(s.Context(), radius)
		s.Counts.Factorizations += res.Factorizations
		if err != nil {
			return Proposal{}, err
		}
	}
	if s.active == nil {
		clear(step)
	}
	s.onFace(res.Step)
	s.unweigh(res.Step)
	s.Axpy(1, res.Step, step)
	interior := res.Case == trs.Interior
	return Proposal{res.Value, res.Norm, interior, interior && !estimated && !res.Limited && s.Proves()}, nil
}

// loadGradient clears the entries of step that are not active, and gives the solver the gradient at the rest.
func (s *subproblem) loadGradient(step []float64, m Model) error {
	shifted := false
	for i, active := range s.active {
		if !active {
			step[i] = 0
		}
		shifted = shifted || step[i] != 0
	}
	if s.hasGradient && !shifted {
		return nil
	}
	clear(s.linear)
	if shifted {
		m.Multiply(s.linear, step)
	}
	s.Axpy(1, s.G, s.linear)
	s.onFace(s.linear)
	s.unweigh(s.linear)
	err := errors.Join(s.solver.SetGradient(s.linear), s.setTolerance())
	s.hasGradient = err == nil && !shifted
	return err
}

// Proves reports whether an interior step is the model's global minimiser.
func (s *subproblem) Proves() bool {
	return s.method == trs.Exact || s.method == trs.Eigen || s.method == trs.Lanczos && s.tolerance > 0
}

// setTolerance applies the forcing term √(‖g‖/‖g₀‖), for convergence of order 3/2.
func (s *subproblem) setTolerance() error {
	if !s.method.MatrixFree() {
		return nil
	}
	tolerance := s.tolerance
	if tolerance == 0 {
		tolerance = 0.1
		if s.GradNorm < s.firstGradNorm {
			tolerance = min(max(math.Sqrt(s.GradNorm/s.firstGradNorm), 1e-6), tolerance)
		}
	}
	return errors.Join(s.solver.SetTolerance(tolerance), s.solver.SetMaxIterations(min(10*s.N+20, 5000)))
}

// softest is Exact.SoftDirections for a model that is too large to decompose. It tries the direction of least
// curvature, from one step of inverse iteration with the factor at hand.
func (s *subproblem) softest(m Model, share float64, d []float64) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		vec.Scatter(d, 0)
		for i := range d {
			d[i] *= s.Extent(i)
		}
		radius := m.Length(d)
		s.onFace(d)
		// This right-hand side is so small that only a direction of next to no curvature reaches the radius.
		usual := math.Abs(m.Curvature(d))
		for i := range d {
			d[i] = 64 * vec.Epsilon * usual * (d[i] / s.Extent(i)) / s.Extent(i)
		}
		s.onFace(d)
		s.unweigh(d)
		s.hasGradient = false
		if s.solver.SetGradient(d) != nil {
			return
		}
		res, err := s.solver.SolveContext(s.Context(), radius)
		s.Counts.Factorizations += res.Factorizations
		if err != nil {
			return
		}
		copy(d, res.Step)
		s.onFace(d)
		s.unweigh(d)
		s.Scal(1/s.Span(d), d)
		if m.Curvature(d) <= share*usual {
			yield(d)
		}
	}
}
