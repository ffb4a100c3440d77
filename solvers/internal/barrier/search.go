package barrier

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// line is what a line search knows at its start.
type line struct {
	merit
	slope float64 // of the value
	noise merit
}

// search moves along the step to a point that the filter admits, and reports whether it found one.
func (m *Method) search() bool {
	if !dense.Finite(m.step.v) || !dense.Finite(m.step.y) {
		return false
	}
	l, span := m.newLine(), m.here.Span(m.step.v)
	longest := min(m.longestStep(&m.step), longestSpan/span)
	if span <= 64*vec.Epsilon {
		m.idle += patience / 4 // a step of rounding will not be followed by better ones
	}
	for alpha := longest; alpha == longest || alpha >= m.shortestStep(l)*longest && alpha*span > vec.Epsilon; alpha /= 2 {
		if m.p.Halted() {
			return false
		}
		found := m.try(alpha, &m.step)
		if m.accept(l, found, alpha, alpha, &m.step) || alpha == longest && m.correct(l, found, alpha) {
			m.jammed++
			if alpha > jammedStep || l.violation <= m.filter.floor {
				m.jammed = 0
			}
			return true
		}
	}
	return false
}

func (m *Method) newLine() line {
	p, q := m.p, m.here
	l := line{merit: merit{m.violation(q, m.v), m.value(q, m.v)}, slope: m.slope()}
	l.noise.value = p.Noise(l.value) + p.Rounding(q)
	for i, weight := range m.weights {
		l.noise.violation += 4 * vec.Epsilon * weight * q.Size[p.N+i]
	}
	return l
}

// slope returns the derivative of the value along the step.
func (m *Method) slope() float64 {
	slope := m.p.Dot(m.here.G, m.step.v[:m.p.N])
	for i := range m.sides {
		slope += m.mu * m.barrierSlope(&m.sides[i]) * m.step.v[m.sides[i].k]
	}
	return slope
}

func (m *Method) violation(q *kkt.Point, v []float64) (sum float64) {
	for i, c := range q.C {
		sum += m.weights[i] * math.Abs(c-v[m.p.N+i])
	}
	return sum
}

func (m *Method) value(q *kkt.Point, v []float64) float64 {
	sum := 0.0
	for i := range m.sides {
		s := &m.sides[i]
		distance := s.distance(v[s.k])
		sum += distance/s.reach - math.Log(distance)
	}
	return q.F + m.mu*sum
}

// The margins by which a step must lower the violation or the value, as shares of the violation, and the share of
// the promised fall in the value that Armijo's condition asks for.
const violationMargin, valueMargin, armijo = 1e-5, 1e-8, 1e-3

// promises reports whether a step of alpha promises a fall in the value that is large beside the violation.
func (m *Method) promises(l line, alpha float64) bool {
	return l.slope < 0 && (l.violation <= l.noise.violation || alpha*math.Pow(-l.slope/m.unit, 2.3) > math.Pow(l.violation, 1.1))
}

// shortestStep returns the share of the longest step at which the search gives up. It does so sooner while the rows
// are violated, since the driver can then restore them.
func (m *Method) shortestStep(l line) float64 {
	if l.slope < 0 && l.violation <= m.filter.floor {
		return 1e-10
	}
	return 1e-6
}

// try evaluates the trial point at alpha·d, and returns its merit, which is NaN where a function is not finite.
func (m *Method) try(alpha float64, d *direction) merit {
	p, q := m.p, m.trial
	for k, v := range m.v {
		m.trialV[k] = v + alpha*d.v[k]
	}
	for i := range m.sides {
		if s := &m.sides[i]; s.distance(m.trialV[s.k]) <= 0 {
			m.trialV[s.k] = m.v[s.k] // rounding has put it on the boundary
		}
	}
	copy(q.X, m.trialV)
	if !p.Evaluate(q) {
		return merit{math.NaN(), math.NaN()}
	}
	// A row that holds with about as much room as its slack has needs no residual.
	for k := p.N; k < len(q.V); k++ {
		s, c := m.trialV[k], q.V[k]
		if !pinned(p, k) && c-p.Lower[k] >= (s-p.Lower[k])/2 && p.Upper[k]-c >= (p.Upper[k]-s)/2 {
			m.trialV[k] = c
		}
	}
	return merit{m.violation(q, m.trialV), m.value(q, m.trialV)}
}

// accept moves to the trial point, which is at alpha·d and has the merit found, if that is good enough for a step of
// the length first along the line.
func (m *Method) accept(l line, found merit, first, alpha float64, d *direction) bool {
	found.value -= l.noise.value
	if !vec.Finite(found.value) || !m.filter.admits(found) {
		return false
	}
	corner := merit{(1 - violationMargin) * l.violation, l.value - valueMargin*m.unit*l.violation}
	promised := m.promises(l, first)
	falls := promised && found.value <= l.value+armijo*first*l.slope
	if promised && l.violation <= m.filter.floor {
		if !falls {
			return false
		}
	} else if found.violation > corner.violation && found.value > corner.value {
		return false
	}
	if !m.p.Differentiate(m.trial) {
		return false
	}
	if !falls && l.violation > l.noise.violation {
		m.filter.add(corner)
	}
	m.moveMultipliers(alpha, d)
	if m.secant != nil {
		m.secant.update(m.here, m.trial)
	}
	m.here, m.trial, m.v, m.trialV = m.trial, m.here, m.trialV, m.v
	// Rows whose linearisations contradict each other give huge multipliers that cancel, but not in the Hessian.
	if m.largestMultiplier(m.here) > leap*max(m.unit, m.largestMultiplier(m.trial)) {
		m.estimateMultipliers(math.Inf(1))
	}
	m.p.Accept(m.here)
	return true
}

// correct follows a first trial that was rejected. If the curvature of the rows has raised the violation, it aims
// again with their residuals there: the second-order correction.
func (m *Method) correct(l line, found merit, first float64) bool {
	const most = 4
	if !(found.violation >= l.violation) || found.violation <= l.noise.violation {
		return false
	}
	m.rowResiduals(m.residual, m.here, m.v)
	alpha := first
	for range most {
		for i, c := range m.trial.C {
			m.residual[i] = alpha*m.residual[i] + c - m.trialV[m.p.N+i]
		}
		m.newtonStep(&m.correction, m.mu, m.residual)
		before := found.violation
		alpha = min(m.longestStep(&m.correction), longestSpan/m.here.Span(m.correction.v))
		found = m.try(alpha, &m.correction)
		if m.accept(l, found, first, alpha, &m.correction) {
			return true
		}
		if !(found.violation < 0.99*before) {
			break
		}
	}
	return false
}
