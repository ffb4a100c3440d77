package trs

// dogleg is Powell's method, on A or on A + σI.
type dogleg struct {
	newton
	regularized bool // A itself is never factored
}

func (m *dogleg) solve(p *problem, radius float64) (outcome, error) {
	m.begin(p, radius)
	if !m.regularized && !m.indefinite && m.cauchy.kind == Boundary { // the first leg leaves the region
		return m.finish(), nil
	}
	if m.regularized {
		m.regularize()
	} else {
		m.preferUnshifted()
	}
	m.offerDogleg()
	m.offerCurvature()
	return m.finish(), nil
}

// offerDogleg offers the last point in the region of the path from 0, through the minimiser of the shifted
// model along −g, to the Newton point.
func (m *newton) offerDogleg() {
	p := m.p
	if m.stepNorm == 0 {
		return
	}
	copy(m.trial, m.step)
	if m.stepNorm <= m.radius {
		m.offer(Interior)
		return
	}
	curvature := m.cauchy.curvature + m.factor.shift
	if !(p.gNorm < curvature*m.radius) { // the path leaves at the Cauchy point
		return
	}
	corner := p.gNorm / curvature
	p.axpy(corner, p.free.steepest, m.trial)
	p.normalize(m.trial)
	_, forth := crossings(-corner*p.dot(p.free.steepest, m.trial), corner, m.radius)
	p.scale(forth, m.trial)
	p.axpy(-corner, p.free.steepest, m.trial)
	m.offer(Boundary)
}

// offerCurvature follows negative curvature to the boundary: from the Newton point if that is inside,
// else from the Cauchy point if that is, else from 0.
func (m *newton) offerCurvature() {
	if m.leastCurvature == 0 {
		return
	}
	switch { // where to start
	case m.stepNorm > 0 && m.stepNorm < m.radius:
		copy(m.trial, m.step)
	case m.cauchy.kind == Interior:
		m.p.scaleTo(m.trial, -m.cauchy.norm, m.p.free.steepest)
	default:
		clear(m.trial)
	}
	m.offerAlong(m.leastVector, m.leastCurvature, Boundary)
}

// mixed adds to the regularised dogleg the Newton point, drawn back to the boundary if it is outside.
type mixed struct{ newton }

func (m *mixed) solve(p *problem, radius float64) (outcome, error) {
	m.begin(p, radius)
	m.regularize()
	m.offerDogleg()
	if m.stepNorm > radius {
		copy(m.trial, m.step)
		m.offer(Boundary)
	}
	m.offerCurvature()
	return m.finish(), nil
}
