package jacobian

import "math"

const (
	// A search ends at the estimated error curvedGoal. Where the function seems linear a
	// longer step costs nothing, and the search goes on to linearGoal.
	curvedGoal, linearGoal = 3e-11, 1e-14
	// blurred is the error from which a table says nothing of the step that is needed.
	blurred = 0.05
	// A search takes at most maxTries stencils, and ends once it knows the best step to
	// within a factor of 2^closeEnough.
	maxTries    = 16
	closeEnough = 3
	// firstStep is log₂ of the first step, relative to the variable or, at 0, to 1.
	firstStep = -12
	// farthest is log₂ of the longest step, relative to the larger of those two.
	farthest = 128
)

// bracket holds log₂ of a step that is too short and of one that is too long. Steps
// are powers of two, so that the nodes are exact.
type bracket struct {
	short, long int
	leap        int // how far to go when a table gives no hint
}

// search writes the most accurate derivative that it finds to dst, and reports
// whether any was finite.
func (d *Differencer) search(dst []float64, c *column) (found bool) {
	x := d.point[c.Index]
	b, k := c.begin(x)
	// The last full search has shown how well this column can be had.
	enough := min(4*c.least, 1e-5)
	best, bestK, bestNorm := math.Inf(1), k, 0.0
	for range maxTries {
		h := math.Ldexp(1, k)
		t, ok := d.stencil(d.spare, c, h)
		err, move, goal := math.Inf(1), -b.leap, curvedGoal
		if ok {
			if t.second <= 2*(t.fourth+d.noise) {
				goal = linearGoal
			}
			err, move = d.judge(t, x/h, goal, b.leap)
		}
		switch {
		case ok && (!found || err < best && err < blurred):
			copy(dst, d.spare)
			found, best, bestK, bestNorm = true, err, k, t.first/h
			c.noise, c.bend = t.noise(err), t.second/t.first
		case best < blurred:
			// The error has one trough, so the best step is back towards the best so far.
			move = bestK - k
		}
		var more bool
		if k, more = b.next(k, move); !more || best <= max(enough, goal) {
			break
		}
		enough = 0
	}
	if enough == 0 {
		c.least = best
	}
	if !found && !(c.Upper-c.Lower > 2*nodes*eps*math.Abs(x)) {
		return d.chord(dst, c)
	}
	c.x, c.step, c.norm, c.err = x, math.Ldexp(1, bestK), bestNorm, min(best, 1)
	return found
}

// begin returns the range of steps that x and its bounds allow, and the first to try.
func (c *column) begin(x float64) (b bracket, k int) {
	b = bracket{short: -1000, long: min(1000, math.Ilogb(max(math.Abs(x), 1))+farthest), leap: 8}
	k = firstStep
	if x != 0 {
		b.short, k = max(math.Ilogb(x)-52, -1074), math.Ilogb(x)+firstStep
	}
	if c.step > 0 && c.err < blurred {
		k = math.Ilogb(c.step)
	}
	if room := max(c.Upper-x, x-c.Lower); room <= math.MaxFloat64 {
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
	err = rounding + t.doubt()
	if !(err < blurred) {
		if t.change()+t.fourth < 1e6*noise {
			return math.Inf(1), leap
		}
		return math.Inf(1), -leap
	}
	// A parabola has no error of truncation at any step, but a long one rounds its slope away.
	if lost := eps * t.second / t.first; lost > max(err, goal) && (t.first > 0 || x != 0 && math.Abs(x) < eps) {
		return lost, -1 - int(math.Log2(min(lost, 1)/goal))
	}
	excess := math.Log2(max(err/goal, 1))
	if t.doubt() < 30*rounding || t.fourth > t.third {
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

// chord differences between bounds that are too close to hold a stencil.
func (d *Differencer) chord(dst []float64, c *column) bool {
	if !d.call(dst, c, c.Upper) || !d.call(d.spare, c, c.Lower) {
		return false
	}
	for i, v := range d.spare {
		dst[i] = (dst[i] - v) / (c.Upper - c.Lower)
	}
	c.norm, c.err = 0, 1
	return true
}
