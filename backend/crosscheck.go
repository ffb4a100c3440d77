//go:build openblas && cgo

package backend

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/kernels"
)

// probe runs one routine on the n×n matrices a, which is symmetric and positive
// definite, and x, and leaves the result in out, which starts as a copy of a.
type probe struct {
	name string
	// tolerance, times n, bounds the difference in an element.
	tolerance float64
	run       func(b everyType, l LAPACK, n int, a, x, out []float64)
}

var probes = []probe{
	{"dgemm", 1e-11, func(b everyType, _ LAPACK, n int, a, x, out []float64) {
		b.Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, x, n, 0.5, out, n)
	}},
	{"dsyrk", 1e-11, func(b everyType, _ LAPACK, n int, _, x, out []float64) {
		b.Dsyrk(blas.Upper, blas.Trans, n, n, -1, x, n, 1, out, n)
	}},
	{"dtrsm", 1e-11, func(b everyType, _ LAPACK, n int, a, _, out []float64) {
		b.Dtrsm(blas.Left, blas.Lower, blas.NoTrans, blas.NonUnit, n, n, 1, a, n, out, n)
	}},
	{"dgemv", 1e-11, func(b everyType, _ LAPACK, n int, a, x, out []float64) {
		b.Dgemv(blas.NoTrans, n, n, 1, x, n, a, 1, 0, out, 1)
		b.Dgemv(blas.Trans, n, n, 1, x, n, a, 1, 0, out[n:], 1)
	}},
	{"dsymv", 1e-11, func(b everyType, _ LAPACK, n int, a, x, out []float64) {
		b.Dsymv(blas.Upper, n, 1, a, n, x, 1, 0, out, 1)
	}},
	{"dpotrf", 1e-11, func(_ everyType, l LAPACK, n int, _, _, out []float64) {
		l.Dpotrf(blas.Upper, n, out, n)
	}},
	{"sgemm", 1e-6, func(b everyType, _ LAPACK, n int, _, x, out []float64) {
		rounded, product := make([]float32, n*n), make([]float32, n*n)
		for i, v := range x {
			rounded[i] = float32(v)
		}
		b.Sgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, rounded, n, rounded, n, 0, product, n)
		for i, v := range product {
			out[i] = float64(v)
		}
	}},
	{"zgemm", 1e-11, func(b everyType, _ LAPACK, n int, _, x, out []float64) {
		n /= 2
		z, product := make([]complex128, n*n), make([]complex128, n*n)
		for i := range z {
			z[i] = complex(x[2*i], x[2*i+1])
		}
		b.Zgemm(blas.NoTrans, blas.ConjTrans, n, n, n, 1, z, n, z, n, 0, product, n)
		for i, v := range product {
			out[2*i], out[2*i+1] = real(v), imag(v)
		}
	}},
}

// crossCheck compares a library with ballast's own kernels, because old builds of
// OpenBLAS choose kernels that miscompute on CPUs newer than they are. The sizes
// reach its small-matrix kernels and its blocked ones, in a few milliseconds.
func crossCheck(library string, b everyType, l LAPACK) error {
	own := native("", kernels.Available()[0], 1)
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{13, 259} {
		a, x := make([]float64, n*n), make([]float64, n*n)
		for i := range x {
			x[i] = random.Float64() - 0.5
		}
		for i := range n {
			for j := range n {
				a[i*n+j] = x[i*n+j] + x[j*n+i]
			}
			a[i*n+i] += float64(n)
		}
		for _, p := range probes {
			got, want := slices.Clone(a), slices.Clone(a)
			p.run(b, l, n, a, x, got)
			p.run(own.blas, own.lapack, n, a, x, want)
			for i := range got {
				if !(math.Abs(got[i]-want[i]) <= p.tolerance*float64(n)) {
					return fmt.Errorf("%s computes %s wrongly on this CPU (%g for %g at order %d); upgrade it, or set OPENBLAS_CORETYPE to an older core",
						library, p.name, got[i], want[i], n)
				}
			}
		}
	}
	return nil
}
