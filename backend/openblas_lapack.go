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
// that it need not make, calls a slow driver, or gives a wrong result.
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
	openblasBLAS{}.Dtrsm(blas.Left, ul, first, blas.NonUnit, n, nrhs, 1, a, lda, b, ldb)
	openblasBLAS{}.Dtrsm(blas.Left, ul, second, blas.NonUnit, n, nrhs, 1, a, lda, b, ldb)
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
	ldl.Check(n, a, lda, e, swaps).Solve(openblasBLAS{}, nrhs, b, ldb)
}

// mover copies and transposes matrices for the wrappers.
var mover = sync.OnceValue(func() *own.Engine { return own.NewEngine(kernels.Available()[0], 1) })
