package linear

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
)

const eps = 0x1p-52

// Model is ‖c + Rp‖²/2, which differs from ‖r + Jp‖²/2 by a constant. Every
// slice has one value for each variable.
type Model struct {
	// Norm holds the norms of the columns, and Gradient holds J′r.
	Norm, Gradient []float64
	// Error holds the relative error of each column beyond rounding. It is the
	// caller's to set, and decides what counts as a dependence among columns.
	Error []float64
	// Scale is the D of the trust region. It is the caller's to set after each Factor,
	// and must be positive wherever Norm is.
	Scale []float64

	blas     blas.Float64
	reducer  *reducer
	rounding float64
	r        dense.View
	c, image []float64
	face     *face
}

// New returns a model of m rows and n columns, with all the memory that it needs.
func New(b backend.Backend, m, n int) *Model {
	k := min(m, n)
	model := &Model{
		Norm: make([]float64, n), Gradient: make([]float64, n), Error: make([]float64, n), Scale: make([]float64, n),
		blas: b.BLAS(), reducer: newReducer(b, m, n),
		// The errors of a QR factorisation add up like a random walk.
		rounding: eps * (16 + math.Sqrt(float64(m)) + float64(k)),
		c:        make([]float64, k), image: make([]float64, k),
	}
	model.face = newFace(b, model)
	return model
}

// Factor makes the model that of the given rows. It reports false if one of them
// is not finite.
func (m *Model) Factor(rows Rows) bool {
	n, k := len(m.Norm), len(m.c)
	t := m.reducer.reduce(rows)
	m.r = t.Sub(0, 0, k, n)
	for i := range k {
		m.c[i] = t.At(i, n)
	}
	for j := range n {
		m.Norm[j] = m.blas.Dnrm2(min(j+1, k), m.r.Data[j:], m.r.RS)
	}
	m.blas.Dgemv(blas.Trans, k, n, 1, m.r.Data, m.r.RS, m.c, 1, 0, m.Gradient, 1)
	m.face.stale = true
	return dense.Finite(m.Norm) && dense.Finite(m.c)
}

// Image returns ‖Jp‖.
func (m *Model) Image(p []float64) float64 {
	m.blas.Dgemv(blas.NoTrans, m.r.Rows, m.r.Cols, 1, m.r.Data, m.r.RS, p, 1, 0, m.image, 1)
	return m.norm(m.image)
}

// Multiply writes J′Jp to dst.
func (m *Model) Multiply(dst, p []float64) {
	m.Image(p)
	m.blas.Dgemv(blas.Trans, m.r.Rows, m.r.Cols, 1, m.r.Data, m.r.RS, m.image, 1, 0, dst, 1)
}

func (m *Model) norm(x []float64) float64 { return m.blas.Dnrm2(len(x), x, 1) }
