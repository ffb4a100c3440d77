package varpro

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/linear"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// dependent is the share of a column, outside the span of the others, below which it counts as in that span. What
// remained would be mostly rounding, and a search would find where that happens to fit.
const dependent = 1e-11

// columnFit is a linear model with the columns that it is made from.
type columnFit struct {
	*linear.Model
	blas    blas.Float64
	columns dense.View // one in each row
	rhs     []float64
	move    []float64
	held    []bool
}

func newColumnFit(b backend.Backend, m, n int) *columnFit {
	f := &columnFit{
		Model: linear.New(b, m, n), blas: b.BLAS(), columns: dense.RowMajor(n, m, make([]float64, n*m), m),
		rhs: make([]float64, m), move: make([]float64, n), held: make([]bool, n),
	}
	copy(f.Error, slices.Repeat([]float64{dependent}, n))
	return f
}

// factor makes the model ‖emphasis·(offset + Σ move[k]·columns[k])‖, and reports whether it is finite. A nil
// emphasis is all ones.
func (f *columnFit) factor(offset, emphasis []float64) bool {
	if emphasis != nil {
		offset = floats.MulTo(f.rhs, offset, emphasis)
	}
	finite := f.Factor(linear.Rows{J: f.columns.T(), Weight: emphasis, RHS: offset})
	for k, norm := range f.Norm {
		if norm < vec.Underflow { // it has too few digits to fit with
			f.Norm[k] = 0
		}
	}
	copy(f.Scale, f.Norm)
	return finite
}

// addMoves adds Σ move[k]·columns[k] to r.
func (f *columnFit) addMoves(r []float64) {
	c := f.columns
	f.blas.Dgemv(blas.Trans, c.Rows, c.Cols, 1, c.Data, c.RS, f.move, 1, 1, r, 1)
}

// remainder writes what is left of column k after a fit by those that are not held.
func (f *columnFit) remainder(left []float64, k int) {
	clear(f.move)
	clear(left)
	f.move[k] = 1
	f.Step(f.move, f.held, math.Inf(1), true)
	if f.Image(f.move) >= dependent*f.Norm[k] { // or else a method would scale the rounding up, and follow it
		f.addMoves(left)
	}
}
