package lapack

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/kernels"
)

// checkLeaves runs both QR iterations on (d, e), and multiplies their factors back.
func checkLeaves(t *testing.T, l *Implementation, d, e []float64) {
	t.Helper()
	n := len(d)
	for _, symmetric := range []bool{false, true} {
		a := testmat.Diagonal(n, n, d)
		for i, x := range e {
			if a.Set(i, i+1, x); symmetric {
				a.Set(i+1, i, x)
			}
		}
		values, u, v := slices.Clone(d), testmat.Identity(n), testmat.Identity(n)
		if symmetric {
			l.tridiagonalQR(values, slices.Clone(e), &v)
			u = v
		} else {
			l.bidiagonalQR(values, slices.Clone(e), &u, &v)
		}
		// A leaf is part of a matrix of size 1, beside which 2⁻⁵⁰⁰ is nothing.
		tol := testmat.Eps*float64(n+16)*testmat.MaxAbs(a) + 0x1p-500
		what := fmt.Sprintf("symmetric=%v d=%v e=%v", symmetric, d, e)
		testmat.Close(t, what, testmat.Mul(u.T(), testmat.Diagonal(n, n, values), v), a, tol)
	}
}

func TestQRIterationWhereItCanStall(t *testing.T) {
	l := New(blas.NewEngine(kernels.Available()[0], 1))
	// The coupling is as small as the rounding error in the shift.
	checkLeaves(t, l, []float64{1.4142135640951403, 1.41421356409514}, []float64{-3.3306690738754696e-16})
	// The smaller singular value of the last 2×2 block is midway, in squares, between the first and the other two.
	checkLeaves(t, l, []float64{8.476265488381235e-124, 1.2871211263071771e-114, 1.8202641532405432e-114}, []float64{1.2871211263071771e-114, -8.476265488381211e-124})

	src := testmat.NewSource(t, 5)
	for range 4000 {
		n, top := 2+src.IntN(divideLeaf-1), math.Ldexp(1+src.Float64(), -src.Pick(1, 1, 300, 490))
		span, zeros, ulps := src.Pick(0, 30, 52, 60, 106, 500, 1100), src.Pick(0, 0, 3), src.Pick(1, 4, 1<<30)
		grading, lower := src.IntN(4), src.Pick(0, 0, 26, 51, 52)
		element := func(i, lower int) float64 {
			if src.IntN(10) < zeros {
				return 0
			}
			depth := []int{span * i / n, span * (n - i) / n, span * src.IntN(3) / 2, src.IntN(span + 1)}[grading]
			return math.Ldexp(top*float64(src.Pick(-1, 1))*(1+float64(src.IntN(ulps))*0x1p-52), -depth-lower)
		}
		d, e := make([]float64, n), make([]float64, n)
		for i := range d {
			d[i], e[i] = element(i, 0), element(i, lower)
		}
		checkLeaves(t, l, d, e[:n-1])
	}
}
