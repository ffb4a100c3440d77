package model

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/secant"
)

// Update names a secant update.
type Update int

const (
	// SR1 is the symmetric rank-one update, which may make the matrix indefinite.
	SR1 Update = iota
	// BFGS is that update with Powell's damping, which keeps the matrix definite.
	BFGS
)

// Secant builds its matrix B from the changes y in the gradient over the steps s, so that Bs = y.
type Secant struct {
	*Matrix
	update   Update
	pair     *secant.Hessian
	informed bool // a step has shaped B
	loaded   int  // 1 more than the count of moves when the solver was given B, or 0 if B has changed since
}

// NewSecant returns a model that keeps B in m.
func NewSecant(m *Matrix, update Update) *Secant {
	return &Secant{Matrix: m, update: update, pair: secant.NewHessian(m.Space, m.h.RawSymmetric())}
}

// Update implements Model.
func (m *Secant) Update() error {
	if m.loaded == m.Moves+1 && m.epoch == m.Epoch {
		return nil
	}
	m.exact, m.loaded, m.epoch = false, m.Moves+1, m.Epoch
	if m.informed && m.load() == nil {
		return nil
	}
	// The first step is one of steepest descent, as long as x.
	m.informed = false
	m.reweigh()
	copy(m.pair.Y, m.Projected)
	m.unweigh(m.pair.Y)
	m.setIdentity(m.Norm(m.pair.Y) / cmp.Or(m.Length(m.X), 1))
	return m.load()
}

// setIdentity makes B a multiple of the identity, in the norm of the region.
func (m *Secant) setIdentity(scale float64) {
	m.h.Zero()
	for i := range m.N {
		m.h.SetSym(i, i, scale)
		if m.weights != nil {
			m.h.SetSym(i, i, scale*m.weights[i]*m.weights[i])
		}
	}
}

// WantsRejected implements Learner.
func (m *Secant) WantsRejected() bool { return m.update == SR1 }

// Learn implements Learner.
func (m *Secant) Learn(s []float64, _ float64, g []float64, _ float64) {
	if g == nil {
		return
	}
	sy, sbs := m.prepare(s, g)
	switch {
	case m.update == SR1:
		m.pair.SR1(s, leastSR1)
	case sbs > 0:
		m.pair.DampedBFGS(sy, sbs)
	default:
		m.informed = false
	}
}

// leastSR1 skips only the updates that rounding would spoil, since the radius guards against a wild one.
const leastSR1 = 1e-8

// prepare takes in a step and the gradient at its end, and returns sᵀy and sᵀBs. The first pair also sets the scale of B.
func (m *Secant) prepare(s, g []float64) (sy, sbs float64) {
	m.exact, m.loaded = false, 0
	floats.SubTo(m.pair.Y, g, m.G)
	if sy := m.Dot(s, m.pair.Y); !m.informed && sy > 0 {
		length := m.Length(s)
		m.setIdentity(0.9 * sy / length / length) // all of it would leave SR1 nothing to divide by
	}
	m.informed = true
	return m.pair.Prepare(s)
}
