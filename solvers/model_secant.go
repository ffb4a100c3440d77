package solvers

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// secantModel builds its matrix B from the changes y in the gradient over the steps s, so that Bs = y.
type secantModel struct {
	*matrixModel
	kind     Model
	y, bs    []float64
	fresh    bool // B is a multiple of the identity that no step has informed
	loaded   bool // the solver has B
	expected int  // the run's count of moves if only this loop has moved x
}

func newSecantModel(m *matrixModel, kind Model) *secantModel {
	return &secantModel{matrixModel: m, kind: kind, y: m.vector(), bs: m.vector(), expected: -1}
}

func (m *secantModel) update() error {
	if m.moves == m.expected && m.loaded {
		return nil
	}
	if m.loaded = true; m.moves != m.expected || m.load() != nil {
		// The first step is one of steepest descent, as long as x.
		length := m.norm(m.x)
		if length == 0 {
			length = 1
		}
		m.setIdentity(m.norm(m.pg) / length)
		m.fresh, m.expected = true, m.moves
		return m.load()
	}
	return nil
}

func (m *secantModel) setIdentity(scale float64) {
	m.h.Zero()
	for i := range m.n {
		m.h.SetSym(i, i, scale)
	}
}

func (m *secantModel) solve(step []float64, held []bool, radius float64) (proposal, error) {
	p, err := m.matrixModel.solve(step, held, radius)
	p.newton = false
	return p, err
}

func (m *secantModel) wantsRejected() bool { return m.kind != BFGSModel }

func (m *secantModel) learn(s, g []float64, ratio float64) {
	if g == nil {
		return
	}
	if ratio >= acceptRatio {
		m.expected++
	}
	m.version, m.loaded = -1, false
	copy(m.y, g)
	m.axpy(-1, m.g, m.y)
	if sy := m.dot(s, m.y); m.fresh && sy > 0 {
		length := m.norm(s)
		m.setIdentity(0.9 * sy / length / length) // all of it would leave SR1 nothing to divide by
	}
	m.fresh = false
	m.multiply(m.bs, s)
	if m.kind == BFGSModel {
		m.dampedBFGS(s)
	} else {
		m.symmetricRankOne(s)
	}
}

// symmetricRankOne adds rrᵀ/(rᵀs) for r = y − Bs, unless r is all but orthogonal to s.
func (m *secantModel) symmetricRankOne(s []float64) {
	r := m.y
	m.axpy(-1, m.bs, r)
	if rs := m.dot(r, s); math.Abs(rs) > 1e-8*m.norm(r)*m.norm(s) {
		m.addOuter(r, rs)
	}
}

// dampedBFGS first moves y towards Bs until sᵀy ≥ sᵀBs/5 (Powell, 1978).
func (m *secantModel) dampedBFGS(s []float64) {
	sy, sbs := m.dot(s, m.y), m.dot(s, m.bs)
	if !(sbs > 0) {
		m.expected = -1
		return
	}
	if sy < sbs/5 {
		theta := 0.8 * sbs / (sbs - sy)
		m.scale(theta, m.y)
		m.axpy(1-theta, m.bs, m.y)
		sy = sbs / 5
	}
	m.addOuter(m.bs, -sbs)
	m.addOuter(m.y, sy)
}

// addOuter adds vvᵀ/d to B, and destroys v. It scales v first, since vvᵀ may be out of range.
func (m *secantModel) addOuter(v []float64, d float64) {
	m.scale(1/math.Sqrt(math.Abs(d)), v)
	raw := m.h.RawSymmetric()
	m.blas.Dsyr(blas.Upper, m.n, math.Copysign(1, d), v, 1, raw.Data, raw.Stride)
}
