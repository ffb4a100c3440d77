// Package optimality is the convergence test under general constraints: is this point a local minimiser?
//
// The rows must hold. Newton's step for the optimality conditions must be short, with multipliers of the right signs.
// Values must bear out the derivatives of the Lagrangian. And in each direction that the active constraints leave
// open, either the Lagrangian curves clearly upwards, or f is seen not to fall at feasible points along it.
//
// As package verify does, it calls the functions, changes neither the point nor the problem, and returns a verdict.
package optimality

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// Verdict is the answer of the test. Its Outcome is Minimiser, Better, WrongHessian, Flat or Stalled.
type Verdict struct {
	verify.Verdict
	// Y holds the multipliers of a minimiser.
	Y []float64
}

// Tester tests the points of one run.
type Tester struct {
	p      *kkt.Program
	newton *kkt.Newton
	face   *kkt.Face // for the way back to the constraints

	point, trial            *kkt.Point
	direction, step, lowest []float64
	weak                    []weakSide
	soft                    []int // eigenvectors
	rounds                  int   // tests so far, which seed the scattered directions
	findings
}

// findings is what one test has learnt so far.
type findings struct {
	lowestF     float64 // the value at lowest, or +Inf
	noise       float64 // in the Lagrangian, if it has been measured
	higherOrder bool    // the quadratic model does not hold at the first probe
	asymptote   bool    // f is level along some direction, and rises against it
	// sampled counts the directions, and plateaus those along which f is level both ways.
	sampled, plateaus int
	// varies means that some sample of f differs from its value at the point, and variesNear that a probe does.
	varies, variesNear bool
	faces              int // that the search for negative curvature has visited
}

// New returns a Tester for the points of p.
func New(p *kkt.Program) *Tester {
	all := len(p.Lower)
	return &Tester{
		p: p, newton: p.Newton, face: kkt.NewFace(p), point: p.NewPoint(), trial: p.NewPoint(),
		direction: make([]float64, all), step: make([]float64, all), lowest: p.Vector(), soft: make([]int, 0, p.N), weak: make([]weakSide, 0, all),
	}
}

func conclude(outcome verify.Outcome, test string, value, threshold float64) Verdict {
	return Verdict{Verdict: verify.Verdict{Outcome: outcome, Reason: verify.Reason{Test: test, Value: value, Threshold: threshold}}}
}

func (t *Tester) begin() {
	t.rounds++
	t.findings = findings{lowestF: math.Inf(1)}
	t.point.CopyFrom(t.p.Current)
}

// HessianIsWrong reports whether values contradict the supplied second derivatives at the current point, which need
// not be near a minimiser.
func (t *Tester) HessianIsWrong() bool {
	t.begin()
	return t.checkDerivatives().Outcome == verify.WrongHessian
}

// Test judges the current point, whose first derivatives must not be rough.
func (t *Tester) Test() Verdict {
	p, q := t.p, t.point
	t.begin()
	if violation := p.Violation(q); !(violation <= feasible.Tolerance) {
		return conclude(verify.Stalled, "relative violation of the constraints", violation, feasible.Tolerance)
	}
	claim := t.checkStationary()
	if claim.Outcome != verify.Minimiser {
		return claim
	}
	if doubt := t.checkDerivatives(); doubt.Outcome != 0 {
		return doubt
	}
	if doubt := t.checkCurvature(); doubt.Outcome != 0 {
		return doubt
	}
	// An f that is constant asks only for a feasible point. One that is so only here may fall beyond the samples.
	if t.constant() {
		if t.varies || p.StartF != q.F || p.BestF != q.F || t.variesFarOut() {
			return conclude(verify.Flat, "f does not change near x, which may be on a plateau", 0, 0)
		}
		claim.Reason = verify.Reason{Test: "x is feasible, and f has had one value wherever it was sampled"}
	}
	claim.Y = q.Y
	return claim
}

// constant reports whether the gradient of f is 0, and f has been level at the probe and in every direction sampled.
func (t *Tester) constant() bool {
	return !t.variesNear && t.plateaus > 0 && t.plateaus == t.sampled && len(t.soft) == t.newton.Dimension() && vec.MaxAbs(t.point.G) == 0
}

// checkStationary finds the multipliers, and claims a minimiser if Newton's step is short.
func (t *Tester) checkStationary() Verdict {
	p, q, s := t.p, t.point, t.newton
	for k := range q.V {
		s.Hold(k, p.SideAt(q, k))
		if s.Sides[k] == kkt.Inactive {
			q.Y[k] = 0
		}
	}
	// The Hessian depends on the multipliers, so it must be that of the ones that the step finds.
	for settled, tries := false, 0; !settled; tries++ {
		if tries == maxEstimates || !s.Solve(q, len(q.V)) {
			return conclude(verify.Stalled, "no multipliers satisfy the optimality conditions", 0, 0)
		}
		settled = t.takeMultipliers()
	}
	switch growth := t.multiplierGrowth(); {
	case growth > 1/feasible.Tolerance:
		return conclude(verify.Stalled, "the gradients of the active constraints are so nearly dependent that no multipliers may exist; their relative size", growth, 1/feasible.Tolerance)
	case !s.OnBounds():
	case s.Length <= p.Tolerance.Step:
		return conclude(verify.Minimiser, "relative step to the minimiser", s.Length, p.Tolerance.Step)
	case s.Span <= looseStep && s.Gain <= clearOfNoise*p.Rounding(q), s.Span <= p.Tolerance.Step:
		return conclude(verify.Minimiser, "relative step to the minimiser, at the limit of precision", s.Span, looseStep)
	case s.Span <= singularStep && s.Gain <= t.negligible(vec.Epsilon):
		return conclude(verify.Minimiser, "relative step to the minimiser, with a singular Hessian", s.Span, singularStep)
	}
	return conclude(verify.Stalled, "no step makes progress; relative step to the model's minimiser", s.Length, p.Tolerance.Step)
}

// negligible returns a fall in f that is the given share of the terms of the Lagrangian. Those may be huge across a
// narrow valley, so it must also be small beside f itself, or lost in the rounding of its first value.
func (t *Tester) negligible(share float64) float64 {
	return min(share*t.newton.LargestTerms(), max(negligibleFall*math.Abs(t.point.F), vec.Epsilon*math.Abs(t.p.StartF)))
}

// multiplierGrowth returns the largest term of a row in the gradient of the Lagrangian, over that of f. Beyond the
// reciprocal of the tolerance, a violation that counts as none could change f by its whole size.
func (t *Tester) multiplierGrowth() float64 {
	p, q := t.p, t.point
	ofF, ofRows := max(math.Abs(q.F), math.Abs(p.StartF), vec.Epsilon*t.newton.LargestTerms(), vec.Underflow), 0.0
	for k, y := range q.Y {
		if k < p.N {
			ofF = max(ofF, math.Abs(q.G[k])*q.Size[k])
		} else {
			ofRows = max(ofRows, math.Abs(y)*q.Size[k])
		}
	}
	return ofRows / ofF
}

// takeMultipliers gives the point those of the step, and reports whether the Hessian is about the same for them.
func (t *Tester) takeMultipliers() bool {
	p, q := t.p, t.point
	var change, size float64
	for k := p.N + p.Rows.Linear; k < len(q.Y); k++ {
		change, size = max(change, math.Abs(t.newton.Y[k]-q.Y[k])*q.Size[k]), max(size, math.Abs(q.Y[k])*q.Size[k])
	}
	copy(q.Y, t.newton.Y)
	return change <= settledShare*size || change <= p.SlopePrecision()*t.newton.LargestTerms()+p.Rounding(q)
}
