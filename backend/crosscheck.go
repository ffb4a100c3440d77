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
	run  func(b blas.Float64, l LAPACK, n int, a, x, out []float64)
}

var probes = []probe{
	{"dgemm", func(b blas.Float64, _ LAPACK, n int, a, x, out []float64) {
		b.Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, x, n, 0.5, out, n)
	}},
	{"dsyrk", func(b blas.Float64, _ LAPACK, n int, _, x, out []float64) {
		b.Dsyrk(blas.Upper, blas.Trans, n, n, -1, x, n, 1, out, n)
	}},
	{"dtrsm", func(b blas.Float64, _ LAPACK, n int, a, _, out []float64) {
		b.Dtrsm(blas.Left, blas.Lower, blas.NoTrans, blas.NonUnit, n, n, 1, a, n, out, n)
	}},
	{"dgemv", func(b blas.Float64, _ LAPACK, n int, a, x, out []float64) {
		b.Dgemv(blas.NoTrans, n, n, 1, x, n, a, 1, 0, out, 1)
		b.Dgemv(blas.Trans, n, n, 1, x, n, a, 1, 0, out[n:], 1)
	}},
	{"dsymv", func(b blas.Float64, _ LAPACK, n int, a, x, out []float64) {
		b.Dsymv(blas.Upper, n, 1, a, n, x, 1, 0, out, 1)
	}},
	{"dpotrf", func(_ blas.Float64, l LAPACK, n int, _, _, out []float64) {
		l.Dpotrf(blas.Upper, n, out, n)
	}},
}

// crossCheck compares a library with ballast's own kernels, because old builds of
// OpenBLAS choose kernels that miscompute on CPUs newer than they are. The sizes
// reach its small-matrix kernels and its blocked ones, in a few milliseconds.
func crossCheck(library string, b blas.Float64, l LAPACK) error {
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
				if !(math.Abs(got[i]-want[i]) <= 1e-11*float64(n)) {
					return fmt.Errorf("%s computes %s wrongly on this CPU (%g for %g at order %d); upgrade it, or set OPENBLAS_CORETYPE to an older core",
						library, p.name, got[i], want[i], n)
				}
			}
		}
	}
	return nil
}
