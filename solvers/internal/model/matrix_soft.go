package model

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// SoftDirections yields the eigenvectors with small or negative eigenvalues, in variables that give the
// Hessian a unit diagonal. Where there are several, it also yields the part of way in their span, and a
// scattered combination of them.
func (m *Matrix) SoftDirections(share float64, axes []bool, way []float64) iter.Seq[[]float64] {
	if m.N > DenseLimit {
		return m.softest(m, share, way)
	}
	return func(yield func([]float64) bool) {
		m.spectrum = m.decompose(share+min(10*m.knownError(axes), 0.1), axes)
		if m.FromValues() && m.spectrum.unknown > 1 {
			m.remeasure(&m.spectrum)
		}
		units, vectors, soft := m.spectrum.units, m.spectrum.vectors, m.spectrum.soft
		combine := func(weights []float64) bool {
			m.BLAS.Dgemv(blas.NoTrans, m.N, soft, 1, vectors, m.N, weights, 1, 0, way, 1)
			for i, unit := range units {
				way[i] *= unit
			}
			return yield(way)
		}
		weights := make([]float64, soft)
		if soft > 1 {
			for i, unit := range units {
				if unit > 0 {
					m.Axpy(way[i]/unit, vectors[i*m.N:][:soft], weights)
				}
			}
			if !combine(weights) {
				return
			}
			vec.Scatter(weights, 0)
			if !combine(weights) {
				return
			}
		}
		for k := range weights {
			clear(weights)
			weights[k] = 1
			if !combine(weights) {
				return
			}
		}
	}
}

// knownError returns the relative error that h is known to have, apart from the given axes. A Hessian that has been
// kept is out by about the distance from where it was differenced.
func (m *Matrix) knownError(axes []bool) (worst float64) {
	for j, known := range m.known {
		if known && !axes[j] {
			worst = max(worst, m.errors[j])
		}
	}
	if m.reuses > 0 {
		worst += m.distance(m.X, m.origin)
	}
	return worst
}

// spectrum is the eigendecomposition of the Hessian in scaled variables.
type spectrum struct {
	units           []float64 // of each variable; 0 for those that are left out
	values, vectors []float64 // in ascending order, and by columns
	soft            int       // how many of the values are small
	unknown         int       // how many of those may be nothing but error; at least one
}

// StepAcross implements Exact.
func (m *Matrix) StepAcross(step, x []float64, f float64) bool {
	s, along := &m.spectrum, m.work
	if s.soft == 0 || !m.Gradient(step, x, f) {
		return false
	}
	m.Set.Tangent(step)
	floats.Mul(step, s.units)
	m.BLAS.Dgemv(blas.Trans, m.N, m.N, -1, s.vectors, m.N, step, 1, 0, along, 1)
	clear(along[:s.unknown])
	floats.Div(along[s.unknown:], s.values[s.unknown:])
	m.BLAS.Dgemv(blas.NoTrans, m.N, m.N, 1, s.vectors, m.N, along, 1, 0, step, 1)
	floats.Mul(step, s.units)
	return true
}

// decompose returns the spectrum without the given axes, or the zero value if no eigenvalue is at most share.
func (m *Matrix) decompose(share float64, axes []bool) spectrum {
	n := m.N
	units, vectors := m.Vector(), make([]float64, n*n)
	fill := func(shift float64) {
		h := m.h.RawSymmetric()
		across := 0.0
		for i := range n {
			copy(vectors[i*n+i:(i+1)*n], h.Data[i*h.Stride+i:])
			across = max(across, math.Abs(vectors[i*n+i]))
		}
		m.Set.Reduce(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: vectors}, across)
		for i := range n {
			if diagonal := math.Abs(vectors[i*n+i]); diagonal > 0 && !axes[i] && !m.Active(i) {
				units[i] = 1 / math.Sqrt(diagonal)
			}
		}
		for i := range n {
			for j := i; j < n; j++ {
				vectors[i*n+j] = vectors[i*n+j] * units[i] * units[j]
			}
			if units[i] == 0 {
				vectors[i*n+i] = 1
			}
			vectors[i*n+i] -= shift
		}
	}
	// As a rule there are none, which a Cholesky factorisation shows at a fraction of the cost.
	fill(share)
	m.Counts.Factorizations++
	if m.LAPACK.Dpotrf(blas.Upper, n, vectors, n) {
		return spectrum{}
	}
	fill(0)
	values := m.Vector()
	m.Counts.Factorizations++
	if !m.Eigen(vectors, values) {
		return spectrum{}
	}
	soft, _ := slices.BinarySearch(values, share)
	unknown, _ := slices.BinarySearch(values, share/100)
	return spectrum{units, values, vectors, soft, max(unknown, 1)}
}

// remeasure is for a Hessian from values, whose errors mix the directions of least curvature. Second differences
// along those directions themselves are free of the large curvatures, and so tell them apart (Rayleigh and Ritz).
func (m *Matrix) remeasure(s *spectrum) {
	const distance = 2e-4
	n, k := m.N, s.unknown
	basis := mat.NewDense(n, n, s.vectors).Slice(0, n, 0, k).(*mat.Dense)
	steps, lengths := make([][]float64, k), make([]float64, k)
	for i := range steps {
		step := mat.Col(nil, i, basis)
		floats.Mul(step, s.units)
		lengths[i] = distance / m.Span(step)
		steps[i] = floats.ScaleTo(m.Vector(), lengths[i], step)
		for range 2 {
			m.Scal(-1, step)
			if m.Bounds.Reach(m.X, step) < 2*lengths[i] {
				return
			}
		}
	}
	h, values := m.HessianAlong(m.X, m.F, m.G, steps, true), make([]float64, k)
	for at := range h {
		h[at] /= lengths[at/k] * lengths[at%k]
	}
	if !m.Eigen(h, values) {
		return
	}
	turned := make([]float64, n*k)
	m.BLAS.Dgemm(blas.NoTrans, blas.NoTrans, n, k, k, 1, s.vectors, n, h, k, 0, turned, k)
	basis.Copy(mat.NewDense(n, k, turned))
	copy(s.values, values)
	unknown, _ := slices.BinarySearch(values, vec.MaxAbs(values)/100)
	s.unknown = max(unknown, 1)
}
