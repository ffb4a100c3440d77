// Package saddle solves the regularised optimality conditions of an interior-point step,
//
//	[G + diag(h)  Aᵀ      ] [x]   [f]
//	[A            −diag(s)] [y] = [g],   h > 0, s > 0,
//
// in one of three forms. Eliminating either block leaves a definite matrix, and the cheaper of the two
// serves as long as iterative refinement can mend its errors. The third keeps both blocks, and pivots.
package saddle

import (
	"context"
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Absent, as an entry of h, fixes the variable at 0. As an entry of s, it leaves the row out.
const Absent = 0x1p150

// form is one way to factor the matrix.
type form interface {
	// factor enlarges the diagonal that it factors by the relative amount boost.
	factor(k *System, boost float64) bool
	// solve overwrites (f, g) with (x, y).
	solve(k *System, x, y []float64)
}

// System is the equations of one program.
type System struct {
	// H and S are the diagonals, to be set before Factor.
	H, S []float64
	// Balance is the size of x over that of y, by which the pivots are weighed.
	Balance float64
	// Pivots asks the next Factor for the stable form.
	Pivots bool
	// Context, if it ends, makes a sparse factorisation fail.
	Context context.Context

	data           *program.Data
	form, cheapest form
	byVariables    byVariables
	byRows         byRows
	pivoted        pivoted
	sparse         sparseForm
	// factors and scaled are for the form in use.
	factors, scaled vec.Matrix

	right, residual, trial []float64 // each for x and then y
	work                   []float64
}

// Reset turns k to d, and takes the form that costs least.
func (k *System) Reset(d *program.Data) {
	k.data, k.Balance, k.Pivots = d, 1, false
	k.H, k.S = vec.Resize(k.H, d.N), vec.Resize(k.S, d.M)
	for _, v := range []*[]float64{&k.right, &k.residual, &k.trial, &k.work} {
		*v = vec.Resize(*v, d.N+d.M)
	}
	switch variables, rows := denseFlops(d); {
	case d.Compressed():
		k.cheapest = &k.sparse
	case rows < variables:
		k.cheapest = &k.byRows
	default:
		k.cheapest = &k.byVariables
	}
}

// denseFlops returns the operations of a factorisation by variables, and of one by rows.
func denseFlops(d *program.Data) (variables, rows float64) {
	n, m, q := float64(d.N), float64(d.M), float64(d.CoupledOrder())
	variables, rows = n*n*n/3, m*m*m/3+q*q*q/3+m*q*q+m*m*q
	if !d.Sparse() {
		variables, rows = variables+m*n*n, rows+m*m*(n-q)
	}
	return variables, rows
}

// DenseCost returns the time of an iteration on the dense form of d, in that of one operation of a large product.
func DenseCost(d *program.Data) float64 {
	variables, rows := denseFlops(d)
	flops := min(variables, rows)
	order := math.Cbrt(3 * flops)
	return flops + 100*order*order + 5*float64(d.M)*float64(d.N)
}

// Factor reports whether it could factor the matrix, or one close to it.
func (k *System) Factor() bool {
	if k.form = k.cheapest; k.Pivots && !k.data.Compressed() {
		k.form = &k.pivoted
	}
	for boost := 4 * vec.Epsilon; boost < 1e-2; boost *= 32 {
		if k.form.factor(k, boost) {
			return true
		}
	}
	return false
}

// Solve overwrites v = (f, g) with (x, y).
func (k *System) Solve(v []float64) { k.form.solve(k, v[:k.data.N], v[k.data.N:]) }

// SolveWithin is Solve with refinement, until no error in the first block of equations is above dual
// and none in the second above primal. It returns the factor by which the worst exceeds that.
func (k *System) SolveWithin(v []float64, dual, primal float64) (excess float64) {
	const mostSteps = 6
	copy(k.right, v)
	k.Solve(v)
	excess = k.measure(v, dual, primal)
	for step := 0; step < mostSteps && excess > 1; step++ {
		k.Solve(k.residual)
		copy(k.trial, v)
		k.data.Axpy(1, k.residual, k.trial)
		before, after := excess, k.measure(k.trial, dual, primal)
		if after < before {
			copy(v, k.trial)
			excess = after
		}
		if !(after < before/2) {
			break
		}
	}
	return excess
}

// measure sets the residual of v, and returns its excess.
func (k *System) measure(v []float64, dual, primal float64) float64 {
	d := k.data
	x, y, rx, ry := v[:d.N], v[d.N:], k.residual[:d.N], k.residual[d.N:]
	d.Curve(rx, x)
	d.AddTransposed(rx, y)
	d.Apply(ry, x)
	for j, h := range k.H {
		rx[j] = k.right[j] - rx[j] - h*x[j]
	}
	for i, s := range k.S {
		ry[i] = k.right[d.N+i] - ry[i] + s*y[i]
	}
	if !vec.Finite(d.SumAbs(k.residual)) {
		return math.Inf(1)
	}
	return max(largestError(rx, k.right[:d.N])/dual, largestError(ry, k.right[d.N:])/primal)
}

// largestError leaves out the rounding of the right-hand side, which is huge where the diagonal is.
func largestError(residual, right []float64) (top float64) {
	for i, r := range residual {
		if r = math.Abs(r) - 0x1p-40*math.Abs(right[i]); r > top {
			top = r
		}
	}
	return top
}

func boostDiagonal(m *vec.Matrix, boost float64) {
	for i := range m.Rows {
		m.Data[i*m.RS+i] *= 1 + boost
	}
}

// addOuter adds weight·aaᵀ to the upper triangle of m, for a sparse a with ascending places.
func addOuter(m *vec.Matrix, weight float64, places []int32, values []float64) {
	values = values[:len(places)]
	for s, i := range places {
		row, factor := m.Data[int(i)*m.RS:], weight*values[s]
		for t := s; t < len(places); t++ {
			row[places[t]] += factor * values[t]
		}
	}
}
