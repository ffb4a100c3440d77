//go:build openblas && cgo

package backend

import (
	"context"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
)

func openOrFail(t *testing.T, opts ...Option) Backend {
	t.Helper()
	b, err := Open("openblas", opts...)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// Only whoever picks the library, as .ci/run does, knows which build it must be.
func TestTheExpectedBuildIsLoaded(t *testing.T) {
	want := os.Getenv("BALLAST_TEST_OPENBLAS")
	if want == "" {
		t.Skip("BALLAST_TEST_OPENBLAS is not set")
	}
	if got := []string{serial: "serial", pthreads: "pthread", openMP: "openmp"}[library.build]; got != want {
		t.Errorf("the %s build is loaded, want %s", got, want)
	}
}

// An OpenMP build takes its count, at each call, from the OS thread that makes it.
func TestAThreadLimitReachesOpenBLAS(t *testing.T) {
	const n = 100
	a := make([]float64, n*n)
	for _, limit := range []int{1, 2, 1, 2, 1} {
		b, c := openOrFail(t, WithThreads(limit)), make([]float64, n*n)
		var group sync.WaitGroup
		group.Go(func() {
			runtime.LockOSThread() // and never unlocked, so that the next call has another thread
			b.BLAS().Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, a, n, 0, c, n)
		})
		group.Wait()
		if got, want := openblasThreads(), min(limit, runtime.GOMAXPROCS(0), library.most); got != want {
			t.Errorf("limit %d: OpenBLAS has %d threads, want %d", limit, got, want)
		}
	}
}

func TestTheGateAdmitsNoMoreThanTheBuildCanTake(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2 * mostCalls))
	var inside atomic.Int32
	var group sync.WaitGroup
	for i := range 500 {
		threads, room := 1+i/490, mostCalls
		if library.build == serial || min(threads, library.most) > 1 {
			room = 1
		}
		group.Go(func() {
			library.enter(threads, nil)
			library.run(threads, func() {
				defer inside.Add(-1)
				if calls := int(inside.Add(1)); calls > room {
					t.Errorf("a call on %d threads is one of %d", threads, calls)
				}
				runtime.Gosched()
			})
		})
	}
	group.Wait()
}

func TestAPanicReachesTheCallerAndFreesTheGate(t *testing.T) {
	for _, threads := range []int{2, 1, 2} {
		func() {
			defer func() {
				if got := recover(); got != "misuse" {
					t.Errorf("%d threads: recovered %v", threads, got)
				}
			}()
			library.enter(threads, nil)
			library.run(threads, func() { panic("misuse") })
		}()
	}
}

func TestWhatWouldWrapIn32BitsStaysInOurOwnCode(t *testing.T) {
	const far = 1<<32 + 1
	r := &router{limit: 1}
	for what, threads := range map[string]int{
		"dsyevd of order 32,767": r.threads(symmetricEigen, 32_767, 32_767, 32_767),
		"dgesdd of order 27,000": r.threads(svd, 27_000, 27_000, 27_000),
		"2³¹ + 8 rows":           r.threads(level2, 1<<31+8, 1, 1),
		"a blocked workspace":    r.threads(qr, 2, 1<<26, 2),
		"a stride":               r.threads(level3, 1, 1, 1, far),
		"a negative increment":   r.threads(level2, 1, 1, 1, -far),
	} {
		if threads != 0 {
			t.Errorf("%s goes to OpenBLAS", what)
		}
	}
	b, y, work := openOrFail(t), []float64{0}, []float64{0}
	if b.BLAS().Dgemv(blas.NoTrans, 1, 2, 1, []float64{1, 2}, far, []float64{3, 4}, 1, 0, y, 1<<32); y[0] != 11 {
		t.Errorf("a product with a stride of 2³² + 1 is %g, want 11", y[0])
	}
	if b.LAPACK().Dsyev(lapack.EVCompute, blas.Upper, 32_767, nil, 32_767, nil, work, -1); work[0] < 3*32_767-1 {
		t.Errorf("Dsyev asks for a workspace of %g", work[0])
	}
}

// A serial build gives one buffer to two calls, and so spoils one product in a few thousand.
func TestManySmallProductsAtOnceAreAllRight(t *testing.T) {
	b := openOrFail(t).BLAS()
	var group sync.WaitGroup
	for i := range 4 {
		group.Go(func() {
			n, v := []int{20, 45}[i%2], float64(i+1)
			a, c := slices.Repeat([]float64{v}, n*n), make([]float64, n*n)
			want := slices.Repeat([]float64{v * v * float64(n)}, n*n)
			for round := range 25_000 {
				if b.Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, a, n, 0, c, n); !slices.Equal(c, want) {
					t.Errorf("product %d of order %d is wrong", round, n)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestAnEndedContextLeavesTheQueueAndNeverEnters(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	library.enter(1, nil)
	defer FillGate()()
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			if library.enter(1+i%2, ctx.Done()) {
				t.Error("a call entered the full gate")
			}
		})
	}
	for !GateIsAwaited() {
		runtime.Gosched()
	}
	cancel()
	group.Wait()
	library.leave()
	for range 100 {
		if library.enter(1, ctx.Done()) {
			t.Fatal("a call entered after its context had ended")
		}
	}
	library.enter(1, nil)
	library.leave()
}

func TestAnEndedContextGetsRightAnswersWhileTheGateIsFull(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	b := openOrFail(t).(*instance).Until(ctx)
	defer FillGate()()
	go cancel()
	a := []float64{4, 2, 2, 10}
	if pivot := b.LAPACK().DpotrfPivot(blas.Upper, 2, a, 2); pivot != -1 || !slices.Equal(a, []float64{2, 1, 2, 3}) {
		t.Errorf("got the factor %v and pivot %d", a, pivot)
	}
	droppable, d := b.LAPACK().(routedLAPACK).Droppable(), []float64{1, 1}
	droppable.DpotrfPivot(blas.Upper, 2, a, 2)
	droppable.Tridiagonalize(2, a, 2, d, []float64{1}, []float64{0})
	droppable.TridiagonalEigen(2, d, []float64{1}, a, 2)
	droppable.TridiagonalProject(2, d, []float64{1}, a[:2])
	if !slices.Equal(a, []float64{2, 1, 2, 3}) || !slices.Equal(d, []float64{1, 1}) {
		t.Errorf("the dropped calls wrote %v and %v", a, d)
	}
}
