package lapack_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// decompositions each overwrite a, and return the matrix that their factors stand for.
var decompositions = map[string]func(l backend.LAPACK, a dense.View, x, work []float64) dense.View{
	"Dgetrf": func(l backend.LAPACK, a dense.View, _, _ []float64) dense.View {
		n, ipiv, back := a.Rows, make([]int, a.Rows), make([]int, a.Rows)
		l.Dgetrf(n, n, a.Data, n, ipiv)
		for i, j := range permutation(n, ipiv) {
			back[j] = i
		}
		return permuted(testmat.Mul(unit(a, dense.Lower), testmat.Keep(a, dense.Upper, 0)), back, permutation(n, nil))
	},
	"Dgeqrf": func(l backend.LAPACK, a dense.View, tau, work []float64) dense.View {
		n := a.Rows
		l.Dgeqrf(n, n, a.Data, n, tau, work, len(work))
		r := testmat.Keep(a, dense.Upper, 0)
		l.Dorgqr(n, n, n, a.Data, n, tau, work, len(work))
		return testmat.Mul(a, r)
	},
	"Dsyev": func(l backend.LAPACK, a dense.View, w, work []float64) dense.View {
		n := a.Rows
		l.Dsyev(lapack.EVCompute, blas.Upper, n, a.Data, n, w, work, len(work))
		return testmat.Mul(a, testmat.Diagonal(n, n, w), a.T())
	},
	"Dgesvd": func(l backend.LAPACK, a dense.View, s, work []float64) dense.View {
		n, u, vt := a.Rows, testmat.Clone(a), testmat.Clone(a)
		l.Dgesvd(lapack.SVDStore, lapack.SVDStore, n, n, a.Data, n, s, u.Data, n, vt.Data, n, work, len(work))
		return testmat.Mul(u, testmat.Diagonal(n, n, s), vt)
	},
}

func TestBackwardErrorsAreAsSmallAsOpenBLASs(t *testing.T) {
	peer, err := backend.Open("openblas")
	if err != nil {
		t.Skip(err)
	}
	const n = 210
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		src, worst := testmat.NewSource(t, 1), 0.0
		for _, kind := range []string{"random", "ill-conditioned", "low rank", "huge", "tiny"} {
			a := symmetric(src, kind, n)
			for name, decompose := range decompositions {
				backwardError := func(b backend.Backend) (sum float64) {
					got, size := decompose(b.LAPACK(), testmat.Clone(a), make([]float64, n), make([]float64, 64*n)), testmat.MaxAbs(a)
					for i := range n * n {
						sum = math.Hypot(sum, (got.At(i/n, i%n)-a.At(i/n, i%n))/size)
					}
					return sum
				}
				ratio := backwardError(b) / backwardError(peer)
				if worst = max(worst, ratio); !(ratio <= 3) {
					t.Errorf("%s, %s: %.2g times OpenBLAS's error", name, kind, ratio)
				}
			}
		}
		t.Logf("at most %.2f times OpenBLAS's error", worst)
	})
}
