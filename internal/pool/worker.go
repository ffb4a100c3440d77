package pool

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// worker is a goroutine that helps with one job at a time.
type worker struct {
	// offer is nil while the worker is free, a job that it has yet to take up,
	// or &engaged.
	offer    atomic.Pointer[job]
	sleeping atomic.Bool
	wake     chan struct{}
	index    int
	_        [64]byte // keeps two workers' offers off one cache line
}

var (
	engaged job
	workers atomic.Pointer[[]*worker]
	hiring  sync.Mutex
)

// recruit offers j to at most want free workers, as far as processors are idle.
// It returns their number, and a list that includes them all.
func recruit(j *job, want int) (crew []*worker, hired int) {
	procs := runtime.GOMAXPROCS(0)
	crew = staff(procs - 1)
	for i, w := range crew {
		if hired == want {
			return crew[:i], hired
		}
		if int(busy.Add(1)) > procs {
			busy.Add(-1)
			return crew[:i], hired
		}
		j.members.Add(1)
		if !w.offer.CompareAndSwap(nil, j) {
			j.members.Add(-1)
			busy.Add(-1)
			continue
		}
		hired++
		if w.sleeping.Load() && w.sleeping.CompareAndSwap(true, false) {
			w.wake <- struct{}{}
		}
	}
	return crew, hired
}

// staff returns the first n workers, and starts those that do not exist yet.
func staff(n int) []*worker {
	if all := workers.Load(); all != nil && len(*all) >= n {
		return (*all)[:n]
	}
	hiring.Lock()
	defer hiring.Unlock()
	var all []*worker
	if old := workers.Load(); old != nil {
		all = slices.Clone(*old)
	}
	for len(all) < n {
		w := &worker{index: len(all), wake: make(chan struct{}, 1)}
		all = append(all, w)
		go w.serve()
	}
	workers.Store(&all)
	return all[:n]
}

func (w *worker) serve() {
	for {
		if !spin(func() bool { return w.offer.Load() != nil }) {
			w.sleep()
		}
		if j := w.offer.Load(); j != nil && w.offer.CompareAndSwap(j, &engaged) {
			w.help(j)
		}
	}
}

// sleep blocks until a job is offered. Whoever clears sleeping sends the wake-up.
func (w *worker) sleep() {
	w.sleeping.Store(true)
	if w.offer.Load() == nil || !w.sleeping.CompareAndSwap(true, false) {
		<-w.wake
	}
}

func (w *worker) help(j *job) {
	defer func() {
		if r := recover(); r != nil {
			j.fault.Store(&fault{raise: func() { panic(r) }})
		}
		w.offer.Store(nil)
		if j.members.Add(-1) == asleep {
			j.left <- struct{}{}
		}
	}()
	j.work(1 + w.index%(len(j.ranges)-1))
}
