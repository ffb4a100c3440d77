package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file alone judges whether a variable runs off. f then falls towards a limit at infinity, or without one, and
// in the end that fall is lost in rounding, so that the point looks like a minimiser.

// outgrown reports whether variable i has grown out of proportion to its start, and to what the constraints call for.
func outgrown(it *iterate.Iterate, i int) bool {
	return math.Abs(it.X[i]) > outgrowth*max(math.Abs(it.Start[i]), it.Remoteness)
}

// RunsOff is the verdict on a variable that grows without end while f falls ever more slowly.
func RunsOff(i int) Verdict {
	return about(i, Runaway, "runs off along a valley that has no lowest point in reach")
}

// checkValley is for a valley that has stayed level on one side of the direction. It refuses the point if an outgrown
// variable would grow further that way, as it does when two terms cancel ever more closely.
func (t *Tester) checkValley(s side) Verdict {
	for i, x := range t.it.X {
		if outgrown(t.it, i) && s.sign*t.direction[i]/x > 0.1 && !t.isBowl(s) {
			return RunsOff(i)
		}
	}
	return undecided
}

// isBowl reports whether the floor of the valley clearly rises beyond its level part, as the model says that it does.
// Noise can hide the near part of a bowl.
func (t *Tester) isBowl(s side) bool {
	const distance = 10 * valleyDistance
	if !t.claim.made || s.level >= distance {
		return false
	}
	rise, found := t.returnToFloor(t.change(s.sign*distance), distance)
	return found && rise > 10*t.margin
}

// checkRunaway refuses a point with an outgrown variable, unless the test can still see what f does there.
func (t *Tester) checkRunaway() Verdict {
	it := t.it
	if t.Fit != nil {
		if i := t.Fit.CancellingTerm(outgrowth); i >= 0 && t.Fit.RankIsLocal() {
			return RunsOff(i)
		}
	}
	changed := math.Abs(it.F-it.StartF) > objective.Rounding(it.F) // or else only the constraints have moved x
	if changed && t.scatter() && outgrown(it, it.Largest()) && t.errorHidesFall() {
		return about(it.Largest(), Stalled, "runs off, until its rounding hides the changes in f")
	}
	return undecided
}

// CheckDegenerate is for a point at which constraints are dependent, so that only values vouch for it. Far out, their
// terms cancel and make any constraints look so.
func CheckDegenerate(it *iterate.Iterate) Verdict {
	if i := it.Largest(); math.Abs(it.X[i]) > outgrowth*max(vec.MaxAbs(it.Start), it.Remoteness) {
		return RunsOff(i)
	}
	return undecided
}

// errorHidesFall reports whether the errors of the test are a fair share of all that f has fallen. Where the model has
// no minimiser, they include the rise beside a valley. A negative f then counts its fall only from 0, since that is
// all that a term without a lower bound is sure to have added.
func (t *Tester) errorHidesFall() bool {
	hidden, from := t.margin, t.it.StartF
	if !t.newton.Newton {
		hidden += t.strayRise()
	}
	if !t.newton.Newton && t.it.F < 0 {
		from = min(from, 0)
	}
	return hidden > math.Abs(from-t.it.F)/1e3
}

// Growth watches a run for an x that grows without the method ever coming to rest. That shows f to be unbounded only
// if f keeps falling: at least as fast for each decade of x as a logarithm does. Otherwise x is following an asymptote.
type Growth struct {
	start, midway sizedValue
}

// sizedValue is a value of f, and the largest magnitude in x there.
type sizedValue struct{ size, f float64 }

// NewGrowth begins the watch at the current point.
func NewGrowth(it *iterate.Iterate) Growth {
	start := sizedValue{max(vec.MaxAbs(it.X), 1), it.F}
	return Growth{start, start}
}

// fallPerDecade is between two points, of which b is the farther.
func fallPerDecade(a, b sizedValue) float64 { return (a.f - b.f) / math.Log10(b.size/a.size) }

// Suspect reports whether x has grown so much that it may be running off.
func (g *Growth) Suspect(it *iterate.Iterate) bool {
	return vec.MaxAbs(it.X) > outgrowth*outgrowth*outgrowth*g.start.size
}

// Check takes note of the current point. Its verdict is Runaway, Unbounded or undecided.
func (g *Growth) Check(it *iterate.Iterate) Verdict {
	now, farthest := sizedValue{vec.MaxAbs(it.X), it.F}, divergence*g.start.size
	if now.size <= math.Sqrt(divergence)*g.start.size {
		g.midway = now
	}
	if now.size <= farthest {
		return undecided
	}
	if g.midway.size > 10*g.start.size && fallPerDecade(g.midway, now) < fallPerDecade(g.start, g.midway)/4 {
		return RunsOff(it.Largest())
	}
	return Measured(Unbounded, "f is still falling at a distance from the origin", now.size, farthest)
}
