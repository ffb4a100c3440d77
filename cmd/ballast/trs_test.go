package main

import (
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/ballast/ballast/backend"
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

// interrupting is a backend that presses Ctrl-C in its reduction, which then lasts as long as the test.
type (
	interrupting struct {
		backend.Backend
		t *testing.T
	}
	interruptingLAPACK struct {
		backend.LAPACK
		t *testing.T
	}
)

func (b interrupting) LAPACK() backend.LAPACK { return interruptingLAPACK{b.Backend.LAPACK(), b.t} }

func (l interruptingLAPACK) Tridiagonalize(int, []float64, int, []float64, []float64, []float64) {
	self, err := os.FindProcess(os.Getpid())
	if err == nil {
		err = self.Signal(os.Interrupt)
	}
	if err != nil {
		panic(err)
	}
	<-l.t.Context().Done()
}

func TestCtrlCCancelsSubproblemsAndSweeps(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot interrupt itself")
	}
	inScratch(t, map[string]string{
		"big.mtx": "%%MatrixMarket matrix coordinate real symmetric\n1400 1400 1\n2 1 1\n",
		"big.csv": strings.Repeat("1\n", 1400),
	})
	var stdout strings.Builder
	a := &app{stdout: &stdout, backend: interrupting{backend.Default(), t}, flags: commonFlags{json: true}}
	a.files.Limit = 1 << 30
	for name, solve := range map[string]func() (outcome, error){
		"trs": func() (outcome, error) { return a.solveTRS("big.mtx", "big.csv", 1, trs.Options{Method: trs.Eigen}) },
		"sweep": func() (outcome, error) {
			return a.sweep("big.mtx", "big.csv", sweepRequest{storage: trs.DenseStorage, values: []float64{2}})
		},
	} {
		o, err := solve()
		if err != nil || o.failure == nil || o.solution != nil {
			t.Fatalf("%s: %+v, %v", name, o, err)
		}
		stdout.Reset()
		if err := a.print(o.report); err != nil || !strings.Contains(stdout.String(), `"status":"canceled"`) {
			t.Errorf("%s: %.200s, %v", name, &stdout, err)
		}
	}
}
