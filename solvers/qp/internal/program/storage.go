package program

import (
	"slices"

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
	if m.held == nil || len(m.held.Data) < rows*stride {
		m.held.Release()
		m.held = dense.Borrow(rows * stride)
	}
	m.View = dense.RowMajor(rows, cols, m.held.Data, stride)
}

// Release returns the memory to the pool.
func (m *Matrix) Release() {
	m.held.Release()
	*m = Matrix{}
}

// LoadHessian sets the upper triangle of m's leading block, of the given order, to that of G with
// shift added to its diagonal. The order is at least that of d.G.
func (m *Matrix) LoadHessian(d *Data, order int, shift []float64) {
	for i := range order {
		row, done := m.Row(i)[i:order], 0
		if i < d.G.Rows {
			done = copy(row, d.G.Row(i)[i:])
		}
		clear(row[done:])
		row[0] = d.Diagonal[i] + shift[i]
	}
}

// Resize returns n unspecified values, in the memory of x if they fit.
func Resize[T any](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }

// Zeros returns n zeros, in the memory of x if they fit.
func Zeros[T any](x []T, n int) []T {
	x = Resize(x, n)
	clear(x)
	return x
}

// Fill sets every entry of x.
func Fill[T any](x []T, value T) {
	for i := range x {
		x[i] = value
	}
}
