//go:build openblas && cgo

package backend_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers"
	"github.com/ballast/ballast/trs"
)

// A caller that ignored its context here would wait for ever.
func TestCancelledWorkDoesNotWaitAtTheGate(t *testing.T) {
	b, err := backend.Open("openblas")
	if err != nil {
		t.Fatal(err)
	}
	ones := func(n int) []float64 { return slices.Repeat([]float64{1}, n) }
	for name, work := range map[string]func(context.Context) error{
		"a small subproblem": func(ctx context.Context) error {
			_, err := trs.SolveContext(ctx, mat.NewSymDense(10, ones(100)), ones(10), 1, trs.Options{Backend: b})
			return err
		},
		"a sweep that leaves its call behind": func(ctx context.Context) error {
			const n = 1400
			_, err := trs.NewSweepContext(ctx, mat.NewSymDense(n, ones(n*n)), ones(n), trs.Tridiagonal, trs.Options{Backend: b})
			return err
		},
		"a minimisation": func(ctx context.Context) error {
			f := func(x []float64) float64 { return x[0]*x[0] + x[0]*x[1] + x[1]*x[1]*x[1]*x[1] }
			_, err := solvers.Minimize(ctx, solvers.Problem{Func: f}, ones(2), solvers.Options{Backend: b})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			defer backend.FillGate()()
			ctx, cancel := context.WithCancel(t.Context())
			go func() {
				for !backend.GateIsAwaited() && ctx.Err() == nil {
					runtime.Gosched()
				}
				cancel()
			}()
			if err := work(ctx); !errors.Is(err, context.Canceled) {
				t.Errorf("got the error %v", err)
			}
			for backend.GateIsAwaited() {
				runtime.Gosched()
			}
		})
	}
}
