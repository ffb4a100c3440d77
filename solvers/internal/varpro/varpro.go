// Package varpro eliminates the linear parameters of a least-squares problem, by variable projection (Golub and
// Pereyra, 1973). For given values of the other parameters, the linear ones follow from one linear fit. What is left
// is a problem in the others alone, with fewer variables and much wider basins.
package varpro

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/lsq"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// largest limits a linear parameter and its column, so that a fit of the whole problem has room to start there.
const largest = 1e290

// Reduced is a problem whose linear parameters, of which there may be none, are always at their best.
type Reduced struct {
	// Linear and Others list the parameters of each kind.
	Linear, Others []int

	calls *objective.Objective // counts the calls, and has the bounds
	given lsq.Problem
	root  []float64 // √wᵢ
	jac   *mat.Dense

	// fit has the columns of the linear parameters, and whole those of all. Both are nil if none is linear.
	fit, whole   *columnFit
	offset       []float64 // the weighted residuals before the linear parameters move
	lower, upper []float64 // the bounds on their moves
	emphasis     []float64 // the factor by which a robust loss weighs each row, or nil

	x, r   []float64 // the last point, and its weighted residuals
	f      float64   // their loss, or +Inf
	column []float64
}

// New returns p with the given parameters eliminated. The residuals must be affine in all of those together.
func New(calls *objective.Objective, p lsq.Problem, linear []int) *Reduced {
	m := p.Size
	v := &Reduced{
		calls: calls, given: p, root: slices.Repeat([]float64{1}, m),
		x: calls.Vector(), r: make([]float64, m), f: math.Inf(1), column: make([]float64, m),
	}
	for j := range calls.N {
		if slices.Contains(linear, j) && !calls.Bounds.Fixed(j) {
			v.Linear = append(v.Linear, j)
		} else {
			v.Others = append(v.Others, j)
		}
	}
	for i, w := range p.Weights {
		v.root[i] = math.Sqrt(w)
	}
	if p.Jacobian != nil {
		v.jac = mat.NewDense(m, calls.N, nil)
	}
	if n := len(v.Linear); n > 0 {
		v.fit, v.whole = newColumnFit(calls.Backend, m, n), newColumnFit(calls.Backend, m, calls.N)
		v.offset, v.lower, v.upper = make([]float64, m), make([]float64, n), make([]float64, n)
	}
	if p.Loss != lsq.Squared {
		v.emphasis = make([]float64, m)
	}
	return v
}

// Solve sets the linear entries of x to their best values within the bounds. It returns the loss there, or +Inf if
// that is not defined or the calls have ended.
func (v *Reduced) Solve(x []float64) float64 {
	copy(v.x, x)
	v.f = v.solve()
	copy(x, v.x)
	return v.f
}

func (v *Reduced) solve() float64 {
	// The fit is for the move from the origin, or from the nearest point to it that the bounds allow.
	for k, j := range v.Linear {
		lower, upper := v.calls.Bounds.Limits(j)
		v.x[j] = min(max(0, lower), upper)
		v.lower[k], v.upper[k] = lower-v.x[j], upper-v.x[j]
	}
	if !v.residuals(v.r, v.x) || len(v.Linear) > 0 && !v.fitLinear() {
		return math.Inf(1)
	}
	if f := v.loss(); vec.Finite(f) {
		return f
	}
	return math.Inf(1)
}

// fitLinear moves the linear parameters to their best, and the residuals with them.
func (v *Reduced) fitLinear() bool {
	copy(v.offset, v.r)
	if !v.setColumns() || !v.fitLoss() {
		return false
	}
	for k, j := range v.Linear {
		lower, upper := v.calls.Bounds.Limits(j)
		v.x[j] = min(max(v.x[j]+v.fit.move[k], lower), upper)
	}
	return vec.MaxAbs(v.x) <= largest
}

// residuals writes the weighted residuals at x, and reports whether they are finite.
func (v *Reduced) residuals(r, x []float64) bool {
	if !v.calls.Spend() {
		return false
	}
	if err := v.given.Func(r, x); err != nil {
		v.calls.Stop(objective.Failed, err)
		return false
	}
	return v.weigh(r)
}

// weigh multiplies by √w, and reports whether the result is finite. A row of weight 0 need not be.
func (v *Reduced) weigh(r []float64) bool {
	for i, root := range v.root {
		r[i] *= root
		if root == 0 {
			r[i] = 0
		}
	}
	return dense.Finite(r)
}

// differentiate calls the problem's Jacobian at the last point, and reports whether it could.
func (v *Reduced) differentiate() bool {
	if v.calls.Halted() {
		return false
	}
	v.calls.Counts.Grad++
	v.given.Jacobian(v.jac, v.x)
	m, n := v.jac.Dims()
	return m == len(v.r) && n == len(v.x)
}

// setColumns finds the derivative of the weighted residuals by each linear parameter.
func (v *Reduced) setColumns() bool {
	if v.jac != nil && !v.differentiate() {
		return false
	}
	for k, j := range v.Linear {
		column := v.fit.columns.Row(k)
		if v.jac == nil && !v.difference(column, j) || v.jac != nil && !v.weigh(mat.Col(column, j, v.jac)) {
			return false
		}
		if vec.MaxAbs(column) > largest {
			return false
		}
	}
	return true
}

// difference writes the column of linear parameter j. Any step is exact but for rounding, so the step grows until
// the change that it makes is not small beside the residuals.
func (v *Reduced) difference(column []float64, j int) bool {
	const tries, enough, longestGrowth = 6, 1e-3, 1e30
	base, size, length := v.x[j], vec.MaxAbs(v.r), max(1, math.Abs(v.x[j]))
	defer func() { v.x[j] = base }()
	lower, upper := v.calls.Bounds.Limits(j)
	for try := 1; ; try++ {
		v.x[j] = min(base+length, upper)
		if down := max(base-length, lower); base-down > v.x[j]-base {
			v.x[j] = down
		}
		if !v.residuals(column, v.x) {
			return false
		}
		v.calls.Axpy(-1, v.r, column)
		step, change := v.x[j]-base, vec.MaxAbs(column)
		if change >= enough*size || try == tries || math.Abs(step) < length/2 {
			v.calls.Scal(1/step, column)
			return true
		}
		length *= min(size/change, longestGrowth)
	}
}

// Point returns all the parameters, given the others, and the loss there as Solve does.
func (v *Reduced) Point(others []float64) ([]float64, float64) {
	v.moveTo(others)
	return slices.Clone(v.x), v.f
}

// moveTo solves at the given values of the others, unless that was the last point, and reports whether it is defined.
func (v *Reduced) moveTo(others []float64) bool {
	same := vec.Finite(v.f)
	for k, j := range v.Others {
		same = same && v.x[j] == others[k]
		v.x[j] = others[k]
	}
	if !same {
		v.f = v.solve()
	}
	return vec.Finite(v.f)
}

// Residuals writes the weighted residuals as a function of the others.
func (v *Reduced) Residuals(r, others []float64) {
	if !v.moveTo(others) {
		r[0] = math.NaN()
		return
	}
	copy(r, v.r)
}

// Jacobian is that of Residuals, for a problem that has one, in Kaufman's form (1975): each column of the whole
// Jacobian, less the part that the linear parameters can make up for. It gives the exact gradient.
func (v *Reduced) Jacobian(jac *mat.Dense, others []float64) {
	if !v.moveTo(others) || !v.differentiate() || v.whole != nil && !v.factorWhole() {
		for k := range v.Others {
			jac.Set(0, k, math.NaN())
		}
		return
	}
	for k, j := range v.Others {
		if v.whole != nil {
			v.whole.remainder(v.column, j)
		} else {
			v.weigh(mat.Col(v.column, j, v.jac))
		}
		jac.SetCol(k, v.column)
	}
}

// factorWhole makes the model of the last Jacobian, in which only the linear parameters inside their bounds may move.
func (v *Reduced) factorWhole() bool {
	for j := range v.x {
		v.weigh(mat.Col(v.whole.columns.Row(j), j, v.jac))
		v.whole.held[j] = true
	}
	for k, j := range v.Linear {
		v.whole.held[j] = v.fit.held[k]
	}
	clear(v.column)
	return v.whole.factor(v.column, v.emphasis)
}
