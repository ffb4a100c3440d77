package bench

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing"
	"time"
)

// TestAllSidesAgree runs every benchmark once on each side, at a small size.
func TestAllSidesAgree(t *testing.T) {
	defer keepGlobals()()
	sides, err := openSides(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{scipyName, cvxoptName, ipoptName, trustConstrName} {
		if s, err := openSide(t.Context(), name); err == nil && !testing.Short() {
			sides = append(sides, s)
		}
	}
	for _, b := range benchmarks() {
		var trials []*trial
		var taking []side
		for _, s := range sides {
			if one := b.trial(s, 38); one != nil {
				s.install()
				if one.once(); one.err != nil {
					t.Fatalf("%s on %s: %v", b.name, s.Name, one.err)
				}
				trials, taking = append(trials, one), append(taking, s)
			}
		}
		if err := agree(trials, taking); err != nil || len(trials) == 0 {
			t.Errorf("%s, on %d sides: %v", b.name, len(trials), err)
		}
	}
}

func TestAWrongAnswerIsAnError(t *testing.T) {
	trials := []*trial{answering(new(trial), []float64{1, 2}), answering(new(trial), []float64{1, 2.00001})}
	if err := agree(trials, []side{{Side: Side{Name: "a"}}, {Side: Side{Name: "b"}}}); err == nil || !strings.Contains(err.Error(), "b has 2.00001") {
		t.Errorf("got %v", err)
	}
}

func TestRatiosReferToThePeer(t *testing.T) {
	row := Row{N: 1000, Threads: 1, Timings: []Timing{{Side: "simd", Seconds: 0.02}, {Side: peerName, Seconds: 0.03}, {Side: gonumName, Seconds: 1}}}
	row.derive(benchmark{flops: cubic(2)}, 200)
	if want := (Timing{"simd", 0.02, 100, 0.5, 1.5}); row.Timings[0] != want || row.Reference != peerName {
		t.Errorf("got %+v against %s, want %+v", row.Timings[0], row.Reference, want)
	}
}

func TestRunRefuses(t *testing.T) {
	t.Setenv("BALLAST_PYTHON", "no-such-interpreter")
	for words, o := range map[string]Options{
		"no benchmark":   {Names: []string{"qgemm"}},
		"no such":        {Sides: []string{"mkl"}},
		"positive":       {Sizes: []int{0}},
		"no CVXOPT":      {Sides: []string{"cvxopt"}},
		"absent.qps":     {Names: []string{"absent.qps"}},
		"BALLAST_PYTHON": {Sides: []string{"scipy"}},
	} {
		if _, err := Run(t.Context(), o); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%+v: got %v, want an error with %q", o, err, words)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gives %v", err)
	}
}

func ExampleRun() {
	report, err := Run(context.Background(), Options{
		Names: []string{"dpotrf"}, Sides: []string{"go", "gonum"}, Sizes: []int{20}, Threads: []int{1}, Time: time.Millisecond,
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range report.Rows {
		fmt.Println(row.Name, row.N, row.Timings[0].Side, "against", row.Reference)
	}
	// Output: dpotrf 20 go against gonum
}

// Benchmark has every row of the table, as NAME/SIZE/SIDE: for example,
// go test ./bench -bench /dpotrf$/512/simd.
func Benchmark(b *testing.B) {
	defer keepGlobals()()
	sides, err := openSides(b.Context(), nil)
	if err != nil {
		b.Fatal(err)
	}
	for _, what := range benchmarks() {
		for _, n := range what.sizes {
			for _, s := range sides {
				b.Run(fmt.Sprintf("%s/%d/%s", what.name, n, s.Name), func(b *testing.B) { repeat(b, what, s, n) })
			}
		}
	}
}

func repeat(b *testing.B, what benchmark, s side, n int) {
	t := what.trial(s, n)
	if t == nil {
		b.Skip("not on this side")
	}
	s.install()
	s.wakesOpenBLAS()
	var total time.Duration
	for b.Loop() {
		total += t.once()
	}
	if t.err != nil {
		b.Fatal(t.err)
	}
	each := float64(total) / float64(b.N)
	b.ReportMetric(each, "ns/op")
	if what.flops != nil {
		b.ReportMetric(what.flops(float64(n))/each, "GFLOP/s")
	}
}
