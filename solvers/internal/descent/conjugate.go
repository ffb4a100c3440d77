package descent

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
)

// conjugate is the nonlinear conjugate gradient method.
type conjugate struct {
	it    *iterate.Iterate
	beta  func(c cgProducts) float64
	p     []float64 // the direction −g + βp
	ready bool
	gg    float64 // gᵀg before the last step
	gain  float64 // gᵀs of the last step
}

// cgProducts holds the inner products of the new gradient g, its change y and the last direction p.
type cgProducts struct{ gg, oldGG, gy, py float64 }

// FletcherReeves returns the method with that β.
func FletcherReeves(it *iterate.Iterate, s Settings) (*Loop, error) {
	return newConjugate(it, s, func(c cgProducts) float64 { return c.unlessJammed(c.gg / c.oldGG) })
}

// PolakRibiere returns the method with that β.
func PolakRibiere(it *iterate.Iterate, s Settings) (*Loop, error) {
	return newConjugate(it, s, func(c cgProducts) float64 { return c.gy / c.oldGG })
}

// HestenesStiefel returns the method with that β.
func HestenesStiefel(it *iterate.Iterate, s Settings) (*Loop, error) {
	return newConjugate(it, s, func(c cgProducts) float64 { return c.gy / c.py })
}

// DaiYuan returns the method with that β.
func DaiYuan(it *iterate.Iterate, s Settings) (*Loop, error) {
	return newConjugate(it, s, func(c cgProducts) float64 { return c.unlessJammed(c.gg / c.py) })
}

// unlessJammed returns 0, for a restart, once successive gradients are far from orthogonal (Powell 1977).
// A β with gᵀy in its numerator falls to 0 by itself when the steps jam.
func (c cgProducts) unlessJammed(beta float64) float64 {
	if math.Abs(c.gg-c.gy) >= 0.2*c.gg {
		return 0
	}
	return beta
}

func newConjugate(it *iterate.Iterate, s Settings, beta func(cgProducts) float64) (*Loop, error) {
	return newLoop(it, &conjugate{it: it, beta: beta, p: it.Vector()}, closeSearch, s), nil
}

func (m *conjugate) forget() { m.ready = false }

func (m *conjugate) learn(last *move) {
	it := m.it
	if !last.proposed {
		for i, g := range it.Projected {
			m.p[i] = last.y[i] - g
		}
		m.gg = it.Dot(m.p, m.p)
	}
	c := cgProducts{gg: it.Dot(it.Projected, it.Projected), oldGG: m.gg, gy: it.Dot(it.Projected, last.y), py: it.Dot(m.p, last.y)}
	beta := m.beta(c)
	if !(beta > 0 && beta*it.Dot(it.Projected, m.p) < 0.99*c.gg) {
		beta = 0 // which leads downhill
	}
	for i, g := range it.Projected {
		m.p[i] = beta*m.p[i] - g
	}
	m.ready, m.gg, m.gain = true, c.gg, last.t*last.slope
}

// propose scales p so that it promises twice the fall of the last step: a search may be unable to lengthen it.
func (m *conjugate) propose(d []float64) bool {
	if !m.ready {
		return false
	}
	alpha := 2 * m.gain / m.it.Dot(m.it.Projected, m.p)
	for i, p := range m.p {
		d[i] = alpha * p
	}
	return true
}
