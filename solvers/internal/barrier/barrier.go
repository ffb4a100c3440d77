// Package barrier is a primal-dual interior-point method with a filter line search, after Wächter and Biegler, "On
// the implementation of an interior-point filter line-search algorithm for large-scale nonlinear programming", 2006.
//
// Each inequality row gets a slack s, so that the problem is to minimise f subject to c(x) = s and bounds on x and s.
// The bounds are replaced by logarithmic barriers of weight μ, and Newton's method follows the solution as μ falls.
// Once the active constraints can be told from the others, Newton steps on those alone finish the run.
//
// Everything is kept in the user's units. The sizes of f, the variables and the rows enter only as weights, and are
// measured again as the run goes on.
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
	secant            *secant // nil while the Hessian is supplied or differenced
	finish
}

// progress is how a path is faring.
type progress struct {
	idle   int  // steps since μ fell
	jammed int  // very short steps in a row
	stuck  bool // the barrier's steps can do no more
}

// New returns the method at the current point of p, which must be strictly within the bounds.
func New(p *kkt.Program) *Method {
	all := len(p.Lower)
	m := &Method{
		p: p, here: p.NewPoint(), trial: p.NewPoint(), v: make([]float64, all), trialV: make([]float64, all), sides: listSides(p),
		weights: make([]float64, p.Rows.M), residual: make([]float64, p.Rows.M), scratch: make([]float64, all),
		system: newSystem(p), step: newDirection(p), correction: newDirection(p), filter: newFilter(), finish: finish{newton: p.Newton},
	}
	if !p.Exact() {
		m.secant = newSecant(p)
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
	m.stuck = m.idle > patience || m.jammed > maxJammed
	if (m.stuck || m.ripe()) && m.beginFinish() || m.stuck {
		return
	}
	m.newtonStep(&m.step, m.mu, m.rowResiduals(m.residual, m.here, m.v))
	// Along a step with next to no curvature, this shift makes it about as long as is allowed.
	if span, slope := m.here.Span(m.step.v), m.slope(); span > 2*longestSpan && slope < 0 && m.factor(w, -slope/(span*longestSpan)) {
		m.newtonStep(&m.step, m.mu, m.residual)
	}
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
	case m.p.Rough():
		m.stuck = !m.sharpen()
	case m.secant != nil:
		m.secant = nil
	default:
		m.stuck = true
		if m.factor(m.p.Hessian(m.here), 0) {
			m.beginFinish()
		}
	}
}

// sharpen has the first derivatives differenced accurately, and reports whether they are finite here.
func (m *Method) sharpen() bool {
	m.p.Sharpen()
	m.trial.CopyFrom(m.here)
	if !m.p.Differentiate(m.trial) {
		return false
	}
	m.here, m.trial = m.trial, m.here
	return true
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

// Resume implements iterate.Method. It begins a new path near the point of the Iterate, on which the filter admits
// less violation than before. If the step there was downhill, μ is too small beside the gain to lead back.
func (m *Method) Resume(step []float64) {
	p := m.p
	m.secant, m.finishing = nil, false
	// Without rows the test takes Newton's steps itself, and a path would only lead off the bounds again.
	if m.stuck = p.Rows.M == 0 && p.Span(step) <= restartPush; m.stuck {
		return
	}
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
