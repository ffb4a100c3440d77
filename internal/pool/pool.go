// Package pool runs the tasks of a parallel loop on a shared set of workers.
//
// The caller always takes part, and tasks are claimed one at a time, so a loop
// ends even if no worker ever joins it. Callers and workers together are held
// to GOMAXPROCS: on a busy server each call simply runs on its own goroutine.
// A worker spins briefly after a loop, because a factorisation issues its next
// one within microseconds, and then sleeps.
package pool

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// linger is how long an idle goroutine spins before it sleeps. Waking a
// sleeping thread takes 30 to 100 µs in a virtual machine.
const linger = 200 * time.Microsecond

// Threads returns the number of threads for a limit, where 0 means none.
func Threads(limit int) int {
	if limit == 1 {
		return 1
	}
	procs := runtime.GOMAXPROCS(0)
	if limit > 0 {
		return min(limit, procs)
	}
	return procs
}

// Task is the body of a loop.
type Task interface{ Do(i int) }

// Loop runs loops whose body has type T, without allocating. Declare one for
// each such type.
type Loop[T Task] struct{ free sync.Pool }

type typedJob[T Task] struct {
	job
	body T
}

func (j *typedJob[T]) Do(i int) { j.body.Do(i) }

// Run calls body.Do(i) for i from 0 to n-1, starting them in that order, on at
// most the given number of threads.
func (l *Loop[T]) Run(threads, n int, body T) {
	if threads <= 1 || n <= 1 {
		for i := range n {
			body.Do(i)
		}
		return
	}
	j, ok := l.free.Get().(*typedJob[T])
	if !ok {
		j = new(typedJob[T])
		j.task, j.left = j, make(chan struct{}, 1)
	}
	j.body = body
	j.run(min(threads, n), n)
	var none T
	j.body = none
	l.free.Put(j)
}

type funcTask func(i int)

func (f funcTask) Do(i int) { f(i) }

var funcLoop Loop[funcTask]

// For is Loop.Run for a closure, where an allocation does not matter.
func For(threads, n int, body func(i int)) { funcLoop.Run(threads, n, body) }

// job is one running loop.
type job struct {
	task Task
	n    int64
	next atomic.Int64
	// members counts the workers that were offered the job and have not left.
	// The caller adds asleep to it before it waits on left.
	members atomic.Int32
	left    chan struct{}
	fault   atomic.Pointer[fault]
}

const asleep = 1 << 30

// fault carries a worker's panic to the caller.
type fault struct{ raise func() }

// busy counts the goroutines that are in a parallel loop.
var busy atomic.Int32

func (j *job) run(threads, n int) {
	j.n = int64(n)
	j.next.Store(0)
	busy.Add(1)
	crew := recruit(j, threads-1)
	defer j.finish(crew)
	j.work()
}

func (j *job) work() {
	for i := j.next.Add(1) - 1; i < j.n; i = j.next.Add(1) - 1 {
		j.task.Do(int(i))
	}
}

// finish withdraws the offers that no worker has taken up, and waits for the
// workers that did.
func (j *job) finish(crew []*worker) {
	j.next.Store(j.n)
	for _, w := range crew {
		if w.offer.Load() == j && w.offer.CompareAndSwap(j, nil) {
			j.members.Add(-1)
			busy.Add(-1)
		}
	}
	if !spin(func() bool { return j.members.Load() == 0 }) {
		if j.members.Add(asleep) != asleep {
			<-j.left
		}
		j.members.Store(0)
	}
	busy.Add(-1)
	if f := j.fault.Load(); f != nil {
		f.raise()
	}
}

// spin polls done for at most linger, and reports whether it came true. It
// yields now and then, so that it never keeps a runnable goroutine waiting.
func spin(done func() bool) bool {
	var start time.Time
	for round := 0; ; round++ {
		for range 8192 {
			if done() {
				return true
			}
		}
		if round == 0 {
			start = time.Now()
		} else if time.Since(start) > linger {
			return false
		}
		if round%8 == 7 {
			runtime.Gosched()
		}
	}
}
