package main

import (
	"os"
	"strings"
	"testing"

	"github.com/ballast/ballast/bench"
)

func TestBench(t *testing.T) {
	inScratch(t, nil)
	const line = "bench dgemm dpotrf --sides go,gonum --sizes 8,20 --threads 1 --time 1ms"
	report := decode[bench.Report](t, ballast(line+" --json --plot ratios.svg", ""))
	if len(report.Rows) != 4 || report.Peak <= 0 {
		t.Fatalf("got %+v, want four rows and a peak", report)
	}
	for _, row := range report.Rows {
		if ours, gonum := row.Timings[0], row.Timings[1]; ours.Ratio != gonum.Seconds/ours.Seconds || ours.GFLOPS <= 0 {
			t.Errorf("inconsistent row %+v", row)
		}
	}
	if picture, err := os.ReadFile("ratios.svg"); err != nil || !strings.Contains(string(picture), "dpotrf") {
		t.Errorf("the chart has no line for dpotrf: %v", err)
	}
	if r := ballast(line, ""); strings.Count(r.stdout, "1.00×") < 4 {
		t.Errorf("the table lacks gonum's ratios to itself: %+v", r)
	}
	wantRefusal(t, ballast("bench qgemm", ""), `no benchmark "qgemm"`)
}
