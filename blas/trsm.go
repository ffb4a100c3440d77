package blas

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// split cuts T and B at row h into the halves that a substitution takes first and
// second, and the block of T that couples them.
func split(t dense.Triangle, b dense.View, h int) (t1, t2 dense.Triangle, couple, b1, b2 dense.View) {
	n := t.Rows
	t1, t2, b1, b2 = t.Block(0, h), t.Block(h, n), b.RowRange(0, h), b.RowRange(h, n)
	if t.Part == dense.Lower {
		return t1, t2, t.Sub(h, 0, n-h, h), b1, b2
	}
	return t2, t1, t.Sub(0, h, h, n-h), b2, b1
}

// Trsm overwrites B with T⁻¹B. Transposed views give the other variants.
//
// Only this module can call it: an operand has an internal type.
func (e *Engine) Trsm(t dense.Triangle, b dense.View) {
	switch {
	case b.Empty():
	case b.Cols == 1:
		e.trsvStrided(t, column(b))
	case e.bySlabs(t, b, (*Engine).Trsm):
	case t.Rows <= e.leaf:
		e.trsmLeaf(t, b)
	default:
		t1, t2, couple, b1, b2 := split(t, b, e.halve(t.Rows))
		e.Trsm(t1, b1)
		e.Gemm(-1, couple, b1, 1, b2)
		e.Trsm(t2, b2)
	}
}

// slabJob gives each thread some columns of B for the whole of an operation.
type slabJob struct {
	stripJob
	apply func(*Engine, dense.Triangle, dense.View)
}

var slabLoop pool.Loop[slabJob]

func (j slabJob) Do(i int) { j.apply(j.e.serial, j.t, j.strip(i)) }

// bySlabs applies an operation to a triangle of moderate order with one slab of B
// for each thread, if B is wide enough, and reports whether it has. That spares
// the threads from meeting at each level of the recursion.
func (e *Engine) bySlabs(t dense.Triangle, b dense.View, apply func(*Engine, dense.Triangle, dense.View)) bool {
	if t.Rows <= e.leaf || t.Rows > 1200 {
		return false
	}
	threads := e.Threads(dense.Multiplied(t.Rows, t.Rows, b.Cols) / 2)
	if threads == 1 || b.Cols < threads*6*e.w {
		return false
	}
	slabLoop.Run(threads, threads, slabJob{stripJob{e, t, b, threads}, apply})
	return true
}

// reciprocals sets inv to the reciprocals of T's diagonal in the order of
// substitution. It reports false if one of them would lose accuracy or overflow.
func reciprocals(inv []float64, t *dense.Triangle) bool {
	at, step := 0, t.RS+t.CS
	if t.Part == dense.Upper {
		at, step = (len(inv)-1)*step, -step
	}
	for i := range inv {
		d := 1.0
		if !t.Unit {
			d = t.Data[at+i*step]
		}
		if size := math.Abs(d); size < 0x1p-1021 || size > 0x1p1021 {
			return false
		}
		inv[i] = 1 / d
	}
	return true
}

// stripJob applies a triangle to B, a strip of columns to a task.
type stripJob struct {
	e      *Engine
	t      dense.Triangle
	b      dense.View
	strips int
}

func (j *stripJob) strip(i int) dense.View {
	return j.b.ColRange(dense.Share(i, j.strips, j.b.Cols, 3*j.e.w))
}

// plan cuts B into strips of about the given size in elements, and returns the
// number of threads for them.
func (j *stripJob) plan(size int) int {
	m, n, tile := j.b.Rows, j.b.Cols, 3*j.e.w
	threads := j.e.Threads(dense.Multiplied(m, n, m) / 2)
	j.strips = min(dense.RoundUp(dense.CeilDiv(n, max(size/m, tile)), threads), dense.CeilDiv(n, tile))
	return threads
}

type solveJob struct {
	stripJob
	inv []float64
}

var solveLoop pool.Loop[solveJob]

func (e *Engine) trsmLeaf(t dense.Triangle, b dense.View) {
	m := t.Rows
	scratch := dense.Borrow(m)
	defer scratch.Release()
	if !reciprocals(scratch.Data, &t) {
		for j := range b.Cols {
			e.trsvStrided(t, column(b.ColRange(j, j+1)))
		}
		return
	}
	if t.CS != 1 && m*t.CS > 4*e.near && b.Cols > 6*e.w {
		// Columns of a large matrix lie on many pages, and in few cache sets.
		near, held := dense.BorrowMatrix(m, m)
		defer held.Release()
		e.serial.Copy(near, t.View)
		t.View = near
	}
	j := solveJob{stripJob{e: e, t: t, b: b}, scratch.Data}
	threads := j.plan(2 * e.near)
	solveLoop.Run(threads, j.strips, j)
}

func (j solveJob) Do(i int) {
	e, b := j.e, j.strip(i)
	if b.CS == 1 && (b.Rows*b.RS <= e.near || b.Rows <= 2*e.w) {
		x := b.Panels(e.w)
		j.solve(&x, b.Cols)
		return
	}
	x, scratch := dense.BorrowPanels(b.Rows, b.Cols, e.w)
	e.Pack(x, b)
	j.solve(&x, b.Cols)
	e.Unpack(b, x)
	scratch.Release()
}

func (j *solveJob) solve(x *dense.Panels, n int) {
	if j.t.Part == dense.Lower {
		j.e.k.Forward(&j.t.View, j.inv, x, n)
	} else {
		j.e.k.Backward(&j.t.View, j.inv, x, n)
	}
}
