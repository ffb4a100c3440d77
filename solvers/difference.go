package solvers

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// differences is the evaluator's memory for derivatives that the Problem lacks. gonum's diff/fd takes one
// absolute step for all variables and knows no bounds, so it does not serve.
type differences struct {
	ofValue       *differencer
	point         []float64 // for a differenced gradient
	spans         []float64 // the step that each variable's last difference needed
	shifted, work []float64 // for a differenced Hessian, which may call for differenced gradients
}

// differencer finds the partial derivatives of a function with m values, to second order or better.
type differencer struct {
	e *evaluator
	// call writes the values at x, and reports whether they are finite.
	call             func(dst, x []float64) bool
	near, far, finer []float64
	span             float64 // the step of the last partial
}

func newDifferencer(e *evaluator, m int, call func(dst, x []float64) bool) *differencer {
	return &differencer{e: e, call: call, near: make([]float64, m), far: make([]float64, m), finer: make([]float64, m)}
}

// partial writes to dst the derivative along variable i at x, where the values are at. It changes x[i]
// and puts it back. A fixed variable has derivative 0.
//
// The step starts in proportion to the variable, and grows while the change in the values is lost in
// their rounding, as it is near x = 0 or under a large constant.
func (d *differencer) partial(dst, x, at []float64, i int) bool {
	lower, upper := d.e.box.limits(i)
	room := max(upper-x[i], x[i]-lower) / 2
	if x[i]+room == x[i] {
		clear(dst)
		return true
	}
	size := d.e.size(i, x[i])
	h, change := d.defined(dst, x, at, i, min(cbrtEpsilon*size, room))
	if h == 0 {
		return false
	}
	first := h
	for try := range 12 {
		// Up to the step that suits a variable of size 1, a modest loss of digits is reason to grow.
		enough, longest := 1e-6*maxAbs(at), min(cbrtEpsilon*max(size, 1), room)
		if h > longest/10 {
			enough, longest = visible*maxAbs(at), min(1e-2*max(size, d.e.peak[i], 1), room)
		}
		if change > enough || h >= longest {
			break
		}
		longer := min(longest, h*min(1e3, 3*math.Sqrt(enough/change)))
		if change == 0 {
			longer = grown(h, longest, try)
		}
		c, ok := d.stencil(d.finer, x, at, i, longer, 0)
		if !ok {
			break
		}
		h, change = longer, c
		copy(dst, d.finer)
	}
	if d.span = h; h > 10*first {
		d.extrapolate(dst, x, at, i, h)
	}
	return !d.e.stopped()
}

// visible is the relative change in a value that keeps four digits through its rounding.
const visible = 1e4 * epsilon

// grown returns the step to try after one that showed nothing: a thousand times h, and in the end longest.
func grown(h, longest float64, try int) float64 {
	if try >= 4 {
		return longest
	}
	return min(1e3*h, longest)
}

// defined takes the first difference, with a step of at most h, whose points are in the function's
// domain. It returns that step, or 0.
func (d *differencer) defined(dst, x, at []float64, i int, h float64) (step, change float64) {
	for _, try := range [...]struct{ h, side float64 }{{h, 0}, {h / 1e3, 0}, {h, 1}, {h, -1}, {h / 1e6, 0}} {
		if change, ok := d.stencil(dst, x, at, i, try.h, try.side); ok {
			return try.h, change
		}
	}
	return 0, 0
}

// extrapolate removes the h² term of the error of a long step, by Richardson's rule.
func (d *differencer) extrapolate(dst, x, at []float64, i int, h float64) {
	side := d.side(x[i], i, h)
	if _, ok := d.stencil(d.finer, x, at, i, h/2, side); ok {
		for k, v := range d.finer {
			dst[k] = v + (v-dst[k])/3
		}
	}
}

// side returns 0 if there is room for a central difference, and else the sign of the roomier side.
func (d *differencer) side(x float64, i int, h float64) float64 {
	lower, upper := d.e.box.limits(i)
	if x-h >= lower && x+h <= upper {
		return 0
	}
	return math.Copysign(1, (upper-x)-(x-lower))
}

// stencil differentiates the parabola through x and two more points: x ± h, or x + h and x + 2h on the
// given side or away from a bound. It returns the largest change in a value.
func (d *differencer) stencil(dst, x, at []float64, i int, h, side float64) (change float64, ok bool) {
	origin := x[i]
	if side == 0 {
		side = d.side(origin, i, h)
	}
	a, b := h, -h
	if side != 0 {
		a, b = side*h, 2*side*h
	}
	lower, upper := d.e.box.limits(i)
	xa, xb := min(max(origin+a, lower), upper), min(max(origin+b, lower), upper)
	if a, b = xa-origin, xb-origin; a == 0 || b == 0 || a == b {
		return 0, false
	}
	x[i] = xa
	ok = d.call(d.near, x)
	x[i] = xb
	ok = ok && d.call(d.far, x)
	x[i] = origin
	if !ok {
		return 0, false
	}
	wa, wb := b/(b-a), a/(a-b)
	for k, v := range at {
		da, db := d.near[k]-v, d.far[k]-v
		dst[k] = wa*(da/a) + wb*(db/b)
		change = max(change, math.Abs(da), math.Abs(db))
	}
	return change, dense.Finite(dst)
}

// sample is value for a point that is no candidate: it may be off the constraints Ax = b.
func (e *evaluator) sample(dst, x []float64) bool {
	if !e.spend() {
		return false
	}
	dst[0] = e.problem.Func(x)
	return finite(dst[0])
}

func (e *evaluator) differenceGradient(g, x []float64, f float64) bool {
	if e.ofValue == nil {
		e.ofValue, e.point, e.spans = newDifferencer(e, 1, e.sample), make([]float64, e.n+1), e.vector()
	}
	point, at := e.point[:e.n], e.point[e.n:]
	copy(point, x)
	if at[0] = f; math.IsNaN(f) && !e.sample(at, point) {
		return false
	}
	for i := range g {
		if !e.ofValue.partial(g[i:i+1], point, at, i) {
			return false
		}
		e.spans[i] = e.ofValue.span
	}
	return true
}

