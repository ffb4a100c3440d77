package matfile

import (
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// This file reads the parts of a problem, whose sizes must agree.

// Quadratic reads a symmetric matrix as it is stored, and a vector of the same order.
func (r *Reader) Quadratic(matrixPath, vectorPath string) (mat.Symmetric, []float64, error) {
	earlier := len(r.Notes)
	m, err := r.SymmetricAsStored(matrixPath)
	if err != nil {
		return nil, nil, err
	}
	v, err := r.Vector(vectorPath)
	if err != nil {
		return nil, nil, err
	}
	if n := m.SymmetricDim(); len(v) != n {
		return nil, nil, r.mismatch(earlier, fmt.Sprintf("%s: the vector has %d entries, but the matrix in %s is %d×%d%s",
			r.name(vectorPath), len(v), r.name(matrixPath), n, n, lengthHint(v, n)))
	}
	return m, v, nil
}

// Equalities reads the A and b of Ax = b in n variables.
func (r *Reader) Equalities(matrixPath, vectorPath string, n int) (mat.Matrix, []float64, error) {
	earlier := len(r.Notes)
	b, err := r.Vector(vectorPath)
	if err != nil {
		return nil, nil, err
	}
	a, err := r.Rows(matrixPath, "A", len(b), n)
	if err != nil {
		return nil, nil, err
	}
	if rows, _ := a.Dims(); rows != len(b) {
		return nil, nil, r.mismatch(earlier, fmt.Sprintf("%s: b has %d entries, but A in %s is %d×%d%s",
			r.name(vectorPath), len(b), r.name(matrixPath), rows, n, lengthHint(b, rows)))
	}
	return a, b, nil
}

// Rows reads, as it is stored, a matrix of constraints on n variables, which messages call by the name. The
// number of rows that is expected, or else 0, only helps to tell labels from numbers.
func (r *Reader) Rows(path, name string, expected, n int) (mat.Matrix, error) {
	earlier := len(r.Notes)
	m, err := r.MatrixAsStored(path, expected, n)
	if err != nil {
		return nil, err
	}
	switch rows, cols := m.Dims(); {
	case cols == n:
		return m, nil
	case rows == n && cols == 1 && expected <= 1: // a one-dimensional array is read as a column
		return m.T(), nil
	default:
		return nil, r.mismatch(earlier, fmt.Sprintf("%s: %s is %d×%d, but there are %d variables", r.name(path), name, rows, cols, n))
	}
}

// SidesOf is Sides for so many things, such as "variables".
func (r *Reader) SidesOf(path string, count int, things string) ([]float64, error) {
	earlier := len(r.Notes)
	sides, err := r.Sides(path)
	if err == nil && len(sides) != count {
		return nil, r.mismatch(earlier, fmt.Sprintf("%s: it has %d entries, but there are %d %s%s",
			r.name(path), len(sides), count, things, lengthHint(sides, count)))
	}
	return sides, err
}

// mismatch is an error about sizes. It has the notes but for the first few, since what was left out
// of a file may be the cause.
func (r *Reader) mismatch(skip int, message string) error {
	return errors.New(strings.Join(append([]string{message}, r.Notes[skip:]...), "; "))
}

// lengthHint points at the header that pandas gives an unnamed column, which passes for an entry.
func lengthHint(v []float64, want int) string {
	if len(v) == want+1 && v[0] == 0 {
		return "; if the first 0 is a header, remove it"
	}
	return ""
}
