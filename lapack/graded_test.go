package lapack_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// Elements that span the range of float64, among zeros and ties, are what stalls a QR iteration.
func TestSpectraOfWildlyGradedMatrices(t *testing.T) {
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		src := testmat.NewSource(t, 3)
		for range 300 {
			m, n, decades, zeros := 1+src.IntN(20), 1+src.IntN(20), float64(src.Pick(0, 8, 40, 280)), src.Float64()
			element := func(int, int) float64 {
				if src.Float64() < zeros {
					return 0
				}
				return float64(src.Pick(-1, 1)) * math.Pow(10, decades*(2*src.Float64()-1))
			}
			a := testmat.New(m, n, element)
			p := &problem{src, t, b.LAPACK(), "graded SVD", m, n, min(m, n), a, testmat.Clone(a)}
			p.checkSVD(lapack.SVDAll, lapack.SVDAll)

			half := testmat.New(n, n, element)
			a = testmat.New(n, n, func(i, j int) float64 { return half.At(min(i, j), max(i, j)) })
			p.what, p.a0 = "graded eigenproblem", testmat.Clone(a)
			w, work := make([]float64, n), p.work()
			if !p.l.Dsyev(lapack.EVCompute, blas.Lower, n, a.Data, a.RS, w, work, len(work)) {
				t.Fatalf("%s of order %d failed", p.what, n)
			}
			orthonormal(t, p.what, a)
			p.reproduces(p.a0, a, testmat.Diagonal(n, n, w), a.T())
		}
	})
}
