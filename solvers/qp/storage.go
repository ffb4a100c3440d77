package qp

import (
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// matrix is a row-major matrix in pooled memory.
type matrix struct{ program.Matrix }

func release(all ...*matrix) {
	for _, m := range all {
		m.Release()
	}
}

// setTranspose makes m the transpose of the row-major v.
func (m *matrix) setTranspose(v dense.View) {
	const band = 8 // a cache line of m is written at a time
	m.Reshape(v.Cols, v.Rows)
	for first := 0; first < v.Rows; first += band {
		for j := range v.Cols {
			row := m.Row(j)[first:min(first+band, v.Rows)]
			for i := range row {
				row[i] = v.Data[(first+i)*v.RS+j]
			}
		}
	}
}

// resize returns n unspecified values, in the memory of x if they fit.
func resize[T float64 | int](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }

func fill[T float64 | int](x []T, value T) {
	for i := range x {
		x[i] = value
	}
}

// sequence returns 0 to n−1, in the memory of x if they fit.
func sequence(x []int, n int) []int {
	x = resize(x, n)
	for i := range x {
		x[i] = i
	}
	return x
}

// multiply multiplies x by s, element by element.
func multiply(x, s []float64) {
	for i := range x {
		x[i] *= s[i]
	}
}

// scaledMax returns the largest |x[i]·s[i]|, and passes over NaN.
func scaledMax(x, s []float64) (top float64) {
	s = s[:len(x)]
	for i, v := range x {
		if v = math.Abs(v * s[i]); v > top {
			top = v
		}
	}
	return top
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func isZero(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v != 0 })
}
