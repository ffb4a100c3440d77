package blas

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// Trmm overwrites B with T·B. Transposed views give the other variants.
//
// Only this module can call it: an operand has an internal type.
func (e *Engine) Trmm(t dense.Triangle, b dense.View) {
	switch {
	case b.Empty():
	case b.Cols == 1:
		e.trmvStrided(t, column(b))
	case e.bySlabs(t, b, (*Engine).Trmm):
	case t.Rows <= e.leaf:
		full, scratch := dense.BorrowMatrix(t.Rows, t.Rows)
		e.serial.Expand(full, t)
		t.View = full
		j := multiplyJob{stripJob{e: e, t: t, b: b}}
		threads := j.plan(4 * e.near)
		multiplyLoop.Run(threads, j.strips, j)
		scratch.Release()
	default:
		t1, t2, couple, b1, b2 := split(t, b, e.halve(t.Rows))
		e.Trmm(t2, b2)
		e.Gemm(1, couple, b1, 1, b2)
		e.Trmm(t1, b1)
	}
}

// multiplyJob has a triangle with its zeros filled in.
type multiplyJob struct{ stripJob }

var multiplyLoop pool.Loop[multiplyJob]

func (j multiplyJob) Do(strip int) {
	e, b := j.e, j.strip(strip)
	m := b.Rows
	x, scratch := dense.BorrowPanels(m, b.Cols, e.w)
	defer scratch.Release()
	e.Pack(x, b)
	out := b
	if b.CS != 1 {
		var held *dense.Scratch
		out, held = dense.BorrowMatrix(m, b.Cols)
		defer held.Release()
	}
	p := dense.Product{Alpha: 1}
	for i := 0; i < m; i += e.w {
		end := min(i+e.w, m)
		lo, _ := j.t.Part.Span(i, m)
		_, hi := j.t.Part.Span(end-1, m)
		p.A, p.B, p.K = j.t.Sub(i, lo, end-i, hi-lo).T().Panels(e.w), x.From(lo, 0), hi-lo
		p.C = out.RowRange(i, end)
		e.k.Multiply(&p)
	}
	if b.CS != 1 {
		e.Unpack(b, out.Panels(e.w))
	}
}

// Symm sets C = alpha·A·B + beta·C, for the symmetric A that has the triangle t.
//
// Only this module can call it: an operand has an internal type.
func (e *Engine) Symm(alpha float64, t dense.Triangle, b dense.View, beta float64, c dense.View) {
	n := t.Rows
	if n <= 256 {
		full, scratch := dense.BorrowMatrix(n, n)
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
