package program

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
)

// Arithmetic is a backend's routines, with short forms that take empty operands too.
type Arithmetic struct {
	BLAS   blas.Float64
	LAPACK backend.LAPACK
}

// Dot returns xᵀy over the indices of x.
func (a *Arithmetic) Dot(x, y []float64) float64 { return a.BLAS.Ddot(len(x), x, 1, y, 1) }

// Norm returns the Euclidean norm.
func (a *Arithmetic) Norm(x []float64) float64 { return a.BLAS.Dnrm2(len(x), x, 1) }

// SumAbs returns Σ|x[i]|.
func (a *Arithmetic) SumAbs(x []float64) float64 { return a.BLAS.Dasum(len(x), x, 1) }

// Add adds alpha·x to y.
func (a *Arithmetic) Add(y []float64, alpha float64, x []float64) {
	a.BLAS.Daxpy(len(x), alpha, x, 1, y, 1)
}

// Scale multiplies x by alpha.
func (a *Arithmetic) Scale(x []float64, alpha float64) { a.BLAS.Dscal(len(x), alpha, x, 1) }

// AddProduct adds alpha·op(m)·x to y.
func (a *Arithmetic) AddProduct(y []float64, alpha float64, t blas.Transpose, m *dense.View, x []float64) {
	if m.Rows > 0 && m.Cols > 0 {
		a.BLAS.Dgemv(t, m.Rows, m.Cols, alpha, m.Data, m.RS, x, 1, 1, y, 1)
	}
}

// Substitute overwrites x with op(U)⁻¹x, for the leading upper triangle U of u whose order is len(x).
func (a *Arithmetic) Substitute(t blas.Transpose, u *Matrix, x []float64) {
	if len(x) > 0 {
		a.BLAS.Dtrsv(blas.Upper, t, blas.NonUnit, len(x), u.Data, u.RS, x, 1)
	}
}

// SolveCholesky overwrites x with (UᵀU)⁻¹x.
func (a *Arithmetic) SolveCholesky(u *Matrix, x []float64) {
	if len(x) <= smallOrder {
		solveSmallCholesky(u, x)
		return
	}
	a.Substitute(blas.Trans, u, x)
	a.Substitute(blas.NoTrans, u, x)
}

// smallOrder is that up to which plain loops are faster than two calls of Dtrsv.
const smallOrder = 32

// solveSmallCholesky keeps the divisions, and all but one term of each sum, off the chain of dependent steps.
func solveSmallCholesky(u *Matrix, x []float64) {
	var reciprocals [smallOrder]float64
	n := len(x)
	for i := range x {
		reciprocals[i] = 1 / u.Data[i*u.RS+i]
	}
	for i := range x {
		row, rest, solved := u.Data[i*u.RS+i+1:i*u.RS+n], x[i+1:], x[i]*reciprocals[i]
		x[i], rest = solved, rest[:len(row)]
		for j, v := range row {
			rest[j] -= v * solved
		}
	}
	for i := n - 1; i >= 0; i-- {
		row, sum := u.Data[i*u.RS+i+1:i*u.RS+n], x[i]
		rest := x[i+1:][:len(row)]
		for j := len(row) - 1; j >= 0; j-- {
			sum -= row[j] * rest[j]
		}
		x[i] = sum * reciprocals[i]
	}
}

// Cholesky factors the upper triangle of u in place, and reports whether it is positive definite.
func (a *Arithmetic) Cholesky(u *Matrix) bool {
	return u.Rows == 0 || a.LAPACK.DpotrfPivot(blas.Upper, u.Rows, u.Data, u.RS) < 0
}

// MaxAbs returns the largest |x[i]|, and passes over NaN.
func MaxAbs(x []float64) (top float64) {
	for _, v := range x {
		if v = math.Abs(v); v > top {
			top = v
		}
	}
	return top
}

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
