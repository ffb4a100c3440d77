//go:build openblas && cgo

package backend

import (
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/ballast/ballast/kernels"
)

// openblasBLAS is netlib's binding, except where OpenBLAS departs from gonum.
type openblasBLAS struct{ netlib.Implementation }

// Drotg is gonum's, since OpenBLAS's overflows and underflows.
func (openblasBLAS) Drotg(a, b float64) (c, s, r, z float64) {
	return gonum.Implementation{}.Drotg(a, b)
}

// Idamax is gonum's, since OpenBLAS's may choose a NaN.
func (openblasBLAS) Idamax(n int, x []float64, incX int) int {
	return gonum.Implementation{}.Idamax(n, x, incX)
}

// openblasVerdict is the result of checking the library, once.
var openblasVerdict = sync.OnceValue(func() error {
	return crossCheck(openblasName(), netlib.Implementation{}, openblasLAPACK{})
})

func openOpenBLAS(threads int) (*instance, error) {
	if err := openblasVerdict(); err != nil {
		return nil, err
	}
	b := &instance{name: "openblas", description: openblasName(), limit: threads}
	r := &router{limit: threads, blas: openblasBLAS{}, lapack: openblasLAPACK{}}
	b.blas, b.lapack = routedBLAS{r.blas, r}, routedLAPACK{r.lapack, r, columnMajor{}}
	return b, nil
}

// mixWithOpenBLAS sends to OpenBLAS what it does faster than the given set, if
// it passes its check.
func mixWithOpenBLAS(b *instance, set *kernels.Set) *instance {
	if err := openblasVerdict(); err != nil {
		b.description += "; without OpenBLAS: " + err.Error()
		return b
	}
	r := &router{limit: b.limit, blas: b.blas, lapack: b.lapack}
	for i, row := range crossover {
		if r.from[i] = row.simd; set.Name() == "go" {
			r.from[i] = row.portable
		}
	}
	b.description += ", and " + openblasName() + " where it is faster"
	b.blas, b.lapack = routedBLAS{r.blas, r}, routedLAPACK{r.lapack, r, columnMajor{}}
	return b
}

// Netlib gives package bench gonum's own binding, as it comes.
func (columnMajor) Netlib() (blas.Float64, lapack.Float64) {
	return netlib.Implementation{}, openblasLAPACK{}.Implementation
}

// FollowThreads sets the threads for calls that bypass the router.
func (columnMajor) FollowThreads() { new(router).enter().release() }
