package trs

import "math"

// truncatedCG is Steihaug and Toint's method. It takes the conjugate directions from the Lanczos vectors
// and the factorisation T = LDLᵀ, so that a new radius retraces the path without new products.
type truncatedCG struct {
	candidates
	spaceFor  version
	space     lanczos
	direction []float64
}

func (m *truncatedCG) solve(p *problem, radius float64) (outcome, error) {
	m.begin(p, radius)
	m.direction = resize(m.direction, p.width())
	if m.spaceFor.update(p) {
		m.space.startAtGradient(p)
	}
	if p.gNorm == 0 || m.cauchy.kind == Boundary {
		return m.finish(), nil
	}
	kind, iterations, limited := m.follow()
	p.a.normBelow = max(p.a.normBelow, m.space.normBelow())
	if iterations > 1 { // the first ends at the Cauchy point
		m.offer(kind)
	}
	out := m.finish()
	out.limited = limited
	return out, nil
}

// follow leaves the end of the path in m.trial.
func (m *truncatedCG) follow() (kind Case, iterations int, limited bool) {
	p, t, s, d := m.p, &m.space, m.trial, m.direction
	clear(s)
	clear(d)
	// The model's gradient at s is residual·Mqₖ, and the curvature along d is pivot.
	residual, ratio, coupling := p.gNorm, 0.0, 0.0
	for k := range p.free.limit {
		t.extend(k + 1)
		p.scale(-ratio, d)
		p.axpy(1, t.vector(k), d)
		pivot, length := t.alpha[k]-ratio*coupling, p.length(d)
		back, forth := crossings(p.inner(s, d)/length, p.length(s), m.radius)
		toBoundary := forth
		if residual > 0 { // the model falls along −d
			toBoundary = back
		}
		if !(math.Abs(residual)*length < pivot*math.Abs(toBoundary)) {
			p.axpy(toBoundary/length, d, s)
			return Boundary, k + 1, false
		}
		p.axpy(-residual/pivot, d, s)
		coupling = t.beta[k]
		ratio = coupling / pivot
		residual *= -ratio
		if math.Abs(residual) <= p.free.tolerance*p.gNorm || t.exhausted(k+1) || p.halted() {
			return Interior, k + 1, false
		}
	}
	return Interior, p.free.limit, true
}
