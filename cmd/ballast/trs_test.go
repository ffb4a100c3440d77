package main

import (
	"math"
	"testing"

	"github.com/ballast/ballast/trs"
)

// In this hard case the Cauchy point gives −1/2 and the minimiser −25/6.
func TestTRSMethods(t *testing.T) {
	inScratch(t, map[string]string{"hard.csv": "-2,0\n0,1\n"})
	statuses := map[string]string{
		"exact": "hard-case", "eigen": "hard-case", "lanczos": "hard-case", "cauchy": "interior", "cg": "interior",
		"dogleg": "boundary", "regularized-dogleg": "boundary", "mixed": "boundary", "subspace": "boundary",
	}
	for _, m := range trs.Methods() {
		got := decode[struct {
			trsJSON
			Products int
		}](t, ballast("trs hard.csv - --radius 2 --json --method "+m.String(), "0 1"))
		x, y := got.Step[0], got.Step[1]
		if got.Status != statuses[m.String()] || got.Products == 0 || got.Value > -0.5 ||
			math.Abs(got.Value-(y-x*x+y*y/2)) > 1e-14 || math.Abs(got.Norm-math.Hypot(x, y)) > 1e-14 ||
			got.Status == "hard-case" && math.Abs(got.Value+25.0/6) > 1e-14 {
			t.Errorf("%v: %+v", m, got)
		}
	}
}
