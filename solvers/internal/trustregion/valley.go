package trustregion

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// valley speeds the loop along the floor of a narrow valley that bends.
//
// There a straight step soon climbs the side, so the steps are short, and thousands may point the same way. After
// a row of them, the loop leaps ahead along the curve through its earlier points, though f rises. A few Newton
// steps bring it back down to the floor. If it is then lower than before, the next leap is longer; if not, it goes
// back, and the next is shorter. This is the watchdog technique of Chamberlain, Powell, Lemaréchal and Pedersen
// (1982), with the predictor of a continuation method.
type valley struct {
	old, older []float64 // earlier points on the floor
	known      int       // how many of them there are
	steps      int       // since the last leap ended, or the row began
	path       float64   // their total length
	length     float64   // of the next leap; 0 until a row has shown a valley

	leapt      bool // the loop has leapt from the checkpoint, and has not yet got below it
	patience   int  // the iterations that it has left to do so
	checkpoint struct {
		x, g      []float64
		f, radius float64
	}
}

const (
	// rowSteps is how many steps come before a first leap. Most runs are over by then.
	rowSteps = 20
	// straightness is the share of their length that they must make good.
	straightness = 0.9
	// settleSteps is how many come between two leaps.
	settleSteps = 2
	// longestLeap is relative to the extent of each variable. A longer one might clear the minimiser and a hill.
	longestLeap = 0.3
	// leapPatience is how many iterations the way back to the floor may take.
	leapPatience = 8
	// leapRadius is the radius after a leap, as a share of it. It does not grow on that way, or the steps would go
	// along the valley and not down to it.
	leapRadius = 0.1
)

func newValley(it *iterate.Iterate) valley {
	v := valley{old: slices.Clone(it.X), older: it.Vector(), known: 1}
	v.checkpoint.x, v.checkpoint.g = it.Vector(), it.Vector()
	return v
}

// away reports whether the loop, at the value f, is no better off than before its leap.
func (v *valley) away(f float64) bool { return v.leapt && f >= v.checkpoint.f-objective.Rounding(f) }

// beginRow starts afresh from x.
func (v *valley) beginRow(x []float64) {
	copy(v.old, x)
	v.known, v.steps, v.path, v.length = 1, 0, 0, 0
}

// follow takes note of the step that has just been taken.
func (t *Loop) follow() {
	v := &t.valley
	v.steps++
	v.path += t.previous.length
	switch {
	case v.away(t.F):
		t.Radius = min(t.Radius, t.previous.length)
		t.refresh()
	case v.leapt:
		v.old, v.older, v.checkpoint.x = v.checkpoint.x, v.old, v.older
		v.leapt, v.known, v.steps, v.path, v.length = false, 2, 0, 0, 2*v.length
	}
}

// refresh asks for a true Hessian: secant updates cannot follow how it turns over a leap.
func (t *Loop) refresh() {
	if h, ok := t.model.(*model.Hybrid); ok {
		h.Refresh()
	}
}

// leapIsDue reports whether steps are still crawling along a valley.
func (t *Loop) leapIsDue() bool {
	v := &t.valley
	_, secant := t.model.(*model.Secant)
	if secant || v.leapt || t.idle >= rowSteps/2 || v.steps < settleSteps || v.length == 0 && v.steps < rowSteps {
		return false
	}
	usual := v.path / float64(v.steps)
	if v.length == 0 {
		// Steps that shrink are converging, and need no help.
		if gone := t.distance(t.X, v.old); gone >= straightness*v.path && t.proposal.Length >= usual/4 {
			v.length = gone
		}
	}
	if v.length <= 2*usual {
		v.beginRow(t.X)
	}
	return v.length > 0
}

func (t *Loop) distance(x, y []float64) float64 {
	floats.SubTo(t.work, x, y)
	return t.model.Length(t.work)
}

// predict writes the step along the line or the parabola through the earlier points and the current one.
func (t *Loop) predict(d []float64) {
	v := &t.valley
	last := t.distance(t.X, v.old)
	v.length = min(v.length, longestLeap*last/t.Span(t.work))
	floats.ScaleTo(d, v.length/last, t.work)
	if v.known < 2 {
		return
	}
	before := t.distance(v.old, v.older)
	bend := v.length * (v.length + last) / (last + before)
	for i, x := range t.X {
		d[i] += bend * ((x-v.old[i])/last - t.work[i]/before)
	}
}

// leap is an iteration that leaves the floor.
func (t *Loop) leap() {
	v, d := &t.valley, t.steps.Step
	t.predict(d)
	t.Place(t.trial, 1, d)
	f := t.Value(t.trial)
	if !vec.Finite(f) || !t.Gradient(t.trialG, t.trial, f) {
		v.beginRow(t.X)
		return
	}
	copy(v.checkpoint.x, t.X)
	copy(v.checkpoint.g, t.G)
	v.leapt, v.patience, v.checkpoint.f, v.checkpoint.radius = true, leapPatience, t.F, t.Radius
	t.MoveTo(t.trial, f, t.trialG)
	t.Forget()
	t.Radius = max(t.Radius, leapRadius*v.length)
	t.refresh()
}

// goBack returns to the checkpoint.
func (t *Loop) goBack() {
	v := &t.valley
	t.MoveTo(v.checkpoint.x, v.checkpoint.f, v.checkpoint.g)
	t.Forget()
	t.Radius, v.leapt, v.steps, v.path, v.length = v.checkpoint.radius, false, 0, 0, v.length/4
	t.refresh()
}
