// Package difference finds the derivatives of a function, with one value or many, along one variable.
//
// A forward difference takes one call and gives up to half the digits. A variable's value says little about
// the step that more digits need: a coefficient may pass through zero, and a narrow peak may lie at 1e9. So
// an accurate derivative searches for its step, and judges each by the table of differences of five points.
//
// No call leaves the bounds. gonum's diff/fd takes one absolute step for all variables and knows no bounds,
// so it does not serve.
package difference

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

const eps = vec.Epsilon

// Function writes its values at x to dst, and reports whether they are finite.
type Function func(dst, x []float64) bool

// Differencer differences a Function at one point after another, and remembers the steps that served.
type Differencer struct {
	vec.Space
	bounds  vec.Bounds
	f       Function
	goal    Goal
	columns []Column

	point, at []float64
	noise     float64 // the error that is expected in the values
	values    [nodes - 1][]float64
	spare     []float64
}

// Column is what the last search along a variable found.
type Column struct {
	// Step is 0 if there has been no search.
	Step float64
	// Error is that of the derivative, relative to the change in the values over a step.
	Error float64
	// Second is the second difference of the first value, which is Step² times its second derivative.
	Second float64
	// Side is 0 if the points lay on both sides of x, and otherwise the sign of the side that they lay on.
	Side float64

	x, norm float64 // the variable, and the norm of the derivative
	noise   float64 // in the values, as the fourth difference shows it
	bend    float64 // the step over the length on which the function curves
	least   float64 // the error at which the last full search ended
}

// New returns a Differencer for a function with m values.
func New(space vec.Space, bounds vec.Bounds, f Function, m int, goal Goal) *Differencer {
	d := &Differencer{Space: space, bounds: bounds, f: f, goal: goal, point: space.Vector(), spare: make([]float64, m)}
	d.columns = make([]Column, space.N)
	for i := range d.values {
		d.values[i] = make([]float64, m)
	}
	return d
}

// MoveTo sets the point, the values there, which it does not copy, and the error that is expected in them.
func (d *Differencer) MoveTo(x, values []float64, noise float64) {
	copy(d.point, x)
	d.at, d.noise = values, noise
}

// Column returns the record of the last search along variable j.
func (d *Differencer) Column(j int) Column { return d.columns[j] }

// Forget drops the records of all searches.
func (d *Differencer) Forget() { clear(d.columns) }

// Forward writes the forward difference along variable j with a step of about h. It steps backwards where a
// bound or the edge of the domain is in the way. It returns the length of the step, or 0 if neither way is open.
func (d *Differencer) Forward(dst []float64, j int, h float64) float64 {
	x := d.point[j]
	ahead, behind := d.bounds.Clip(j, x, h), d.bounds.Clip(j, x, -h)
	if ahead < -behind {
		ahead, behind = behind, ahead
	}
	for _, step := range [...]float64{ahead, behind} {
		step = (x + step) - x
		if step == 0 || !d.call(dst, j, x+step) {
			continue
		}
		for i, v := range d.at {
			dst[i] = (dst[i] - v) / step
		}
		return math.Abs(step)
	}
	return 0
}

// call evaluates the function with one variable changed.
func (d *Differencer) call(dst []float64, j int, value float64) bool {
	x := d.point[j]
	lower, upper := d.bounds.Limits(j)
	d.point[j] = min(max(value, lower), upper)
	ok := d.f(dst, d.point)
	d.point[j] = x
	return ok
}
