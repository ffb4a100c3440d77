package solvers

import (
	"fmt"
	"math"
	"strings"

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

// judgeConstrained acts on a method that has come to rest.
func (d *driver) judgeConstrained() ending {
	c := d.constrained
	if c.Rough() {
		c.Sharpen()
		if !c.Differentiate(c.Current) {
			return d.recover(Reason{Test: "f or a constraint is not finite around x"})
		}
	}
	v := c.tester.Test()
	switch v.Outcome {
	case verify.Minimiser:
		copy(c.Current.Y, v.Y)
		return ending{status: Converged, reason: Reason(v.Reason)}
	case verify.Better:
		return d.restart(v.Verdict)
	case verify.Flat:
		return ending{status: Flat, reason: Reason(v.Reason)}
	case verify.WrongHessian:
		return d.setHessiansAside()
	}
	if c.method.Continue() {
		return ending{}
	}
	return d.recover(Reason(v.Reason))
}

func (d *driver) setHessiansAside() ending {
	d.setAside = true
	d.constrained.DropHessians()
	return d.restart(verify.Verdict{})
}

// recover follows a method that is stuck. It starts afresh from a feasible point near by, if it finds one.
func (d *driver) recover(reason Reason) ending {
	c := d.constrained
	if c.tester.HessianIsWrong() {
		return d.setHessiansAside()
	}
	c.noteStall()
	if c.Feasible(c.Best) && c.stalls.count > maxStalls {
		return d.stalled(reason)
	}
	if c.Feasible(c.Current) {
		return d.restart(verify.Verdict{})
	}
	found := c.leastViolation(c.Current.X, d.opts.Backend)
	if !found.near && c.Feasible(c.Best) {
		return d.restart(verify.Verdict{X: c.Best.X, F: c.Best.F})
	}
	// A least violation is only local, and the run may have left a better neighbourhood.
	if !found.near && !found.proved {
		if other := c.leastViolation(d.it.Start, d.opts.Backend); other.near || other.violation < found.violation {
			found = other
		}
	}
	if found.proved || c.stalls.count > maxStalls {
		return d.giveUp(found, reason)
	}
	x, f := d.definedNear(found.x)
	return d.restart(verify.Verdict{X: x, F: f})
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
func (d *driver) giveUp(found leastViolation, reason Reason) ending {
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
	if c.Feasible(q) {
		c.Best.CopyFrom(q)
		return d.stalled(reason)
	}
	test := "no feasible point was found, though one may exist elsewhere: the violation of %s is locally least; largest violation"
	if found.proved {
		test = "no feasible point exists, as the linear constraints prove: %s cannot hold; largest violation"
	} else if !found.least {
		test = "no feasible point was found, though one may exist: no step lowers the violation of %s; largest violation"
	}
	return ending{status: Infeasible, reason: Reason{fmt.Sprintf(test, c.violatedNames()), c.LargestExcess(q), 0}}
}

func (c *constrainedRun) violatedNames() string {
	const most = 10
	var names []string
	for i := range c.Current.C {
		if c.Violated(c.Current, i) {
			names = append(names, c.rows.name(i))
		}
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// checkConstrainedGrowth takes a runaway x for an unbounded f only if it is feasible. Far enough out, any violation
// is small beside its terms. So if x has grown that way without ever being feasible, it looks for a feasible point
// from the start, and ends the run if there is none and the growth has brought none nearer.
func (d *driver) checkConstrainedGrowth() ending {
	const outgrown = 1e6
	c := d.constrained
	if !c.satisfiable && vec.MaxAbs(c.X) > outgrown*d.growth.start.size {
		c.satisfiable = true
		found := c.leastViolation(d.it.Start, d.opts.Backend)
		if found.proved || found.least && c.ExcessNorm(c.Current) > found.violation/2 {
			return d.giveUp(found, Reason{})
		}
	}
	c.satisfiable = c.satisfiable || c.Feasible(c.Current)
	end := d.growth.check(d.it)
	if end.status != 0 && !c.Feasible(c.Current) {
		reason := runsOff(d.it).reason
		c.Accept(c.Best)
		return d.recover(reason)
	}
	return end
}
