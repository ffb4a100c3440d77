package lapack

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/interrupt"
)

// DpotrfPivotUntil is DpotrfPivot, bit for bit, unless stop ends it early: then all its results are
// unspecified. Its first operand has an internal type, so it is for this module alone.
func (l *Implementation) DpotrfPivotUntil(stop interrupt.Check, ul blas.Uplo, n int, a []float64, lda int) int {
	if n <= l.choleskyWhole {
		return l.DpotrfPivot(ul, n, a, lda)
	}
	if done := l.choleskyBlocked(upper(ul, n, a, lda), stop); done < n {
		return done
	}
	return -1
}

// TridiagonalizeUntil is Tridiagonalize, bit for bit, unless stop ends it early: then all its results are
// unspecified. Its first operand has an internal type, so it is for this module alone.
func (l *Implementation) TridiagonalizeUntil(stop interrupt.Check, n int, a []float64, lda int, d, e, tau []float64) {
	v := args.Matrix("a", n, n, a, lda)
	args.Tridiagonal(n, d, e)
	args.AtLeast("tau", len(tau), n-1)
	l.tridiagonalizeUntil(stop, v, d, e, tau)
}
