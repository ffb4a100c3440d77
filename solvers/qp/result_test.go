package qp_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/ballast/ballast/solvers/qp"
)

// watcher records the progress, and cancels the solve at one iteration.
type watcher struct {
	seen     []qp.Progress
	cancelAt int
	cancel   context.CancelFunc
}

func (w *watcher) Observe(p qp.Progress) {
	w.seen = append(w.seen, p)
	if p.Iteration == w.cancelAt {
		w.cancel()
	}
}

func TestACancelledSolveHasItsLastPoint(t *testing.T) {
	p := denseProblem(30, 10)
	for _, storage := range []qp.Storage{qp.DenseStorage, qp.SparseStorage} {
		last := inf
		for _, iteration := range []int{0, 2, 4} {
			ctx, cancel := context.WithCancel(t.Context())
			w := &watcher{cancelAt: iteration, cancel: cancel}
			r, err := qp.Minimize(ctx, p, qp.Options{Method: qp.InteriorPoint, Storage: storage, Observer: w})
			cancel()
			if !errors.Is(err, context.Canceled) || r.Status != 0 || len(r.X) != 30 || len(w.seen) != iteration+1 || r.Iterations != iteration {
				t.Fatalf("%v at iteration %d: got %+v, %v", storage, iteration, r, err)
			}
			if value := objective(p, r.X); !floats.EqualApprox([]float64{r.Value, w.seen[iteration].Value}, []float64{value, value}, 1e-12) {
				t.Errorf("%v: the value is %v, but is given as %v and was shown as %v", storage, value, r.Value, w.seen[iteration].Value)
			}
			if r.Residual != max(r.PrimalResidual, r.DualResidual, r.Gap) || !(r.Residual > 0 && r.Residual < last) {
				t.Errorf("%v at iteration %d: the residuals are %v, %v and %v, after %v", storage, iteration, r.PrimalResidual, r.DualResidual, r.Gap, last)
			}
			last = r.Residual
		}
	}
}

// The minimiser is 1e44, which is beyond what the check accepts of such data.
func TestASolveThatFallsShortHasItsLastPoint(t *testing.T) {
	rows, sides := chain(45, 10)
	p := qp.Problem{G: diagonal(repeated(45, 1)...), C: make([]float64, 45), Rows: rows, RowLower: sides}
	for _, options := range ways {
		r, err := qp.Minimize(t.Context(), p, options)
		if !errors.Is(err, qp.ErrNotConverged) || len(r.X) != 45 || len(r.RowMultipliers) != 45 || !(r.Residual > 0) ||
			!scalar.EqualWithinRel(r.Value, objective(p, r.X), 1e-12) {
			t.Errorf("%+v: got the value %v and the residual %v at %v, and %v", options, r.Value, r.Residual, r.X, err)
		}
	}
}

func TestResultsSurviveJSON(t *testing.T) {
	for _, status := range plantedStatuses {
		want := must(qp.Minimize(t.Context(), plantInequalities(newSource(1), 4, status).Problem, qp.Options{}))
		text, err := json.Marshal(want)
		var got qp.Result
		if err := cmp.Or(err, json.Unmarshal(text, &got)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v: got %+v from %s, and %v", status, got, text, err)
		}
		if strings.Contains(string(text), `"Value":null`) == (status == qp.Optimal) {
			t.Errorf("%v: got %s", status, text)
		}
	}
}

func TestTheMemoryOfALargeSolveIsLetGo(t *testing.T) {
	const n = 700
	small := denseProblem(5, 5)
	heapAfterSmallSolves := func() int64 {
		for range 3 {
			must(qp.Minimize(t.Context(), small, qp.Options{}))
			runtime.GC()
		}
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := heapAfterSmallSolves()
	must(qp.Minimize(t.Context(), denseProblem(n, n), qp.Options{}))
	if kept := heapAfterSmallSolves() - before; kept > 8*n*n/2 {
		t.Errorf("%d bytes are still held", kept)
	}
}
