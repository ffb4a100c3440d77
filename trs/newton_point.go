package trs

import "math"

// newton holds what the dogleg and its relatives build their steps from: the point −(A + σI)⁻¹g of one
// Cholesky factor, and a direction of negative curvature if one has come to light.
type newton struct {
	candidates
	factorizations int

	matrixID   uint64
	factor     cholesky
	indefinite bool // A is known not to be definite

	// The direction of least curvature so far, which is set only if that curvature is negative.
	leastVector    []float64
	leastCurvature float64
	errorBound     float64 // some eigenvalue is this near to leastCurvature
	hasRandomRun   bool    // a Lanczos run from a random vector has looked for it

	stepFor   version
	maxRadius float64   // the largest radius that the shift suits
	step      []float64 // the Newton point, if stepNorm > 0
	stepNorm  float64

	shortRun ritzSpace
}

func (m *newton) begin(p *problem, radius float64) {
	m.candidates.begin(p, radius)
	m.factorizations = 0
	m.leastVector, m.step = resize(m.leastVector, p.n), resize(m.step, p.n)
	if m.matrixID != p.matrixID {
		m.matrixID, m.factor.valid = p.matrixID, false
		m.leastCurvature, m.errorBound, m.hasRandomRun = 0, 0, false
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
	out := m.candidates.finish()
	out.factorizations = m.factorizations
	return out
}

// preferUnshifted finds the Newton point of A itself, or the regularised one if A is not definite.
func (m *newton) preferUnshifted() {
	if m.radius <= m.maxRadius {
		return
	}
	if !m.indefinite && m.findUnshiftedStep() {
		m.maxRadius = math.Inf(1)
		return
	}
	m.indefinite = true
	m.regularize()
}

// findUnshiftedStep reports whether A is definite, and its Newton point has been found.
func (m *newton) findUnshiftedStep() bool {
	if !m.factor.valid && !m.factorDefinite() {
		return false
	}
	return m.findStep()
}

// factorDefinite factors A, and reports whether it is definite beyond rounding. A singular matrix may be
// factored by luck; one step of inverse iteration then shows a direction whose curvature is noise.
func (m *newton) factorDefinite() bool {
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
// small there is no such point, but m.leastVector then has a curvature below −σ, which serves in its place.
func (m *newton) regularize() {
	p := m.p
	if m.radius <= m.maxRadius {
		return
	}
	m.maxRadius, m.stepNorm = m.radius, 0
	if p.gNorm == 0 {
		m.maxRadius = math.Inf(1)
	}
	if !m.hasRandomRun {
		m.hasRandomRun = true
		p.randomDirection(m.trial)
		m.seekCurvature(m.trial)
	}
	if p.gNorm == 0 && m.leastCurvature < 0 {
		return
	}
	// A multiplier that is too low gives a point beyond the boundary, which the dogleg cuts short. One
	// that is too high would give a short step.
	shift := m.multiplierBelow() * (1 - undershoot)
	if m.leastCurvature < 0 {
		shift = max(shift, -poleClearance*m.leastCurvature+min(m.errorBound, -m.leastCurvature))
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
	p, l := m.p, &m.shortRun
	if p.gNorm == 0 || !m.seekCurvature(p.g) {
		return 0
	}
	p.scaleTo(l.g, l.startNorm, l.ritz.first)
	root, _ := solveSecular(l.y, l.ritz.values, l.g, m.radius, 0)
	return root.lambda
}

// seekCurvature makes a short Lanczos run from x, and reports whether that worked.
func (m *newton) seekCurvature(x []float64) bool {
	p, l := m.p, &m.shortRun
	l.start(p, &p.a, x)
	if !l.growTo(shortRunSteps(p.n)) {
		return false
	}
	least := l.selectRitz(-1)
	if least < min(m.leastCurvature, -64*epsilon*p.a.normAbove) {
		m.leastCurvature, m.errorBound = least, l.lanczosResidual()
		l.expand(m.leastVector)
		p.normalize(m.leastVector)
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
	curvature := m.factor.failureDirection(p, pivot, z) - shift
	if curvature < min(m.leastCurvature, -p.a.rounding(z, shift)) {
		m.leastCurvature, m.errorBound = curvature, -curvature
		copy(m.leastVector, z)
	}
	m.seekCurvature(z)
	return false
}

// findStep solves with the factor, and reports whether the result is in range.
func (m *newton) findStep() bool {
	m.factor.apply(m.step, m.p.g)
	m.p.scale(-1, m.step)
	m.stepNorm = m.p.norm(m.step)
	if !finite(m.stepNorm) {
		m.stepNorm = 0
		return false
	}
	return true
}
