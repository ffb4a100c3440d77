// Package jacobian differences a vector function whose variables may have any size,
// and estimates the error of each column.
//
// A variable's value says little about the step that it needs: a coefficient may
// pass through zero, and a narrow peak may lie at 1e9. So a careful column searches
// for its step, judging each by a table of differences. A quick column is a forward
// difference whose step comes from the last such search.
package jacobian

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
)

const eps = 0x1p-52

// Function writes its values at x to dst, and reports whether they are finite.
type Function func(dst, x []float64) bool

// Variable is an element of x, and the bounds that it is kept within.
type Variable struct {
	Index        int
	Lower, Upper float64
}

// Differencer holds a Jacobian, and what has been learnt about its steps.
type Differencer struct {
	// J has a column for each element of x. Those that are not variables are zero.
	J dense.View
	// Error is the relative error of each column.
	Error []float64
	// Noise is the norm of the rounding in the values, as far as differences have shown it.
	// It includes that of terms which cancel inside the function.
	Noise float64

	blas    blas.Float64
	f       Function
	columns []column
	point   []float64
	at      []float64
	// noise is the rounding in the values that their size and their terms explain.
	noise  float64
	values [nodes - 1][]float64
	spare  []float64
}

// column is a variable, and the record of its last careful difference.
type column struct {
	Variable
	x, step, norm, err, noise float64
	// bend is the step over the length on which the function curves.
	bend float64
	// least is the error at which the last full search ended.
	least float64
}

// New returns a Differencer for m values and n elements of x.
func New(kernel blas.Float64, f Function, m, n int, variables []Variable) *Differencer {
	d := &Differencer{
		J: dense.RowMajor(n, m, make([]float64, n*m), m).T(), Error: make([]float64, n),
		blas: kernel, f: f, point: make([]float64, n), spare: make([]float64, m),
	}
	for i := range d.values {
		d.values[i] = make([]float64, m)
	}
	for _, v := range variables {
		d.columns = append(d.columns, column{Variable: v})
	}
	return d
}

// Update sets J to the Jacobian at x, where the values are at. Careful columns take
// four calls or more and have about 12 digits; quick ones take one and have about 7.
// It returns the index in x of a variable that has no finite difference, or -1.
func (d *Differencer) Update(x, at []float64, careful bool) (failed int) {
	copy(d.point, x)
	d.at = at
	d.noise = d.expectedNoise()
	failed = d.sweep(careful)
	// The norms of the last Jacobian are no guide after a long move.
	if noise := d.expectedNoise(); failed < 0 && noise < d.noise/1e3 {
		d.noise = noise
		for k := range d.columns {
			d.columns[k] = column{Variable: d.columns[k].Variable}
		}
		failed = d.sweep(true)
	}
	return failed
}

// expectedNoise takes the terms of the function to be as large as each xⱼ times its column.
func (d *Differencer) expectedNoise() float64 {
	size := d.norm(d.at)
	for _, c := range d.columns {
		size = math.Hypot(size, c.norm*d.point[c.Index])
	}
	return eps * size
}

func (d *Differencer) sweep(careful bool) (failed int) {
	for k := range d.columns {
		c := &d.columns[k]
		dst := d.J.Data[c.Index*d.J.CS:][:d.J.Rows]
		var ok bool
		if !careful {
			d.Error[c.Index], ok = d.quick(dst, c)
		}
		if !ok {
			if !d.search(dst, c) {
				return c.Index
			}
			d.Error[c.Index] = c.err
		}
		// A worse column would pass for a dependent one, and its variable be left alone.
		d.Error[c.Index] = min(d.Error[c.Index], 1e-4)
	}
	d.Noise = 0
	for _, c := range d.columns {
		if c.noise > 0 && (d.Noise == 0 || c.noise < d.Noise) {
			d.Noise = c.noise
		}
	}
	return -1
}

// quick takes a forward difference, unless the last search is out of date.
func (d *Differencer) quick(dst []float64, c *column) (relativeError float64, ok bool) {
	const (
		drift = 16.0 // the change in a column's norm or a variable's size that calls for a search
		worst = 1e-6 // the least accuracy that is worth the saving
	)
	x := d.point[c.Index]
	if c.norm == 0 || math.Abs(x) < math.Abs(c.x)/drift {
		return 0, false
	}
	// The search balanced noise/h against (h/L)³, and this balances it against h/L.
	h := c.step * min(math.Cbrt(c.err), math.Sqrt(c.err/c.bend)) / 4
	if x+h > c.Upper {
		h = -h
	}
	h = (x + h) - x
	if h == 0 || x+h < c.Lower || !d.call(dst, c, x+h) {
		return 0, false
	}
	for i, v := range d.at {
		dst[i] = (dst[i] - v) / h
	}
	norm := d.norm(dst)
	relativeError = d.noise/(norm*math.Abs(h)) + c.err*c.step/math.Abs(h)/8 + c.bend*math.Abs(h)/c.step
	return relativeError, relativeError < worst && norm < drift*c.norm && norm > c.norm/drift
}

// call evaluates the function with one variable changed.
func (d *Differencer) call(dst []float64, c *column, value float64) bool {
	x := d.point[c.Index]
	d.point[c.Index] = min(max(value, c.Lower), c.Upper)
	ok := d.f(dst, d.point)
	d.point[c.Index] = x
	return ok
}

func (d *Differencer) norm(v []float64) float64 { return d.blas.Dnrm2(len(v), v, 1) }
