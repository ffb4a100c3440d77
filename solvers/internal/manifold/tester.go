package manifold

import (
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// Tester tests the points of one run.
type Tester struct {
	p         *kkt.Program
	history   verify.History
	rounds    int
	projector *projector // nil until it is needed

	chart       *chart    // of the last test
	obstructed  []int     // its coordinates that the test has held
	multipliers []float64 // at its origin, or nil if none exist
}

// New returns a Tester for the points of p.
func New(p *kkt.Program) *Tester { return &Tester{p: p} }

// Test judges the current point, whose first derivatives must not be coarse. If that is a little off the constraints,
// the better point of the verdict is the nearest feasible one, though f may be higher there.
func (t *Tester) Test() verify.Verdict {
	p, q := t.p, t.p.Current
	t.rounds++
	if v := t.repair(); v.Decided() {
		return v
	}
	if violation := p.Violation(q); !(violation <= feasible.Tolerance) {
		return verify.Measured(verify.Stalled, "relative violation of the constraints", violation, feasible.Tolerance)
	}
	open := t.drawChart()
	v := t.chart.test(open, &t.history)
	if v.Outcome == verify.Minimiser && v.X != nil && t.chart.turnsBefore(v.X) {
		v.Outcome = verify.Better
	}
	if (v.Outcome == verify.Minimiser || v.Passed) && t.chart.besidePole() {
		v = verify.Because(verify.Stalled, "f changes steeply within the errors of the point, as beside a pole")
	}
	if v.Outcome != verify.Minimiser {
		defer p.ForgetHessian() // one that is kept over several steps would slow them
	}
	if v.Outcome == verify.Better || v.Outcome == verify.WrongHessian {
		return v
	}
	if directions := t.chart.doubtfulDirections(t.obstructed, t.rounds); len(directions) > 0 {
		v = t.surveyAfter(v, directions)
	}
	if v.Outcome == verify.Unresolved {
		return t.judgeLevel()
	}
	return v
}

// drawChart makes the chart that of the current point, and returns its open coordinates.
//
// Dependent constraints leave a choice of basis. If the first leaves a slope that only the others balance, true
// multipliers guide a second choice.
func (t *Tester) drawChart() []int {
	open := t.chartAround(t.p.Current)
	if t.multipliers != nil {
		return open
	}
	q := t.chart.origin.Point
	y := t.project().multipliers(q)
	if y == nil || !t.chart.bounded(y) {
		return open
	}
	copy(q.Y, y)
	open = t.chartAround(q)
	if t.multipliers == nil {
		t.multipliers = y
	}
	return open
}

func (t *Tester) chartAround(q *kkt.Point) (open []int) {
	t.chart, t.multipliers = newChart(t.p, q), nil
	open, t.obstructed = t.chart.sortCoordinates()
	if len(t.chart.unbalanced(t.obstructed)) == 0 {
		t.multipliers = t.chart.multipliers()
	}
	return open
}

// surveyAfter adds to the verdict on the open coordinates what values show along the doubtful directions.
func (t *Tester) surveyAfter(open verify.Verdict, directions [][]float64) verify.Verdict {
	if v := verify.CheckDegenerate(t.p.Iterate); v.Decided() && len(t.obstructed) > 0 {
		return v
	}
	survey := newSurvey(t.project(), t.chart.origin.Point)
	if v := survey.run(directions); v.Decided() {
		return v
	}
	if t.multipliers == nil && (survey.rough || survey.blurred && (survey.blind() || !t.stationary())) {
		return verify.Because(verify.Stalled, "the constraints have no multipliers at the point, and errors hide the slope of f along them")
	}
	if t.multipliers == nil && survey.hasWayDown() {
		return verify.Because(verify.Stalled, "f falls along a feasible direction, between constraints that are nearly dependent")
	}
	// Multipliers bound what a violation is worth to f. Without them, one far below the tolerance may be worth much.
	if violation := t.p.Violation(t.p.Current); t.multipliers == nil && violation > kkt.Exactly {
		return verify.Measured(verify.Stalled, "the constraints have no multipliers at the point; their relative violation", violation, kkt.Exactly)
	}
	if open.Outcome == verify.Minimiser && t.multipliers == nil {
		open.Reason = verify.Reason{Test: "f does not fall at the feasible points near by, where the constraints have no multipliers"}
	}
	return open
}

// stationary reports whether the derivatives vouch for the slopes that a survey cannot see. They do if Newton's
// step is short when it takes every active constraint as it is, however nearly dependent.
func (t *Tester) stationary() bool {
	p, q := t.p, t.p.Current
	newton := kkt.NewNewton(p)
	for k := range q.V {
		newton.Hold(k, p.SideAt(q, k))
	}
	return newton.Solve(q, len(q.V)) && newton.Span <= touching
}

func (t *Tester) project() *projector {
	if t.projector == nil {
		t.projector = newProjector(t.p)
	}
	return t.projector
}

// Multipliers writes those of the current point, which is a minimiser. They are NaN if none exist.
func (t *Tester) Multipliers(y []float64) {
	if t.chart == nil || !slices.Equal(t.chart.origin.X, t.p.Current.X) {
		t.drawChart()
	}
	if copy(y, t.multipliers) == 0 {
		dense.SetNaN(y)
	}
}
