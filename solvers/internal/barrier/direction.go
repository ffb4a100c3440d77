package barrier

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// direction is a step of x and the slacks, and of the multipliers of the rows.
type direction struct{ v, y []float64 }

func newDirection(p *kkt.Program) direction {
	return direction{make([]float64, len(p.Lower)), make([]float64, p.Rows.M)}
}

// lagrangianGradient writes the gradient of f + yᵀ(c − s) by x and the slacks.
func (m *Method) lagrangianGradient(dst []float64) {
	p, q := m.p, m.here
	copy(dst, q.G)
	p.AddRowGradients(dst, 1, q, q.Y[p.N:])
	for k := p.N; k < len(dst); k++ {
		dst[k] = -q.Y[k]
	}
}

// rowResiduals writes c − s to dst, and returns it.
func (m *Method) rowResiduals(dst []float64, q *kkt.Point, v []float64) []float64 {
	for i, c := range q.C {
		dst[i] = c - v[m.p.N+i]
	}
	return dst
}

// barrierSlope returns the derivative of a side's barrier of weight 1 by its constraint.
func (m *Method) barrierSlope(s *side) float64 { return s.sign * (1/s.distance(m.v[s.k]) - 1/s.reach) }

// setDiagonal gives the system the curvature of the barriers.
func (m *Method) setDiagonal() {
	p, d := m.p, m.system.diagonal
	clear(d)
	for i := range m.sides {
		s := &m.sides[i]
		d[s.k] += s.z / s.distance(m.v[s.k])
	}
	for k := range d {
		if pinned(p, k) {
			d[k] = math.Inf(1)
		}
		if k >= p.N {
			d[k] = 1 / d[k]
		}
	}
}

// factor factors the Newton system, with a shift of the Hessian that is no less than the given one, and about the
// least that makes the step one towards a minimiser. w is nil if it is not finite. The schedule of shifts is
// Wächter and Biegler's.
func (m *Method) factor(w []float64, least float64) bool {
	if w == nil {
		return false
	}
	m.setDiagonal()
	least = max(least, 4*vec.Epsilon*m.unit)
	if m.system.factor(m.here, w, least, m.unit) {
		return true
	}
	shift, growth := m.shift/3, 8.0
	if m.shift == 0 {
		shift, growth = 1e-4*m.unit, 100
	}
	for shift = max(shift, 4*least); shift < 1e40*m.unit && !m.p.Halted(); shift *= growth {
		if m.system.factor(m.here, w, shift, m.unit) {
			m.shift = shift
			return true
		}
	}
	return false
}

// newtonStep writes the step for the barrier of weight mu that removes the given residuals of the rows.
func (m *Method) newtonStep(d *direction, mu float64, residuals []float64) {
	p, n, slopes := m.p, m.p.N, m.scratch
	m.lagrangianGradient(slopes)
	for i := range m.sides {
		slopes[m.sides[i].k] += mu * m.barrierSlope(&m.sides[i])
	}
	for k, slope := range slopes {
		if k < n {
			d.v[k] = -slope
		} else {
			d.v[k] = -residuals[k-n] - slope*m.system.diagonal[k]
		}
	}
	m.system.solve(d.v)
	copy(d.y, d.v[n:])
	p.Linearise(d.v, m.here)
	for i, dy := range d.y {
		if e := m.system.diagonal[n+i]; vec.Finite(e) {
			d.v[n+i] = e * (dy - slopes[n+i])
		} else {
			d.v[n+i] += residuals[i]
		}
	}
}

// multiplierSteps sets the step of each side's multiplier, which makes its product with the distance mu.
func (m *Method) multiplierSteps(d *direction, mu float64) {
	for i := range m.sides {
		s := &m.sides[i]
		s.dz = (mu+s.z*s.sign*d.v[s.k])/s.distance(m.v[s.k]) - s.z
	}
}

// keepInside is the share of its distance to the boundary that a step may use.
func (m *Method) keepInside() float64 { return min(max(0.99, 1-m.mu/m.unit), 1-1e-8) }

// longestStep returns the share of d, up to 1, that keeps x and the slacks inside.
func (m *Method) longestStep(d *direction) float64 {
	alpha, share := 1.0, m.keepInside()
	for i := range m.sides {
		if s := &m.sides[i]; s.sign*d.v[s.k] > 0 {
			alpha = min(alpha, share*s.distance(m.v[s.k])/(s.sign*d.v[s.k]))
		}
	}
	return alpha
}

// moveMultipliers follows a step of alpha·d. The multipliers of the sides go as far as keeps them positive, and stay
// within a wide factor of μ over their distance.
func (m *Method) moveMultipliers(alpha float64, d *direction) {
	const spread = 1e10
	p, q := m.p, m.trial
	m.multiplierSteps(d, m.mu)
	dual, share := 1.0, m.keepInside()
	for _, s := range m.sides {
		if s.dz < 0 {
			dual = min(dual, -share*s.z/s.dz)
		}
	}
	clear(q.Y)
	for i := range m.sides {
		s := &m.sides[i]
		central := m.mu / s.distance(m.trialV[s.k])
		s.z = min(max(s.z+dual*s.dz, central/spread), central*spread)
		q.Y[s.k] += s.multiplier(m.mu)
	}
	for i, dy := range d.y {
		if k := p.N + i; pinned(p, k) {
			q.Y[k] = m.here.Y[k] + alpha*dy
		}
	}
}

// largestMultiplier returns that of any equality, in the units of f.
func (m *Method) largestMultiplier(q *kkt.Point) (largest float64) {
	for k := m.p.N; k < len(q.Y); k++ {
		if pinned(m.p, k) {
			largest = max(largest, math.Abs(q.Y[k])*q.Extent[k])
		}
	}
	return largest
}

// estimateMultipliers gives the equalities the multipliers that best balance the gradient, or 0 if those are
// more than largest, relative to the unit.
func (m *Method) estimateMultipliers(largest float64) {
	p, q, v := m.p, m.here, m.scratch
	equalities := false
	for k := p.N; k < len(v); k++ {
		if pinned(p, k) {
			q.Y[k], equalities = 0, true
		}
	}
	if !equalities {
		return
	}
	m.setDiagonal()
	m.system.factor(q, nil, m.unit, m.unit)
	m.lagrangianGradient(v)
	p.Axpy(1, q.Y[:p.N], v)
	p.Scal(-1, v)
	clear(v[p.N:])
	m.system.solve(v)
	for k := p.N; k < len(v); k++ {
		if !(math.Abs(v[k])*q.Extent[k] <= largest*m.unit) {
			return
		}
	}
	for k := p.N; k < len(v); k++ {
		if pinned(p, k) {
			q.Y[k] = v[k]
		}
	}
}
