package trs

import (
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
)

// firstAllocs counts the allocations of what a new Solver does first. Unlike testing.AllocsPerRun it gives
// that Solver no run to warm up. The least of a few counts leaves out the backend's pools and the runtime.
func firstAllocs(create func() *Solver, use func(*Solver)) uint64 {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	least := uint64(math.MaxUint64)
	for try := 0; try < testenv.AllocationTries && least > 0; try++ {
		var before, after runtime.MemStats
		s := create()
		runtime.ReadMemStats(&before)
		use(s)
		runtime.ReadMemStats(&after)
		least = min(least, after.Mallocs-before.Mallocs)
	}
	return least
}

func TestNothingAllocatesAfterReserve(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	b := testenv.Backends(t)[0] // the calls into OpenBLAS's eigensolver allocate
	for _, n := range []int{1, 2, 3, 5, 12, 40} {
		var problems []planted
		for seed := range len(spectra) * len(gradients) {
			problems = append(problems, randomProblem(seeded(seed), n, spectra[seed%len(spectra)], gradients[seed%len(gradients)]))
		}
		for _, m := range Methods() {
			variants := []Options{{}, {Metric: mat.NewDiagDense(n, slices.Repeat([]float64{3}, n))}}
			if m.MatrixFree() {
				variants = append(variants, Options{Preconditioner: func(dst, v []float64) { copy(dst, v) }})
			}
			for i, opts := range variants {
				opts.Method, opts.Backend = m, b
				allocs := firstAllocs(func() *Solver {
					s := newSolver(t, opts)
					s.Reserve(n)
					return s
				}, func(s *Solver) {
					for _, p := range problems {
						_ = s.SetHessian(p.h) // a failure shows in Solve
						_ = s.SetGradient(p.g)
						if _, err := s.SolveContext(t.Context(), p.radius); err != nil {
							t.Fatal(err)
						}
					}
				})
				if allocs != 0 {
					t.Errorf("%v, n = %d, variant %d: %d allocations", m, n, i, allocs)
				}
			}
		}
	}
}

func TestReserveCoversEstimate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	const n = 600
	h, g := gaussian(n, true), unitVector(seeded(1), n)
	for i := range n {
		h.SetSym(i, i, h.At(i, i)+1)
	}
	allocs := firstAllocs(func() *Solver {
		s := newSolver(t, Options{})
		s.Reserve(n)
		return s
	}, func(s *Solver) {
		solveNew(t, s, h, g, 100)
		if _, ok := s.Estimate(100, 1e-6); !ok {
			t.Error("no estimate")
		}
	})
	if allocs != 0 {
		t.Errorf("%d allocations", allocs)
	}
}

func TestReserveKeepsTheWork(t *testing.T) {
	forEachMethod(t, func(t *testing.T, m Method) {
		for seed := range 20 {
			p := anyProblem(seed)
			plain, reserved := newSolver(t, Options{Method: m}), newSolver(t, Options{Method: m})
			solveNew(t, plain, p.h, p.g, p.radius)
			solveNew(t, reserved, p.h, p.g, p.radius)
			for _, n := range []int{-1, 0, 1, 100} {
				reserved.Reserve(n)
			}
			want, got := solveNew(t, plain, nil, nil, p.radius/2), solveNew(t, reserved, nil, nil, p.radius/2)
			if !slices.Equal(got.Step, want.Step) || got.Factorizations != want.Factorizations || got.Products != want.Products {
				t.Errorf("seed %d: %+v, want %+v", seed, got, want)
			}
		}
	})
	new(Solver).Reserve(3)
}
