package backend_test

import (
	"math"
	"os"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

// osThreads counts the threads of the process, those of C libraries too, or returns 0 if it cannot.
func osThreads() int {
	tasks, _ := os.ReadDir("/proc/self/task")
	return len(tasks)
}

func TestAThousandGoroutinesGetRightAnswersFromFewThreads(t *testing.T) {
	reference, err := backend.Open("go")
	if err != nil {
		t.Fatal(err)
	}
	// OpenBLAS threads the first four at any size, and a serial build shares the buffers of the rest.
	names := []string{"Dsymv", "Dtrmv", "Dsymm", "Dsyr2k", "Dgemm", "Dgemm TT", "Dtrsm", "Dpotrf", "Dgetri", "Daxpy", "Dsbmv"}
	type job struct {
		operands
		name string
		want []float64
	}
	var jobs []job
	for _, n := range []int{20, 45, 60} {
		o := newOperands(t, n)
		for _, name := range names {
			jobs = append(jobs, job{o, name, o.run(reference, name)})
		}
	}
	near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-8*(1+math.Abs(y)) }
	for _, kernels := range []string{"", "go"} { // on the portable kernels, auto uses OpenBLAS if it has it
		t.Setenv("BALLAST_KERNELS", kernels)
		limited := testenv.Backends(t, backend.WithThreads(1))
		for k, b := range testenv.Backends(t) {
			if kernels == "go" && b.Name() != "auto" {
				continue
			}
			before, start := osThreads(), make(chan struct{})
			var group sync.WaitGroup
			for i := range 1000 {
				group.Go(func() {
					<-start
					for round := range 4 {
						j, on := jobs[(i+7*round)%len(jobs)], []backend.Backend{b, limited[k]}[i%2]
						if !slices.EqualFunc(j.run(on, j.name), j.want, near) {
							t.Errorf("%s of order %d is wrong on %v", j.name, j.n, b)
						}
					}
				})
			}
			close(start)
			group.Wait()
			after := osThreads()
			t.Logf("%v: %d OS threads before, and %d after", b, before, after)
			if after-before > 3*runtime.GOMAXPROCS(0)+8 {
				t.Errorf("%v has started %d threads", b, after-before)
			}
		}
	}
}
