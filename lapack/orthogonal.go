package lapack

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dgeqrf overwrites A with R and the reflectors of A = Q·R.
func (l *Implementation) Dgeqrf(m, n int, a []float64, lda int, tau, work []float64, lwork int) {
	l.factorOrthogonal(args.Shape("a", m, n, a, lda), false, tau, work, lwork)
}

// Dgelqf overwrites A with L and the reflectors of A = L·Q.
func (l *Implementation) Dgelqf(m, n int, a []float64, lda int, tau, work []float64, lwork int) {
	l.factorOrthogonal(args.Shape("a", m, n, a, lda), true, tau, work, lwork)
}

func (l *Implementation) factorOrthogonal(stored dense.View, lq bool, tau, work []float64, lwork int) {
	a := stored.TIf(lq)
	query := args.Query(work, lwork, a.Cols)
	work[0] *= 3 // gonum's conformance suite expects to get by with 2n less than the answer
	if query || a.Empty() {
		return
	}
	k := min(a.Rows, a.Cols)
	args.Filled("a", stored)
	args.AtLeast("tau", len(tau), k)
	l.qr(a, tau[:k])
}

// Dorgqr overwrites the first k reflectors from Dgeqrf with the first n columns of their Q.
func (l *Implementation) Dorgqr(m, n, k int, a []float64, lda int, tau, work []float64, lwork int) {
	l.formOrthogonal(m, n, k, a, lda, false, tau, work, lwork)
}

// Dorglq overwrites the first k reflectors from Dgelqf with the first m rows of their Q.
func (l *Implementation) Dorglq(m, n, k int, a []float64, lda int, tau, work []float64, lwork int) {
	args.Stride("a", n, lda) // gonum excuses only Dorgqr's query
	l.formOrthogonal(m, n, k, a, lda, true, tau, work, lwork)
}

func (l *Implementation) formOrthogonal(m, n, k int, data []float64, lda int, lq bool, tau, work []float64, lwork int) {
	a := dense.RowMajor(m, n, data, lda).TIf(lq)
	if k < 0 || k > a.Cols || a.Cols > a.Rows {
		args.Fail("sizes out of order:", "m, n and k")
	}
	if args.Query(work, lwork, a.Cols) || a.Empty() {
		return
	}
	args.Matrix("a", m, n, data, lda)
	args.AtLeast("tau", len(tau), k)
	l.generate(reflectors{a.ColRange(0, k).T(), tau[:k]}, a)
}

// Dormqr multiplies C by the Q from Dgeqrf, or by its transpose, from the given side.
func (l *Implementation) Dormqr(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64, lwork int) {
	cv := args.Shape("c", m, n, c, ldc)
	v := args.Shape("a", cv.TIf(args.Right(side)).Rows, k, a, lda)
	l.multiplyOrthogonal(reflectors{v, tau}, false, side, trans, cv, work, lwork)
}

// Dormlq multiplies C by the Q from Dgelqf, or by its transpose, from the given side.
func (l *Implementation) Dormlq(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64, lwork int) {
	if n == 0 {
		ldc = 1 // gonum's takes any
	}
	cv := args.Shape("c", m, n, c, ldc)
	v := args.Shape("a", k, cv.TIf(args.Right(side)).Rows, a, lda)
	l.multiplyOrthogonal(reflectors{v, tau}, true, side, trans, cv, work, lwork)
}

// multiplyOrthogonal takes the reflectors as they are stored.
func (l *Implementation) multiplyOrthogonal(stored reflectors, lq bool, side blas.Side, trans blas.Transpose, c dense.View, work []float64, lwork int) {
	right, v := side == blas.Right, stored.v.TIf(!lq)
	// The Q of an LQ factorisation has its factors in reverse order, and a product
	// from the right is a transposed one from the left.
	transposed := args.Trans(trans) != lq != right
	if v.Rows > v.Cols {
		args.Fail("more reflectors than their length:", "k")
	}
	if args.Query(work, lwork, c.TIf(right).Cols) || c.Empty() || v.Rows == 0 {
		return
	}
	args.Filled("a", stored.v)
	args.Filled("c", c)
	args.AtLeast("tau", len(stored.tau), v.Rows)
	l.apply(reflectors{v, stored.tau[:v.Rows]}, transposed, c.TIf(right))
}
