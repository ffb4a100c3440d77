package solvers

import "math"

// differences is the evaluator's memory for derivatives that the Problem lacks. gonum's diff/fd takes one
// absolute step for all variables and knows no bounds, so it does not serve.
type differences struct {
	point         []float64 // for a differenced gradient
	spans         []float64 // the step that each variable's last difference needed
	shifted, work []float64 // for a differenced Hessian, which may call for differenced gradients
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

// sample is value for a point that is no candidate, and may be off Ax = b. It gives NaN if the run has stopped.
func (e *evaluator) sample(x []float64) float64 {
	if !e.spend() {
		return math.NaN()
	}
	return e.problem.Func(x)
}

// differenceGradient is gradient without Grad. f is NaN if it is not known.
func (e *evaluator) differenceGradient(g, x []float64, f float64) bool {
	if e.point == nil {
		e.point, e.spans = e.vector(), e.vector()
	}
	copy(e.point, x)
	if math.IsNaN(f) {
		f = e.sample(x)
	}
	ok := finite(f)
	for i := 0; ok && i < len(g); i++ {
		a := axisDifference{e: e, i: i, x: x[i], f: f}
		a.lower, a.upper = e.box.limits(i)
		g[i] = a.derivative()
		ok = finite(g[i])
	}
	return ok && !e.stopped()
}

// axisDifference differentiates f along variable i of the evaluator's point, to second order or better.
type axisDifference struct {
	e                  *evaluator
	i                  int
	x, f, lower, upper float64
}

// quotient is a difference with the step h, over which f changed by at most change.
type quotient struct{ slope, h, change float64 }

// derivative returns 0 for a fixed variable, and NaN if f is not finite on either side.
func (a *axisDifference) derivative() float64 {
	room := max(a.upper-a.x, a.x-a.lower) / 2
	if a.x+room == a.x {
		return 0
	}
	first := a.defined(min(cbrtEpsilon*a.e.size(a.i, a.x), room))
	if !finite(first.slope) {
		return math.NaN()
	}
	q := a.lengthen(first, room)
	if a.e.spans[a.i] = q.h; q.h > 10*first.h {
		// Richardson's rule removes the h² term of the error of a long step.
		if half := a.stencil(q.h/2, a.side(q.h)); finite(half.slope) {
			return half.slope + (half.slope-q.slope)/3
		}
	}
	return q.slope
}

// defined takes the first difference, with a step of at most h, whose points are in the domain of f.
func (a *axisDifference) defined(h float64) (q quotient) {
	for _, try := range [...]struct{ h, side float64 }{{h, 0}, {h / 1e3, 0}, {h, 1}, {h, -1}, {h / 1e6, 0}} {
		if q = a.stencil(try.h, try.side); finite(q.slope) {
			break
		}
	}
	return q
}

// lengthen grows the step while the change in f is lost in its rounding, as it is near x = 0 or under a
// large constant.
func (a *axisDifference) lengthen(q quotient, room float64) quotient {
	size := max(math.Abs(a.x), 1)
	for try := range 12 {
		// Up to the step that suits a variable of size 1, a modest loss of digits is reason enough.
		enough, longest := 1e-6*math.Abs(a.f), min(cbrtEpsilon*size, room)
		if q.h > longest/10 {
			enough, longest = visible*math.Abs(a.f), min(1e-2*max(size, a.e.peak[a.i]), room)
		}
		if q.change > enough || q.h >= longest {
			break
		}
		h := grown(q.h, longest, try)
		if q.change > 0 {
			h = min(longest, q.h*min(1e3, 3*math.Sqrt(enough/q.change)))
		}
		longer := a.stencil(h, 0)
		if !finite(longer.slope) {
			break
		}
		q = longer
	}
	return q
}

// side returns 0 if there is room for a central difference, and else the sign of the roomier side.
func (a *axisDifference) side(h float64) float64 {
	if a.x-h >= a.lower && a.x+h <= a.upper {
		return 0
	}
	return math.Copysign(1, (a.upper-a.x)-(a.x-a.lower))
}

// stencil differentiates the parabola through x and two more points: x ± h, or x + h and x + 2h on the
// given side or away from a bound.
func (a *axisDifference) stencil(h, side float64) quotient {
	if side == 0 {
		side = a.side(h)
	}
	s, t := h, -h
	if side != 0 {
		s, t = side*h, 2*side*h
	}
	s, fs := a.move(s)
	if !finite(fs) {
		return quotient{slope: math.NaN()}
	}
	t, ft := a.move(t)
	return quotient{t/(t-s)*(fs/s) + s/(s-t)*(ft/t), h, max(math.Abs(fs), math.Abs(ft))}
}

// move returns the step that rounding and the bounds make of h, and the change in f over it.
func (a *axisDifference) move(h float64) (step, change float64) {
	point, to := a.e.point, min(max(a.x+h, a.lower), a.upper)
	point[a.i] = to
	change = a.e.sample(point) - a.f
	point[a.i] = a.x
	return to - a.x, change
}
