package lapack

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dgels overwrites B with the least-squares solution of op(A)·X = B, or with the
// solution of least norm if there are more unknowns than equations. It overwrites
// A with its QR or LQ factorisation, and reports false if that shows A to be
// exactly rank deficient; a zero A gives X = 0.
func (l *Implementation) Dgels(trans blas.Transpose, m, n, nrhs int, a []float64, lda int, b []float64, ldb int, work []float64, lwork int) bool {
	k, transposed := min(m, n), args.Trans(trans)
	av, bv := args.Shape("a", m, n, a, lda), args.Shape("b", max(m, n), nrhs, b, ldb)
	if args.Query(work, lwork, k+max(k, nrhs)) {
		return true
	}
	args.Filled("b", bv)
	if nrhs == 0 {
		return true
	}
	args.Filled("a", av)
	var size float64
	if k > 0 {
		size = l.maxAbsOf(&av, dense.All)
	}
	if size == 0 {
		bv.Zero()
		return true
	}
	op := av.TIf(transposed)
	rhs := bv.RowRange(0, op.Rows)
	sizeB := l.maxAbsOf(&rhs, dense.All)
	if !finite(size) || !finite(sizeB) { // there is no right answer, so fail as gonum does
		return l.rest.Dgels(trans, m, n, nrhs, a, lda, b, ldb, work, lwork)
	}
	scaleA, scaleB := marginScale(size), marginScale(sizeB)
	l.e.Scale(scaleA, av, dense.All)
	tall, tau := av.TIf(m < n), dense.Borrow(k)
	defer tau.Release()
	l.qr(tall, tau.Data)
	q, r := reflectors{tall.T(), tau.Data}, dense.Triangle{View: tall.RowRange(0, k), Part: dense.Upper}
	defer l.e.Scale(1/scaleA, r.View, dense.Upper)
	if r.Singular() {
		return false
	}
	l.e.Scale(scaleB, rhs, dense.All)
	if transposed == (m < n) {
		l.apply(q, true, bv)
		l.e.Trsm(r, bv.RowRange(0, k))
	} else {
		l.e.Trsm(r.T(), bv.RowRange(0, k))
		bv.RowRange(k, bv.Rows).Zero()
		l.apply(q, false, bv)
	}
	l.e.Scale(scaleA/scaleB, bv.RowRange(0, op.Cols), dense.All)
	l.e.Scale(1/scaleB, bv.RowRange(op.Cols, bv.Rows), dense.All) // the residuals
	return true
}
