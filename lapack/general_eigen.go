package lapack

import (
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dgeev is gonum's, except that it returns at once if A is not finite: with NaN
// in wr and wi, and n for the index of the first valid eigenvalue.
func (l *Implementation) Dgeev(jobvl lapack.LeftEVJob, jobvr lapack.RightEVJob, n int, a []float64, lda int, wr, wi, vl []float64, ldvl int, vr []float64, ldvr int, work []float64, lwork int) (first int) {
	if lwork != -1 && args.Refuse(args.Matrix("a", n, n, a, lda), dense.All, wr, wi) {
		return n
	}
	return l.rest.Dgeev(jobvl, jobvr, n, a, lda, wr, wi, vl, ldvl, vr, ldvr, work, lwork)
}
