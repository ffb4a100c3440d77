package blas

import (
	"sync"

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
	engine[float64]
	set *kernels.Set
	one *Engine
}

// engine does the blocking, packing and threading in one precision.
type engine[F dense.Float] struct {
	k      *kernels.Precision[F]
	w      int // the set's vector width
	limit  int
	serial *engine[F]
	loops  *loops[F]
	tuning
}

// loops has the parallel loops of one precision, which all its engines share.
type loops[F dense.Float] struct {
	long     pool.Loop[longJob[F]]
	pack     pool.Loop[packJob[F]]
	triangle pool.Loop[triangleJob[F]]
	gemv     pool.Loop[gemvJob[F]]
	symv     pool.Loop[symvJob[F]]
	outer    pool.Loop[outerJob[F]]
	slab     pool.Loop[slabJob[F]]
	solve    pool.Loop[solveJob[F]]
	multiply pool.Loop[multiplyJob[F]]
	turn     pool.Loop[turnJob[F]]
	update   pool.Loop[*update[F]]
	updates  sync.Pool
}

var (
	doubleLoops loops[float64]
	singleLoops loops[float32]
)

func newEngine[F dense.Float](set *kernels.Set, k *kernels.Precision[F], l *loops[F], threads int) engine[F] {
	one := &engine[F]{k: k, w: k.Width(), limit: 1, loops: l, tuning: tune(set, kernels.Host(), dense.SizeOf[F]())}
	one.serial = one
	e := *one
	e.limit = max(threads, 0)
	return e
}

// NewEngine returns an engine that uses at most the given number of threads, and
// never more than GOMAXPROCS at the time of a call. 0 sets no further limit.
func NewEngine(set *kernels.Set, threads int) *Engine {
	e := newEngine(set, &set.Precision, &doubleLoops, threads)
	one := &Engine{engine: *e.serial, set: set}
	one.one = one
	return &Engine{engine: e, set: set, one: one}
}

// Kernels returns the engine's kernel set.
func (e *Engine) Kernels() *kernels.Set { return e.set }

// Serial returns the same engine, held to the calling goroutine.
func (e *Engine) Serial() *Engine { return e.one }

// Threads returns the number of threads worth using for so many operations of
// level 3.
func (e *engine[F]) Threads(flops dense.Flops) int {
	if flops < 2*e.threadFlops {
		return 1
	}
	return int(min(flops/e.threadFlops, dense.Flops(pool.Threads(e.limit))))
}

// afterCopy returns the engine for work on an operand that this thread has just copied. Another thread would have to
// fetch that from this one's cache, which takes a dozen times the usual work to repay.
func (e *engine[F]) afterCopy(flops dense.Flops) *engine[F] {
	if e.Threads(flops/12) == 1 {
		return e.serial
	}
	return e
}

// streamThreads is Threads for one pass over an r×c matrix.
func (e *engine[F]) streamThreads(r, c int) int { return e.Threads(dense.Streamed(r, c)) }

// halve returns a split point near n/2 that falls between whole tiles.
func (e *engine[F]) halve(n int) int { return dense.RoundUp(n/2, 3*e.w) }
