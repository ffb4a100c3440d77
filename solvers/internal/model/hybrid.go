package model

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// Hybrid is the default without second derivatives. A differenced Hessian costs n gradients, so it starts as a
// Secant model. It differences the Hessian only once poor steps have wasted about as much as that costs, or when
// the convergence test does, and carries that forward by secant updates in turn.
type Hybrid struct {
	*Secant
	poorSteps int // since the Hessian was last differenced
	refresh   bool

	end, factor []float64
}

// NewHybrid returns a model that shares m with the convergence test.
func NewHybrid(m *Matrix) *Hybrid {
	return &Hybrid{Secant: NewSecant(m, SR1), end: m.Vector(), factor: make([]float64, m.N*m.N)}
}

// Refresh has the Hessian differenced at the next Update.
func (m *Hybrid) Refresh() { m.refresh = true }

// Provisional reports whether the curvature is a secant estimate just now.
func (m *Hybrid) Provisional() bool { return !m.exact }

// Update implements Model.
func (m *Hybrid) Update() error {
	// A poor step takes two calls, and as a rule spoils the next as well. On CUTEst, half or twice this patience
	// costs 2% more calls.
	if m.refresh || m.poorSteps >= 2+m.N/4 || m.current() || m.standsFor(m.X) {
		m.refresh, m.poorSteps, m.loaded = false, 0, 0
		m.informed = m.Matrix.Update() == nil
		if m.informed {
			return nil
		}
	}
	m.informed = m.informed || m.exact
	return m.Secant.Update()
}

// WantsRejected implements Learner.
func (m *Hybrid) WantsRejected() bool { return false }

// Learn makes the SR1 update, which converges to the Hessian fastest. If that would make a definite matrix
// indefinite though f curves upwards, it makes the BFGS update.
func (m *Hybrid) Learn(s []float64, f float64, g []float64, ratio float64) {
	// A ratio of 2 is what curvature that f does not have would give.
	if !m.exact && !(ratio >= 0.75 && ratio <= 1.5) {
		m.poorSteps++
	}
	m.Place(m.end, 1, s)
	if g == nil || m.standsFor(m.end) {
		return
	}
	_, sbs := m.prepare(s, g)
	m.moveCurvatureToEnd(s, f)
	if sy := m.Dot(s, m.pair.Y); sy > 0 && sy < sbs && m.losesDefiniteness(sy-sbs) {
		m.pair.BFGS(sy, sbs)
		return
	}
	m.pair.SR1(s, leastSR1)
}

// moveCurvatureToEnd rescales y, which gives the mean curvature over the step, to give that at its end. The cubic
// through the values and the slopes at both ends tells the difference (Zhang, Deng and Chen, 1999).
func (m *Hybrid) moveCurvatureToEnd(s []float64, f float64) {
	sy := m.Dot(s, m.pair.Y)
	excess := 6*(m.F-f+m.Dot(m.G, s)) + 3*sy
	if sy > 0 && math.Abs(excess) > 1e3*m.NoiseLevel() && !m.Coarse() {
		m.Scal(1+min(max(excess/sy, -0.5), 1), m.pair.Y)
	}
}

// losesDefiniteness reports whether B is positive definite, and B + rrᵀ/d is not, for r = y − Bs and d < 0.
// That is so if rᵀB⁻¹r ≥ −d.
func (m *Hybrid) losesDefiniteness(d float64) bool {
	n, r := m.N, m.end
	copy(m.factor, m.h.RawSymmetric().Data)
	m.Counts.Factorizations++
	if !m.Backend.LAPACK().Dpotrf(blas.Upper, n, m.factor, n) {
		return false
	}
	copy(r, m.pair.Y)
	m.Axpy(-1, m.pair.BS, r)
	m.BLAS.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, n, m.factor, n, r, 1)
	return m.Norm(r) >= math.Sqrt(-d)
}
