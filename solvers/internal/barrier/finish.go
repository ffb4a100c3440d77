package barrier

import (
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// finish is Newton's method on the active constraints. It meets those exactly, which the barrier never does, and
// converges quadratically. It has no line search: if its steps do not shrink, the barrier goes on from where it was.
type finish struct {
	finishing, finished bool
	newton              *kkt.Newton
	tried               float64 // the error of the barrier problem, or μ, at the last attempt
}

// ripe reports whether the finish is worth an attempt: the error is small, and much less than at the last one.
func (m *Method) ripe() bool {
	err := m.barrierError()
	if len(m.sides) > 0 {
		err = max(err, m.mu)
	}
	limit := ripeError
	if p := m.p; !p.Exact() && (!p.HasGrad() || p.Rows.Differenced() || p.N > model.DenseLimit) {
		limit = ripeErrorDear
	}
	enough := m.p.Tolerance.Gradient > 0 && m.p.Stationarity(m.here) <= m.p.Tolerance.Gradient
	if !((err <= limit*m.unit || enough) && err < m.tried/10) {
		return false
	}
	m.tried = err
	return true
}

// guessActive takes a side for active if a step to μ = 0 would shrink its distance by more than its multiplier
// (Tapia's indicator). That does not depend on any units. A weakly active side has both halved, and is taken too.
//
// It returns how many sides are in doubt.
func (m *Method) guessActive() (doubtful int) {
	d := &m.correction
	m.newtonStep(d, 0, m.rowResiduals(m.residual, m.here, m.v))
	for k := range m.v {
		m.newton.Hold(k, kkt.Inactive)
		if pinned(m.p, k) {
			m.newton.Hold(k, kkt.Lower)
		}
	}
	for i := range m.sides {
		s := &m.sides[i]
		distance := s.distance(m.v[s.k])
		if distance > finishSpan*m.here.Extent[s.k] {
			continue
		}
		shrink := s.sign * d.v[s.k] / distance
		if shrink > 0.45 {
			m.newton.Hold(s.k, kkt.Side(s.sign))
		}
		if shrink > 0.2 && shrink < 0.8 {
			doubtful++
		}
	}
	return doubtful
}

// beginFinish needs the factors of the system, and reports whether the first step of the finish is a short one.
func (m *Method) beginFinish() bool {
	p := m.p
	// Each correction takes a factorisation. In a large problem, another step of the barrier settles doubts for less.
	if m.guessActive() > corrections/4 && p.N > model.DenseLimit && m.mu > vec.SqrtEpsilon*m.unit && !m.stuck {
		return false
	}
	if p.Coarse() && !p.Sharpen(m.here) {
		return false
	}
	p.Current.CopyFrom(m.here)
	ok := m.newton.Solve(p.Current, corrections)
	m.finishing, m.finished = ok && m.newton.Span <= finishSpan, false
	return m.finishing
}

// finishStep takes the step that is prepared, and prepares the next. Newton's method has no use for f, so if the
// gradient needs no values, several steps share one call of f at their end.
func (m *Method) finishStep() {
	p, q := m.p, m.trial
	steps := 1
	if p.HasGrad() {
		steps = stepsPerValue
	}
	q.F = p.F
	for k := 0; k < steps && !m.finished; k++ {
		if !m.newtonOnFace(q) {
			m.abandonFinish()
			return
		}
	}
	if p.HasGrad() {
		q.F = p.Value(q.X)
	}
	if !vec.Finite(q.F) {
		m.abandonFinish()
		return
	}
	p.Accept(q)
}

// newtonOnFace moves q to the end of the step that is prepared, and reports whether the next one shows progress.
func (m *Method) newtonOnFace(q *kkt.Point) bool {
	p, s := m.p, m.newton
	span := s.Span
	s.Place(q, s.Step)
	copy(q.Y, s.Y)
	if !p.HasGrad() {
		q.F = p.Value(q.X)
	}
	if !p.Rows.Values(q.C, q.X) || !p.Differentiate(q) || !s.Solve(q, corrections) {
		return false
	}
	// At a singular minimiser the steps shrink only by a constant factor. Short ones that do not are rounding.
	shrinks := s.Span < 0.9*span
	near := s.Length <= p.Tolerance.Step || p.Tolerance.Gradient > 0 && p.Stationarity(q) <= p.Tolerance.Gradient
	arrived := near && p.Violation(q) <= kkt.Exactly && s.OnBounds()
	m.finished = arrived || !shrinks && (s.OnBounds() || span == 0)
	return shrinks || min(span, s.Span) <= 1e-3
}

func (m *Method) abandonFinish() {
	m.finishing = false
	m.p.Accept(m.here)
}
