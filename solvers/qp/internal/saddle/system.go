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

	work []float64
	refiner
}

// Reset turns k to d, and takes the form that costs least.
func (k *System) Reset(d *program.Data) {
	k.data, k.Balance, k.Pivots = d, 1, false
	k.H, k.S = vec.Resize(k.H, d.N), vec.Resize(k.S, d.M)
	k.work = vec.Resize(k.work, d.N+d.M)
	k.resizeRefiner(d.N + d.M)
	variables, rows := denseFlops(d)
	switch {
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
	k.form = k.cheapest
	if k.Pivots && !k.data.Compressed() {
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
