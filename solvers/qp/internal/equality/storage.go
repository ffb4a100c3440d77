package equality

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func release(all ...*vec.Matrix) {
	for _, m := range all {
		m.Release()
	}
}

// setTranspose makes m the transpose of the row-major v.
func setTranspose(m *vec.Matrix, v dense.View) {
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
		if size := math.Abs(v * s[i]); size > top {
			top = size
		}
	}
	return top
}
