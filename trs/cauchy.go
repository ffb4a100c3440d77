package trs

// cauchy minimises the model along −g. That point is the first candidate, so it offers no other.
type cauchy struct{ candidates }

func (m *cauchy) solve(p *problem, radius float64) (outcome, error) {
	m.begin(p, radius)
	return m.finish(), nil
}
