package lapack

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dtrtrs overwrites B with op(A)⁻¹B for a triangular A, or reports false if A is singular.
func (l *Implementation) Dtrtrs(ul blas.Uplo, trans blas.Transpose, diag blas.Diag, n, nrhs int, a []float64, lda int, b []float64, ldb int) (ok bool) {
	t, bv := args.Triangle("a", ul, diag, n, a, lda), args.Matrix("b", n, nrhs, b, ldb)
	if args.Trans(trans) {
		t = t.T()
	}
	if t.Singular() {
		return false
	}
	l.e.Trsm(t, bv)
	return true
}

// Dtrtri overwrites the triangular A with its inverse, or reports false if A is singular.
func (l *Implementation) Dtrtri(ul blas.Uplo, diag blas.Diag, n int, a []float64, lda int) (ok bool) {
	t := dense.Triangle{View: upper(ul, n, a, lda), Part: dense.Upper, Unit: args.Unit(diag)}
	if t.Singular() {
		return false
	}
	l.threadedFrom(threadedInverse, n, n).invert(t)
	return true
}

// inverseScalar is the order up to which plain loops are fastest.
const inverseScalar = 12

// invert overwrites the upper triangular t with X such that X·T = I, which is the
// residual that Dgetri needs to be small.
func (l *Implementation) invert(t dense.Triangle) {
	n := t.Rows
	if n > inverseScalar {
		h := dense.RoundUp(n/2, 8)
		corner := t.Sub(0, h, h, n-h)
		l.invert(t.Block(0, h))
		l.e.Trmm(t.Block(0, h), corner)
		l.e.Trsm(t.Block(h, n).T(), corner.T())
		l.e.Scale(-1, corner, dense.All)
		l.invert(t.Block(h, n))
		return
	}
	a, rs, cs := t.Data, t.RS, t.CS
	var diagonal [inverseScalar]float64
	for j := range n {
		diagonal[j] = 1
		if !t.Unit {
			diagonal[j] = 1 / a[j*(rs+cs)]
			a[j*(rs+cs)] = diagonal[j]
		}
		for i := range j {
			sum := diagonal[i] * a[i*rs+j*cs]
			for k := i + 1; k < j; k++ {
				sum += a[i*rs+k*cs] * a[k*rs+j*cs]
			}
			a[i*rs+j*cs] = -sum * diagonal[j]
		}
	}
}

// Dpotri overwrites the factor from Dpotrf with that triangle of A⁻¹, or reports
// false if the factor is singular.
func (l *Implementation) Dpotri(ul blas.Uplo, n int, a []float64, lda int) (ok bool) {
	if ok = l.Dtrtri(ul, blas.NonUnit, n, a, lda); ok {
		l.threadedFrom(threadedInverse, n, n).square(dense.Triangle{View: upper(ul, n, a, lda), Part: dense.Upper})
	}
	return ok
}

// square overwrites the upper triangular t with the upper triangle of T·T′.
func (l *Implementation) square(t dense.Triangle) {
	n := t.Rows
	if n > inverseScalar {
		h := dense.RoundUp(n/2, 8)
		corner := t.Sub(0, h, h, n-h)
		l.square(t.Block(0, h))
		l.e.GemmPart(1, corner, corner.T(), 1, t.Sub(0, 0, h, h), dense.Upper)
		l.e.Trmm(t.Block(h, n), corner.T())
		l.square(t.Block(h, n))
		return
	}
	a, rs, cs := t.Data, t.RS, t.CS
	for i := range n {
		for j := i; j < n; j++ {
			var sum float64
			for k := j; k < n; k++ {
				sum += a[i*rs+k*cs] * a[j*rs+k*cs]
			}
			a[i*rs+j*cs] = sum
		}
	}
}

// Dgetri overwrites the results of Dgetrf with A⁻¹, or reports false if A is singular.
func (l *Implementation) Dgetri(n int, a []float64, lda int, ipiv []int, work []float64, lwork int) (ok bool) {
	v := args.Shape("a", n, n, a, lda)
	if args.Query(work, lwork, n) || n == 0 {
		return true
	}
	args.Filled("a", v)
	args.Exactly("ipiv", len(ipiv), n)
	_, u := luFactors(v)
	if u.Singular() {
		return false
	}
	l = l.threadedFrom(threadedInverse, n, n)
	l.invert(u)
	if n <= inverseScalar {
		divideByLowerLoops(&v, work[:n])
		work[0] = float64(n)
	} else {
		l.divideByLower(v)
	}
	for i := range n {
		row := v.Row(i)
		for j := n - 2; j >= 0; j-- {
			row[j], row[ipiv[j]] = row[ipiv[j]], row[j]
		}
	}
	return true
}

// divideByLower overwrites a, which holds an upper triangular X and a unit lower
// triangular L, with X·L⁻¹. It moves L out a block of columns at a time.
func (l *Implementation) divideByLower(a dense.View) {
	n, nb := a.Rows, min(a.Rows, 192)
	all, scratch := dense.BorrowMatrix(n, nb)
	for step := range dense.CeilDiv(n, nb) {
		first, end := turn(step, nb, n, false)
		k, x := end-first, a.ColRange(first, end)
		moved := all.Sub(0, 0, n-first, k)
		l.e.Copy(moved, x.RowRange(first, n))
		for i := first + 1; i < n; i++ {
			clear(x.Row(i)[:min(i-first, k)])
		}
		l.e.Gemm(-1, a.ColRange(end, n), moved.RowRange(k, n-first), 1, x)
		lower, _ := luFactors(moved.RowRange(0, k))
		l.e.Trsm(lower.T(), x.T())
	}
	scratch.Release()
}

func divideByLowerLoops(a *dense.View, column []float64) {
	for j := a.Rows - 2; j >= 0; j-- {
		for i := j + 1; i < a.Rows; i++ {
			column[i] = a.At(i, j)
			a.Set(i, j, 0)
		}
		for i := range a.Rows {
			row := a.Row(i)
			sum := row[j]
			for k := j + 1; k < len(row); k++ {
				sum -= row[k] * column[k]
			}
			row[j] = sum
		}
	}
}
