//go:build openblas && cgo

package backend

import (
	"math"

	"gonum.org/v1/gonum/blas"
	cblas "gonum.org/v1/netlib/blas/netlib"
	"gonum.org/v1/netlib/lapack/netlib"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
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
	cblas.Implementation{}.Dtrsm(blas.Left, ul, first, blas.NonUnit, n, nrhs, 1, a, lda, b, ldb)
	cblas.Implementation{}.Dtrsm(blas.Left, ul, second, blas.NonUnit, n, nrhs, 1, a, lda, b, ldb)
}
