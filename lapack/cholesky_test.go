package lapack_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

var triangles = []blas.Uplo{blas.Upper, blas.Lower}

// orders returns every small order, and those around the block sizes.
func orders() []int {
	all := []int{47, 48, 49, 64, 65, 97, 129, 201, 241}
	if !testing.Short() {
		all = append(all, 63, 95, 96, 127, 128, 192, 193, 200, 240, 256, 289, 401, 491)
	}
	for n := range 35 {
		all = append(all, n)
	}
	return all
}

// each runs check on every backend, with a source of operands.
func each(t *testing.T, check func(t *testing.T, l backend.LAPACK, src testmat.Source)) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) { check(t, b.LAPACK(), testmat.NewSource(t, 1)) })
}

// tolerance is the error allowed in a factorisation of a.
func tolerance(a dense.View) float64 {
	return 4 * testmat.Eps * float64(max(a.Rows, a.Cols)+4) * testmat.MaxAbs(a)
}

// factored checks that the leading block of order p holds the factor of want.
func factored(t *testing.T, what string, ul blas.Uplo, p int, a, want dense.View) {
	t.Helper()
	u := testmat.Keep(a.Sub(0, 0, p, p).TIf(ul == blas.Lower), dense.Upper, 0)
	want = want.Sub(0, 0, p, p)
	testmat.Close(t, what, testmat.Mul(u.T(), u), want, tolerance(want))
	testmat.Close(t, what+", other triangle", a, testmat.Keep(a, args.Part(ul), math.NaN()), 0)
	testmat.PaddingIntact(t, what, a)
}

func TestCholeskyFactorsAndSolves(t *testing.T) {
	each(t, func(t *testing.T, l backend.LAPACK, src testmat.Source) {
		for _, n := range orders() {
			for _, ul := range triangles {
				what := fmt.Sprintf("n=%d %c", n, ul)
				a, b := src.Definite(n), src.Matrix(n, src.Pick(1, 3, 30))
				a0, b0 := testmat.Clone(a), testmat.Clone(b)
				testmat.Blank(a, args.Part(ul), math.NaN())
				if !l.Dpotrf(ul, n, a.Data, a.RS) {
					t.Fatalf("%s: not definite", what)
				}
				factored(t, what, ul, n, a, a0)
				l.Dpotrs(ul, n, b.Cols, a.Data, a.RS, b.Data, b.RS)
				testmat.Close(t, what, testmat.Mul(a0, b), b0, tolerance(b0))
			}
		}
	})
}

func TestCholeskyReportsTheFailingPivot(t *testing.T) {
	each(t, func(t *testing.T, l backend.LAPACK, src testmat.Source) {
		for _, n := range orders() {
			for _, ul := range triangles[:min(n, 2)] {
				a, p := src.Definite(n), src.Pick(0, n-1, src.IntN(n), src.IntN(n))
				a.Set(p, p, []float64{0, -1, math.NaN()}[src.IntN(3)])
				what, a0 := fmt.Sprintf("n=%d %c, %g at %d", n, ul, a.At(p, p), p), testmat.Clone(a)
				testmat.Blank(a, args.Part(ul), math.NaN())
				if got := l.DpotrfPivot(ul, n, a.Data, a.RS); got != p {
					t.Fatalf("%s: reports pivot %d", what, got)
				}
				factored(t, what, ul, p, a, a0)
			}
		}
	})
}
