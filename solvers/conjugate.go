package solvers

import "math"

// conjugate is the nonlinear conjugate gradient method.
type conjugate struct {
	r     *run
	beta  func(c cgProducts) float64
	p     []float64 // the direction −g + βp
	ready bool
	gg    float64 // gᵀg before the last step
	gain  float64 // gᵀs of the last step
}

// cgProducts holds the inner products of the new gradient g, its change y and the last direction p.
type cgProducts struct{ gg, oldGG, gy, py float64 }

func solveFletcherReeves(r *run) error {
	return r.conjugate(func(c cgProducts) float64 { return c.unlessJammed(c.gg / c.oldGG) })
}

func solvePolakRibiere(r *run) error {
	return r.conjugate(func(c cgProducts) float64 { return c.gy / c.oldGG })
}

func solveHestenesStiefel(r *run) error {
	return r.conjugate(func(c cgProducts) float64 { return c.gy / c.py })
}

func solveDaiYuan(r *run) error {
	return r.conjugate(func(c cgProducts) float64 { return c.unlessJammed(c.gg / c.py) })
}

// unlessJammed returns 0, for a restart, once successive gradients are far from orthogonal (Powell 1977).
// A β with gᵀy in its numerator falls to 0 by itself when the steps jam.
func (c cgProducts) unlessJammed(beta float64) float64 {
	if math.Abs(c.gg-c.gy) >= 0.2*c.gg {
		return 0
	}
	return beta
}

func (r *run) conjugate(beta func(cgProducts) float64) error {
	return r.searchLines(&conjugate{r: r, beta: beta, p: r.vector()}, closeSearch)
}

func (m *conjugate) forget() { m.ready = false }

func (m *conjugate) learn(move *lineMove) {
	r := m.r
	if !move.proposed {
		for i, g := range r.pg {
			m.p[i] = move.y[i] - g
		}
		m.gg = r.dot(m.p, m.p)
	}
	c := cgProducts{gg: r.dot(r.pg, r.pg), oldGG: m.gg, gy: r.dot(r.pg, move.y), py: r.dot(m.p, move.y)}
	beta := m.beta(c)
	if !(beta > 0 && beta*r.dot(r.pg, m.p) < 0.99*c.gg) {
		beta = 0 // which leads downhill
	}
	for i, g := range r.pg {
		m.p[i] = beta*m.p[i] - g
	}
	m.ready, m.gg, m.gain = true, c.gg, move.t*move.slope
}

// propose scales p so that it promises twice the fall of the last step: a search may be unable to lengthen it.
func (m *conjugate) propose(d []float64) bool {
	if !m.ready {
		return false
	}
	alpha := 2 * m.gain / m.r.dot(m.r.pg, m.p)
	for i, p := range m.p {
		d[i] = alpha * p
	}
	return true
}
