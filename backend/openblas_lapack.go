//go:build openblas && cgo

package backend

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/lapack/netlib"

	own "github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/ldl"
	"github.com/ballast/ballast/kernels"
)

// openblasLAPACK is netlib's binding, except where that makes a transposed copy
// that it need not make, calls a slow driver, or gives a wrong result. Its callers
// pass the gate.
type openblasLAPACK struct {
	netlib.Implementation
	raw columnMajor
}

// flipped returns the column-major name of a row-major triangle.
func flipped(ul blas.Uplo) byte {
	if args.Part(ul) == dense.Upper {
		return 'L'
	}
	return 'U'
}

func (l openblasLAPACK) Dpotrf(ul blas.Uplo, n int, a []float64, lda int) bool {
	return l.DpotrfPivot(ul, n, a, lda) < 0
}

func (l openblasLAPACK) DpotrfPivot(ul blas.Uplo, n int, a []float64, lda int) int {
	args.Matrix("a", n, n, a, lda)
	failed := l.raw.ColumnDpotrf(flipped(ul), n, a, lda) - 1
	if failed >= 0 {
		n = failed
	}
	// OpenBLAS takes a NaN pivot for a positive one.
	for i := range n {
		if math.IsNaN(a[i*lda+i]) {
			return i
		}
	}
	return failed
}

func (openblasLAPACK) Dpotrs(ul blas.Uplo, n, nrhs int, a []float64, lda int, b []float64, ldb int) {
	first, second := blas.Trans, blas.NoTrans
	if ul == blas.Lower {
		first, second = second, first
	}
	netlibBLAS.Dtrsm(blas.Left, ul, first, blas.NonUnit, n, nrhs, 1, a, lda, b, ldb)
	netlibBLAS.Dtrsm(blas.Left, ul, second, blas.NonUnit, n, nrhs, 1, a, lda, b, ldb)
}

func (l openblasLAPACK) LDL(n int, a []float64, lda int, e []float64, swaps []int) (positive, negative, zero int) {
	f := ldl.Check(n, a, lda, e, swaps)
	if n == 0 {
		return 0, 0, 0
	}
	ipiv := make([]int32, n)
	l.raw.dsytrfRook(n, a, lda, e, ipiv)
	for i, p := range ipiv {
		swaps[i] = int(max(p, -p)) - 1
	}
	return f.Inertia()
}

func (openblasLAPACK) LDLSolve(n, nrhs int, a []float64, lda int, e []float64, swaps []int, b []float64, ldb int) {
	ldl.Check(n, a, lda, e, swaps).Solve(netlibBLAS, nrhs, b, ldb)
}

// mover copies and transposes matrices for the wrappers.
var mover = sync.OnceValue(func() *own.Engine { return own.NewEngine(kernels.Available()[0], 1) })

func (openblasLAPACK) Dtrtrs(ul blas.Uplo, trans blas.Transpose, diag blas.Diag, n, nrhs int, a []float64, lda int, b []float64, ldb int) bool {
	if args.Triangle("a", ul, diag, n, a, lda).Singular() {
		return false
	}
	netlibBLAS.Dtrsm(blas.Left, ul, trans, diag, n, nrhs, 1, a, lda, b, ldb)
	return true
}

func (l openblasLAPACK) Dtrtri(ul blas.Uplo, diag blas.Diag, n int, a []float64, lda int) bool {
	return !args.Triangle("a", ul, diag, n, a, lda).Singular() && l.raw.dtrtri(flipped(ul), byte(diag), n, a, lda) == 0
}

func (l openblasLAPACK) Dpotri(ul blas.Uplo, n int, a []float64, lda int) bool {
	return !args.Triangle("a", ul, blas.NonUnit, n, a, lda).Singular() && l.raw.dpotri(flipped(ul), n, a, lda) == 0
}

func (l openblasLAPACK) Dpstrf(ul blas.Uplo, n int, a []float64, lda int, piv []int, tol float64, work []float64) (rank int, ok bool) {
	if args.Triangle("a", ul, blas.NonUnit, n, a, lda).Empty() {
		return 0, true
	}
	args.Exactly("piv", len(piv), n)
	args.AtLeast("work", len(work), 2*n)
	order := make([]int32, n)
	rank, info := l.raw.dpstrf(flipped(ul), n, a, lda, order, tol, work)
	for i, p := range order {
		piv[i] = int(p) - 1
	}
	return rank, info == 0
}
