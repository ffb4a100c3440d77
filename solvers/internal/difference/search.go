package difference

import (
	"cmp"
	"math"
)

// Goal says when a search for a step may end.
type Goal struct {
	// Curved is the estimated error that will do. Where the function seems linear a longer step costs
	// nothing, and the search goes on to the error Linear.
	Curved, Linear float64
	// Farthest is log₂ of the longest step, relative to the larger of the variable and 1.
	Farthest int
	// KeepSlope makes the error relative to the first derivative alone. A gradient goes without, since it
	// vanishes at a minimiser.
	KeepSlope bool
}

const (
	// unresolved is the error from which a table says nothing of the step that is needed.
	unresolved = 0.05
	// A search takes at most maxTries stencils, and ends once it knows the best step to
	// within a factor of 2^closeEnough.
	maxTries    = 16
	closeEnough = 3
	// firstStep is log₂ of the first step, relative to the variable or, at 0, to 1.
	firstStep = -12
)

// bracket holds log₂ of a step that is too short and of one that is too long. Steps
// are powers of two, so that the nodes are exact.
type bracket struct {
	short, long int
	leap        int // how far to go when a table gives no hint
}

// Search writes the most accurate derivative along variable j that it finds, and reports whether any was
// finite. The first step that it tries suits a variable of the given size, or of its own if that is larger.
func (d *Differencer) Search(dst []float64, j int, size float64) (found bool) {
	c, x := &d.columns[j], d.point[j]
	b, k := d.begin(j, size)
	// The last full search has shown how well this column can be had.
	enough := min(4*c.least, 1e3*d.goal.Curved+1e-5)
	best, bestK := math.Inf(1), k
	for range maxTries {
		h := math.Ldexp(1, k)
		t, ok := d.stencil(d.spare, j, h)
		err, move, goal := math.Inf(1), -b.leap, d.goal.Curved
		if ok {
			if t.second <= 2*(t.fourth+d.noise) {
				goal = d.goal.Linear
			}
			err, move = d.judge(t, x/h, goal, b.leap)
		}
		switch {
		case ok && (!found || err < best && err < unresolved):
			copy(dst, d.spare)
			found, best, bestK = true, err, k
			c.norm, c.noise, c.bend = t.first/h, t.noise(err), t.second/t.first
			c.Second, c.Side = t.signedSecond, t.side
		case best < unresolved:
			// The error has one trough, so the best step is back towards the best so far.
			move = bestK - k
		}
		var more bool
		k, more = b.next(k, move)
		if !more || best <= max(enough, goal) {
			break
		}
		enough = 0
	}
	if enough == 0 {
		c.least = best
	}
	if lower, upper := d.bounds.Limits(j); !found && !(upper-lower > 2*nodes*eps*math.Abs(x)) {
		*c = Column{Error: 1}
		return d.Forward(dst, j, upper-lower) > 0 // the bounds are too close to hold a stencil
	}
	c.x, c.Step, c.Error = x, math.Ldexp(1, bestK), min(best, 1)
	return found
}

// begin returns the range of steps that variable j and its bounds allow, and the first to try.
func (d *Differencer) begin(j int, size float64) (b bracket, k int) {
	c, x := &d.columns[j], d.point[j]
	b = bracket{short: -1000, long: min(1000, math.Ilogb(max(math.Abs(x), 1))+d.goal.Farthest), leap: 8}
	k = math.Ilogb(cmp.Or(max(math.Abs(x), size), 1)) + firstStep
	if x != 0 {
		b.short = max(math.Ilogb(x)-52, -1074)
	}
	if c.Step > 0 && c.Error < unresolved {
		k = math.Ilogb(c.Step)
	}
	lower, upper := d.bounds.Limits(j)
	if room := max(upper-x, x-lower); room <= math.MaxFloat64 {
		b.long = min(b.long, math.Ilogb(room)-1)
	}
	return b, max(min(k, b.long-1), b.short+1)
}

// judge returns the relative error of a stencil, and log₂ of the factor by which its
// step should change. x is the variable in units of the step.
func (d *Differencer) judge(t table, x, goal float64, leap int) (err float64, move int) {
	if t.change() == 0 && t.third == 0 && t.fourth == 0 {
		return math.Inf(1), leap
	}
	noise := d.noise + eps*t.first*math.Abs(x)
	rounding := noise / t.change()
	err = rounding + t.truncation()
	if !(err < unresolved) {
		if t.change()+t.fourth < 1e6*noise {
			return math.Inf(1), leap
		}
		return math.Inf(1), -leap
	}
	// A parabola has no error of truncation at any step, but a long one rounds its slope away.
	if lost := eps * t.second / t.first; d.goal.KeepSlope && lost > max(err, goal) && (t.first > 0 || x != 0 && math.Abs(x) < eps) {
		return lost, -1 - int(math.Log2(min(lost, 1)/goal))
	}
	excess := math.Log2(max(err/goal, 1))
	if t.truncation() < 30*rounding || t.fourth > t.third {
		return err, 1 + int(min(excess, 2+excess*3/4))
	}
	return err, -1 - int(excess/3)
}

// next narrows the bracket at k, and returns the step to try next, if any.
func (b *bracket) next(k, move int) (int, bool) {
	if move > 0 {
		b.short = k
	} else {
		b.long = k
	}
	if move == b.leap || move == -b.leap {
		b.leap *= 2
	}
	if k += move; k <= b.short || k >= b.long {
		k = (b.short + b.long) / 2
	}
	return k, b.long-b.short > closeEnough
}
