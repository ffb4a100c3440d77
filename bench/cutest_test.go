package bench

import (
	"cmp"
	"math"
	"strings"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

func TestCUTEst(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves 2,500 problems")
	}
	sets, err := CUTEst(t.Context(), backend.Default(), testenv.Data(t, "cutest"))
	if err != nil {
		t.Fatal(err)
	}
	// Rounding differs between kernel sets, and moves a few of the hardest problems past the limit of iterations.
	want := map[string]struct {
		solved int
		cost   float64
	}{
		"minimize hessians": {340, 0}, "minimize gradients": {338, 1.25}, "minimize values": {328, 2.5},
		"residuals gradients": {160, 0}, "constrained hessians": {375, 1.1}, "constrained gradients": {374, 0}, "constrained values": {365, 0},
		"residuals values": {160, 2},
	}
	medians := map[string]int{"constrained hessians": 15, "constrained gradients": 17}
	for _, s := range sets {
		name := s.Set + " " + s.Derivatives
		t.Logf("%s: solved %d of %d, false %d, calls %.1f, cost %.2f", name, s.Solved, len(s.Runs), s.False, s.Calls, s.Cost)
		if w := want[name]; s.Solved < w.solved || w.cost > 0 && s.Cost > w.cost || s.MedianValues > cmp.Or(medians[name], math.MaxInt) {
			t.Errorf("%s: want %+v", name, w)
		}
		for _, run := range s.Runs {
			if run.False {
				t.Errorf("%s: %s is falsely %s", name, run.Problem, run.Status)
			}
		}
	}
}

func TestCUTEstNamesAMissingFile(t *testing.T) {
	if _, err := CUTEst(t.Context(), backend.Default(), t.TempDir()); err == nil || !strings.Contains(err.Error(), "minimize.jsonl.gz") {
		t.Errorf("got %v", err)
	}
}
