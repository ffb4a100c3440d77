package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// The pass of the first stage applies the pending update, and forms Y = A·V from the upper triangle.
//
// It cuts rows and columns into the same ranges. Tile (I, J) gives term J of Y in the rows of I, and term I in those of
// J, so no two tiles write to one place. A task is a tile beside the diagonal, or two on it. So g ranges make g²/2
// equal tasks, for only g terms. Their number depends on the shape alone, so the bits do not depend on the threads.

// A pass goes over blocks of this shape. One stays in L2 while it is used three times, with the operands of its columns.
const passRows, passColumns = 72, 360

// cutsOf returns the number of ranges where order m is left of n. Clearing and adding the terms costs about 7g/m of
// the pass, which matters the less, the smaller a share of the whole reduction that pass is.
func cutsOf(m, n int) int {
	switch order := math.Sqrt(float64(m) * float64(n)); {
	case order < 1100 || m < 4*passRows:
		return 2
	case order < 2100 || m < 8*passRows:
		return 4
	case m < 6000:
		return 8
	}
	return 16
}

type bandPassJob struct{ banding }

var bandPassLoop pool.Loop[bandPassJob]

// cut returns a range of rows or columns.
func (r *banding) cut(i int) span {
	lo, hi := dense.Share(i, r.cuts, r.a.Rows-r.first, 8)
	return span{r.first + lo, r.first + hi}
}

// term returns a term of Y.
func (r *banding) term(cut int) dense.View { return r.partial.RowRange(cut*r.a.Rows, (cut+1)*r.a.Rows) }

// Do takes the tasks by rows of tiles. An even row starts with its diagonal tile and the next one.
func (r bandPassJob) Do(task int) {
	row := 0
	for ; task >= r.cuts-row-row%2; row++ {
		task -= r.cuts - row - row%2
	}
	col := row + row%2 + task
	r.passTile(row, col)
	if col == row {
		r.passTile(row+1, row+1)
	}
}

func (r *banding) passTile(row, col int) {
	rows, cols := r.cut(row), r.cut(col)
	v, y, yT := r.vy.ColRange(0, bandwidth), r.term(col), r.term(row)
	clear(y.Data[rows.lo*bandwidth : rows.hi*bandwidth])
	clear(yT.Data[cols.lo*bandwidth : cols.hi*bandwidth])
	width := dense.RoundUp(dense.CeilDiv(cols.hi-cols.lo, 1+(cols.hi-cols.lo)/passColumns), passRows)
	for j := cols.lo; j < cols.hi; j += width {
		jEnd := min(j+width, cols.hi)
		for i := rows.lo; i < min(rows.hi, jEnd); i += passRows {
			iEnd := min(i+passRows, rows.hi)
			r.update(i, iEnd, max(i, j), jEnd)
			if i >= j {
				r.multiplyDiagonal(i, iEnd, y)
			}
			beside := max(j, iEnd)
			if block := r.a.Sub(i, beside, iEnd-i, jEnd-beside); !block.Empty() {
				r.l.multiplyInPlace(1, block, v.RowRange(beside, jEnd), 1, y.RowRange(i, iEnd))
				r.l.multiplyInPlace(1, block.T(), v.RowRange(i, iEnd), 1, yT.RowRange(beside, jEnd))
			}
		}
	}
}

// multiplyDiagonal adds to y the product of V and the diagonal block of rows i to end-1.
func (r *banding) multiplyDiagonal(i, end int, y dense.View) {
	full, scratch := dense.BorrowMatrix(end-i, end-i)
	diagonal := r.a.Sub(i, i, end-i, end-i)
	r.l.e.Copy(full, diagonal.T())
	r.l.e.CopyPart(full, diagonal, dense.Upper)
	r.l.multiplyInPlace(1, full, r.vy.Sub(i, 0, end-i, bandwidth), 1, y.RowRange(i, end))
	scratch.Release()
}
