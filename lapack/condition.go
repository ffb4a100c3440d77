package lapack

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dpocon estimates the reciprocal condition number of a positive definite matrix
// in the 1-norm, from its Cholesky factor and its norm.
func (l *Implementation) Dpocon(ul blas.Uplo, n int, a []float64, lda int, anorm float64, work []float64, iwork []int) float64 {
	u := dense.Triangle{View: upper(ul, n, a, lda), Part: dense.Upper}
	checkEstimate(n, 3, work, iwork)
	return l.reciprocalCondition(lapack.MaxColumnSum, anorm, work, u.T(), u)
}

// Dgecon estimates the reciprocal condition number of a matrix in the 1-norm or
// the ∞-norm, from the factors of Dgetrf and its norm.
func (l *Implementation) Dgecon(norm lapack.MatrixNorm, n int, a []float64, lda int, anorm float64, work []float64, iwork []int) float64 {
	lower, upper := luFactors(args.Matrix("a", n, n, a, lda))
	checkEstimate(n, 4, work, iwork)
	return l.reciprocalCondition(norm, anorm, work, lower, upper)
}

// Dtrcon estimates the reciprocal condition number of a triangular matrix in the
// 1-norm or the ∞-norm. It is 0 if the matrix is not finite: that is how package mat
// learns that a least-squares solution is worthless.
func (l *Implementation) Dtrcon(norm lapack.MatrixNorm, ul blas.Uplo, diag blas.Diag, n int, a []float64, lda int, work []float64, iwork []int) float64 {
	t := args.Triangle("a", ul, diag, n, a, lda)
	checkEstimate(n, 3, work, iwork)
	anorm := l.Dlantr(norm, ul, diag, n, n, a, lda, work)
	if math.IsNaN(anorm) {
		anorm = math.Inf(1)
	}
	return l.reciprocalCondition(norm, anorm, work, t)
}

func checkEstimate(n, vectors int, work []float64, iwork []int) {
	args.AtLeast("work", len(work), vectors*n)
	args.AtLeast("iwork", len(iwork), n)
}

// reciprocalCondition is estimateCondition for a product of one or two triangles.
func (l *Implementation) reciprocalCondition(norm lapack.MatrixNorm, anorm float64, work []float64, factors ...dense.Triangle) float64 {
	if norm != lapack.MaxColumnSum && norm != lapack.MaxRowSum {
		args.Fail("illegal", "norm")
	}
	var room [2]dense.Triangle
	transposes := room[:len(factors)]
	for i := range factors {
		transposes[len(factors)-1-i] = factors[i].T()
	}
	return l.estimateCondition(factors[0].Rows, anorm, work, func(x []float64, transposed bool) {
		product := factors
		if transposed != (norm == lapack.MaxRowSum) {
			product = transposes
		}
		for i := range product {
			l.e.Trsv(&product[i], x)
		}
	})
}

// solver overwrites x with A⁻¹x, or with the same for A′.
type solver func(x []float64, transposed bool)

// estimateCondition returns the reciprocal condition number in the 1-norm. It is 0 where the inverse
// overflows, even for a well conditioned matrix of tiny elements, since a caller's solves would overflow too.
func (l *Implementation) estimateCondition(n int, anorm float64, work []float64, solve solver) float64 {
	switch {
	case anorm < 0:
		args.Fail("negative", "anorm")
	case n == 0:
		return 1
	case anorm == 0 || math.IsInf(anorm, 1):
		return 0
	case math.IsNaN(anorm):
		return anorm
	}
	estimate := l.inverseNorm(solve, work[:n], work[n:2*n])
	if !(estimate > 0) {
		return 0
	}
	return 1 / estimate / anorm
}

// inverseNorm returns a lower bound on the 1-norm of the inverse that is
// nearly always within a factor of 3. It climbs from one column to a larger one
// along the gradient (Hager), and ends with a vector that defeats the known bad
// cases (Higham, ACM TOMS 14, 1988).
func (l *Implementation) inverseNorm(solve solver, x, signs []float64) float64 {
	n := len(x)
	apply := func(transposed bool) (norm float64) {
		solve(x, transposed)
		return l.k.SumAbs(x)
	}
	for i := range x {
		x[i], signs[i] = 1/float64(n), 0
	}
	best := apply(false)
	if n == 1 {
		return best
	}
	for step, column := 0, -1; step < 4; step++ {
		changed := false
		for i, v := range x {
			x[i] = math.Copysign(1, v)
			changed = changed || x[i] != signs[i]
			signs[i] = x[i]
		}
		if !changed {
			break
		}
		if !finite(apply(true)) {
			return math.Inf(1)
		}
		next := l.e.Largest(x)
		if column >= 0 && math.Abs(x[next]) <= x[column] {
			break
		}
		column = next
		clear(x)
		x[column] = 1
		norm := apply(false)
		if !(norm > best) {
			best = max(best, norm) // keeps a NaN
			break
		}
		best = norm
	}
	for i := range x {
		x[i] = (1 + float64(i)/float64(n-1)) * float64(1-2*(i%2))
	}
	return max(best, apply(false)/(1.5*float64(n)))
}
