package secant

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// Dense is an approximation H of the inverse Hessian. After an update, Hy = s.
type Dense struct {
	blas  blas.Float64
	n     int
	h     []float64 // the upper triangle
	hy    []float64
	empty bool
}

// NewDense returns an empty approximation for n variables.
func NewDense(b blas.Float64, n int) *Dense {
	return &Dense{blas: b, n: n, h: make([]float64, n*n), hy: make([]float64, n), empty: true}
}

// Reset forgets every pair.
func (m *Dense) Reset() { m.empty = true }

// Step sets d = −Hg, or reports false if there is no pair yet.
func (m *Dense) Step(d, g []float64) bool {
	if !m.empty {
		m.blas.Dsymv(blas.Upper, m.n, -1, m.h, m.n, g, 1, 0, d, 1)
	}
	return !m.empty
}

// Broyden updates H so that its inverse B becomes (1−θ)·BFGS + θ·DFP. It needs
// sᵀBs if θ is neither 0 nor 1. A pair without positive curvature is skipped.
func (m *Dense) Broyden(s, y []float64, theta, sBs float64) {
	sy := m.blas.Ddot(m.n, s, 1, y, 1)
	if !usable(sy) {
		return
	}
	if m.empty {
		sBs = m.blas.Ddot(m.n, s, 1, s, 1) / m.start(y, sy)
	}
	yHy := m.times(y)
	if !usable(yHy) {
		m.Reset()
		return
	}
	// The inverse is φ·BFGS + (1−φ)·DFP in H (Fletcher 1987, §3.4).
	phi := 1 - theta
	if 0 < theta && theta < 1 {
		phi /= 1 - theta + theta*max(1, (sBs/sy)*(yHy/sy))
	}
	// H += (1 + φ·yHy/sy)·ssᵀ/sy − φ·(s·Hyᵀ + Hy·sᵀ)/sy − (1−φ)·Hy·Hyᵀ/yHy.
	if phi != 1 {
		m.blas.Dsyr(blas.Upper, m.n, (phi-1)/yHy, m.hy, 1, m.h, m.n)
	}
	half := (1 + phi*yHy/sy) / 2
	for i, v := range s {
		m.hy[i] = half*v - phi*m.hy[i]
	}
	m.blas.Dsyr2(blas.Upper, m.n, 1/sy, s, 1, m.hy, 1, m.h, m.n)
}

// SR1 adds rrᵀ/(rᵀy) to H, with r = s − Hy, unless rᵀy is lost in rounding.
// H may become indefinite.
func (m *Dense) SR1(s, y []float64) {
	if m.empty {
		// The starting matrix makes rᵀy zero, so the first pair enters by BFGS.
		m.Broyden(s, y, 0, 0)
		return
	}
	m.times(y)
	r := m.hy
	var ry, size float64
	for i := range r {
		r[i] = s[i] - r[i]
		ry += r[i] * y[i]
		size += math.Abs(r[i]*y[i]) + 0x1p-20*math.Abs(s[i]*y[i])
	}
	if math.Abs(ry) > 1e-8*size && usable(math.Abs(ry)) {
		m.blas.Dsyr(blas.Upper, m.n, 1/ry, r, 1, m.h, m.n)
	}
}

// start sets H = γI with γ = sᵀy/yᵀy (Shanno and Phua 1978), and returns γ.
func (m *Dense) start(y []float64, sy float64) float64 {
	norm := m.blas.Dnrm2(m.n, y, 1)
	gamma := sy / norm / norm
	clear(m.h)
	for i := range m.n {
		m.h[i*m.n+i] = gamma
	}
	m.empty = false
	return gamma
}

// times sets hy = Hy and returns yᵀHy.
func (m *Dense) times(y []float64) float64 {
	m.blas.Dsymv(blas.Upper, m.n, 1, m.h, m.n, y, 1, 0, m.hy, 1)
	return m.blas.Ddot(m.n, y, 1, m.hy, 1)
}

// usable reports whether v is positive, and both v and 1/v are finite.
func usable(v float64) bool { return v > 0x1p-1020 && v <= math.MaxFloat64 }
