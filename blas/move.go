package blas

import (
	"github.com/ballast/ballast/internal/dense"
)

// Pack copies the block src to dst.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Pack(dst dense.PanelsOf[F], src dense.ViewOf[F]) {
	if src.CS == 1 {
		from := src.Panels(e.w)
		e.k.Copy(&dst, &from, src.Rows, src.Cols)
		return
	}
	from := src.T().Panels(e.w)
	e.k.Transpose(&dst, &from, src.Cols, src.Rows)
}

// Unpack copies src to the block dst.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Unpack(dst dense.ViewOf[F], src dense.PanelsOf[F]) {
	if dst.CS == 1 {
		to := dst.Panels(e.w)
		e.k.Copy(&to, &src, dst.Rows, dst.Cols)
		return
	}
	to := dst.T().Panels(e.w)
	e.k.Transpose(&to, &src, dst.Rows, dst.Cols)
}

// moveSide is the side of the square that one task copies.
const moveSide = 128

// packJob packs src, a few panels to a task.
type packJob[F dense.Float] struct {
	e   *engine[F]
	dst dense.PanelsOf[F]
	src dense.ViewOf[F]
}

func (j packJob[F]) Do(t int) {
	down := dense.CeilDiv(j.src.Rows, moveSide)
	row, col := t%down*moveSide, t/down*moveSide
	block := j.src.Sub(row, col, min(moveSide, j.src.Rows-row), min(moveSide, j.src.Cols-col))
	j.e.Pack(j.dst.From(row, col/j.e.w), block)
}

// packAll is Pack for a matrix of any size.
func (e *engine[F]) packAll(dst dense.PanelsOf[F], src dense.ViewOf[F]) {
	tasks := dense.CeilDiv(src.Rows, moveSide) * dense.CeilDiv(src.Cols, moveSide)
	if tasks == 1 {
		e.Pack(dst, src)
		return
	}
	e.loops.pack.Run(e.streamThreads(src.Rows, src.Cols), tasks, packJob[F]{e, dst, src})
}

// Copy sets dst to src, which has the same shape. They must not overlap.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Copy(dst, src dense.ViewOf[F]) {
	if dst.CS != 1 {
		dst, src = dst.T(), src.T()
	}
	e.packAll(dst.Panels(e.w), src)
}

// triangleJob copies a triangle between row-major matrices, moveSide rows to a task.
type triangleJob[F dense.Float] struct {
	dst, src dense.ViewOf[F]
	part     dense.Part
}

func (j triangleJob[F]) Do(t int) {
	n := j.dst.Rows
	for i := t * moveSide; i < min((t+1)*moveSide, n); i++ {
		lo, hi := j.part.Span(i, n)
		copy(j.dst.Row(i)[lo:hi], j.src.Row(i)[lo:hi])
	}
}

// CopyPart is Copy for one triangle of square matrices, or for all of them. It
// writes no other element, so src may be the transpose of dst.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) CopyPart(dst, src dense.ViewOf[F], part dense.Part) {
	if dst.CS != 1 {
		dst, src, part = dst.T(), src.T(), part.T()
	}
	n := dst.Rows
	switch {
	case part == dense.All:
		e.Copy(dst, src)
	case src.CS == 1:
		// A serial step has probably just used the matrix, so threads pay only once it has outgrown the caches.
		e.loops.triangle.Run(e.streamThreads(n, n/32), dense.CeilDiv(n, moveSide), triangleJob[F]{dst, src, part})
	case n <= 8:
		for i := range n {
			lo, hi := part.Span(i, n)
			for j := lo; j < hi; j++ {
				dst.Data[i*dst.RS+j] = src.Data[i+j*src.CS]
			}
		}
	case n <= 48:
		whole, scratch := dense.BorrowMatrixOf[F](n, n)
		e.Pack(whole.Panels(e.w), src)
		e.CopyPart(dst, whole, part)
		scratch.Release()
	default:
		h := dense.RoundUp(n/2, 8)
		e.CopyPart(dst.Sub(0, 0, h, h), src.Sub(0, 0, h, h), part)
		e.CopyPart(dst.Sub(h, h, n-h, n-h), src.Sub(h, h, n-h, n-h), part)
		if part == dense.Upper {
			e.Copy(dst.Sub(0, h, h, n-h), src.Sub(0, h, h, n-h))
		} else {
			e.Copy(dst.Sub(h, 0, n-h, h), src.Sub(h, 0, n-h, h))
		}
	}
}

// Expand sets dst to the triangular matrix t, with its zeros and unit diagonal.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Expand(dst dense.ViewOf[F], t dense.TriangleOf[F]) {
	e.Copy(dst, t.View)
	n := dst.Rows
	for i := range n {
		row := dst.Row(i)
		lo, hi := t.Part.Span(i, n)
		clear(row[:lo])
		clear(row[hi:])
		if t.Unit {
			row[i] = 1
		}
	}
}

// Scale multiplies a part of c by beta. A beta of 0 clears it, NaN included.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Scale(beta F, c dense.ViewOf[F], part dense.Part) {
	if beta == 1 {
		return
	}
	if c.CS != 1 {
		c, part = c.T(), part.T()
	}
	if part == dense.All && c.RS == c.Cols { // one call, where short rows would need many
		e.scaleVector(beta, c.Data[:c.Rows*c.Cols])
		return
	}
	for i := range c.Rows {
		lo, hi := part.Span(i, c.Cols)
		e.scaleVector(beta, c.Row(i)[lo:hi])
	}
}

func (e *engine[F]) scaleVector(beta F, y []F) {
	switch beta {
	case 0:
		clear(y)
	case 1:
	default:
		e.k.Scale(y, beta, y)
	}
}
