package bench

import (
	"context"
	"slices"
	"testing"
	"time"
)

// These have tasks that share a counter or wait for each other. Only ballast's own side is modelled.
func TestModelledRunsEnd(t *testing.T) {
	for name, n := range map[string]int{"dgetrf": 300, "dsyev-values": 200, "cube-factor": 4096} {
		o := Options{Names: []string{name}, Sides: []string{"go", "gonum"}, Sizes: []int{n}, Threads: []int{1}, Cores: []int{16}, Time: time.Millisecond}
		r, err := Run(context.Background(), o)
		if err != nil || len(r.Rows) != 2 {
			t.Fatalf("%s: %d rows, and %v", name, len(r.Rows), err)
		}
		if row := r.Rows[1]; r.Rows[0].Modelled || !row.Modelled || row.Threads != 16 || len(row.Timings) != 1 || !(row.Timings[0].Seconds > 0) {
			t.Errorf("%s: the rows are %+v", name, r.Rows)
		}
	}
}

func TestModelledTimesAreComparedWithMeasuredOnes(t *testing.T) {
	row := func(threads int, modelled bool, seconds float64) Row {
		return Row{Name: "dsyev", N: 9, Threads: threads, Modelled: modelled, Timings: []Timing{{Side: "simd", Seconds: seconds}}}
	}
	got := summarizeCores([]Row{row(1, false, 8), row(2, false, 5), row(2, true, 4), row(16, true, 1)})
	want := []string{
		"dsyev at n = 9 on 2 cores: the model gives simd 2.0 times the speed of one thread, and 0.80 times the measured time",
		"dsyev at n = 9 on 16 cores: the model gives simd 8.0 times the speed of one thread",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
