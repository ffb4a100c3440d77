package trs

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/pool"
)

// magnitude holds sums of the squared entries of a symmetric matrix.
type magnitude struct {
	squares     float64 // of all entries
	offDiagonal float64 // of those off the diagonal
	longestRow  float64 // the largest over the rows of the stored triangle
}

// moderate reports whether every entry is finite and the matrix is far from overflow and underflow.
func (m magnitude) moderate() bool { return m.squares > 0x1p-600 && m.squares < 0x1p600 }

func (m magnitude) plus(part magnitude) magnitude {
	return magnitude{m.squares + part.squares, m.offDiagonal + part.offDiagonal, max(m.longestRow, part.longestRow)}
}

// measureBands is the number of bands of rows that are summed apart. It is fixed, so that the sums do not
// depend on the threads.
const measureBands = 8

// measure makes one vectorised pass over s. It changes only a's scratch.
func (a *denseMatrix) measure(s blas64.Symmetric) (m magnitude) {
	measureLoop.Run(a.threadsFor(s.N), measureBands, measureJob{a, s})
	for _, band := range a.bands {
		m = m.plus(band)
	}
	return m
}

type measureJob struct {
	a *denseMatrix
	s blas64.Symmetric
}

var measureLoop pool.Loop[measureJob]

func (j measureJob) Do(band int) {
	var m magnitude
	s, impl := &j.s, j.a.blas
	for i := band * s.N / measureBands; i < (band+1)*s.N/measureBands; i++ {
		row, d := offDiagonal(s, i), s.Data[i*s.Stride+i]
		sum := impl.Ddot(len(row), row, 1, row, 1)
		m = m.plus(magnitude{squares: 2*sum + d*d, offDiagonal: 2 * sum, longestRow: sum + d*d})
	}
	j.a.bands[band] = m
}

// offDiagonal returns the stored part of row i without its diagonal entry.
func offDiagonal(s *blas64.Symmetric, i int) []float64 {
	row := s.Data[i*s.Stride:]
	if s.Uplo == blas.Lower {
		return row[:i]
	}
	return row[i+1 : s.N]
}

// onlyDiagonal looks at the entries themselves, since their squares may underflow.
func onlyDiagonal(s blas64.Symmetric) bool {
	for i := range s.N {
		for _, v := range offDiagonal(&s, i) {
			if v != 0 {
				return false
			}
		}
	}
	return true
}

// upperTriangle returns h's own storage, if it is a dense upper triangle.
func upperTriangle(h mat.Symmetric) (blas64.Symmetric, bool) {
	r, ok := h.(mat.RawSymmetricer)
	if !ok {
		return blas64.Symmetric{}, false
	}
	raw := r.RawSymmetric()
	return raw, raw.Uplo == blas.Upper
}

// largestEntry returns the largest magnitude in s, or an error that names an entry that is not finite.
func largestEntry(stop interrupt.Check, name string, s mat.Symmetric) (float64, error) {
	if compressed, ok := s.(*csc.Symmetric); ok { // it was checked when it was built
		return maxAbs(compressed.Lower.Value), nil
	}
	largest, n := 0.0, s.SymmetricDim()
	width := n
	if band, ok := s.(mat.SymBanded); ok {
		_, width = band.SymBand()
	}
	for i := range n {
		if err := canceled(stop); err != nil {
			return 0, err
		}
		for j := i; j < min(n, i+width+1); j++ {
			v := s.At(i, j)
			if !finite(v) {
				return 0, fmt.Errorf("trs: %s[%d,%d] is %v", name, i, j, v)
			}
			largest = max(largest, math.Abs(v))
		}
	}
	return largest, nil
}

// isNil also sees a nil pointer inside the interface.
func isNil(s mat.Symmetric) bool {
	v := reflect.ValueOf(s)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}
