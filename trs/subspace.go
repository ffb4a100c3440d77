package trs

import "math"

// subspace is the two-dimensional minimisation of Byrd, Schnabel and Shultz. Where A has negative
// curvature, it also tries the plane of that direction and the Newton point.
type subspace struct {
	newton
	u, v []float64 // an orthonormal basis of the plane
	ritz spectrum  // of A on the plane
}

func (m *subspace) solve(p *problem, radius float64) (outcome, error) {
	m.begin(p, radius)
	m.u, m.v = resize(m.u, p.n), resize(m.v, p.n)
	m.ritz.reserve(2)
	m.preferUnshifted()
	// The dogleg points lie in the planes, but keep more digits if A is badly scaled.
	m.offerDogleg()
	m.offerCurvature()
	if m.stepNorm > 0 && (m.indefinite || m.stepNorm > radius) {
		m.offerPlane(m.step, p.g)
	}
	if m.leastCurvature < 0 {
		m.offerPlane(m.leastVector, p.g)
		if m.stepNorm > 0 {
			m.offerPlane(m.leastVector, m.step)
		}
	}
	return m.finish(), nil
}

// offerPlane offers the minimiser on the span of x and y, unless that is only a line.
func (m *subspace) offerPlane(x, y []float64) {
	p := m.p
	if !m.span(x, y) {
		return
	}
	var diagonal, off, g, coordinates [2]float64
	p.a.apply(m.trial, m.u)
	diagonal[0], off[0] = p.dot(m.u, m.trial), p.dot(m.v, m.trial)
	p.a.apply(m.trial, m.v)
	diagonal[1] = p.dot(m.v, m.trial)
	if !m.ritz.decompose(diagonal[:], off[:]) {
		return
	}
	gu, gv, noise := p.dot(p.g, m.u), p.dot(p.g, m.v), 8*epsilon*maxAbs(m.ritz.values)
	for i, value := range m.ritz.values {
		g[i] = m.ritz.first[i]*gu + m.ritz.last[i]*gv
		if math.Abs(value) <= noise && math.Abs(g[i]) <= 8*epsilon*p.gNorm { // flat within rounding
			m.ritz.values[i], g[i] = 0, 0
		}
	}
	root, ok := solveSecular(coordinates[:], m.ritz.values, g[:], m.radius, 0)
	if !ok {
		return
	}
	m.ritz.multiply(coordinates[:])
	p.scaleTo(m.trial, coordinates[0], m.u)
	p.axpy(coordinates[1], m.v, m.trial)
	m.offer(min(root.kind, Boundary)) // the plane's hard case need not be A's
}

// span makes u and v an orthonormal basis for x and y, and reports whether they are independent.
func (m *subspace) span(x, y []float64) bool {
	p := m.p
	copy(m.u, x)
	copy(m.v, y)
	p.normalize(m.u)
	p.normalize(m.v)
	for range 2 {
		p.axpy(-p.dot(m.u, m.v), m.u, m.v)
		if !(p.normalize(m.v) > 16*epsilon) {
			return false
		}
	}
	return true
}
