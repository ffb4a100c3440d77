package pool

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// eventually waits for a condition that needs other goroutines to run.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Error("never happened:", what)
			return
		}
	}
}

func TestEachTaskRunsOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for threads := 1; threads <= 6; threads++ {
		for _, n := range []int{0, 1, 2, 5, 101} {
			runs := make([]atomic.Int32, n*3)
			For(threads, n, func(i int) { For(threads, 3, func(j int) { runs[3*i+j].Add(1) }) })
			for i := range runs {
				if count := runs[i].Load(); count != 1 {
					t.Fatalf("%d threads, %d tasks: task %d ran %d times", threads, n, i, count)
				}
			}
		}
	}
}

func TestWorkersFollowGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, procs := range []int{2, 5, 3} {
		runtime.GOMAXPROCS(procs)
		var running atomic.Int32
		var most atomic.Bool
		For(8, 8, func(int) {
			now := int(running.Add(1))
			defer running.Add(-1)
			if now > procs {
				t.Errorf("%d tasks at once on %d processors", now, procs)
			}
			most.CompareAndSwap(false, now == procs)
			eventually(t, "a task on each processor", most.Load)
		})
	}
}

func TestBusyCallersGetNoWorkers(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	var blocked atomic.Int32
	var group sync.WaitGroup
	release := make(chan struct{})
	block := func(int) {
		blocked.Add(1)
		<-release
	}
	for range 6 {
		group.Go(func() { For(2, 2, block) })
	}
	eventually(t, "every caller in its loop", func() bool { return blocked.Load() >= 6 })
	if got := blocked.Load(); got > 7 {
		t.Errorf("%d tasks at once for 6 callers on 2 processors", got)
	}
	close(release)
	group.Wait()
}

func TestIdleWorkersSleep(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	For(3, 30, func(int) {})
	for _, w := range staff(2) {
		eventually(t, "an idle worker asleep", w.sleeping.Load)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	defer func() {
		if r := recover(); r != "second" || busy.Load() != 0 {
			t.Errorf("recovered %v, with %d goroutines still counted as busy", r, busy.Load())
		}
	}()
	var started atomic.Bool
	For(2, 2, func(i int) {
		if i == 1 {
			started.Store(true)
			panic("second")
		}
		eventually(t, "the second task", started.Load)
	})
}
