// Package barrier is a primal-dual interior-point method with a filter line search, after Wächter and Biegler, "On
// the implementation of an interior-point filter line-search algorithm for large-scale nonlinear programming", 2006.
//
// Each inequality row gets a slack s, so that the problem is to minimise f subject to c(x) = s and bounds on x and s.
// The bounds are replaced by logarithmic barriers of weight μ, and Newton's method follows the solution as μ falls.
// Once the active constraints can be told from the others, Newton steps on those alone finish the run.
//
// Everything is kept in the user's units. The sizes of f, the variables and the rows enter only as weights, and are
// measured again as the run goes on.
//
// It differs from the paper in three more ways. If the multipliers diverge, as they do under complementarity, the
// path ends, and Newton steps along the active constraints go on. Restoration is the driver's: a least-squares fit of
// x to the violated constraints. And a Hessian that is not given is estimated by damped BFGS updates, or by SR1
// updates of the part that is missing, and is differenced for the finish and the test.
package barrier

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Method is the interior-point method. It implements iterate.Method.
type Method struct {
	p *kkt.Program

	here, trial *kkt.Point
	v, trialV   []float64 // x followed by the slacks
	sides       []side

	mu      float64
	unit    float64   // the magnitude of f
	weights []float64 // of the rows, in the measure of violation
	shift   float64   // the last multiple of the identity that made the Hessian definite
	progress

	system            *system
	step, correction  direction
	residual, scratch []float64
	filter            filter
	secant            *estimate // nil while the Hessian is supplied or differenced
	finish
}

// progress is how a path is faring.
type progress struct {
	idle     int  // steps since μ fell
	jammed   int  // very short steps in a row
	stuck    bool // the barrier's steps can do no more
	cornered bool // that is because the constraints leave no interior, as x·y = 0 leaves none to x, y ≥ 0
}

// New returns the method at the current point of p, which must be strictly within the bounds.
func New(p *kkt.Program) *Method {
	all := len(p.Lower)
	m := &Method{
		p: p, here: p.NewPoint(), trial: p.NewPoint(), v: make([]float64, all), trialV: make([]float64, all), sides: listSides(p),
		weights: make([]float64, p.Rows.M), residual: make([]float64, p.Rows.M), scratch: make([]float64, all),
		system: newSystem(p), step: newDirection(p), correction: newDirection(p), filter: newFilter(), finish: finish{newton: kkt.NewNewton(p)},
	}
	if !p.Exact() {
		m.secant = newEstimate(p)
	}
	m.here.CopyFrom(p.Current)
	m.begin(firstPush, math.Inf(1))
	return m
}

// AtRest implements iterate.Method.
func (m *Method) AtRest() bool {
	if !m.finishing && !m.stuck {
		m.prepare()
	}
	if m.finishing {
		return m.finished
	}
	return m.stuck
}

// Step implements iterate.Method.
func (m *Method) Step() {
	if m.finishing {
		m.finishStep()
	} else if !m.search() {
		m.fail()
	}
}

// prepare finds the next step: that of the barrier, or the first of the finish.
func (m *Method) prepare() {
	w := m.hessian()
	if w != nil {
		m.lowerMu(w)
	}
	if !m.factor(w, 0) {
		m.stuck = true
		return
	}
	m.cornered = m.multipliersDiverge()
	m.stuck = m.idle > patience || m.jammed > maxJammed || m.cornered
	if (m.stuck || m.ripe()) && m.beginFinish() || m.stuck {
		return
	}
	m.newtonStep(&m.step, m.mu, m.rowResiduals(m.residual, m.here, m.v))
	// Along a step with next to no curvature, this shift makes it about as long as is allowed.
	if span, slope := m.here.Span(m.step.v), m.slope(); span > 2*longestSpan && slope < 0 && m.factor(w, -slope/(span*longestSpan)) {
		m.newtonStep(&m.step, m.mu, m.residual)
	}
}

// multipliersDiverge reports whether they are out of all proportion to the gradient that they are to balance.
func (m *Method) multipliersDiverge() bool {
	q, ofF, largest := m.here, m.unit, 0.0
	for k, y := range q.Y {
		if k < m.p.N {
			ofF = max(ofF, math.Abs(q.G[k])*q.Extent[k])
		}
		largest = max(largest, math.Abs(y)*q.Extent[k])
	}
	return largest > divergence*ofF
}

// hessian gives up secant updates once they have cost a few differenced Hessians without ending the run.
func (m *Method) hessian() []float64 {
	if m.secant != nil && m.secant.updates > 30+2*m.p.N {
		m.secant = nil
	}
	if m.secant != nil {
		return m.secant.hessian(m.here, m.unit)
	}
	return m.p.Hessian(m.here)
}

// fail follows a line search that found no point. It improves the derivatives if it can, and else gives up.
func (m *Method) fail() {
	switch {
	case m.p.Coarse():
		m.stuck = !m.p.Sharpen(m.here)
	case m.secant != nil:
		m.secant = nil
	default:
		m.stuck = true
		if m.factor(m.p.Hessian(m.here), 0) {
			m.beginFinish()
		}
	}
}

// Continue follows a rest at a point that has failed the test. It goes back to the barrier's path, and reports
// whether that leads any further.
func (m *Method) Continue() bool {
	m.secant = nil
	if !m.stuck {
		m.abandonFinish()
	}
	return !m.stuck
}

// Abandon leaves a path that has run off, for the best point so far.
func (m *Method) Abandon() {
	m.finishing, m.stuck = false, true
	m.p.Accept(m.p.Best)
}

// Resume implements iterate.Method. After a short step, or where there is no interior, it stays at rest: the test takes
// Newton's steps itself, and a path would only lead off the constraints again.
func (m *Method) Resume(step []float64) {
	if m.p.Span(step) > restartPush && !m.cornered {
		m.Restart()
	} else if !m.p.Follow() {
		m.finishing, m.stuck = false, true
	}
}

// Restart begins a new path near the point of the Iterate, on which the filter admits less violation than before. If
// the step there was downhill, μ is too small beside the gain to lead back.
func (m *Method) Restart() {
	p := m.p
	m.secant, m.finishing = nil, false
	mu := restartMu * m.unit
	if gain := p.Current.F - p.F; gain > 0 && p.Feasible(p.Current) {
		mu = min(mu, gain/float64(10*len(m.sides)+1))
	}
	push := min(max(mu/m.unit, vec.SqrtEpsilon), restartPush)
	for j, x := range p.X {
		m.here.X[j] = inside(x, p.Lower[j], p.Upper[j], push, p.Extent(j))
	}
	if m.stuck = !p.Evaluate(m.here) || !p.Differentiate(m.here); m.stuck {
		p.Accept(p.Current)
		return
	}
	ceiling := m.filter.ceiling
	m.begin(push, mu)
	m.filter.tighten(ceiling/10, m.violation(m.here, m.v))
	p.Accept(m.here)
}
