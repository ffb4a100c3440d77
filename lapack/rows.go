package lapack

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// These passes over a matrix are a small share of the work on one core, but would be half of the time on sixteen.

// rowsJob calls do for a range of the rows of a.
type rowsJob struct {
	a      dense.View
	do     func(dense.View)
	pieces int
}

var rowsLoop pool.Loop[rowsJob]

func (j rowsJob) Do(i int) { j.do(j.a.RowRange(dense.Share(i, j.pieces, j.a.Rows, 1))) }

// passThreads returns the number of threads for a pass over an r×c matrix, which a serial step has probably just used.
func (l *Implementation) passThreads(r, c int) int { return l.e.Threads(dense.Streamed(r, c) / 8) }

// byRows calls do for ranges of the rows of a that cover it.
func (l *Implementation) byRows(a dense.View, do func(dense.View)) {
	threads := l.passThreads(a.Rows, a.Cols)
	rowsLoop.Run(threads, threads, rowsJob{a, do, threads})
}

// gatherJob copies some of the listed rows.
type gatherJob struct {
	dst, src dense.View
	rows     []int
	pieces   int
}

var gatherLoop pool.Loop[gatherJob]

func (j gatherJob) Do(piece int) {
	lo, hi := dense.Share(piece, j.pieces, len(j.rows), 1)
	for i := lo; i < hi; i++ {
		copy(j.dst.Row(i), j.src.Row(j.rows[i]))
	}
}

// gatherRows sets row i of dst to row rows[i] of src.
func (l *Implementation) gatherRows(dst, src dense.View, rows []int) {
	threads := l.passThreads(len(rows), src.Cols)
	gatherLoop.Run(threads, threads, gatherJob{dst, src, rows, threads})
}

// swapJob exchanges rows within a range of columns.
type swapJob struct {
	l      *Implementation
	a      dense.View
	swaps  []int
	pieces int
}

var swapLoop pool.Loop[swapJob]

func (j swapJob) Do(i int) {
	j.l.swapRows(j.a.ColRange(dense.Share(i, j.pieces, j.a.Cols, 8)), j.swaps, 0)
}

// permuteRows is swapRows from the first row on, for many threads.
func (l *Implementation) permuteRows(a dense.View, swaps []int) {
	threads := l.passThreads(a.Rows, a.Cols)
	swapLoop.Run(threads, threads, swapJob{l, a, swaps, threads})
}

// swapRows exchanges rows i and ipiv[i] of a, for each i from first on.
func (l *Implementation) swapRows(a dense.View, ipiv []int, first int) {
	for i := first; i < len(ipiv) && a.Cols > 0; i++ {
		switch p := ipiv[i]; {
		case p == i:
		case a.Cols < 4:
			x, y := a.Row(i), a.Row(p)
			for j := range x {
				x[j], y[j] = y[j], x[j]
			}
		default:
			l.k.Swap(a.Row(i), a.Row(p))
		}
	}
}
