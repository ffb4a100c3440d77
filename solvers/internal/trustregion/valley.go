package trustregion

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// valley speeds the loop along the floor of a narrow valley that bends.
//
// There a straight step soon climbs the side, so the steps are short, and thousands may point the same way. After
// a row of them, the loop leaps ahead in their direction, though f rises. A few Newton steps bring it back down
// to the floor. If it is then lower than before, the next leap is longer; if not, it goes back, and the next is
// shorter. This is the watchdog technique of Chamberlain, Powell, Lemaréchal and Pedersen (1982).
type valley struct {
	anchor []float64 // where the present row of steps began
	steps  int       // in the row
	path   float64   // their total length
	row    int       // the steps that make a row
	length float64   // of the next leap, or 0 before the first

	leapt    bool // the loop has leapt from the checkpoint, and has not yet got below it
	patience int  // the iterations that it has left to do so
	x, g     []float64
	f        float64
	radius   float64
}

const (
	// firstRow is how many steps come before a first leap. Most runs are over by then.
	firstRow = 20
	// nextRow is how many follow a leap that has succeeded, to give the direction of the next.
	nextRow = 2
	// straightness is the share of their length that the steps of a row must make good.
	straightness = 0.9
	// longestLeap is relative to the extent of each variable. A longer one might clear the minimiser and a hill.
	longestLeap = 0.3
	// leapPatience is how many iterations the way back to the floor may take.
	leapPatience = 8
	// leapRadius is the radius after a leap, as a share of it. It never grows on that way, or the steps would
	// go along the valley and not down to it.
	leapRadius = 0.3
)

func newValley(it *iterate.Iterate) valley {
	return valley{anchor: slices.Clone(it.X), row: firstRow, x: it.Vector(), g: it.Vector()}
}

// away reports whether the loop, at the value f, is worse off than before its leap.
func (v *valley) away(f float64) bool { return v.leapt && f >= v.f }

func (v *valley) failed(f float64) bool { return v.away(f) && v.patience <= 0 }

func (v *valley) beginRow(x []float64, row int) {
	copy(v.anchor, x)
	v.steps, v.path, v.row = 0, 0, row
}

// follow takes note of the step that has just been taken.
func (t *Loop) follow() {
	v := &t.valley
	v.steps++
	v.path += floats.Distance(t.X, t.previous.x, 2)
	switch {
	case v.away(t.F):
		t.Radius = min(t.Radius, t.previous.length)
		t.refresh()
	case v.leapt:
		v.leapt, v.length = false, 2*v.length
		v.beginRow(t.X, nextRow)
	}
}

func (t *Loop) refresh() {
	if h, ok := t.model.(*model.Hybrid); ok {
		h.Refresh()
	}
}

// leap makes an iteration of a leap if one is due, and reports whether it did.
func (t *Loop) leap() bool {
	v := &t.valley
	if _, secant := t.model.(*model.Secant); v.leapt || v.steps < v.row || secant {
		return false
	}
	d := t.work
	floats.SubTo(d, t.X, v.anchor)
	gone, path, steps := t.Norm(d), v.path, float64(v.steps)
	v.beginRow(t.X, firstRow)
	// Steps that shrink are converging, and need no help.
	if gone < straightness*path || t.Norm(t.steps.Step) < path/steps/4 {
		v.length = 0
		return false
	}
	v.length = max(v.length, 2*gone)
	v.length = min(v.length, longestLeap*gone/t.Span(d))
	t.Scal(v.length/gone, d)
	t.Place(t.trial, 1, d)
	f := t.Value(t.trial)
	if !vec.Finite(f) || !t.Gradient(t.trialG, t.trial, f) {
		v.length /= 4
		return true
	}
	copy(v.x, t.X)
	copy(v.g, t.G)
	v.leapt, v.patience, v.f, v.radius = true, leapPatience, t.F, t.Radius
	t.MoveTo(t.trial, f, t.trialG)
	t.Forget()
	t.Radius = max(t.Radius, leapRadius*t.model.Length(d))
	t.refresh()
	return true
}

// goBack returns to the checkpoint.
func (t *Loop) goBack() {
	v := &t.valley
	t.MoveTo(v.x, v.f, v.g)
	t.Forget()
	t.Radius, v.leapt, v.length = v.radius, false, v.length/4
	v.beginRow(t.X, firstRow)
	t.refresh()
}
