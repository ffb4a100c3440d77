package model

import (
	"errors"
	"iter"
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/trs"
)

// Products is the model that knows the Hessian only by its products with vectors.
type Products struct {
	subproblem
	product func(dst, v []float64) // with the Hessian on the face
	in, out []float64
	across  float64 // the curvature given to the directions that the constraints close
}

// NewProducts returns the model for a method of trs that is matrix-free.
func NewProducts(it *iterate.Iterate, method trs.Method) (*Products, error) {
	s, err := newSubproblem(it, trs.Options{Method: method})
	m := &Products{subproblem: s, out: it.Vector()}
	m.product = m.Multiply
	if !it.Set.Whole() {
		m.product, m.in = m.multiplyOnFace, it.Vector()
	}
	return m, err
}

// Multiply reports a failure by NaN, at which the solver gives up.
func (m *Products) Multiply(dst, v []float64) {
	if !m.Product(dst, m.X, m.G, v) {
		dst[0] = math.NaN()
	}
}

func (m *Products) multiplyOnFace(dst, v []float64) {
	copy(m.in, v)
	m.onFace(m.in)
	m.Multiply(dst, m.in)
	failed := math.IsNaN(dst[0])
	m.onFace(dst)
	for i := range dst {
		dst[i] += m.across * (v[i] - m.in[i])
	}
	if failed {
		dst[0] = math.NaN()
	}
}

// Update spends a product where one is needed to check the start, or to weigh the closed directions.
func (m *Products) Update() error {
	m.currentFace()
	if !m.Set.Whole() || m.Moves == 0 {
		v := m.linear
		vec.Scatter(v, 0)
		m.onFace(v)
		if !m.Product(m.out, m.X, m.G, v) {
			return errors.Join(errors.New("the Hessian's product with a vector is not finite"), vec.CheckFinite("Hv", m.out))
		}
		m.onFace(m.out)
		m.across = vec.MaxAbs(m.out)
	}
	return m.solver.SetHessianProduct(m.product)
}

// Solve implements Model.
func (m *Products) Solve(step []float64, active []bool, radius float64) (Proposal, error) {
	if m.changeFace(active) {
		if err := m.solver.SetHessianProduct(m.product); err != nil {
			return Proposal{}, err
		}
	}
	return m.solveFace(step, radius, m)
}

// Curvature implements Model.
func (m *Products) Curvature(s []float64) float64 {
	m.Multiply(m.out, s)
	return m.Dot(s, m.out)
}

// Length implements Model.
func (m *Products) Length(s []float64) float64 { return m.Norm(s) }

// Diagonal takes the product with a scattered vector, which is small only in the rows that are small.
func (m *Products) Diagonal(dst []float64) {
	vec.Scatter(m.out, 0)
	for i := range m.out {
		m.out[i] *= m.Extent(i)
	}
	m.Restrict(m.out)
	m.Multiply(dst, m.out)
	for i, v := range dst {
		dst[i] = math.Abs(v) / m.Extent(i)
	}
}

// SoftDirections implements Exact.
func (m *Products) SoftDirections(share float64, _ []bool, way []float64) iter.Seq[[]float64] {
	return m.softest(m, share, way)
}

// StepAcross implements Exact, which a model of this size cannot.
func (*Products) StepAcross(_, _ []float64, _ float64) bool { return false }
