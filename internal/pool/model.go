package pool

import (
	"iter"
	"sync/atomic"
	"time"
)

// The model predicts how long work would take on more cores than the machine has. Each thread of a loop is then a
// coroutine with a clock of its own. They run one at a time, from one call of Turn to the next, and the one whose clock
// is earliest goes first. So they take tasks, and wait for each other, as real threads would.
//
// It ignores that real cores share the bandwidth of memory, that data must move between their caches, and that they
// slow down together. On the other side, its threads share one core's caches.

const (
	// loopCost is the time to start and end a loop.
	loopCost = 2 * time.Microsecond
	// pollCost is the time from one look of a waiting thread to its next.
	pollCost = 250 * time.Nanosecond
)

// model is the state of a call of Model.
type model struct {
	now     func() time.Duration
	running *modelThread // nil outside a loop
	saved   time.Duration
}

type modelThread struct {
	clock  time.Duration
	pause  func(struct{}) bool
	resume func() (struct{}, bool)
	ended  bool
}

var modelling atomic.Pointer[model]

// Model runs work on the calling goroutine alone, and returns by how much it would have been shorter with a core for
// each of GOMAXPROCS threads. Nothing else in the program may run a loop meanwhile.
func Model(work func()) (saved time.Duration) {
	start := time.Now()
	return (&model{now: func() time.Duration { return time.Since(start) }}).run(work)
}

func (m *model) run(work func()) time.Duration {
	modelling.Store(m)
	defer modelling.Store(nil)
	work()
	return m.saved
}

// Turn must precede each step of a task that takes shared work, or that other threads wait for. It does nothing,
// except under [Model].
func Turn() {
	if m := modelling.Load(); m != nil {
		m.pass(0)
	}
}

// pass lets the threads that are behind the running one catch up, after it has been idle for a while.
func (m *model) pass(idle time.Duration) {
	if t := m.running; t != nil {
		t.clock += idle
		t.pause(struct{}{})
	}
}

// loop runs the threads of j. A loop within a task has no further thread.
func (m *model) loop(j *job) {
	if m.running != nil {
		j.work(0)
		return
	}
	start := m.now()
	threads := make([]modelThread, len(j.ranges))
	for i := range threads {
		t := &threads[i]
		t.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
			t.pause = yield
			j.work(i)
		})
	}
	var last time.Duration
	for m.running = earliest(threads); m.running != nil; m.running = earliest(threads) {
		t, before := m.running, m.now()
		_, paused := t.resume()
		t.clock += m.now() - before
		t.ended, last = !paused, max(last, t.clock)
	}
	m.saved += m.now() - start - last - loopCost
}

// earliest returns the thread that is next to run, or nil if all have ended.
func earliest(threads []modelThread) (next *modelThread) {
	for i := range threads {
		if t := &threads[i]; !t.ended && (next == nil || t.clock < next.clock) {
			next = t
		}
	}
	return next
}
