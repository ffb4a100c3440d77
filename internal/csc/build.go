package csc

import (
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/memory"
)

// Index is a type in which rows and columns are given.
type Index interface{ int | int32 }

// New returns the matrix with the entries (i[k], j[k], v[k]), in any order. Repeated ones
// are summed, and zeros are kept. A dimension may be 0. Values that are not finite are an error.
func New[I Index](rows, cols int, i, j []I, v []float64) (*Matrix, error) {
	if err := checkEntries(rows, cols, i, j, v); err != nil {
		return nil, err
	}
	m := compress(rows, cols, i, j, v)
	if err := m.checkSums(); err != nil {
		return nil, err
	}
	return m, nil
}

// NewSymmetric is New for a symmetric matrix. An entry may be in either triangle, and
// stands for its mirror image too.
func NewSymmetric[I Index](n int, i, j []I, v []float64) (*Symmetric, error) {
	if err := checkEntries(n, n, i, j, v); err != nil {
		return nil, err
	}
	rows, cols := make([]int32, len(v)), make([]int32, len(v))
	for k := range v {
		rows[k], cols[k] = int32(max(i[k], j[k])), int32(min(i[k], j[k]))
	}
	lower := compress(n, n, rows, cols, v)
	if err := lower.checkSums(); err != nil {
		return nil, err
	}
	return &Symmetric{Lower: *lower}, nil
}

func checkEntries[I Index](rows, cols int, i, j []I, v []float64) error {
	if min(rows, cols) < 0 || max(rows, cols) >= math.MaxInt32 {
		return fmt.Errorf("a sparse matrix cannot be %d×%d: each side must be from 0 to %d", rows, cols, math.MaxInt32-1)
	}
	if len(i) != len(v) || len(j) != len(v) {
		return fmt.Errorf("there are %d rows, %d columns and %d values; each entry needs one of each", len(i), len(j), len(v))
	}
	for k, value := range v {
		if i[k] < 0 || int(i[k]) >= rows || j[k] < 0 || int(j[k]) >= cols {
			return fmt.Errorf("entry %d is at (%d, %d), outside the %d×%d matrix; indices start at 0", k, i[k], j[k], rows, cols)
		}
		if !finite(value) {
			return fmt.Errorf("the entry at (%d, %d) is %v; it must be finite", i[k], j[k], value)
		}
	}
	floats := 2*(float64(rows)+float64(cols)) + 4*float64(len(v))
	return memory.Check(fmt.Sprintf("a %d×%d matrix with %d entries", rows, cols, len(v)), floats)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// checkSums reports an element whose repeated entries have overflowed.
func (m *Matrix) checkSums() error {
	at := slices.IndexFunc(m.Value, func(v float64) bool { return !finite(v) })
	if at < 0 {
		return nil
	}
	after, _ := slices.BinarySearch(m.Start, at+1)
	return fmt.Errorf("the entries at (%d, %d) add up to %v", m.Index[at], after-1, m.Value[at])
}

// compress sorts entries by two passes of counting: into rows, and then into columns.
func compress[I Index](rows, cols int, i, j []I, v []float64) *Matrix {
	byRow := blank(cols, rows, i)
	next := slices.Clone(byRow.Start)
	for k, row := range i {
		byRow.Index[next[row]], byRow.Value[next[row]] = int32(j[k]), v[k]
		next[row]++
	}
	m := byRow.Transpose()
	m.sumRepeats()
	return m
}

// blank returns a matrix with room for one entry in each of the listed columns.
func blank[I Index](rows, cols int, columns []I) *Matrix {
	start := make([]int, cols+1)
	for _, j := range columns {
		start[j+1]++
	}
	for j := range cols {
		start[j+1] += start[j]
	}
	return &Matrix{Rows: rows, Cols: cols, Start: start, Index: make([]int32, len(columns)), Value: make([]float64, len(columns))}
}

// sumRepeats joins the neighbouring entries of a column that have one row.
func (m *Matrix) sumRepeats() {
	kept := 0
	for j := range m.Cols {
		rows, values := m.Column(j)
		m.Start[j] = kept
		for at, i := range rows {
			if kept > m.Start[j] && m.Index[kept-1] == i {
				m.Value[kept-1] += values[at]
				continue
			}
			m.Index[kept], m.Value[kept] = i, values[at]
			kept++
		}
	}
	m.Start[m.Cols] = kept
	m.Index, m.Value = m.Index[:kept], m.Value[:kept]
}

// overlay returns the entries of top, and those of under where top has none.
func overlay(top, under *Matrix) *Matrix {
	most := len(top.Index) + len(under.Index)
	m := &Matrix{Rows: top.Rows, Cols: top.Cols, Start: make([]int, 1, top.Cols+1), Index: make([]int32, 0, most), Value: make([]float64, 0, most)}
	for j := range top.Cols {
		rows, values := top.Column(j)
		below, belowValues := under.Column(j)
		for at, i := range rows {
			before, hidden := slices.BinarySearch(below, i)
			m.Index = append(append(m.Index, below[:before]...), i)
			m.Value = append(append(m.Value, belowValues[:before]...), values[at])
			if hidden {
				before++
			}
			below, belowValues = below[before:], belowValues[before:]
		}
		m.Index, m.Value = append(m.Index, below...), append(m.Value, belowValues...)
		m.Start = append(m.Start, len(m.Index))
	}
	return m
}

// LowerTriangle returns the symmetric matrix that has the lower triangle of the square m.
func (m *Matrix) LowerTriangle() *Symmetric {
	lower := Matrix{Rows: m.Rows, Cols: m.Cols, Start: make([]int, 1, m.Cols+1)}
	for j := range m.Cols {
		rows, values := m.Column(j)
		above, _ := slices.BinarySearch(rows, int32(j))
		lower.Index, lower.Value = append(lower.Index, rows[above:]...), append(lower.Value, values[above:]...)
		lower.Start = append(lower.Start, len(lower.Index))
	}
	return &Symmetric{Lower: lower}
}
