package solvers

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/linesearch"
)

// longestStep limits a step, as a multiple of the largest variable or 1, so that on an unbounded problem
// the stopping tests come before overflow.
const longestStep = 1e10

// As multiples of the least step that changes x, a step under creep is no more than rounding, and over one
// under shortTrial the slopes tell the change in a smooth f better than its values do.
const creep, shortTrial = 1e3, 1e9

// ray is the change in f from the current point along d, bent to stay within the bounds.
//
// Where the change is lost in the noise of f, the trapezoidal rule on the slopes replaces it, as in Hager
// and Zhang (2005). So every search goes on working for as long as the gradient means anything.
type ray struct {
	r      *run
	search linesearch.Search
	d      []float64
	length float64 // the largest magnitude in d
	jitter float64 // the farthest that f has been from its tangent over a short trial
	noise  float64 // a jitter that has defeated a search

	trials int

	// The last trial.
	t, f, change float64
	x            []float64
	sloped       bool // the rest is known
	slope        float64
	g, pg        []float64 // pg is g along Ax = b
}

func newRay(r *run) ray {
	l := ray{r: r, d: r.vector(), x: r.vector(), g: r.vector()}
	if l.pg = l.g; r.plane != nil {
		l.pg = r.vector()
	}
	return l
}

// aim prepares a search along d, after making it feasible, and reports whether it leads downhill.
func (l *ray) aim() bool {
	r := l.r
	smooth := l.confine()
	slope := r.dot(l.baseGradient(), l.d)
	if !(slope < 0) || !finite(slope) {
		return false
	}
	if math.Abs(l.change) > 1e3*l.noise {
		l.noise = 0
	}
	largest, relative, sensitivity := l.measure(slope)
	longest := min(longestStep*max(largest, 1)/l.length, math.MaxFloat64)
	l.search = linesearch.Search{
		Line: l, Slope: slope, Smooth: smooth,
		First: min(1, longest), Min: epsilon / 4 / relative, Max: longest,
		Noise: max(r.blur()+sensitivity, l.noise),
	}
	l.t, l.jitter, l.trials = 0, 0, 0
	return true
}

// measure sets length, and returns the largest variable, the size of d relative to x, and the change in f
// from rounding x. A variable counts in the relative size by its share of the slope, or one that is itself
// only rounding would make any step seem long.
func (l *ray) measure(slope float64) (largest, relative, sensitivity float64) {
	r := l.r
	var length, shares float64
	for i, g := range l.baseGradient() {
		x, d := math.Abs(r.x[i]), math.Abs(l.d[i])
		if x > largest {
			largest = x
		}
		if d == 0 {
			continue
		}
		if d > length {
			length = d
		}
		share := math.Abs(g * d / slope)
		shares += share
		relative += share * d / r.size(i, x)
		sensitivity += math.Abs(epsilon * x * r.g[i])
	}
	l.length = length
	return largest, relative / shares, sensitivity
}

// confine makes x + d feasible, and returns the t at which the ray first bends.
func (l *ray) confine() float64 {
	r := l.r
	if r.plane != nil {
		r.plane.project(l.d)
	}
	for i, lower := range r.box.lower {
		l.d[i] = min(max(l.d[i], lower-r.x[i]), r.box.upper[i]-r.x[i])
	}
	return r.box.reach(r.x, l.d)
}

// baseGradient is the counterpart of pg at the current point.
func (l *ray) baseGradient() []float64 {
	if l.r.plane != nil {
		return l.r.pg
	}
	return l.r.g
}

// Value returns the change in f at t.
func (l *ray) Value(t float64) float64 {
	if t == l.t {
		return l.change
	}
	l.trials++
	l.place(t)
	l.t, l.f, l.sloped = t, l.r.value(l.x), false
	l.change = l.f - l.r.f
	s := &l.search
	if t <= shortTrial*s.Min && finite(l.change) {
		l.jitter = max(l.jitter, math.Abs(l.change-t*s.Slope))
	}
	if math.Abs(l.change) <= s.Noise && t <= s.Smooth {
		switch estimate := t * (s.Slope + l.Slope(t)) / 2; {
		case math.IsNaN(estimate):
			l.change = math.Inf(1)
		case math.Abs(estimate) <= 4*s.Noise || l.change == 0 && estimate > 0:
			l.change = estimate
		}
	}
	return l.change
}

func (l *ray) place(t float64) {
	r := l.r
	r.along(l.x, r.x, t, l.d)
	if r.plane != nil {
		r.plane.restore(l.x)
	}
	// x + (bound − x) may round to just short of the bound.
	for i, lower := range r.box.lower {
		switch step := t * l.d[i]; {
		case step < 0 && step <= lower-r.x[i]:
			l.x[i] = lower
		case step > 0 && step >= r.box.upper[i]-r.x[i]:
			l.x[i] = r.box.upper[i]
		}
	}
}

// Slope returns the derivative of f at t, from the left.
func (l *ray) Slope(t float64) float64 {
	if t != l.t {
		l.Value(t)
	}
	if l.sloped {
		return l.slope
	}
	r := l.r
	l.sloped, l.slope = true, math.NaN()
	if !finite(l.f) || !r.gradient(l.g, l.x, l.f) {
		return l.slope
	}
	if r.plane != nil {
		copy(l.pg, l.g)
		r.restrict(l.pg)
	}
	if t <= l.search.Smooth {
		l.slope = r.dot(l.pg, l.d)
		return l.slope
	}
	l.slope = 0
	for i, x := range l.x {
		if r.box.lower[i] < x && x < r.box.upper[i] {
			l.slope += l.g[i] * l.d[i]
		}
	}
	return l.slope
}

// usable makes t the last trial, and reports whether f and the gradient are finite there.
func (l *ray) usable(t float64) bool { return !math.IsNaN(l.Slope(t)) }

// admitNoise reports whether a fruitless search has shown f to be noisier than was thought, as it is where
// large terms cancel, and if so allows for that.
func (l *ray) admitNoise() bool {
	if 4*l.jitter <= l.search.Noise {
		return false
	}
	l.noise = 4 * l.jitter
	l.search.Noise, l.t = l.noise, 0
	return true
}

// differences writes the changes of x and of the gradient at the last trial, and reports whether x moved.
func (l *ray) differences(s, y []float64) (moved bool) {
	g := l.baseGradient()
	for i, x := range l.r.x {
		s[i], y[i] = l.x[i]-x, l.pg[i]-g[i]
		moved = moved || s[i] != 0
	}
	// The gradient of a variable that rests on a bound would distort the curvature of the others.
	for i, lower := range l.r.box.lower {
		if s[i] == 0 && (l.x[i] == lower || l.x[i] == l.r.box.upper[i]) {
			y[i] = 0
		}
	}
	return moved
}
