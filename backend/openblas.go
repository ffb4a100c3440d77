//go:build openblas && cgo

package backend

import (
	"context"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/kernels"
)

// netlibBLAS is OpenBLAS's BLAS. Its callers pass the gate.
var netlibBLAS netlib.Implementation

// openblasVerdict is the result of checking the library, once.
var openblasVerdict = sync.OnceValue(func() error {
	library.enter(1, nil)
	return gated(1, func() error { return crossCheck(openblasName(), netlibBLAS, openblasLAPACK{}) })
})

func openOpenBLAS(threads int) (*instance, error) {
	if err := openblasVerdict(); err != nil {
		return nil, err
	}
	b := native("openblas", kernels.Available()[0], threads)
	b.description, b.small = openblasName(), nil
	b.route(&router{limit: threads})
	return b, nil
}

// mixWithOpenBLAS sends to OpenBLAS what it does faster than the given set, if
// it passes its check. With a SIMD set that is nothing.
func mixWithOpenBLAS(b *instance, set *kernels.Set) *instance {
	if set != portable() {
		return b
	}
	if err := openblasVerdict(); err != nil {
		b.description += "; without OpenBLAS: " + err.Error()
		return b
	}
	b.description += ", and " + openblasName() + " where it is faster"
	b.route(&router{from: crossover, limit: b.limit})
	return b
}

// route puts r in front of b's own routines.
func (b *instance) route(r *router) {
	b.blas, b.lapack = routedBLAS{b.blas, r}, routedLAPACK{LAPACK: b.lapack, route: r}
	b.routed = true
}

// Until returns b for work that ends with ctx. From then on its calls neither
// wait at the gate nor enter OpenBLAS: they run on ballast's own routines.
func (b *instance) Until(ctx context.Context) Backend {
	routed, ok := b.lapack.(routedLAPACK)
	if !ok || ctx.Done() == nil || ctx.Done() == routed.route.done {
		return b
	}
	bound := *b
	bound.blas, bound.lapack = b.blas.(routedBLAS).everyType, routed.LAPACK
	bound.route(&router{from: routed.route.from, limit: routed.route.limit, done: ctx.Done()})
	return &bound
}

// Netlib gives package bench gonum's own binding, as it comes.
func (columnMajor) Netlib() (blas.Float64, lapack.Float64) {
	return netlibBLAS, openblasLAPACK{}.Implementation
}

// FollowThreads sets the threads for package bench, which times the bare library,
// one call at a time. With OpenMP the count belongs to the OS thread, so the
// calling goroutine stays on it from now on.
func (columnMajor) FollowThreads() {
	threads := min(pool.Threads(0), library.most)
	library.enter(threads, nil)
	defer library.leave()
	if library.build == openMP {
		runtime.LockOSThread()
		library.setThreads(threads)
	}
}
