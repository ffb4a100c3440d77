package datafile

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/sparse"
)

// Matrix reads a matrix of any shape, in the storage that suits the file. A Matrix Market coordinate file gives a
// [*sparse.Matrix], or a [*sparse.Symmetric] if it is declared symmetric. One that lists over half of its elements,
// and any other file, gives a [*mat.Dense].
func (r *Reader) Matrix() (mat.Matrix, error) {
	return read(r, func(files *matfile.Reader, path string) (mat.Matrix, error) {
		m, err := files.MatrixAsStored(path, 0, 0)
		if err != nil {
			return nil, err
		}
		switch m := m.(type) {
		case *csc.Symmetric:
			return sparseSymmetric(m)
		case *csc.Matrix:
			i, j := places(m)
			return sparse.NewMatrix(m.Rows, m.Cols, i, j, m.Value)
		}
		return m, nil
	})
}

// Dense reads a matrix of any shape into dense storage, whatever the file.
func (r *Reader) Dense() (*mat.Dense, error) { return read(r, (*matfile.Reader).Matrix) }

// Symmetric reads a symmetric matrix. It is a [*sparse.Symmetric] where [Reader.Matrix] is sparse, and otherwise a
// [*mat.SymDense].
//
// Entries (i,j) and (j,i) may differ by rounding: by 1e-12·√(mᵢmⱼ), where mᵢ is the largest magnitude in row i, or by 1e-6
// of that root in a float32 or float16 .npy file. They are then averaged, with a note. A larger difference is refused, and
// so is one triangle with zeros in the other, unless a Matrix Market file is declared symmetric.
func (r *Reader) Symmetric() (mat.Symmetric, error) {
	return read(r, func(files *matfile.Reader, path string) (mat.Symmetric, error) {
		s, err := files.SymmetricAsStored(path)
		if compressed, ok := s.(*csc.Symmetric); ok && err == nil {
			return sparseSymmetric(compressed)
		}
		return s, err
	})
}

// SparseSymmetric is [Reader.Symmetric] into sparse storage, whatever the file, as [sparse.NewCholesky] needs it.
func (r *Reader) SparseSymmetric() (*sparse.Symmetric, error) {
	return read(r, func(files *matfile.Reader, path string) (*sparse.Symmetric, error) {
		s, err := files.SymmetricAsStored(path)
		if err != nil {
			return nil, err
		}
		if compressed, ok := s.(*csc.Symmetric); ok {
			return sparseSymmetric(compressed)
		}
		return compress(s)
	})
}

// Vector reads one row or one column.
func (r *Reader) Vector() ([]float64, error) { return read(r, (*matfile.Reader).Vector) }

// Sides is [Reader.Vector] for bounds, or the sides of inequalities: an entry may be inf or -inf.
func (r *Reader) Sides() ([]float64, error) { return read(r, (*matfile.Reader).Sides) }

func sparseSymmetric(s *csc.Symmetric) (*sparse.Symmetric, error) {
	i, j := places(&s.Lower)
	return sparse.NewSymmetric(s.SymmetricDim(), i, j, s.Lower.Value)
}

// compress keeps the nonzeros of a dense matrix.
func compress(s mat.Symmetric) (*sparse.Symmetric, error) {
	n, count := s.SymmetricDim(), 0
	eachNonZero := func(visit func(row, column int, v float64)) {
		for row := range n {
			for column := row; column < n; column++ {
				if v := s.At(row, column); v != 0 {
					visit(row, column, v)
				}
			}
		}
	}
	eachNonZero(func(int, int, float64) { count++ })
	const floatsEach = 8 // the lists, and the work of sorting them into columns
	if err := memory.Check(fmt.Sprintf("a sparse matrix of %d entries", count), floatsEach*float64(count)); err != nil {
		return nil, err
	}
	i, j, values := make([]int, 0, count), make([]int, 0, count), make([]float64, 0, count)
	eachNonZero(func(row, column int, v float64) { i, j, values = append(i, row), append(j, column), append(values, v) })
	return sparse.NewSymmetric(n, i, j, values)
}

// places returns the row and the column of each value of m. A zero that the file lists thus stays in the pattern.
func places(m *csc.Matrix) (i, j []int) {
	i, j = make([]int, 0, len(m.Value)), make([]int, 0, len(m.Value))
	for column := range m.Cols {
		rows, _ := m.Column(column)
		for _, row := range rows {
			i, j = append(i, int(row)), append(j, column)
		}
	}
	return i, j
}
