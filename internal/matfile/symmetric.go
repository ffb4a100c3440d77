package matfile

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Relative asymmetry that rounding can explain, in a matrix computed in float64 or float32.
const (
	roundingDouble = 1e-12
	roundingSingle = 1e-6
)

// symmetrize replaces m by (m + mᵀ)/2, provided that the two differ only by rounding. Entry (i,j)
// is judged against the geometric mean of the largest magnitudes in rows i and j, so that the test
// is free of scale, and one huge entry does not excuse the other rows.
func (s *source) symmetrize(m *mat.Dense) (*mat.SymDense, error) {
	n, cols := m.Dims()
	if n != cols {
		return nil, s.wrongShape("the matrix must be square", n, cols)
	}
	tolerance := roundingDouble
	if s.single {
		tolerance = roundingSingle
	}
	root := make([]float64, n)
	for i := range root {
		root[i] = math.Sqrt(largest(m.RawRowView(i)))
	}
	a, worst := m.RawMatrix().Data, 0.0
	for i := range n {
		for j := i + 1; j < n; j++ {
			upper, lower := a[i*n+j], a[j*n+i]
			if upper == lower {
				continue
			}
			gap := math.Abs(upper-lower) / root[i] / root[j]
			if gap > tolerance {
				return nil, fmt.Errorf("not symmetric: entry (%d,%d) is %v, but entry (%d,%d) is %v", i+1, j+1, upper, j+1, i+1, lower)
			}
			worst = max(worst, gap)
			mean := upper + (lower-upper)/2
			a[i*n+j], a[j*n+i] = mean, mean
		}
	}
	if worst > 0 {
		s.notef("symmetric only to rounding (%.1e, relative); the two triangles are averaged", worst)
	}
	return mat.NewSymDense(n, a), nil
}

// largest returns the largest magnitude of finite values. floats.Norm is several times slower.
func largest(values []float64) (most float64) {
	for _, v := range values {
		if size := math.Abs(v); size > most {
			most = size
		}
	}
	return most
}
