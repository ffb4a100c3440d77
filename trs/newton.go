package trs

import "math"

// newton holds what the dogleg and its relatives build their steps from: the point −(A + σI)⁻¹g of one
// Cholesky factor, and a direction of negative curvature if one has come to light.
type newton struct {
	contest
	factorizations int

	matrixID   uint64
	factor     cholesky
	indefinite bool      // A is known not to be definite
	low        []float64 // a unit direction, if lowest < 0
	lowest     float64   // its curvature
	doubt      float64   // some eigenvalue is this near to lowest
	scouted    bool

	stepFor   version
	maxRadius float64   // the largest radius that the shift suits
	step      []float64 // the Newton point, if stepNorm > 0
	stepNorm  float64

	scout ritzSpace
}

func (m *newton) begin(p *problem, radius float64) {
	m.contest.begin(p, radius)
	m.factorizations = 0
	m.low, m.step = resize(m.low, p.n), resize(m.step, p.n)
	if m.matrixID != p.matrixID {
		m.matrixID, m.factor.valid, m.lowest, m.doubt, m.scouted = p.matrixID, false, 0, 0, false
		m.indefinite = p.a.diagonal[leastIndex(p.a.diagonal)] <= 0
	}
	if m.stepFor.update(p) {
		m.maxRadius, m.stepNorm = 0, 0
	}
	if p.gNorm > 0 && m.cauchy.curvature <= 0 {
		m.indefinite = true
	}
}

func (m *newton) finish() outcome {
	out := m.contest.finish()
	out.factorizations = m.factorizations
	return out
}

// preferUnshifted finds the Newton point of A itself, or the regularised one if A is not definite.
func (m *newton) preferUnshifted() {
	if m.radius <= m.maxRadius {
		return
	}
	if !m.indefinite && (m.factor.valid || m.factorSoundly()) && m.findStep() {
		m.maxRadius = math.Inf(1)
		return
	}
	m.indefinite = true
	m.regularize()
}

// factorSoundly factors A, and reports whether it is definite beyond rounding. A singular matrix may be
// factored by luck; one step of inverse iteration then shows a direction whose curvature is noise.
func (m *newton) factorSoundly() bool {
	p, x, y := m.p, m.trial, m.step
	if !m.factorize(0) {
		return false
	}
	p.randomDirection(x)
	m.factor.apply(y, x)
	norm := p.normalize(y)
	return p.dot(x, y)/norm > p.a.rounding(y, 0)
}

// regularize finds the Newton point for a shift σ > 0, with one factorisation. Should the shift prove too
// small there is no such point, but m.low then has a curvature below −σ, which serves in its place.
func (m *newton) regularize() {
	p := m.p
	if m.radius <= m.maxRadius {
		return
	}
	m.maxRadius, m.stepNorm = m.radius, 0
	if p.gNorm == 0 {
		m.maxRadius = math.Inf(1)
	}
	if !m.scouted {
		m.scouted = true
		p.randomDirection(m.trial)
		m.seekCurvature(m.trial)
	}
	if p.gNorm == 0 && m.lowest < 0 {
		return
	}
	// A multiplier that is too low gives a point beyond the boundary, which the dogleg cuts short. One
	// that is too high would give a short step.
	shift := m.multiplierBelow() * (1 - undershoot)
	if m.lowest < 0 {
		shift = max(shift, -poleClearance*m.lowest+min(m.doubt, -m.lowest))
	}
	if m.factorize(max(shift, leastShift*p.a.normAbove, 0x1p-900)) {
		m.findStep()
	}
}

const (
	// poleClearance keeps a shift above an estimate of −λmin, which errs on the low side.
	poleClearance = 1.1
	// leastShift, relative to ‖A‖, outweighs the rounding errors in factoring a singular matrix.
	leastShift = 0x1p-42
)

// multiplierBelow returns a lower bound on λ, from the subproblem on a short Krylov space of g.
func (m *newton) multiplierBelow() float64 {
	p, l := m.p, &m.scout
	if p.gNorm == 0 || !m.seekCurvature(p.g) {
		return 0
	}
	p.scaleTo(l.g, l.startNorm, l.ritz.first)
	root, _ := solveSecular(l.y, l.ritz.values, l.g, m.radius, 0)
	return root.lambda
}

// seekCurvature makes a short Lanczos run from x, and reports whether that worked.
func (m *newton) seekCurvature(x []float64) bool {
	p, l := m.p, &m.scout
	l.start(p, &p.a, x)
	if !l.growTo(scoutSteps(p.n)) {
		return false
	}
	if least := l.selectRitz(-1); least < min(m.lowest, -64*epsilon*p.a.normAbove) {
		m.lowest, m.doubt = least, l.leak()
		l.expand(m.low)
		p.normalize(m.low)
	}
	return true
}

// factorize factors A + shift·I. A failure yields a direction of low curvature.
func (m *newton) factorize(shift float64) bool {
	p := m.p
	m.factorizations++
	pivot := m.factor.factorize(p, shift)
	if pivot < 0 {
		return true
	}
	z := m.trial
	if curvature := m.factor.witness(p, pivot, z) - shift; curvature < min(m.lowest, -p.a.rounding(z, shift)) {
		m.lowest, m.doubt = curvature, -curvature
		copy(m.low, z)
	}
	m.seekCurvature(z)
	return false
}

// findStep solves with the factor, and reports whether the result is in range.
func (m *newton) findStep() bool {
	m.factor.apply(m.step, m.p.g)
	m.p.scale(-1, m.step)
	if m.stepNorm = m.p.norm(m.step); !finite(m.stepNorm) {
		m.stepNorm = 0
		return false
	}
	return true
}
