package solvers

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/trs"
)

// matrixModel holds the Hessian as a matrix. Without constraints or scaling, the solver reads it in place.
type matrixModel struct {
	subproblem
	h       *mat.SymDense
	reduced *mat.SymDense // h on the face, in the scaled variables
	weights []float64     // the diagonal of D, or nil
	largest []float64     // the largest √|Hᵢᵢ| so far
	work    []float64
	onPlane *planeNewton // nil without Ax = b
	version int          // of the point at which h was evaluated
}

func newMatrixModel(r *run, o TrustRegionOptions) (*matrixModel, error) {
	m := &matrixModel{h: mat.NewSymDense(r.n, nil), work: r.vector(), version: -1}
	opts := trs.Options{Method: o.Step}
	if o.Step == trs.Mixed && !r.constrained() {
		opts.Objective = m.objective
	}
	var err error
	if m.subproblem, err = newSubproblem(r, opts); err != nil {
		return nil, err
	}
	if o.Step == trs.Exact && r.n > 1 && r.n <= denseLimit && r.audit.general {
		m.rehearse()
	}
	if o.Scaled {
		m.weights, m.largest = r.vector(), r.vector()
	}
	if o.Scaled || r.constrained() {
		m.reduced = mat.NewSymDense(r.n, nil)
	}
	if r.plane != nil {
		m.onPlane, err = newPlaneNewton(r)
	}
	return m, err
}

// rehearse solves made-up subproblems, so that the solver sizes its memory now and not in some later
// iteration: on the boundary, near the pole of an indefinite matrix, and inside, which clears its guess of
// the multiplier.
func (m *matrixModel) rehearse() {
	scatter(m.work)
	for _, c := range [...]struct{ diagonal, coupling, radius float64 }{{-1, 0.25, 1e-3}, {-1, 0.25, 1e9}, {2, 0, float64(m.n)}} {
		for i := range m.n {
			m.h.SetSym(i, i, c.diagonal)
		}
		m.h.SetSym(0, m.n-1, c.coupling)
		if errors.Join(m.solver.SetHessian(m.h), m.solver.SetGradient(m.work)) == nil {
			_, _ = m.solver.Solve(c.radius) // only its memory is wanted
		}
	}
	m.h.Zero()
}

// objective is f at a step in the scaled variables.
func (m *matrixModel) objective(step []float64) float64 {
	copy(m.work, step)
	divide(m.work, m.weights)
	m.along(m.work, m.x, 1, m.work)
	return m.value(m.work)
}

func (m *matrixModel) update() error {
	if m.version == m.moves {
		return nil
	}
	m.version = -1
	if !m.hessian(m.h, m.x, m.g) {
		return errors.New("the Hessian cannot be differenced: the gradient is not finite on either side")
	}
	if err := m.load(); err != nil {
		return fmt.Errorf("the Hessian is not finite: %w", err)
	}
	m.version = m.moves
	return nil
}

// load starts the subproblems of a new h.
func (m *matrixModel) load() error {
	m.holdBinding()
	m.reweigh()
	if m.onPlane != nil {
		m.onPlane.forget()
	}
	return m.loadFace()
}

// reweigh follows Moré (1978) in never letting a weight fall. A variable with no curvature yet gets the
// largest weight.
func (m *matrixModel) reweigh() {
	if m.weights == nil {
		return
	}
	for i := range m.largest {
		if w := math.Sqrt(math.Abs(m.h.At(i, i))); finite(w) {
			m.largest[i] = max(m.largest[i], w)
		}
	}
	top := maxAbs(m.largest)
	for i, w := range m.largest {
		if m.weights[i] = 1; w > 0 {
			m.weights[i] = max(w/top, 1e-100)
		}
	}
}

// loadFace gives the solver the matrix of the present face. A held variable keeps its place, uncoupled and
// with positive curvature, so that the solver's memory has one size.
func (m *matrixModel) loadFace() error {
	if m.reduced == nil {
		return m.solver.SetHessian(m.h)
	}
	m.reduced.CopySym(m.h)
	raw, across := m.reduced.RawSymmetric(), 0.0
	for i := range m.n {
		row := raw.Data[i*raw.Stride:][i:m.n]
		if m.weights != nil {
			divide(row, m.weights[i:])
			m.scale(1/m.weights[i], row)
		}
		for j := i; j < len(m.held); j++ {
			if m.held[i] || m.held[j] {
				row[j-i] = 0
			}
		}
		across = max(across, math.Abs(row[0]))
	}
	for i, held := range m.held {
		if held {
			m.reduced.SetSym(i, i, across)
		}
	}
	if m.onPlane != nil {
		m.onPlane.reduce(raw, across)
	}
	return m.solver.SetHessian(m.reduced)
}

func (m *matrixModel) solve(step []float64, held []bool, radius float64) (proposal, error) {
	if m.changeFace(held) {
		if err := m.loadFace(); err != nil {
			return proposal{}, err
		}
	}
	if m.onPlane != nil && m.method == trs.Exact {
		if p, ok := m.onPlane.solve(step, m.h, radius); ok {
			return p, nil
		}
	}
	return m.solveFace(step, m.weights, radius, m.multiply)
}

func (m *matrixModel) softest(v []float64, radius float64) bool {
	return m.softestOnFace(v, m.weights, radius)
}

func (m *matrixModel) multiply(dst, v []float64) {
	raw := m.h.RawSymmetric()
	m.blas.Dsymv(blas.Upper, m.n, 1, raw.Data, raw.Stride, v, 1, 0, dst, 1)
}

func (m *matrixModel) curvature(s []float64) float64 {
	m.multiply(m.work, s)
	if c := m.dot(s, m.work); !math.IsNaN(c) {
		return c
	}
	// The curvature of a variable at its bound may be infinite, and must not count if it stays there.
	c := 0.0
	for i, si := range s {
		for j, sj := range s {
			if si != 0 && sj != 0 {
				c += si * m.h.At(i, j) * sj
			}
		}
	}
	return c
}

func (m *matrixModel) length(s []float64) float64 {
	if m.weights == nil {
		return m.norm(s)
	}
	for i, w := range m.weights {
		m.work[i] = w * s[i]
	}
	return m.norm(m.work)
}
