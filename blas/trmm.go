package blas

import (
	"github.com/ballast/ballast/internal/dense"
)

// Trmm overwrites B with T·B. Transposed views give the other variants.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Trmm(t dense.TriangleOf[F], b dense.ViewOf[F]) {
	switch {
	case b.Empty():
	case b.Cols == 1:
		e.trmvStrided(t, column(b))
	case e.bySlabs(t, b, multiplying):
	case t.Rows <= e.leaf:
		held := e.nearby(&t, b.Cols)
		j := multiplyJob[F]{stripJob[F]{e: e, t: t, b: b}}
		threads := j.plan(4 * e.near)
		e.loops.multiply.Run(threads, j.strips, j)
		held.Release()
	default:
		t1, t2, couple, b1, b2 := split(t, b, e.halve(t.Rows))
		e.Trmm(t2, b2)
		e.Gemm(1, couple, b1, 1, b2)
		e.Trmm(t1, b1)
	}
}

type multiplyJob[F dense.Float] struct{ stripJob[F] }

func (j multiplyJob[F]) Do(strip int) {
	e, b := j.e, j.strip(strip)
	x := b.Panels(e.w)
	switch {
	case e.inPlaceStrip(&b):
		e.k.Triangular(&b, &j.t, &x)
	case b.CS == 1:
		packed, scratch := dense.BorrowPanelsOf[F](b.Rows, b.Cols, e.w)
		e.Pack(packed, b)
		e.k.Triangular(&b, &j.t, &packed)
		scratch.Release()
	default:
		turned, scratch := dense.BorrowMatrixOf[F](b.Rows, b.Cols)
		x = turned.Panels(e.w)
		e.Pack(x, b)
		e.k.Triangular(&turned, &j.t, &x)
		e.Unpack(b, x)
		scratch.Release()
	}
}

// Symm sets C = alpha·A·B + beta·C, for the symmetric A that has the triangle t.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Symm(alpha F, t dense.TriangleOf[F], b dense.ViewOf[F], beta F, c dense.ViewOf[F]) {
	n := t.Rows
	if n <= 256 {
		e = e.afterCopy(dense.Multiplied(n, n, b.Cols))
		full, scratch := dense.BorrowMatrixOf[F](n, n)
		e.Copy(full, t.View)
		e.CopyPart(full, full.T(), t.Part.T())
		e.Gemm(alpha, full, b, beta, c)
		scratch.Release()
		return
	}
	h := e.halve(n)
	t1, t2, couple, b1, b2 := split(t, b, h)
	_, _, _, c1, c2 := split(t, c, h)
	e.Symm(alpha, t1, b1, beta, c1)
	e.Symm(alpha, t2, b2, beta, c2)
	e.Gemm(alpha, couple, b1, 1, c2)
	e.Gemm(alpha, couple.T(), b2, 1, c1)
}
