//go:build openblas && cgo

package backend

import (
	"runtime"
	"sync"
)

// threading is the way in which OpenBLAS was built, as openblas_get_parallel numbers them.
type threading int

const (
	serial   threading = iota // has no locks, so two calls may be given one buffer
	pthreads                  // has one thread count, and one team, for the process
	openMP                    // has a thread count, and a team, for each OS thread that calls it
)

// mostCalls is the number of calls for which any threaded build has buffers, beside
// those of its own threads. It ends the process when they run out.
const mostCalls = 24

// gate is the one way into OpenBLAS. A call on several threads runs alone. Calls
// on one thread run together, within GOMAXPROCS, which cgo calls otherwise escape.
type gate struct {
	build threading
	// most is the library's own thread count, which honours OPENBLAS_NUM_THREADS.
	most int

	// queue holds a token of the first call that waits, so that no later one overtakes it.
	queue chan struct{}
	// left holds a token if a call has left since that one last looked.
	left chan struct{}

	mu      sync.Mutex
	calls   int
	threads int // of each of those calls
}

var library = newGate()

func newGate() *gate {
	return &gate{
		build: openblasThreading(), most: max(openblasThreads(), 1),
		queue: make(chan struct{}, 1), left: make(chan struct{}, 1),
	}
}

// run makes the call into OpenBLAS that has entered for so many threads, and leaves.
func (g *gate) run(threads int, call func()) {
	threads = min(threads, g.most)
	defer g.leave()
	switch {
	case g.build != openMP:
		call()
	case threads == 1:
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		g.setThreads(1)
		call()
	default:
		onTeamLeader(func() {
			g.setThreads(threads)
			call()
		})
	}
}

// gated is run for a call that has a result.
func gated[T any](threads int, call func() T) (result T) {
	library.run(threads, func() { result = call() })
	return result
}

// enter waits for a turn to make a call on at most so many threads, and reports
// false if done is closed first. After true, the caller must run or leave.
func (g *gate) enter(threads int, done <-chan struct{}) bool {
	select {
	case g.queue <- struct{}{}:
	case <-done:
		return false
	}
	defer func() { <-g.queue }()
	for !ended(done) {
		if g.admit(min(threads, g.most)) {
			return true
		}
		select {
		case <-g.left:
		case <-done:
		}
	}
	return false
}

func ended(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}

// admit counts a call in if there is room for it.
func (g *gate) admit(threads int) bool {
	room := min(runtime.GOMAXPROCS(0), mostCalls)
	if threads > 1 || g.build == serial {
		room = 1
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.calls >= room || g.calls > 0 && g.threads != threads {
		return false
	}
	if g.build == pthreads && g.threads != threads {
		setOpenBLASThreads(threads)
	}
	g.calls++
	g.threads = threads
	return true
}

func (g *gate) leave() {
	g.mu.Lock()
	g.calls--
	g.mu.Unlock()
	select {
	case g.left <- struct{}{}:
	default:
	}
}

// setThreads sets the count of the calling OS thread. OpenBLAS meanwhile changes
// buffers that all threads share, with no lock of its own.
func (g *gate) setThreads(n int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	setOpenBLASThreads(n)
}

// teamLeader starts the OS thread that makes all the threaded calls of an OpenMP
// build. Otherwise each thread of the Go runtime would come to keep a team.
var teamLeader = sync.OnceValue(func() chan<- func() {
	calls := make(chan func())
	go func() {
		runtime.LockOSThread()
		for call := range calls {
			call()
		}
	}()
	return calls
})

// onTeamLeader makes a call on that thread, and passes its panic on.
func onTeamLeader(call func()) {
	outcome := make(chan any)
	teamLeader() <- func() {
		defer func() { outcome <- recover() }()
		call()
	}
	if fault := <-outcome; fault != nil {
		panic(fault)
	}
}
