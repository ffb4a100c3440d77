// Package csc holds sparse matrices in compressed columns, for the packages of this
// module that work on their arrays. Package sparse wraps them for everyone else.
package csc

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a matrix in compressed columns. Column j has the entries from Start[j] to
// Start[j+1]-1, whose rows ascend and do not repeat. An entry may hold a zero.
type Matrix struct {
	Rows, Cols int
	Start      []int
	Index      []int32 // the row of each entry
	Value      []float64
}

// Column returns the rows and values of column j, without a copy.
func (m *Matrix) Column(j int) (rows []int32, values []float64) {
	lo, hi := m.Start[j], m.Start[j+1]
	return m.Index[lo:hi], m.Value[lo:hi]
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.Rows, m.Cols }

// At returns an element. It panics outside the matrix, as gonum's types do.
func (m *Matrix) At(i, j int) float64 {
	if i < 0 || i >= m.Rows {
		panic(mat.ErrRowAccess)
	}
	if j < 0 || j >= m.Cols {
		panic(mat.ErrColAccess)
	}
	rows, values := m.Column(j)
	if at, found := slices.BinarySearch(rows, int32(i)); found {
		return values[at]
	}
	return 0
}

// T returns the transpose, without a copy.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls fn for each element that is not zero, column by column.
func (m *Matrix) DoNonZero(fn func(i, j int, v float64)) {
	for j := range m.Cols {
		rows, values := m.Column(j)
		for at, v := range values {
			if v != 0 {
				fn(int(rows[at]), j, v)
			}
		}
	}
}

// MulVec sets y = M·x. The two must not overlap.
func (m *Matrix) MulVec(y, x []float64) {
	clear(y[:m.Rows])
	m.AddMulVec(y, 1, x)
}

// AddMulVec adds alpha·M·x to y. The two must not overlap.
func (m *Matrix) AddMulVec(y []float64, alpha float64, x []float64) {
	for j, xj := range x[:m.Cols] {
		rows, values := m.Column(j)
		xj *= alpha
		for at, i := range rows {
			y[i] += values[at] * xj
		}
	}
}

// MulTransVec sets y = M′·x. The two must not overlap.
func (m *Matrix) MulTransVec(y, x []float64) {
	clear(y[:m.Cols])
	m.AddMulTransVec(y, 1, x)
}

// AddMulTransVec adds alpha·M′·x to y. The two must not overlap.
func (m *Matrix) AddMulTransVec(y []float64, alpha float64, x []float64) {
	for j := range y[:m.Cols] {
		rows, values := m.Column(j)
		var sum float64
		for at, i := range rows {
			sum += values[at] * x[i]
		}
		y[j] += alpha * sum
	}
}

// Transpose returns M′ in arrays of its own. Its receiver's rows need not ascend.
func (m *Matrix) Transpose() *Matrix {
	t := blank(m.Cols, m.Rows, m.Index)
	next := slices.Clone(t.Start)
	for j := range m.Cols {
		rows, values := m.Column(j)
		for at, i := range rows {
			t.Index[next[i]], t.Value[next[i]] = int32(j), values[at]
			next[i]++
		}
	}
	return t
}

// SamePattern reports whether the two have their entries in the same places.
func (m *Matrix) SamePattern(other *Matrix) bool {
	return m.Rows == other.Rows && slices.Equal(m.Start, other.Start) && slices.Equal(m.Index, other.Index)
}

// Symmetric is a symmetric matrix, of which the lower triangle is stored. A diagonal
// entry, if there is one, is therefore the first of its column.
type Symmetric struct{ Lower Matrix }

// SymmetricDim returns the order.
func (s *Symmetric) SymmetricDim() int { return s.Lower.Cols }

// Dims returns the order twice.
func (s *Symmetric) Dims() (rows, cols int) { return s.Lower.Dims() }

// At returns an element. It panics outside the matrix, as gonum's types do.
func (s *Symmetric) At(i, j int) float64 { return s.Lower.At(max(i, j), min(i, j)) }

// T returns s.
func (s *Symmetric) T() mat.Matrix { return s }

// DoNonZero calls fn for each element that is not zero, in both triangles.
func (s *Symmetric) DoNonZero(fn func(i, j int, v float64)) {
	s.Lower.DoNonZero(func(i, j int, v float64) {
		fn(i, j, v)
		if i != j {
			fn(j, i, v)
		}
	})
}

// MulVec sets y = S·x. The two must not overlap.
func (s *Symmetric) MulVec(y, x []float64) {
	clear(y[:s.Lower.Cols])
	s.AddMulVec(y, 1, x)
}

// AddMulVec adds alpha·S·x to y. The two must not overlap.
func (s *Symmetric) AddMulVec(y []float64, alpha float64, x []float64) {
	for j, xj := range x[:s.Lower.Cols] {
		rows, values := s.Lower.Column(j)
		var sum float64
		if len(rows) > 0 && int(rows[0]) == j {
			sum = values[0] * xj
			rows, values = rows[1:], values[1:]
		}
		xj *= alpha
		for at, i := range rows {
			sum += values[at] * x[i]
			y[i] += values[at] * xj
		}
		y[j] += alpha * sum
	}
}

// Full returns both triangles, in arrays of their own.
func (s *Symmetric) Full() *Matrix { return overlay(&s.Lower, s.Lower.Transpose()) }
