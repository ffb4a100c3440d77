package csc

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Handle lets a public type hold a matrix without showing its arrays to other modules.
// [Of] and [SymmetricOf] see through a type that embeds it.
type Handle struct{ held mat.Matrix }

// Hold returns the handle of a *Matrix or a *Symmetric.
func Hold(m mat.Matrix) Handle { return Handle{m} }

func (h Handle) unwrap() mat.Matrix { return h.held }

// unwrap returns what m holds in a Handle, or else m.
func unwrap(m mat.Matrix) mat.Matrix {
	if h, ok := m.(interface{ unwrap() mat.Matrix }); ok && h.unwrap() != nil {
		return h.unwrap()
	}
	return m
}

// IsSparse reports whether [Of] reads m by its nonzeros, and not element by element.
func IsSparse(m mat.Matrix) bool {
	if t, ok := m.(mat.Untransposer); ok {
		return IsSparse(t.Untranspose())
	}
	_, ok := m.(mat.NonZeroDoer)
	return ok
}

// Of returns m in compressed columns. A Matrix of this package or of package sparse is
// shared, so the result must not be changed. A mat.NonZeroDoer, or its transpose, is read
// by its nonzeros.
func Of(m mat.Matrix) (*Matrix, error) {
	switch own := unwrap(m).(type) {
	case *Matrix:
		return own, nil
	case *Symmetric:
		return own.Full(), nil
	case mat.Untransposer:
		t, err := Of(own.Untranspose())
		if err != nil {
			return nil, err
		}
		return t.Transpose(), nil
	}
	rows, cols := m.Dims()
	i, j, v := nonZeros(m)
	c, err := New(rows, cols, i, j, v)
	if _, symmetric := m.(mat.Symmetric); symmetric && err == nil {
		// Such a type may list only one of each pair.
		return overlay(c, c.Transpose()), nil
	}
	return c, err
}

// SymmetricOf is [Of] for a square matrix, of which it takes the lower triangle. A
// Symmetric of this package or of package sparse is shared.
func SymmetricOf(m mat.Matrix) (*Symmetric, error) {
	if own, ok := unwrap(m).(*Symmetric); ok {
		return own, nil
	}
	if rows, cols := m.Dims(); rows != cols {
		return nil, fmt.Errorf("the matrix is %d×%d; it must be square", rows, cols)
	}
	full, err := Of(m)
	if err != nil {
		return nil, err
	}
	return full.LowerTriangle(), nil
}

// nonZeros lists the elements of m that are not zero.
func nonZeros(m mat.Matrix) (i, j []int, v []float64) {
	eachNonZero(m, func(row, col int, value float64) { i, j, v = append(i, row), append(j, col), append(v, value) })
	return i, j, v
}

// CountNonZeros counts the elements of m that are not zero. A nil m has none.
func CountNonZeros(m mat.Matrix) (count int) {
	if m != nil {
		eachNonZero(m, func(int, int, float64) { count++ })
	}
	return count
}

func eachNonZero(m mat.Matrix, visit func(i, j int, v float64)) {
	ifNonZero := func(row, col int, value float64) {
		if value != 0 {
			visit(row, col, value)
		}
	}
	if doer, ok := m.(mat.NonZeroDoer); ok {
		doer.DoNonZero(ifNonZero)
		return
	}
	rows, cols := m.Dims()
	for row := range rows {
		for col := range cols {
			ifNonZero(row, col, m.At(row, col))
		}
	}
}
