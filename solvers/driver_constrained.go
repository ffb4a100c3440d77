package solvers

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// This file holds the driver's decisions for a run whose iterates need not be feasible.

// stalls counts the times in a row that the method has been stuck without a gain.
type stalls struct {
	count            int
	violation, value float64 // of the best point, at the last gain
}

// maxStalls is how many fresh starts may bring nothing before the run ends.
const maxStalls = 4

// recover follows a point that has failed the test. The method goes on along its path if it can, and else starts afresh
// from a feasible point near by, if there is one.
func (d *driver) recover(failed verify.Verdict) ending {
	c := d.constrained
	if c.method.Continue() {
		return ending{}
	}
	c.noteStall()
	if c.Feasible(c.Best) && c.stalls.count > maxStalls {
		return d.endOn(failed)
	}
	if c.Feasible(c.Current) {
		return d.startAfresh(nil, 0)
	}
	found := c.leastViolation(c.Current.X)
	if !found.near && c.Feasible(c.Best) {
		return d.startAfresh(c.Best.X, c.Best.F)
	}
	// A least violation is only local, and the run may have left a better neighbourhood.
	if !found.near && found.proof == nil {
		if other := c.leastViolation(d.it.Start); other.near || other.violation < found.violation {
			found = other
		}
	}
	if found.proof != nil || c.stalls.count > maxStalls {
		return d.giveUp(found, failed)
	}
	return d.startAfresh(d.definedNear(found.x))
}

// startAfresh begins a new path from x, where the value is f, or from the current point if x is nil.
func (d *driver) startAfresh(x []float64, f float64) ending {
	return d.restart(verify.Verdict{X: x, F: f}, func([]float64) { d.constrained.method.Restart() })
}

// noteStall counts a gain if the best point has half the violation that it had, or is feasible and clearly lower.
func (c *constrainedRun) noteStall() {
	s, violation := &c.stalls, c.Infeasibility(c.Best)
	if s.count == 0 || violation < s.violation/2 || violation == 0 && c.Best.F < s.value-1e-6*math.Abs(s.value) {
		*s = stalls{violation: violation, value: c.Best.F}
	}
	s.count++
}

// definedNear returns a point where f is finite, as near to x as it finds one on the way to the current point.
func (d *driver) definedNear(x []float64) ([]float64, float64) {
	it := d.it
	for _, share := range [...]float64{0, 1e-3, 0.1, 0.5, 0.5, 0.5} {
		for j := range x {
			x[j] += share * (it.X[j] - x[j])
		}
		if f := it.Value(x); vec.Finite(f) {
			return x, f
		}
	}
	return nil, 0
}

// giveUp ends a run that has met no feasible point, at the least violating one.
func (d *driver) giveUp(found leastViolation, failed verify.Verdict) ending {
	c, q := d.constrained, d.constrained.Current
	if c.Halted() {
		return halted(c.Objective)
	}
	copy(q.X, found.x)
	clear(q.Y)
	c.Rows.Values(q.C, q.X)
	c.DifferentiateRows(q)
	q.F = c.Sample(q.X)
	c.Gradient(q.G, q.X, q.F)
	if c.Feasible(q) && found.proof == nil {
		c.Best.CopyFrom(q)
		return d.endOn(failed)
	}
	return infeasible(Reason{c.explain(found), c.LargestExcess(q), 0})
}

// checkConstrainedGrowth takes a runaway x for an unbounded f only if it satisfies the rows to their rounding. Far enough
// out, any violation is small beside its terms. So if x has grown without ever being feasible, it looks for a feasible
// point from the start, and ends the run if there is none and the growth has brought none nearer.
func (d *driver) checkConstrainedGrowth() ending {
	c := d.constrained
	if !c.satisfiable && d.growth.Suspect(d.it) {
		c.satisfiable = true
		found := c.leastViolation(d.it.Start)
		if found.proof != nil || found.least && c.ExcessNorm(c.Current) > found.violation/2 {
			return d.giveUp(found, verify.RunsOff(d.it.Largest()))
		}
	}
	c.satisfiable = c.satisfiable || c.Feasible(c.Current)
	v := d.growth.Check(d.it)
	switch {
	case !v.Decided():
		return ending{}
	case c.HoldsExactly(c.Current):
		return d.endOn(v)
	}
	runsOff := verify.RunsOff(d.it.Largest())
	c.method.Abandon()
	return d.recover(runsOff)
}
