package sparse

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
)

// handle is how the other packages of this module reach a matrix's arrays.
type handle = csc.Handle

// Matrix is a sparse mat.Matrix and mat.NonZeroDoer. It does not change once it is built,
// and is safe for concurrent use. The zero value is an empty matrix.
type Matrix struct {
	handle
	columns csc.Matrix
}

// NewMatrix returns the rows×cols matrix with v[k] at row i[k] and column j[k], counted from 0. The entries may come
// in any order, and repeated ones are summed. They are copied. An index out of range, a value that is not finite, or
// an empty matrix is an error.
func NewMatrix(rows, cols int, i, j []int, v []float64) (*Matrix, error) {
	columns, err := csc.New(rows, cols, i, j, v)
	if err != nil {
		return nil, fmt.Errorf("sparse: %w", err)
	}
	if rows == 0 || cols == 0 {
		return nil, errEmpty(rows, cols)
	}
	return &Matrix{csc.Hold(columns), *columns}, nil
}

func errEmpty(rows, cols int) error {
	return fmt.Errorf("sparse: the matrix is empty (%d×%d); it needs a row and a column", rows, cols)
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.columns.Dims() }

// At returns an element, by a binary search of its column. It panics outside the matrix.
func (m *Matrix) At(i, j int) float64 { return m.columns.At(i, j) }

// T returns the transpose, without a copy.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls fn for each element that is not zero.
func (m *Matrix) DoNonZero(fn func(i, j int, v float64)) { m.columns.DoNonZero(fn) }

// Symmetric is a sparse mat.Symmetric and mat.NonZeroDoer. It does not change once it is built,
// and is safe for concurrent use. The zero value is an empty matrix.
type Symmetric struct {
	handle
	columns csc.Symmetric
}

// NewSymmetric is [NewMatrix] for a symmetric matrix of order n. Give one entry of each pair,
// from either triangle: (i, j) and (j, i) are the same element, and would be summed.
//
// An entry whose value is zero still belongs to the pattern, so that a later matrix may fill it.
func NewSymmetric(n int, i, j []int, v []float64) (*Symmetric, error) {
	columns, err := csc.NewSymmetric(n, i, j, v)
	if err != nil {
		return nil, fmt.Errorf("sparse: %w", err)
	}
	if n == 0 {
		return nil, errEmpty(n, n)
	}
	return &Symmetric{csc.Hold(columns), *columns}, nil
}

// SymmetricDim returns the order.
func (s *Symmetric) SymmetricDim() int { return s.columns.SymmetricDim() }

// Dims returns the order twice.
func (s *Symmetric) Dims() (rows, cols int) { return s.columns.Dims() }

// At returns an element, by a binary search of its column. It panics outside the matrix.
func (s *Symmetric) At(i, j int) float64 { return s.columns.At(i, j) }

// T returns s.
func (s *Symmetric) T() mat.Matrix { return s }

// DoNonZero calls fn for each element that is not zero, in both triangles.
func (s *Symmetric) DoNonZero(fn func(i, j int, v float64)) { s.columns.DoNonZero(fn) }
