package model

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/trs"
)

// Matrix is the model that holds the Hessian as a matrix. Without constraints or scaling, the solver reads it
// in place.
//
// A Hessian that is not supplied costs a call or more for each column. So a column is found only once its
// variable is free, and the matrix is kept for the last short steps of a run.
type Matrix struct {
	subproblem
	h       *mat.SymDense
	reduced *mat.SymDense // h on the face, in the scaled variables
	largest []float64     // the largest √|Hᵢᵢ| so far
	work    []float64
	norm    Norm

	spectrum spectrum

	exact        bool      // h is the Hessian at origin, and no secant update has changed it
	origin       []float64 // the point at which h was differenced
	target       []float64 // the end of its last Newton step
	known        []bool    // the columns that have been differenced
	errors       []float64 // and their relative errors, as far as they are known
	moves, epoch int       // of the Iterate, when the solver was given h
	reuses       int       // the moves since origin
}

// A differenced Hessian stands for those within a relative distance keepWithin, for at most keepFor moves.
// From there, steps that gain two digits each reach the default tolerance. Slower ones mean that the Hessian is
// changing fast, as it does near a singular minimiser.
const keepWithin, keepFor = 1e-4, 2

// Norm is the shape of a trust region, ‖Ds‖ ≤ radius for a diagonal D. Only Euclidean suits equalities.
type Norm int

const (
	// Euclidean has D = I.
	Euclidean Norm = iota
	// Relative divides each variable by the largest magnitude that it has had.
	Relative
	// ByCurvature has Dᵢ² follow the largest |Hᵢᵢ| so far (Moré, 1978).
	ByCurvature
)

// DefaultNorm is Relative, which frees the steps from the units of the variables, unless there are equalities or
// the scaled copy of a large matrix would take time.
func DefaultNorm(it *iterate.Iterate) Norm {
	if it.N > DenseLimit || it.HasEqualities() {
		return Euclidean
	}
	return Relative
}

// NewMatrix returns the model for a method of trs.
func NewMatrix(it *iterate.Iterate, method trs.Method, norm Norm) (*Matrix, error) {
	scaled := norm != Euclidean
	squares := 2.0 // h and its factor
	if scaled || !it.Set.Whole() {
		squares++
	}
	if err := CheckMemory(it.N, squares); err != nil {
		return nil, err
	}
	m := &Matrix{norm: norm, h: mat.NewSymDense(it.N, dense.Make(it.N*it.N)), work: it.Vector(), errors: it.Vector(), origin: it.Vector(), target: it.Vector(), known: make([]bool, it.N)}
	opts := trs.Options{Method: method}
	if method == trs.Mixed && it.Set.Whole() {
		opts.Objective = m.valueAt
	}
	var err error
	if m.subproblem, err = newSubproblem(it, opts); err != nil {
		return nil, err
	}
	if it.N <= DenseLimit { // a large solver waits with the workspaces that it may never need
		m.solver.Reserve(it.N)
		it.Reserve()
	}
	if scaled {
		m.weights, m.largest = it.Vector(), it.Vector()
	}
	if scaled || !it.Set.Whole() {
		m.reduced = mat.NewSymDense(it.N, nil)
	}
	return m, nil
}

// TooLarge is the error of a matrix that does not fit in memory.
type TooLarge struct{ error }

// CheckMemory returns a *TooLarge unless so many matrices of order n fit in memory.
func CheckMemory(n int, squares float64) error {
	if err := memory.Check(fmt.Sprintf("the Hessian of %d variables", n), squares*float64(n)*float64(n)); err != nil {
		return &TooLarge{err}
	}
	return nil
}

// valueAt is f at a step in the scaled variables.
func (m *Matrix) valueAt(step []float64) float64 {
	copy(m.work, step)
	m.unweigh(m.work)
	m.Place(m.work, 1, m.work)
	return m.Value(m.work)
}

// Update implements Model.
func (m *Matrix) Update() error {
	switch {
	case m.current():
		return nil
	case m.standsFor(m.X):
		m.reuses++
	case m.HasHess():
		if !m.Hessian(m.h, m.X, m.F, m.G) {
			return errNoHessian
		}
		m.clearActiveInfinities()
	default:
		copy(m.origin, m.X)
		clear(m.known)
		m.reuses = 0
	}
	m.exact, m.moves, m.epoch = true, m.Moves, m.Epoch
	err := m.load()
	m.exact = err == nil
	return err
}

var errNoHessian = errors.New("the Hessian cannot be differenced: the gradient is not finite on either side")

func (m *Matrix) current() bool { return m.exact && m.moves == m.Moves && m.epoch == m.Epoch }

// standsFor reports whether h is a differenced Hessian that may be kept for a move to x. That must be
// about its own step, since only the shrinking of its steps vouches for it.
func (m *Matrix) standsFor(x []float64) bool {
	if !m.exact || m.HasHess() || m.epoch != m.Epoch || m.reuses >= keepFor {
		return false
	}
	moved := m.distance(x, m.origin)
	return moved <= keepWithin && m.distance(x, m.target) <= moved/10
}

func (m *Matrix) distance(x, y []float64) (span float64) {
	for i, v := range x {
		span = max(span, math.Abs(v-y[i])/m.Extent(i))
	}
	return span
}

// clearActiveInfinities drops curvature that is not finite from the variables that a bound holds, as it holds
// √x at 0. They do not move, so it does not count.
func (m *Matrix) clearActiveInfinities() {
	for i := range m.active {
		for j := 0; j < m.N && m.Active(i); j++ {
			if !vec.Finite(m.h.At(i, j)) {
				m.h.SetSym(i, j, 0)
			}
		}
	}
}

// load starts the subproblems of a new h or a new point.
func (m *Matrix) load() error {
	m.currentFace()
	return m.loadFace()
}

// differenceFace finds the columns of the Hessian that the face needs and h lacks.
func (m *Matrix) differenceFace() error {
	for j, known := range m.known {
		if known || m.active != nil && m.active[j] {
			continue
		}
		if !m.HessianColumn(m.h, j, m.known, m.X, m.F, m.G) {
			return errNoHessian
		}
		m.known[j], m.errors[j] = true, m.ColumnError(j)
	}
	return nil
}

// reweigh sets D. Under ByCurvature, a variable with no curvature yet gets the largest weight.
func (m *Matrix) reweigh() {
	if m.norm != ByCurvature {
		for i := range m.weights {
			m.weights[i] = 1 / max(m.Scale.Peak(i), m.Extent(i))
		}
		return
	}
	for i := range m.largest {
		if w := math.Sqrt(math.Abs(m.h.At(i, i))); vec.Finite(w) {
			m.largest[i] = max(m.largest[i], w)
		}
	}
	top := vec.MaxAbs(m.largest)
	for i, w := range m.largest {
		m.weights[i] = 1
		if w > 0 {
			m.weights[i] = max(w/top, 1e-100)
		}
	}
}

// loadFace gives the solver the matrix of the present face.
func (m *Matrix) loadFace() error {
	if m.exact && !m.HasHess() {
		if err := m.differenceFace(); err != nil {
			return err
		}
	}
	m.reweigh()
	if err := m.solver.SetHessian(m.reduce()); err != nil {
		return fmt.Errorf("the Hessian is not finite: %w", err)
	}
	return nil
}

// reduce returns h on the face, in the scaled variables. An active variable keeps its place, uncoupled and
// with positive curvature, so that the solver's memory has one size.
func (m *Matrix) reduce() *mat.SymDense {
	if m.reduced == nil {
		return m.h
	}
	m.reduced.CopySym(m.h)
	raw, across := m.reduced.RawSymmetric(), 0.0
	for i := range m.N {
		row := raw.Data[i*raw.Stride:][i:m.N]
		for j := i; j < len(m.weights); j++ {
			row[j-i] = row[j-i] / m.weights[i] / m.weights[j]
		}
		for j := i; j < len(m.active); j++ {
			if m.active[i] || m.active[j] {
				row[j-i] = 0
			}
		}
		across = max(across, math.Abs(row[0]))
	}
	for i, active := range m.active {
		if active {
			m.reduced.SetSym(i, i, across)
		}
	}
	m.Set.Reduce(raw, across)
	return m.reduced
}

// Solve implements Model.
func (m *Matrix) Solve(step []float64, active []bool, radius float64) (Proposal, error) {
	if m.changeFace(active) {
		if err := m.loadFace(); err != nil {
			return Proposal{}, err
		}
	}
	p, err := m.solveFace(step, radius, m)
	p.Newton = p.Newton && m.exact
	if p.Newton && !m.HasHess() {
		floats.AddTo(m.target, m.X, step)
	}
	return p, err
}

// Multiply implements Model.
func (m *Matrix) Multiply(dst, v []float64) {
	raw := m.h.RawSymmetric()
	m.BLAS.Dsymv(blas.Upper, m.N, 1, raw.Data, raw.Stride, v, 1, 0, dst, 1)
}

// Curvature implements Model.
func (m *Matrix) Curvature(s []float64) float64 {
	m.Multiply(m.work, s)
	return m.Dot(s, m.work)
}

// Length implements Model.
func (m *Matrix) Length(s []float64) float64 {
	if m.weights == nil {
		return m.Norm(s)
	}
	for i, w := range m.weights {
		m.work[i] = w * s[i]
	}
	return m.Norm(m.work)
}

// Diagonal implements Exact.
func (m *Matrix) Diagonal(dst []float64) {
	for i := range dst {
		dst[i] = math.Abs(m.h.At(i, i))
	}
}
