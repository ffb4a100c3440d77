package qp

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/qp/internal/convex"
)

// solveEqualities solves a problem that has no inequality.
func (m *Minimizer) solveEqualities(stop interrupt.Check) (Result, error) {
	d := &m.driver
	compressed, err := d.PrefersSparse(stop)
	if err != nil {
		return Result{}, refusal(err)
	}
	if compressed {
		// A Solver says more about a singular problem: its rank, and its curvature whatever the status.
		r, err := m.solveSparseEqualities(stop)
		regular := r.Status == Optimal && r.Rank == m.form.equalities && r.Note == ""
		if regular || stop.Stopped() || m.form.Compressed() && !d.MayBeDense() {
			return r, err
		}
		if err := d.UseDense(); err != nil {
			return Result{}, refusal(err)
		}
	}
	return m.solveDenseEqualities()
}

// solveSparseEqualities solves a problem with equalities alone by the sparse equations of the interior point,
// which has no path to follow. Its Rank is 0 unless the rows are independent.
func (m *Minimizer) solveSparseEqualities(stop interrupt.Check) (Result, error) {
	d, f := &m.driver, &m.form
	outcome, err := d.Solve(stop)
	indefinite := err == nil && f.Compressed() && d.Curvature.Verdict == convex.NotConvex
	if indefinite {
		outcome, err = d.DescendAlong(d.Curvature.Direction)
	}
	if !f.Compressed() { // the driver has turned to dense storage, where the Solver takes over
		return Result{}, err
	}
	r, err := m.result(outcome, err)
	if err != nil {
		return r, err
	}
	r.Method = LDL
	switch {
	case indefinite:
		r.Curvature = Indefinite
	case r.Status == Unbounded:
		r.Curvature = Semidefinite
	case r.Status == Optimal:
		m.classify(&r)
	}
	if stop.Stopped() {
		return Result{}, refusal(stop.Err())
	}
	return r, nil
}

const doubtfulNote = "the problem is close to singular, and sparse storage cannot tell whether there are other minimisers"

// classify completes an Optimal result of the sparse equations.
func (m *Minimizer) classify(r *Result) {
	independent, unique, flat := m.driver.Classify()
	if independent {
		r.Rank = m.form.equalities
	}
	r.Note = "" // the others are about inequalities
	switch {
	case flat:
		r.Status, r.Curvature, r.Direction = NonUnique, Semidefinite, slices.Clone(m.driver.Ray)
	case unique:
		r.Curvature = Definite
	default:
		r.Note = doubtfulNote
	}
}

// solveDenseEqualities hands the problem to a Solver.
func (m *Minimizer) solveDenseEqualities() (Result, error) {
	f := &m.form
	if m.equality == nil {
		s, err := m.factorEqualities()
		if err != nil {
			return Result{}, err
		}
		m.equality = s
	}
	r, err := m.equality.Solve(f.C, f.Lower[:f.equalities])
	if err != nil {
		return Result{}, err
	}
	var zeros Result
	_, evidence := m.blank(&zeros)
	r.RowMultipliers, r.BoundMultipliers = zeros.RowMultipliers, zeros.BoundMultipliers
	if r.Status == Infeasible {
		_, r.RowCertificate, r.BoundCertificate = split(f, evidence)
	}
	return r, nil
}

func (m *Minimizer) factorEqualities() (*Solver, error) {
	f := &m.form
	s, err := NewSolver(Options{Backend: m.options.Backend, Method: m.options.Method})
	if err != nil {
		return nil, err
	}
	if f.equalities > 0 {
		var a mat.Dense
		a.SetRawMatrix(blas64.General{Rows: f.equalities, Cols: f.N, Data: f.A.Data, Stride: f.A.RS})
		if err := s.SetConstraints(&a); err != nil {
			return nil, err
		}
	}
	if f.hessian.Empty() {
		f.hessianCopy.Reshape(f.N, f.N)
		f.LoadHessian(&f.hessianCopy, f.N, f.Vector())
		f.hessian = f.hessianCopy.View
	}
	g := new(mat.SymDense)
	g.SetRawSymmetric(blas64.Symmetric{N: f.N, Uplo: blas.Upper, Data: f.hessian.Data, Stride: f.hessian.RS})
	_, err = s.Factor(g)
	return s, err
}
