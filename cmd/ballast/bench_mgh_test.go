package main

import (
	"strings"
	"testing"

	"github.com/ballast/ballast/bench"
)

func TestBenchMGH(t *testing.T) {
	inScratch(t, nil)
	wantRefusal(t, ballast("bench mgh dgemm", ""), "no other name")
	wantRefusal(t, ballast("bench mgh --sizes 3", ""), "--sizes does not apply")
	if testing.Short() {
		return
	}
	report := decode[bench.MGHReport](t, ballast("bench mgh --json", ""))
	if len(report.Summary) != 16 || report.Summary[12].Runs*4 != len(report.Runs) {
		t.Fatalf("%d runs, with the summary %+v", len(report.Runs), report.Summary)
	}
	for _, other := range report.Summary[13:] {
		if ours := report.Summary[12]; ours.Solved <= other.Solved {
			t.Errorf("%+v does no better than %+v", ours, other)
		}
	}
}

func TestMGHText(t *testing.T) {
	var out strings.Builder
	err := writeText(&out, mghReport{MGHReport: bench.MGHReport{
		Runs: []bench.MGHRun{
			{Problem: "Wood", Start: 10, Method: "a", Reached: true, Solved: true, Evaluations: 7, Seconds: 2e-3},
			{Problem: "Wood", Start: 10, Method: "b", Reached: true, Evaluations: 8, Seconds: 3e-6},
			{Problem: "Wood", Start: 10, Method: "c", Evaluations: 9, Seconds: 1},
		},
		Summary: []bench.MGHSummary{{Method: "b", Runs: 3, Reached: 2, Solved: 1, Evaluations: 8, Seconds: 1, TrustRegionEvaluations: 7, TrustRegionSeconds: 2}},
	}})
	text := strings.Join(strings.Fields(out.String()), " ")
	for _, want := range []string{"Wood 10× 7 2 ms 8 3 µs failed 9 1 s missed", "all b 1 of 3 2 8 (7) 1 s (2 s)"} {
		if err != nil || !strings.Contains(text, want) {
			t.Errorf("no %q in %q: %v", want, text, err)
		}
	}
}
