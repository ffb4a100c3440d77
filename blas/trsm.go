package blas

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// split cuts T and B at row h into the halves that a substitution takes first and
// second, and the block of T that couples them.
func split[F dense.Float](t dense.TriangleOf[F], b dense.ViewOf[F], h int) (t1, t2 dense.TriangleOf[F], couple, b1, b2 dense.ViewOf[F]) {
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
func (e *engine[F]) Trsm(t dense.TriangleOf[F], b dense.ViewOf[F]) {
	switch {
	case b.Empty():
	case b.Cols == 1:
		e.trsvStrided(t, column(b))
	case e.bySlabs(t, b, solving):
	case t.Rows <= e.leaf:
		e.trsmLeaf(t, b)
	default:
		t1, t2, couple, b1, b2 := split(t, b, e.halve(t.Rows))
		e.Trsm(t1, b1)
		e.Gemm(-1, couple, b1, 1, b2)
		e.Trsm(t2, b2)
	}
}

// triangular is one of the two operations with a triangle.
type triangular int8

const (
	solving triangular = iota
	multiplying
)

// slabJob gives each thread some columns of B for the whole of an operation.
type slabJob[F dense.Float] struct {
	stripJob[F]
	op triangular
}

func (j slabJob[F]) Do(i int) {
	if j.op == solving {
		j.e.serial.Trsm(j.t, j.strip(i))
	} else {
		j.e.serial.Trmm(j.t, j.strip(i))
	}
}

// bySlabs applies an operation to a triangle of moderate order with one slab of B
// for each thread, if B is wide enough, and reports whether it has. That spares
// the threads from meeting at each level of the recursion.
func (e *engine[F]) bySlabs(t dense.TriangleOf[F], b dense.ViewOf[F], op triangular) bool {
	if t.Rows <= e.leaf || t.Rows > 1200 {
		return false
	}
	threads := e.Threads(dense.Multiplied(t.Rows, t.Rows, b.Cols) / 2)
	if threads == 1 || b.Cols < threads*6*e.w {
		return false
	}
	e.loops.slab.Run(threads, threads, slabJob[F]{stripJob[F]{e, t, b, threads}, op})
	return true
}

// reciprocals sets inv to the reciprocals of T's diagonal in the order of
// substitution. It reports false if one of them would lose accuracy or overflow.
func reciprocals[F dense.Float](inv []F, t *dense.TriangleOf[F]) bool {
	largest := 0x1p1021
	if dense.SizeOf[F]() == 4 {
		largest = 0x1p125
	}
	at, step := 0, t.RS+t.CS
	if t.Part == dense.Upper {
		at, step = (len(inv)-1)*step, -step
	}
	for i := range inv {
		d := F(1)
		if !t.Unit {
			d = t.Data[at+i*step]
		}
		if size := math.Abs(float64(d)); size*largest < 1 || size > largest {
			return false
		}
		inv[i] = 1 / d
	}
	return true
}

// stripJob applies a triangle to B, a strip of columns to a task.
type stripJob[F dense.Float] struct {
	e      *engine[F]
	t      dense.TriangleOf[F]
	b      dense.ViewOf[F]
	strips int
}

func (j *stripJob[F]) strip(i int) dense.ViewOf[F] {
	return j.b.ColRange(dense.Share(i, j.strips, j.b.Cols, 3*j.e.w))
}

// plan cuts B into strips of about the given size in elements, and returns the
// number of threads for them.
func (j *stripJob[F]) plan(size int) int {
	m, n, tile := j.b.Rows, j.b.Cols, 3*j.e.w
	threads := j.e.Threads(dense.Multiplied(m, n, m) / j.e.inPlaceCost)
	j.strips = min(dense.RoundUp(dense.CeilDiv(n, max(size/m, tile)), threads), dense.CeilDiv(n, tile))
	return threads
}

// nearby moves t to scratch, which it returns, if that repays n columns of B. The
// columns of a large matrix lie on many pages, and in few cache sets.
func (e *engine[F]) nearby(t *dense.TriangleOf[F], n int) *dense.ScratchOf[F] {
	if t.CS == 1 || t.Rows*t.CS <= 4*e.near || n <= 6*e.w {
		return nil
	}
	near, held := dense.BorrowMatrixOf[F](t.Rows, t.Rows)
	e.serial.Copy(near, t.View)
	t.View = near
	return held
}

// inPlaceStrip reports whether the kernel can work on a strip of B where it lies.
func (e *engine[F]) inPlaceStrip(b *dense.ViewOf[F]) bool {
	return b.CS == 1 && (b.Rows*b.RS <= e.near || b.Rows <= 2*e.w)
}

type solveJob[F dense.Float] struct {
	stripJob[F]
	inv []F
}

func (e *engine[F]) trsmLeaf(t dense.TriangleOf[F], b dense.ViewOf[F]) {
	m := t.Rows
	scratch := dense.BorrowOf[F](m)
	defer scratch.Release()
	if !reciprocals(scratch.Data, &t) {
		for j := range b.Cols {
			e.trsvStrided(t, column(b.ColRange(j, j+1)))
		}
		return
	}
	held := e.nearby(&t, b.Cols)
	defer held.Release()
	if held != nil {
		e = e.afterCopy(dense.Multiplied(m, m, b.Cols) / 2)
	}
	j := solveJob[F]{stripJob[F]{e: e, t: t, b: b}, scratch.Data}
	threads := j.plan(2 * e.near)
	e.loops.solve.Run(threads, j.strips, j)
}

func (j solveJob[F]) Do(i int) {
	e, b := j.e, j.strip(i)
	if e.inPlaceStrip(&b) {
		x := b.Panels(e.w)
		e.substitute(&j.t, j.inv, &x, b.Cols)
		return
	}
	x, scratch := dense.BorrowPanelsOf[F](b.Rows, b.Cols, e.w)
	e.Pack(x, b)
	e.substitute(&j.t, j.inv, &x, b.Cols)
	e.Unpack(b, x)
	scratch.Release()
}

// substitute solves for the n columns of x, given the reciprocals of T's diagonal.
func (e *engine[F]) substitute(t *dense.TriangleOf[F], inv []F, x *dense.PanelsOf[F], n int) {
	if t.Part == dense.Lower {
		e.k.Forward(&t.View, inv, x, n)
	} else {
		e.k.Backward(&t.View, inv, x, n)
	}
}
