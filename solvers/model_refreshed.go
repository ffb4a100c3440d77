package solvers

// refreshedModel is the default without second derivatives. A differenced Hessian costs n gradients, so it
// is carried forward by SR1 updates for as long as it predicts f well, and differenced anew when it does not.
type refreshedModel struct {
	*secantModel
	stale bool
}

func (m *refreshedModel) update() error {
	if m.stale || m.moves != m.expected || m.version == m.moves || m.load() != nil {
		m.expected, m.stale = m.moves, false
		return m.matrixModel.update()
	}
	return nil
}

func (m *refreshedModel) solve(step []float64, held []bool, radius float64) (proposal, error) {
	p, err := m.matrixModel.solve(step, held, radius)
	p.newton = p.newton && m.version == m.moves
	return p, err
}

func (m *refreshedModel) wantsRejected() bool { return false }

func (m *refreshedModel) learn(s, g []float64, ratio float64) {
	// A ratio of 2 is what curvature that f does not have would give.
	if m.stale = !(ratio >= goodRatio && ratio < 1.9) || g == nil; !m.stale {
		m.secantModel.learn(s, g, ratio)
	}
}
