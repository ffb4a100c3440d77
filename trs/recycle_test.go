package trs

import (
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
)

// Calls of Solve pass memory to one another, across sizes, metrics, errors and goroutines. Each must give
// the bits of a new Solver, in a step that later calls leave alone.
func TestSolveRemembersNothing(t *testing.T) {
	var group sync.WaitGroup
	for worker := range 3 {
		group.Go(func() {
			var got, want []Result
			for seed := worker; seed < 540; seed += 3 {
				n := 20 + seeded(seed).IntN(25)
				p := randomProblem(seeded(seed), n, spectra[seed/3%len(spectra)], gradients[seed%len(gradients)])
				var opts Options
				if seed%4 == 0 {
					opts.Metric = mat.NewDiagDense(n, slices.Repeat([]float64{3}, n))
				}
				if seed%7 == 0 {
					if _, err := Solve(p.h, p.g, math.NaN(), opts); err == nil {
						t.Error("a radius of NaN gave no error")
					}
				}
				r, err := Solve(p.h, p.g, p.radius, opts)
				if err != nil {
					t.Errorf("seed %d: %v", seed, err)
				}
				got, want = append(got, r), append(want, solveNew(t, newSolver(t, opts), p.h, p.g, p.radius))
			}
			for i := range got {
				if !reflect.DeepEqual(got[i], want[i]) {
					t.Errorf("got %+v, want %+v", got[i], want[i])
				}
			}
		})
	}
	group.Wait()
}

func TestSolveAllocatesOnlyItsStep(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	h, g := gaussian(50, false), unitVector(seeded(1), 50)
	if allocs := testenv.Allocations(func() { mustSolve(t, h, g, 1, Options{}) }); allocs > 1 {
		t.Errorf("%v allocations", allocs)
	}
}
