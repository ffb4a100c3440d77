package matfile

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
)

// Relative asymmetry that rounding can explain, in a matrix computed in float64 or float32.
const (
	roundingDouble = 1e-12
	roundingSingle = 1e-6
)

// symmetry averages the two triangles of a matrix, provided that they differ only by rounding. Entry (i,j)
// is judged against the geometric mean of the largest magnitudes in rows i and j, so that the test
// is free of scale, and one huge entry does not excuse the other rows.
type symmetry struct {
	source  *source
	largest []float64 // in each row
	worst   float64   // of the relative gaps so far
}

// mean returns the value to stand for upper, at (i,j), and for lower, at (j,i), which differ.
func (y *symmetry) mean(i, j int, upper, lower float64) (float64, error) {
	tolerance := roundingDouble
	if y.source.single {
		tolerance = roundingSingle
	}
	gap := math.Abs(upper-lower) / math.Sqrt(y.largest[i]) / math.Sqrt(y.largest[j])
	if gap > tolerance {
		return 0, fmt.Errorf("not symmetric: entry (%d,%d) is %v, but entry (%d,%d) is %v", i+1, j+1, upper, j+1, i+1, lower)
	}
	y.worst = max(y.worst, gap)
	return upper + (lower-upper)/2, nil
}

func (y *symmetry) note() {
	if y.worst > 0 {
		y.source.notef("symmetric only to rounding (%.1e, relative); the two triangles are averaged", y.worst)
	}
}

const mustBeSquare = "the matrix must be square"

// symmetrize replaces m by (m + mᵀ)/2.
func (s *source) symmetrize(m *mat.Dense) (*mat.SymDense, error) {
	n, cols := m.Dims()
	if n != cols {
		return nil, s.wrongShape(mustBeSquare, n, cols)
	}
	y := symmetry{source: s, largest: make([]float64, n)}
	for i := range n {
		y.largest[i] = largest(m.RawRowView(i))
	}
	a := m.RawMatrix().Data
	for i := range n {
		for j := i + 1; j < n; j++ {
			if a[i*n+j] == a[j*n+i] {
				continue
			}
			mean, err := y.mean(i, j, a[i*n+j], a[j*n+i])
			if err != nil {
				return nil, err
			}
			a[i*n+j], a[j*n+i] = mean, mean
		}
	}
	y.note()
	return mat.NewSymDense(n, a), nil
}

// symmetrizeSparse returns (m + mᵀ)/2.
func (s *source) symmetrizeSparse(m *csc.Matrix) (*csc.Symmetric, error) {
	if m.Rows != m.Cols {
		return nil, s.wrongShape(mustBeSquare, m.Rows, m.Cols)
	}
	y := symmetry{source: s, largest: make([]float64, m.Rows)}
	m.DoNonZero(func(i, _ int, v float64) { y.largest[i] = max(y.largest[i], math.Abs(v)) })
	pairs := newEntryList((len(m.Value) + m.Rows) / 2)
	var err error
	m.DoNonZero(func(row, col int, v float64) {
		mirror := m.At(col, row)
		if err != nil || row < col && mirror != 0 { // the pair is met in the lower triangle
			return
		}
		if v != mirror {
			i, j := min(row, col), max(row, col)
			v, err = y.mean(i, j, m.At(i, j), m.At(j, i))
		}
		pairs.add(row, col, v)
	})
	if err != nil {
		return nil, err
	}
	y.note()
	return csc.NewSymmetric(m.Rows, pairs.rows, pairs.cols, pairs.values)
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
