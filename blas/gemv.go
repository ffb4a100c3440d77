package blas

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// Gemv sets y = alpha·A·x + beta·y.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Gemv(alpha F, a dense.ViewOf[F], x []F, beta F, y []F) {
	y = y[:a.Rows]
	e.scaleVector(beta, y)
	if alpha == 0 || a.Empty() {
		return
	}
	// Each task has elements of y to itself, which keeps the order of additions.
	unit := 8
	if a.CS != 1 {
		unit = 128
	}
	threads := 1
	if a.Rows >= 2*unit {
		threads = min(e.streamThreads(a.Rows, a.Cols), a.Rows/unit)
	}
	if threads == 1 {
		e.addProduct(y, alpha, &a, x)
		return
	}
	e.loops.gemv.Run(threads, threads, gemvJob[F]{e, alpha, a, x, y, threads})
}

// addProduct adds alpha·A·x to y, on this thread.
func (e *engine[F]) addProduct(y []F, alpha F, a *dense.ViewOf[F], x []F) {
	switch {
	case a.Rows == 1 && a.CS == 1:
		y[0] += alpha * e.k.Dot(a.Data[:a.Cols], x)
	case a.Cols == 1 && a.RS == 1:
		e.k.Axpy(y, alpha*x[0], a.Data[:a.Rows])
	case a.CS == 1:
		e.k.Dots(y, alpha, a, x)
	default:
		t := a.T()
		e.k.Combine(y, alpha, &t, x)
	}
}

type gemvJob[F dense.Float] struct {
	e      *engine[F]
	alpha  F
	a      dense.ViewOf[F]
	x, y   []F
	pieces int
}

func (j gemvJob[F]) Do(i int) {
	lo, hi := dense.Share(i, j.pieces, j.a.Rows/8*8, 8)
	if i == j.pieces-1 {
		hi = j.a.Rows
	}
	a := j.a.RowRange(lo, hi)
	j.e.addProduct(j.y[lo:hi], j.alpha, &a, j.x)
}

// symvPieces returns the number of partial sums for order n. It depends on n
// alone, so that the bits do not depend on the threads.
func symvPieces(n int) int {
	if n < 320 {
		return 1
	}
	return dense.Pieces(n)
}

// Symv sets y = alpha·A·x + beta·y, for the symmetric A that has the row-major
// triangle t.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Symv(alpha F, t dense.TriangleOf[F], x []F, beta F, y []F) {
	n := t.Rows
	y = y[:n]
	e.scaleVector(beta, y)
	if alpha == 0 {
		return
	}
	pieces := symvPieces(n)
	if pieces == 1 && alpha == 1 {
		e.k.Symmetric(y, &t.View, t.Part, 0, n, x)
		return
	}
	partial, scratch := dense.BorrowMatrixOf[F](pieces, n)
	j := symvJob[F]{e, t, x, partial}
	e.loops.symv.Run(e.streamThreads(n, n/2), pieces, j)
	for i := range pieces {
		_, _, lo, hi := j.bounds(i)
		e.k.Axpy(y[lo:hi], alpha, partial.Row(i)[lo:hi])
	}
	scratch.Release()
}

type symvJob[F dense.Float] struct {
	e       *engine[F]
	t       dense.TriangleOf[F]
	x       []F
	partial dense.ViewOf[F]
}

// bounds returns the rows of piece i, all pieces being equal in area, and the
// elements of y that they reach.
func (j *symvJob[F]) bounds(i int) (first, end, lo, hi int) {
	n, pieces := j.t.Rows, j.partial.Rows
	edge := func(i int) int {
		if i == pieces {
			return n
		}
		f := float64(i) / float64(pieces)
		if j.t.Part == dense.Lower {
			return int(float64(n)*math.Sqrt(f)) &^ 7
		}
		return int(float64(n)*(1-math.Sqrt(1-f))) &^ 7
	}
	first, end = edge(i), edge(i+1)
	if j.t.Part == dense.Lower {
		return first, end, 0, end
	}
	return first, end, first, n
}

func (j symvJob[F]) Do(i int) {
	first, end, lo, hi := j.bounds(i)
	y := j.partial.Row(i)
	clear(y[lo:hi])
	j.e.k.Symmetric(y, &j.t.View, j.t.Part, first, end, j.x)
}

// outerJob adds alpha·x·y′ to a part of A, some rows to a task.
type outerJob[F dense.Float] struct {
	e      *engine[F]
	alpha  F
	x, y   []F
	a      dense.ViewOf[F]
	part   dense.Part
	pieces int
}

func (j outerJob[F]) Do(piece int) {
	first, end := dense.Share(piece, j.pieces, len(j.x), 1)
	for i := first; i < end; i++ {
		lo, hi := j.part.Span(i, len(j.y))
		j.e.k.Axpy(j.a.Row(i)[lo:hi], j.alpha*j.x[i], j.y[lo:hi])
	}
}
