package descent

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/linesearch"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// longestStep limits a step, as a multiple of the largest variable or 1, so that on an unbounded problem
// the stopping tests come before overflow.
const longestStep = 1e10

// creep is the multiple of the least step that changes x, under which a step is no more than rounding.
const creep = 1e3

// ray is the change in f from the current point along d, bent to stay within the bounds.
//
// Where the change is lost in the noise of f, the trapezoidal rule on the slopes replaces it, as in Hager
// and Zhang (2005). So every search goes on working for as long as the gradient means anything.
type ray struct {
	it     *iterate.Iterate
	search linesearch.Search
	d      []float64
	length float64 // the largest magnitude in d

	trials int

	// The last trial.
	t, f, change float64
	x            []float64
	sloped       bool // the rest is known
	slope        float64
	g, tangent   []float64 // the gradient, and its part along any equalities
}

func newRay(it *iterate.Iterate) ray {
	l := ray{it: it, d: it.Vector(), x: it.Vector(), g: it.Vector()}
	l.tangent = l.g
	if it.HasEqualities() {
		l.tangent = it.Vector()
	}
	return l
}

// aim prepares a search along d, after making it feasible, and reports whether it leads downhill.
func (l *ray) aim() bool {
	it := l.it
	smooth := l.confine()
	slope := it.Dot(l.baseGradient(), l.d)
	if !(slope < 0) || !vec.Finite(slope) {
		return false
	}
	largest, relative, sensitivity := l.measure(slope)
	longest := min(longestStep*max(largest, 1)/l.length, math.MaxFloat64)
	l.search = linesearch.Search{
		Line: l, Slope: slope, Smooth: smooth,
		First: min(1, longest), Min: vec.Epsilon / 4 / relative, Max: longest,
		Noise: it.NoiseLevel() + sensitivity,
	}
	l.t, l.trials = 0, 0
	return true
}

// measure sets length, and returns the largest variable, the size of d relative to x, and the change in f
// from rounding x. A variable counts in the relative size by its share of the slope, or one that is itself
// only rounding would make any step seem long.
func (l *ray) measure(slope float64) (largest, relative, sensitivity float64) {
	it := l.it
	var length, shares float64
	for i, g := range l.baseGradient() {
		x, d := math.Abs(it.X[i]), math.Abs(l.d[i])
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
		relative += share * d / it.Size(i)
		sensitivity += math.Abs(vec.Epsilon * x * it.G[i])
	}
	l.length = length
	return largest, relative / shares, sensitivity
}

// confine makes x + d feasible, and returns the t at which the ray first bends.
func (l *ray) confine() float64 {
	it := l.it
	it.Set.Tangent(l.d)
	for i := range it.Bounds.Lower {
		l.d[i] = it.Clip(i, l.d[i])
	}
	return it.Bounds.Reach(it.X, l.d)
}

// baseGradient is the counterpart of tangent at the current point.
func (l *ray) baseGradient() []float64 {
	if l.it.HasEqualities() {
		return l.it.Projected
	}
	return l.it.G
}

// Value returns the change in f at t.
func (l *ray) Value(t float64) float64 {
	if t == l.t {
		return l.change
	}
	l.trials++
	l.it.Place(l.x, t, l.d)
	l.t, l.f, l.sloped = t, l.it.Value(l.x), false
	l.change = l.f - l.it.F
	s := &l.search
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

// Slope returns the derivative of f at t, from the left.
func (l *ray) Slope(t float64) float64 {
	if t != l.t {
		l.Value(t)
	}
	if l.sloped {
		return l.slope
	}
	it := l.it
	l.sloped, l.slope = true, math.NaN()
	if !vec.Finite(l.f) || !it.Gradient(l.g, l.x, l.f) {
		return l.slope
	}
	if l.it.HasEqualities() {
		copy(l.tangent, l.g)
		it.Set.Tangent(l.tangent)
	}
	if t <= l.search.Smooth {
		l.slope = it.Dot(l.tangent, l.d)
		return l.slope
	}
	l.slope = 0
	for i, x := range l.x {
		if it.Bounds.Lower[i] < x && x < it.Bounds.Upper[i] {
			l.slope += l.g[i] * l.d[i]
		}
	}
	return l.slope
}

// usable makes t the last trial, and reports whether f and the gradient are finite there.
func (l *ray) usable(t float64) bool { return !math.IsNaN(l.Slope(t)) }

// admitNoise follows a fruitless search. It reports whether f is noisier than was thought, as it is where
// large terms cancel, and if so allows for that.
func (l *ray) admitNoise() bool {
	it, span := l.it, l.it.Span(l.d)
	level := objective.MeasureNoise(func(distance float64) float64 {
		it.Place(l.x, distance/span, l.d)
		return it.Value(l.x) - it.F
	})
	l.t = 0
	if level <= l.search.Noise {
		return false
	}
	it.SetNoise(it.F, level)
	l.search.Noise = level
	return true
}

// differences writes the changes of x and of the gradient at the last trial, and reports whether x moved.
func (l *ray) differences(s, y []float64) (moved bool) {
	g := l.baseGradient()
	for i, x := range l.it.X {
		s[i], y[i] = l.x[i]-x, l.tangent[i]-g[i]
		moved = moved || s[i] != 0
	}
	// The gradient of a variable that rests on a bound would distort the curvature of the others.
	for i, lower := range l.it.Bounds.Lower {
		if s[i] == 0 && (l.x[i] == lower || l.x[i] == l.it.Bounds.Upper[i]) {
			y[i] = 0
		}
	}
	return moved
}
