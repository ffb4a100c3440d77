package lapack_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// storedBand is a triangle of a symmetric matrix in band storage, with NaN in every unused place.
type storedBand struct {
	dense.View
	ul blas.Uplo
	kd int
}

func storeBand(src testmat.Source, a dense.View, ul blas.Uplo, kd int) storedBand {
	b := storedBand{src.Matrix(a.Rows, kd+1), ul, kd}
	testmat.Fill(b.View, func(i, k int) float64 {
		if j := b.column(i, k); j >= 0 && j < a.Rows {
			return a.At(i, j)
		}
		return math.NaN()
	})
	return b
}

func (b storedBand) column(i, k int) int {
	if b.ul == blas.Lower {
		return i + k - b.kd
	}
	return i + k
}

// upper returns the stored triangle as a dense upper one.
func (b storedBand) upper(t *testing.T) dense.View {
	u := testmat.Diagonal(b.Rows, b.Rows, make([]float64, b.Rows))
	for i := range b.Rows {
		for k, x := range b.Row(i) {
			if j := b.column(i, k); j >= 0 && j < b.Rows {
				u.Set(min(i, j), max(i, j), x)
			} else if !math.IsNaN(x) {
				t.Fatalf("the unused place (%d, %d) was written", i, k)
			}
		}
	}
	return u
}

func TestBandCholesky(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		src, l := testmat.NewSource(t, 11), b.LAPACK()
		for trial := range 96 {
			kd, ul := []int{0, 1, 4, 10, 11, 16, 24, 25, 40, 73, 100, 200}[trial%12], []blas.Uplo{blas.Upper, blas.Lower}[trial/12%2]
			n, nrhs := 1+src.IntN(kd+src.Pick(2, 100)), src.Pick(1, 1, 3, 4, 27)
			what, full := fmt.Sprintf("%c, order %d, width %d, %d sides", ul, n, kd, nrhs), src.Definite(n)
			a := testmat.New(n, n, func(i, j int) float64 { return full.At(i, j) * indicator(max(i-j, j-i) <= kd) })
			f := storeBand(src, a, ul, kd)
			if !l.Dpbtrf(ul, n, kd, f.Data, f.RS) {
				t.Fatalf("%s: not positive definite", what)
			}
			u := f.upper(t)
			testmat.Close(t, what, testmat.Mul(u.T(), u), a, tolerance(a))
			testmat.PaddingIntact(t, what, f.View)

			x := src.Matrix(n, nrhs)
			want := testmat.Clone(x)
			l.Dpbtrs(ul, n, kd, nrhs, f.Data, f.RS, x.Data, x.RS)
			testmat.Close(t, what+", solved", testmat.Mul(a, x), want, tolerance(want))
			testmat.PaddingIntact(t, what, x)

			work, ints := make([]float64, 3*n), make([]int, n)
			norm := l.Dlange(lapack.MaxColumnSum, n, n, a.Data, n, work)
			got, ofDense := l.Dpbcon(ul, n, kd, f.Data, f.RS, norm, work, ints), l.Dpocon(blas.Upper, n, u.Data, n, norm, work, ints)
			if !(got > ofDense/3 && got < 3*ofDense) {
				t.Errorf("%s: reciprocal condition %g, and %g from the dense factor", what, got, ofDense)
			}

			spoilt := src.IntN(n)
			a.Set(spoilt, spoilt, float64(src.Pick(0, -1)))
			if f = storeBand(src, a, ul, kd); l.Dpbtrf(ul, n, kd, f.Data, f.RS) {
				t.Errorf("%s: positive definite with %g at %d on the diagonal", what, a.At(spoilt, spoilt), spoilt)
			}
		}
	})
}
