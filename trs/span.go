package trs

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
)

// The steps of a sweep lie on one rational curve, so to working precision they span some tens of dimensions, however
// many they are. A change of basis costs O(n²) for each vector. So it is made for a basis of that span alone.

const (
	// spanRound is the number of rows that a round tries for the basis.
	spanRound = 32
	// spanLeast is the number of rows, and of columns, from which the search for a basis repays itself.
	spanLeast = 128
)

// rowSpan holds some rows as weights·basis + rest. That is true, to rounding, of any basis of unit vectors.
type rowSpan struct {
	blas                 blas.Float64
	weights, basis, rest blas64.General
	rank                 int
	// negligible has the length, for each row, up to which its rest is no more than the rounding of a change of basis.
	negligible []float64
	open       []int // the rows whose rest is more
}

// changeBasis has the effect of change(rows), for an orthogonal change of each row.
func changeBasis(stop interrupt.Check, b blas.Float64, rows blas64.General, change func(blas64.General)) {
	m, n := rows.Rows, rows.Cols
	if min(m, n) < spanLeast {
		change(rows)
		return
	}
	most := min(2*m/3, n/3, 8*spanRound)
	scratch := dense.Borrow(most*(m+n) + m)
	defer scratch.Release()
	s := rowSpan{
		blas: b, rest: rows, negligible: scratch.Data[most*(m+n):],
		basis:   blas64.General{Rows: most, Cols: n, Stride: n, Data: scratch.Data[:most*n]},
		weights: blas64.General{Rows: m, Cols: most, Stride: most, Data: scratch.Data[most*n:]},
	}
	if !s.measure() {
		change(rows)
		return
	}
	for len(s.open) > 0 && s.rank < most && !stop.Stopped() {
		s.project(s.extend())
	}
	restCounts := 0.0
	if len(s.open) > 0 {
		change(rows)
		restCounts = 1
	}
	if s.basis.Rows = s.rank; s.rank > 0 {
		change(s.basis)
		b.Dgemm(blas.NoTrans, blas.NoTrans, m, n, s.rank, 1, s.weights.Data, most, s.basis.Data, n, restCounts, rows.Data, rows.Stride)
	}
}

// measure opens the rows that are not zero, and reports whether all those are far from overflow and underflow.
func (s *rowSpan) measure() bool {
	share := math.Sqrt(float64(s.rest.Cols)) / 4 * epsilon
	for i := range s.rest.Rows {
		length := s.length(rowOf(s.rest, i))
		s.negligible[i] = share * length
		if length == 0 {
			continue
		}
		if !(length > 0x1p-800 && length < 0x1p800) {
			return false
		}
		s.open = append(s.open, i)
	}
	return true
}

func (s *rowSpan) length(x []float64) float64 { return s.blas.Dnrm2(len(x), x, 1) }

// extend adds to the basis what is new in some evenly spread open rows, by Gram-Schmidt. It returns the rank before.
func (s *rowSpan) extend() (first int) {
	first = s.rank
	n, tries := s.basis.Cols, min(spanRound, len(s.open))
	for try := 0; try < tries && s.rank < s.basis.Rows; try++ {
		row, v := s.open[try*(len(s.open)-1)/max(tries-1, 1)], rowOf(s.basis, s.rank)
		copy(v, rowOf(s.rest, row))
		for range 2 { // once is not enough after cancellation
			for j := first; j < s.rank; j++ {
				u := rowOf(s.basis, j)
				s.blas.Daxpy(n, -s.blas.Ddot(n, u, 1, v, 1), u, 1, v, 1)
			}
		}
		if length := s.length(v); try == 0 || length > s.negligible[row] {
			s.blas.Dscal(n, 1/length, v, 1)
			s.rank++
		}
	}
	return first
}

// project takes from the rest its parts along the basis from first on, and closes the rows that have no more.
func (s *rowSpan) project(first int) {
	w, r, k := s.weights, s.rest, s.rank-first
	added := s.basis.Data[first*r.Cols:]
	s.blas.Dgemm(blas.NoTrans, blas.Trans, r.Rows, k, r.Cols, 1, r.Data, r.Stride, added, r.Cols, 0, w.Data[first:], w.Stride)
	s.blas.Dgemm(blas.NoTrans, blas.NoTrans, r.Rows, r.Cols, k, -1, w.Data[first:], w.Stride, added, r.Cols, 1, r.Data, r.Stride)
	open := s.open[:0]
	for _, i := range s.open {
		if s.length(rowOf(r, i)) > s.negligible[i] {
			open = append(open, i)
		}
	}
	s.open = open
}
