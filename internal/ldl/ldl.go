// Package ldl reads a factorisation PAP′ = L·D·L′, whichever backend made it.
package ldl

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Factor is the results of a backend's LDL.
type Factor struct {
	A     dense.View
	E     []float64
	Swaps []int
}

// Check panics unless the arguments can hold a factorisation of order n.
func Check(n int, a []float64, lda int, e []float64, swaps []int) Factor {
	v := args.Matrix("a", n, n, a, lda)
	args.AtLeast("e", len(e), n)
	args.AtLeast("swaps", len(swaps), n)
	return Factor{v, e[:n], swaps[:n]}
}

// Inertia counts the eigenvalues of D by sign; NaN counts as zero. Rook pivoting
// takes a 2×2 block only if it is indefinite.
func (f Factor) Inertia() (positive, negative, zero int) {
	for i := 0; i < len(f.E); i++ {
		switch d := f.A.At(i, i); {
		case f.E[i] != 0:
			positive, negative, i = positive+1, negative+1, i+1
		case d > 0:
			positive++
		case d < 0:
			negative++
		default:
			zero++
		}
	}
	return positive, negative, zero
}

// Invert returns p, q and t such that [a b; b c]⁻¹ = t·[q -1; -1 p]. Dividing by
// b, the largest element, keeps the determinant from overflowing.
func Invert(a, b, c float64) (p, q, t float64) {
	p, q = a/b, c/b
	return p, q, 1 / (p*q - 1) / b
}

// Solve overwrites the n×nrhs matrix b with A⁻¹B.
func (f Factor) Solve(on blas.Float64, nrhs int, b []float64, ldb int) {
	n := len(f.E)
	x := args.Matrix("b", n, nrhs, b, ldb)
	if x.Empty() {
		return
	}
	for i, j := range f.Swaps {
		on.Dswap(nrhs, x.Row(i), 1, x.Row(j), 1)
	}
	f.substitute(on, blas.Trans, x)
	f.divide(x)
	f.substitute(on, blas.NoTrans, x)
	for i := n - 1; i >= 0; i-- {
		on.Dswap(nrhs, x.Row(i), 1, x.Row(f.Swaps[i]), 1)
	}
}

func (f Factor) substitute(on blas.Float64, t blas.Transpose, x dense.View) {
	if x.Cols == 1 {
		on.Dtrsv(blas.Upper, t, blas.Unit, x.Rows, f.A.Data, f.A.RS, x.Data, x.RS)
	} else {
		on.Dtrsm(blas.Left, blas.Upper, t, blas.Unit, x.Rows, x.Cols, 1, f.A.Data, f.A.RS, x.Data, x.RS)
	}
}

func (f Factor) divide(x dense.View) {
	for i := 0; i < x.Rows; i++ {
		switch d, row := f.A.At(i, i), x.Row(i); {
		case f.E[i] != 0:
			p, q, t := Invert(d, f.E[i], f.A.At(i+1, i+1))
			i++
			for j, next := 0, x.Row(i); j < len(row); j++ {
				row[j], next[j] = t*(q*row[j]-next[j]), t*(p*next[j]-row[j])
			}
		case d == 0:
			clear(row)
		default:
			for j := range row {
				row[j] /= d
			}
		}
	}
}
