package blas

import (
	"github.com/ballast/ballast/internal/dense"
)

// Gemm sets C = alpha·A·B + beta·C.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Gemm(alpha F, a, b dense.ViewOf[F], beta F, c dense.ViewOf[F]) {
	e.GemmPart(alpha, a, b, beta, c, dense.All)
}

// GemmPart is Gemm for one triangle of C, or for all of it.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) GemmPart(alpha F, a, b dense.ViewOf[F], beta F, c dense.ViewOf[F], part dense.Part) {
	if c.CS != 1 {
		a, b, c, part = b.T(), a.T(), c.T(), part.T()
	}
	m, n, k := c.Rows, c.Cols, a.Cols
	switch {
	case m == 0 || n == 0:
	case k == 0 || alpha == 0:
		e.Scale(beta, c, part)
	case b.CS == 1 && e.inPlace(m, n, k, b.RS):
		var p dense.ProductOf[F]
		p.Alpha, p.Beta, p.K, p.C, p.Part = alpha, beta, k, c, part
		p.A, p.B = a.T().Panels(e.w), b.Panels(e.w)
		e.k.Multiply(&p)
	case n == 1 && part == dense.All:
		e.gemvStrided(alpha, a, column(b), beta, column(c))
	case m == 1 && part == dense.All:
		e.gemvStrided(alpha, b.T(), column(a.T()), beta, column(c.T()))
	case k >= longSum && k/8 >= max(m, n) && max(m, n) <= 256:
		e.gemmLong(alpha, a, b, beta, c, part)
	default:
		e.gemmBlocked(alpha, a, b, beta, c, part)
	}
}

// inPlace reports whether a product is too small to repay packing or threads.
func (e *engine[F]) inPlace(m, n, k, ldb int) bool {
	return m|n|k < 64 && ldb <= 256 && !e.packAlways ||
		k <= e.depth && k*ldb <= e.inPlaceSize() && max(dense.Multiplied(m, n, k), dense.Streamed(m, n)) < 2*e.threadFlops
}

// gemmBlocked cuts the sum into equal pieces of at most depth terms.
func (e *engine[F]) gemmBlocked(alpha F, a, b dense.ViewOf[F], beta F, c dense.ViewOf[F], part dense.Part) {
	k := a.Cols
	pieces := dense.CeilDiv(k, e.depth)
	for i := range pieces {
		lo, hi := dense.Share(i, pieces, k, 8)
		e.Update(alpha, a.ColRange(lo, hi), b.RowRange(lo, hi), beta, c, part, nil)
		beta = 1
	}
}

// longSum is the length from which a sum into a small C is shared among threads.
const longSum = 2048

// longJob computes one partial product in each task.
type longJob[F dense.Float] struct {
	e             *engine[F]
	a, b, partial dense.ViewOf[F]
	part          dense.Part
	pieces        int
}

func (j longJob[F]) Do(i int) {
	lo, hi := dense.Share(i, j.pieces, j.a.Cols, 8)
	m := j.a.Rows
	j.e.serial.gemmBlocked(1, j.a.ColRange(lo, hi), j.b.RowRange(lo, hi), 0, j.partial.RowRange(i*m, i*m+m), j.part)
}

// gemmLong adds partial products in a fixed order. Their number depends on the
// shape alone, so that the bits do not depend on the threads.
func (e *engine[F]) gemmLong(alpha F, a, b dense.ViewOf[F], beta F, c dense.ViewOf[F], part dense.Part) {
	m, n, k := c.Rows, c.Cols, a.Cols
	pieces := min(16, k/longSum*2)
	partial, scratch := dense.BorrowMatrixOf[F](pieces*m, n)
	work := max(dense.Multiplied(m, n, k), dense.Streamed(m+n, k))
	e.loops.long.Run(e.Threads(work), pieces, longJob[F]{e, a, b, partial, part, pieces})
	e.Scale(beta, c, part)
	for i := range pieces * m {
		lo, hi := part.Span(i%m, n)
		e.k.Axpy(c.Row(i % m)[lo:hi], alpha, partial.Row(i)[lo:hi])
	}
	scratch.Release()
}
