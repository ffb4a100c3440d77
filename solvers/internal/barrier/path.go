package barrier

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the start of a path of barrier problems, and the moves from one of them to the next.

// begin starts a path at the point here, with the slacks pushed inside by that share, and μ at most the given one.
// On a first path, which has no such limit, the multipliers take no notice of the distances.
func (m *Method) begin(push, mu float64) {
	p, q := m.p, m.here
	clear(q.Y)
	m.unit, m.shift, m.progress, m.tried = 0, 0, progress{}, math.Inf(1)
	m.weigh(nil)
	m.mu = max(min(mu, firstMu*m.unit), leastMu*m.unit)
	copy(m.v, q.V)
	for k := p.N; k < len(m.v); k++ {
		m.v[k] = inside(q.V[k], p.Lower[k], p.Upper[k], push, max(q.Extent[k], math.Abs(p.Rows.Excess(k-p.N, q.V[k]))))
	}
	for i := range m.sides {
		s := &m.sides[i]
		distance := s.distance(m.v[s.k])
		s.z, s.reach = m.mu/distance, math.Inf(1)
		if math.IsInf(mu, 1) {
			s.z = firstMultiplier * m.unit / q.Extent[s.k]
		}
		if !vec.Finite(p.Upper[s.k] - p.Lower[s.k]) {
			s.reach = firstReach * max(q.Extent[s.k], distance)
		}
		q.Y[s.k] += s.sign * s.z
	}
	m.estimateMultipliers(leap)
	m.filter.begin(m.violation(q, m.v))
}

// weigh measures f and the rows at the point, where the Hessian is w if that is known. Its curvature keeps the unit
// from vanishing with the gradient, but may not raise it, since it grows with wrong multipliers.
func (m *Method) weigh(w []float64) {
	p, q := m.p, m.here
	unit := 0.0
	for j, size := range q.Extent[:p.N] {
		if pinned(p, j) {
			continue
		}
		unit = max(unit, math.Abs(q.G[j])*size)
		if w != nil {
			unit = max(unit, min(m.unit, math.Abs(w[j*p.N+j])*size*size/10))
		}
	}
	const tiniest = 0x1p-500 // whose square does not underflow
	switch {
	case unit > max(vec.SqrtEpsilon*math.Abs(q.F), tiniest):
		m.unit = unit
	case m.unit == 0 && q.F != 0:
		m.unit = max(math.Abs(q.F), tiniest)
	case m.unit == 0:
		m.unit = 1
	}
	for i, c := range q.C {
		m.weights[i] = 1 / max(q.Extent[p.N+i], math.Abs(p.Rows.Excess(i, c))/10)
	}
	for i := range m.sides {
		s := &m.sides[i]
		s.reach = max(s.reach, s.distance(m.v[s.k]))
	}
	p.Rows.SetUnits(q.Extent[p.N:])
}

// lowerMu lowers μ while the point solves the barrier problem to within a multiple of it. New weights or a new μ
// make the filter's entries meaningless, so its ceiling must keep a slow run from going round in circles.
func (m *Method) lowerMu(w []float64) {
	m.idle++
	for m.mu > leastMu*m.unit && m.barrierError() <= solvedWithin*m.mu {
		m.weigh(w)
		m.mu = max(m.mu*min(muFactor, math.Sqrt(m.mu/m.unit)), leastMu*m.unit)
		m.filter.clear()
		m.idle = 0
	}
	if m.mu <= leastMu*m.unit && m.barrierError() <= solvedWithin*m.mu {
		m.idle += patience / 4 // the end of the path
	}
	if m.idle > 0 && m.idle%reweighEvery == 0 {
		m.weigh(w)
		m.mu = min(m.mu, firstMu*m.unit)
		m.filter.clear()
		m.filter.tighten(m.filter.ceiling/2, m.violation(m.here, m.v))
	}
}

// barrierError returns the error in the optimality conditions of the barrier problem, in the units of f.
func (m *Method) barrierError() (worst float64) {
	p, q, slopes := m.p, m.here, m.scratch
	m.lagrangianGradient(slopes)
	for i := range m.sides {
		s := &m.sides[i]
		slopes[s.k] += s.multiplier(m.mu)
		worst = max(worst, math.Abs(s.z*s.distance(m.v[s.k])-m.mu))
	}
	// Large multipliers make the terms of the gradient large, and so its error.
	mean := 0.0
	for k, y := range q.Y {
		mean += math.Abs(y) * q.Extent[k] / float64(len(q.Y))
	}
	discount := min(1, 100*m.unit/mean)
	for k, slope := range slopes {
		if !pinned(p, k) {
			worst = max(worst, discount*math.Abs(slope)*q.Extent[k])
		}
	}
	for i, r := range m.rowResiduals(m.residual, q, m.v) {
		worst = max(worst, math.Abs(r)*m.weights[i]*m.unit)
	}
	return worst
}
