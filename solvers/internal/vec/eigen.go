package vec

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/dense"
)

// Eigen overwrites the symmetric matrix of order len(values), whose upper triangle is in a by rows, with its eigenvectors
// as columns. It writes the eigenvalues in ascending order, and reports whether it could.
func (s *Space) Eigen(a, values []float64) bool {
	n, size := len(values), make([]float64, 1)
	if !dense.Finite(a) {
		return false
	}
	s.LAPACK.Dsyev(lapack.EVCompute, blas.Upper, n, a, n, values, size, -1)
	work := make([]float64, int(size[0]))
	return s.LAPACK.Dsyev(lapack.EVCompute, blas.Upper, n, a, n, values, work, len(work))
}
