// Package constraint evaluates the general constraints of a problem, Lower ≤ c(x) ≤ Upper, as one list of rows:
// the linear ones first, and then those of the user's function.
//
// It is to the constraints what package objective is to f. It counts the calls, differences the derivatives that
// are missing, and calls nothing once the Objective has halted.
package constraint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/difference"
	"github.com/ballast/ballast/solvers/internal/objective"
)

// Description is the constraints of a problem, already checked.
type Description struct {
	// Lower and Upper have an entry for every row, which may be infinite.
	Lower, Upper []float64
	// Linear is the number of linear rows, and Matrix holds their coefficients by rows.
	Linear int
	Matrix []float64
	// Func gives the other rows, if there are any. Jacobian and Hess may be nil.
	Func     func(c, x []float64)
	Jacobian func(j *mat.Dense, x []float64)
	Hess     func(hess *mat.SymDense, x, y []float64)
}

// Counts is the calls so far.
type Counts struct{ Func, Jacobian, Hess int }

// Add takes in the calls of another run.
func (c *Counts) Add(more Counts) {
	c.Func, c.Jacobian, c.Hess = c.Func+more.Func, c.Jacobian+more.Jacobian, c.Hess+more.Hess
}

// Rows evaluates the constraints of one run.
type Rows struct {
	Description
	// M is the number of rows.
	M      int
	Counts Counts

	o        *objective.Objective
	jacobian *mat.Dense // what the user's function writes to

	// A differenced column is judged by its norm, so each row is first divided by its unit.
	differences   *difference.Jacobian
	units, inUnit []float64

	curvature
}

// New returns the rows of a run on o.
func New(o *objective.Objective, d Description) *Rows {
	r := &Rows{Description: d, M: len(d.Lower), o: o}
	switch m := r.M - r.Linear; {
	case m == 0:
	case d.Jacobian != nil:
		r.jacobian = mat.NewDense(m, o.N, nil)
	default:
		r.units, r.inUnit = slices.Repeat([]float64{1}, m), make([]float64, m)
		r.differences = difference.NewJacobian(o.Space, o.Bounds, r.valuesInUnits, m)
	}
	return r
}

// Differenced reports whether any of the Jacobian comes from differences.
func (r *Rows) Differenced() bool { return r.differences != nil }

// Values writes c(x), and reports whether it is finite.
func (r *Rows) Values(c, x []float64) bool {
	if r.Linear > 0 {
		r.o.BLAS.Dgemv(blas.NoTrans, r.Linear, r.o.N, 1, r.Matrix, r.o.N, x, 1, 0, c, 1)
	}
	return r.call(c[r.Linear:], x) && dense.Finite(c[:r.Linear])
}

// call writes the nonlinear rows.
func (r *Rows) call(c, x []float64) bool {
	if len(c) == 0 {
		return true
	}
	if r.o.Halted() || !dense.Finite(x) {
		dense.SetNaN(c)
		return false
	}
	r.Counts.Func++
	clear(c)
	r.Func(c, x)
	return dense.Finite(c)
}

func (r *Rows) valuesInUnits(c, x []float64) bool {
	ok := r.call(c, x)
	for i, unit := range r.units {
		c[i] /= unit
	}
	return ok
}

// SetUnits takes note of the magnitude of each row, for the sake of differences.
func (r *Rows) SetUnits(units []float64) {
	for i := range r.units {
		r.units[i] = math.Ldexp(1, math.Ilogb(units[r.Linear+i])) // so that dividing is exact
	}
}

// Gradients writes the Jacobian at x, where the values are c, to the M×N matrix jac, and reports whether it is
// finite. If it is differenced, accurate chooses 12 digits over 7. An infinite derivative by a variable that is on
// a bound, as that of √x is at 0, becomes objective.Steep.
func (r *Rows) Gradients(jac, x, c []float64, accurate bool) bool {
	rest := jac[copy(jac, r.Matrix):]
	switch {
	case len(rest) == 0:
		return true
	case r.Differenced():
		return r.difference(rest, x, c[r.Linear:], accurate)
	}
	ok := r.callJacobian(x)
	copy(rest, r.jacobian.RawMatrix().Data)
	return ok
}

func (r *Rows) callJacobian(x []float64) bool {
	if r.o.Halted() {
		return false
	}
	entries := r.jacobian.RawMatrix().Data
	clear(entries)
	r.Counts.Jacobian++
	r.Jacobian(r.jacobian, x)
	if r.o.AllFinite(entries) {
		return true
	}
	for k, v := range entries {
		j := k % len(x)
		if lower, upper := r.o.Bounds.Limits(j); math.IsInf(v, 0) && (x[j] == lower || x[j] == upper) {
			entries[k] = math.Copysign(objective.Steep, v)
		}
	}
	return dense.Finite(entries)
}

func (r *Rows) difference(jac, x, c []float64, accurate bool) bool {
	for i, unit := range r.units {
		r.inUnit[i] = c[i] / unit
	}
	for j := range x {
		r.differences.Least[j] = r.o.Scale.Typical(j) / 10
	}
	if r.differences.Update(x, r.inUnit, accurate) >= 0 {
		return false
	}
	for i, unit := range r.units {
		for j := range x {
			jac[i*len(x)+j] = unit * r.differences.J.At(i, j)
		}
	}
	return dense.Finite(jac)
}

// Violation returns the largest by which a row fails to hold at x, less what rounding may explain, or +Inf if
// they are not finite there. It needs no derivative, and serves to rank the points of a search.
func (r *Rows) Violation(x []float64) (worst float64) {
	c := make([]float64, r.M)
	if !r.Values(c, x) {
		return math.Inf(1)
	}
	for i, value := range c {
		worst = max(worst, math.Abs(r.Excess(i, value))-objective.Rounding(value))
	}
	return worst
}

// Excess returns by how much the value c of row i is above its upper side, or as a negative number below its
// lower one. It is 0 if the row holds.
func (r *Rows) Excess(i int, c float64) float64 { return c - min(max(c, r.Lower[i]), r.Upper[i]) }
