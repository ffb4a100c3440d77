package blas

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/kernels"
)

// Engine is a kernel set with its block sizes and a thread limit. It is safe for
// concurrent use.
//
// Its matrix methods serve package lapack, and do not check their operands' shapes
// against each other. Those have internal types, so no other module can call the
// methods, and they may change in any release.
type Engine struct {
	k      *kernels.Set
	w      int // the set's vector width
	limit  int
	serial *Engine
	tuning
}

// NewEngine returns an engine that uses at most the given number of threads, and
// never more than GOMAXPROCS at the time of a call. 0 sets no further limit.
func NewEngine(set *kernels.Set, threads int) *Engine {
	e := &Engine{k: set, w: set.Width(), limit: max(threads, 0), tuning: tune(set, kernels.Host())}
	one := *e
	one.limit, one.serial, e.serial = 1, &one, &one
	return e
}

// Kernels returns the engine's kernel set.
func (e *Engine) Kernels() *kernels.Set { return e.k }

// Serial returns the same engine, held to the calling goroutine.
func (e *Engine) Serial() *Engine { return e.serial }

// Threads returns the number of threads worth using for so many operations of
// level 3.
func (e *Engine) Threads(flops dense.Flops) int {
	if flops < 2*e.threadFlops {
		return 1
	}
	return int(min(flops/e.threadFlops, dense.Flops(pool.Threads(e.limit))))
}

// streamThreads is Threads for one pass over an r×c matrix.
func (e *Engine) streamThreads(r, c int) int { return e.Threads(dense.Streamed(r, c)) }

// halve returns a split point near n/2 that falls between whole tiles.
func (e *Engine) halve(n int) int { return dense.RoundUp(n/2, 3*e.w) }
