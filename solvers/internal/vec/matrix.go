package vec

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
)

// Matrix is a row-major matrix in pooled memory, which it keeps while that is large enough.
type Matrix struct {
	dense.View
	held *dense.Scratch
}

// Reshape leaves the elements unspecified.
func (m *Matrix) Reshape(rows, cols int) {
	stride := dense.Stride(cols)
	if m.held == nil || cap(m.held.Data) < rows*stride {
		m.held.Release()
		m.held = dense.Borrow(rows * stride)
	}
	m.View = dense.RowMajor(rows, cols, m.held.Data[:rows*stride], stride)
}

// Release returns the memory to the pool.
func (m *Matrix) Release() {
	m.held.Release()
	*m = Matrix{}
}

// AddProduct adds alpha·op(m)·x to y.
func (s *Space) AddProduct(y []float64, alpha float64, t blas.Transpose, m *dense.View, x []float64) {
	if m.Rows > 0 && m.Cols > 0 {
		s.BLAS.Dgemv(t, m.Rows, m.Cols, alpha, m.Data, m.RS, x, 1, 1, y, 1)
	}
}

// Substitute overwrites x with op(U)⁻¹x, for the leading upper triangle U of u whose order is len(x).
func (s *Space) Substitute(t blas.Transpose, u *Matrix, x []float64) {
	if len(x) > 0 {
		s.BLAS.Dtrsv(blas.Upper, t, blas.NonUnit, len(x), u.Data, u.RS, x, 1)
	}
}

// SolveCholesky overwrites x with (UᵀU)⁻¹x.
func (s *Space) SolveCholesky(u *Matrix, x []float64) {
	if len(x) <= smallOrder {
		solveSmallCholesky(u, x)
		return
	}
	s.Substitute(blas.Trans, u, x)
	s.Substitute(blas.NoTrans, u, x)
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
func (s *Space) Cholesky(u *Matrix) bool {
	return u.Rows == 0 || s.LAPACK.DpotrfPivot(blas.Upper, u.Rows, u.Data, u.RS) < 0
}
