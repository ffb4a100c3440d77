package qp_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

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
				t.Fatalf("%v at iteration %d: got %#v, %v", storage, iteration, r, err)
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
		if strings.Contains(string(text), `"Value":null`) == (status == qp.Optimal) || !strings.Contains(string(text), `"Status":"`+status.String()) {
			t.Errorf("%v: got %s", status, text)
		}
	}
}

func TestJSONWithNumbersForNames(t *testing.T) {
	var r qp.Result
	err := json.Unmarshal([]byte(`{"Status":2,"Curvature":2,"Method":2,"Value":3}`), &r)
	if want := (qp.Result{Status: qp.NonUnique, Curvature: qp.Semidefinite, Method: qp.NullSpace, Value: 3}); err != nil || !reflect.DeepEqual(r, want) {
		t.Errorf("got %#v and %v", r, err)
	}
	if err := json.Unmarshal([]byte(`{"Status":"best"}`), &r); err == nil || !strings.Contains(err.Error(), `status "best"`) {
		t.Errorf("an unknown status gives %v", err)
	}
}

func TestResultsPrintAsSummaries(t *testing.T) {
	for want, r := range map[string]qp.Result{
		"unsolved": {},
		"optimal: value 1.5, residual 0 (method active, dense storage, 2 iterations)\nx: [1 1 1 1 1 1 1 1 1 1] and 2 more\nnote: mind": {
			Status: qp.Optimal, Value: 1.5, X: repeated(12, 1), Method: qp.ActiveSet, Storage: qp.DenseStorage, Iterations: 2, Note: "mind",
		},
		"infeasible\nconflicting rows of A: [0]\nconflicting bounds: [1 2]": {
			Status: qp.Infeasible, X: repeated(3, 0), Rows: []int{0}, ConflictingBounds: []int{1, 2},
		},
	} {
		if got := fmt.Sprint(r); got != want {
			t.Errorf("got %q; want %q", got, want)
		}
	}
}

// The minimiser is (1, 0, 2, 3). The second row and the last bound hold it with no multiplier.
func TestActive(t *testing.T) {
	var e entries
	for i, j := range []int{0, 3, 1} {
		e.add(i, j, 0.1)
	}
	p := qp.Problem{
		G: diagonal(1, 1, 1, 1), C: []float64{-5, 1, 0, -3}, RowLower: []float64{-inf, 0.3, -1}, RowUpper: []float64{0.1, 9, 1},
		Lower: []float64{-inf, 0, 2, 0}, Upper: []float64{inf, inf, 2, 3},
	}
	for _, p.Rows = range []mat.Matrix{e.matrix(3, 4), mat.DenseCopyOf(e.matrix(3, 4))} {
		r := must(qp.Minimize(t.Context(), p, qp.Options{}))
		if got := fmt.Sprint(p.Active(r)); got != "[upper lower inactive] [inactive lower both upper]" {
			t.Errorf("got %s at %v", got, r.X)
		}
		if rows, bounds := (qp.Problem{C: p.C[:2]}).Active(r); rows != nil || bounds != nil {
			t.Errorf("another problem has %v and %v", rows, bounds)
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
