// Package pool runs the tasks of a parallel loop on a shared set of workers.
//
// Each thread starts on a range of the tasks of its own, and the same thread gets
// the same range in the next loop, so that data stays in its cache. It then takes
// what is left of the others' ranges. The caller always takes part, so a loop
// ends even if no worker ever joins it.
//
// Callers and workers together are held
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

// Run calls body.Do(i) for i from 0 to n-1, on at most the given number of threads.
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
	task   Task
	ranges []taskRange
	left   chan struct{}
	fault  atomic.Pointer[fault]
	_      [64]byte
	// members counts the workers that were offered the job and have not left.
	// The caller adds asleep to it before it waits on left.
	members atomic.Int32
	_       [64]byte
}

const asleep = 1 << 30

// taskRange is the tasks that one thread starts on. It has a cache line to itself:
// one that moves between the chips of a processor takes 200 ns.
type taskRange struct {
	next atomic.Int64
	end  int64
	_    [112]byte
}

// fault carries a worker's panic to the caller.
type fault struct{ raise func() }

// busy counts the goroutines that are in a parallel loop.
var busy atomic.Int32

func (j *job) run(threads, n int) {
	if cap(j.ranges) < threads {
		j.ranges = make([]taskRange, threads)
	}
	j.ranges = j.ranges[:threads]
	for i := range j.ranges {
		j.ranges[i].next.Store(int64(i) * int64(n) / int64(threads))
		j.ranges[i].end = int64(i+1) * int64(n) / int64(threads)
	}
	if m := modelling.Load(); m != nil {
		m.loop(j)
		return
	}
	busy.Add(1)
	crew, hired := recruit(j, threads-1)
	defer j.finish(crew, hired)
	j.work(0)
}

// work runs tasks until none is left, starting with the given range.
func (j *job) work(own int) {
	for i := range j.ranges {
		r := &j.ranges[(own+i)%len(j.ranges)]
		for i == 0 || r.next.Load() < r.end {
			Turn()
			t := r.next.Add(1) - 1
			if t >= r.end {
				break
			}
			j.task.Do(int(t))
		}
	}
}

// finish withdraws the offers that no worker has taken up, and waits for the
// workers that did.
func (j *job) finish(crew []*worker, hired int) {
	for _, w := range crew {
		if j.members.Load() != 0 && w.offer.Load() == j && w.offer.CompareAndSwap(j, nil) {
			j.members.Add(-1)
		}
	}
	if !spin(func() bool { return j.members.Load() == 0 }) {
		if j.members.Add(asleep) != asleep {
			<-j.left
		}
		j.members.Store(0)
	}
	busy.Add(int32(-1 - hired))
	if f := j.fault.Load(); f != nil {
		f.raise()
	}
}

// Spin is how a task waits for another: it polls done for a short while, and reports whether that came true.
func Spin(done func() bool) bool {
	if m := modelling.Load(); m != nil && m.running != nil {
		for !done() {
			m.pass(pollCost)
		}
		return true
	}
	return spin(done)
}

// spin polls for at most linger. It yields now and then, so that it never keeps a runnable goroutine waiting.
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
