package kernels

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

const (
	// eliminateWidth is the most columns in one call of Eliminate, which holds a row of them in three vectors of four.
	eliminateWidth = 12
	// eliminateMost bounds the rows and the columns, which keeps a call short.
	eliminateMost = 1 << 12
)

// Eliminate continues an LU factorisation with partial pivoting. It eliminates columns first to len(pivots)-1 of a, at
// most 12, which must be up to date. It exchanges whole rows, but changes the values of no other column. A pivot is
// the first largest element, as for Idamax. The rows of a must be contiguous.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Eliminate(a *dense.View, first int, pivots []int) {
	end := len(pivots)
	if first < 0 || first >= end || end-first > eliminateWidth || end > min(a.Rows, a.Cols) || max(a.Rows, a.Cols) > eliminateMost {
		panic(outOfBounds)
	}
	checkRows(a)
	s.eliminate(a, first, pivots)
}

func eliminateGo(a *dense.View, first int, pivots []int) {
	for k := first; k < len(pivots); k++ {
		p, top := k, math.Abs(a.At(k, k))
		for i := k + 1; i < a.Rows; i++ {
			if size := math.Abs(a.At(i, k)); size > top {
				p, top = i, size
			}
		}
		pivots[k] = p
		row, other := a.Row(k), a.Row(p)
		for j := 0; j < len(row) && p != k; j++ {
			row[j], other[j] = other[j], row[j]
		}
		row = row[k:len(pivots)]
		for i := k + 1; i < a.Rows && top != 0; i++ {
			below := a.Row(i)[k:][:len(row)]
			f := below[0] / row[0]
			below[0] = f
			for j := 1; j < len(row); j++ {
				below[j] -= f * row[j]
			}
		}
	}
}
