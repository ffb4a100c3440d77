package model

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/blas"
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
	y, bs    []float64
	informed bool // a step has shaped B
	loaded   int  // 1 more than the count of moves when the solver was given B, or 0 if B has changed since
}

// NewSecant returns a model that keeps B in m.
func NewSecant(m *Matrix, update Update) *Secant {
	return &Secant{Matrix: m, update: update, y: m.Vector(), bs: m.Vector()}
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
	copy(m.y, m.Projected)
	m.unweigh(m.y)
	m.setIdentity(m.Norm(m.y) / cmp.Or(m.Length(m.X), 1))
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
	m.prepare(s, g)
	if m.update == BFGS {
		m.dampedBFGS(s)
	} else {
		m.symmetricRankOne(s)
	}
}

// prepare sets y and Bs. The first pair also sets the scale of B.
func (m *Secant) prepare(s, g []float64) {
	m.exact, m.loaded = false, 0
	copy(m.y, g)
	m.Axpy(-1, m.G, m.y)
	if sy := m.Dot(s, m.y); !m.informed && sy > 0 {
		length := m.Length(s)
		m.setIdentity(0.9 * sy / length / length) // all of it would leave SR1 nothing to divide by
	}
	m.informed = true
	m.Multiply(m.bs, s)
}

// symmetricRankOne adds rrᵀ/(rᵀs) for r = y − Bs, unless r is all but orthogonal to s.
func (m *Secant) symmetricRankOne(s []float64) {
	r := m.y
	m.Axpy(-1, m.bs, r)
	var rs, terms float64
	for i, v := range r {
		rs, terms = rs+v*s[i], terms+math.Abs(v*s[i])
	}
	if math.Abs(rs) > 1e-8*terms {
		m.addOuter(r, rs)
	}
}

// dampedBFGS first moves y towards Bs until sᵀy ≥ sᵀBs/5 (Powell, 1978).
func (m *Secant) dampedBFGS(s []float64) {
	sy, sbs := m.Dot(s, m.y), m.Dot(s, m.bs)
	if !(sbs > 0) {
		m.informed = false
		return
	}
	if sy < sbs/5 {
		theta := 0.8 * sbs / (sbs - sy)
		m.Scal(theta, m.y)
		m.Axpy(1-theta, m.bs, m.y)
		sy = sbs / 5
	}
	m.addOuter(m.bs, -sbs)
	m.addOuter(m.y, sy)
}

// addOuter adds vvᵀ/d to B, and destroys v. It scales v first, since vvᵀ may be out of range.
func (m *Secant) addOuter(v []float64, d float64) {
	m.Scal(1/math.Sqrt(math.Abs(d)), v)
	raw := m.h.RawSymmetric()
	m.BLAS.Dsyr(blas.Upper, m.N, math.Copysign(1, d), v, 1, raw.Data, raw.Stride)
}
