package main

import (
	"bytes"
	"context"
	"encoding/json"
	"image/png"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers"
)

const rosenbrock = "100*(y-x^2)^2+(1-x)^2 --start x=-1.2,y=1"

type minimizeJSON struct {
	Status, Method string
	X              map[string]float64
	Value          float64
	Iterations     int
	AtBound        []string `json:"at_bound"`
}

// decodeFailure is decode for a run that found no solution.
func decodeFailure[T any](t *testing.T, r result) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(r.stdout), &v); err != nil || r.status != exitNoSolution || r.stderr == "" {
		t.Fatalf("%+v: %v", r, err)
	}
	return v
}

func wantPicture(t *testing.T, path string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err == nil {
		_, err = png.Decode(bytes.NewReader(data))
	}
	if err != nil {
		t.Error(err)
	}
}

func TestMinimize(t *testing.T) {
	for line, want := range map[string][2]float64{ // |x| and the value
		rosenbrock:                    {1, 0},
		rosenbrock + " --method bfgs": {1, 0},
		rosenbrock + " --bounds x=:0.5 --bounds y=0:": {0.5, 0.25},
		rosenbrock + " --bounds x=2:2,y=-inf:inf":     {2, 1},
		"cos(x)+cos(y) --start x=0 --start y=0":       {math.Pi, -2},
		"x-log(x) --start x=10":                       {1, 1},
		"-x*exp(-x) --start x=1/4":                    {1, -1 / math.E},
		"--start x=pi/2 -x^2+x^4/2":                   {1, -0.5},
		"--start x=3 -- -x^2+x^4/2":                   {1, -0.5},
		"abs(x) --start x=0":                          {0, 0},
		"x^2+y^2-abs(x)/1e6 --start x=0,y=1":          {5e-7, -2.5e-13},
		"x^2+y^2-abs(x) --start x=0,y=1":              {0.5, -0.25},
		"x^1.5-x --start x=0 --bounds x=0:":           {4.0 / 9, -4.0 / 27},
		"sqrt(x) --start x=1 --bounds x=0:":           {0, 0},
	} {
		got := decode[minimizeJSON](t, ballast("minimize --json "+line, ""))
		if got.Status != "converged" || !floats.EqualApprox([]float64{math.Abs(got.X["x"]), got.Value}, want[:], 1e-7) {
			t.Errorf("%s: got %+v; want %v", line, got, want)
		}
	}
}

func TestMinimizeTakesEveryMethod(t *testing.T) {
	for _, m := range solvers.Methods() {
		line := "minimize (x-1)^2+2*(y+x)^2 --start x=3,y=1 --json --method " + m.String()
		if m == solvers.GridSearch || m == solvers.RandomSearch {
			wantRefusal(t, ballast(line, ""), "finite bounds on every variable, and x has")
			line += " --bounds x=-5:5,y=-5:5"
		}
		var got minimizeJSON
		r := ballast(line, "")
		if err := json.Unmarshal([]byte(r.stdout), &got); err != nil || got.Method != m.String() {
			t.Fatalf("%v: got %+v, %v", m, r, err)
		}
		// A method that only samples makes no claim.
		solved := r.status == exitSolved && got.Status == "converged" && got.Value <= 1e-8
		if sampled := r.status == exitNoSolution && got.Status == "sampled"; !solved && !sampled {
			t.Errorf("%v: got %+v", m, r)
		}
	}
}

func TestMinimizeWithoutSolution(t *testing.T) {
	inScratch(t, nil)
	for line, want := range map[string]string{
		"x*y --start x=0,y=0":              "unbounded",
		"-abs(x) --start x=0":              "unbounded",
		rosenbrock + " --max-iterations 3": "iteration-limit",
	} {
		if got := decodeFailure[minimizeJSON](t, ballast("minimize --json --out x.csv --plot p.svg "+line, "")); got.Status != want {
			t.Errorf("%s: got %+v; want %s", line, got, want)
		}
	}
	if _, err := os.Stat("x.csv"); err == nil {
		t.Error("x.csv was written")
	}
}

func TestMinimizeOutputs(t *testing.T) {
	inScratch(t, nil)
	r := ballast("minimize (b-2)^2+(a-1)^2 --start b=9,a=0 --bounds b=3:4 --out x.csv --plot two.png", "")
	if !strings.Contains(strings.Join(strings.Fields(r.stdout), " "), "b 3 at a bound a 1") ||
		!strings.Contains(r.stderr, "b starts at its bound 4") {
		t.Errorf("got %+v", r)
	}
	if x, err := new(matfile.Reader).Vector("x.csv"); err != nil || !floats.EqualApprox(x, []float64{3, 1}, 1e-12) {
		t.Errorf("x.csv holds %v, %v", x, err)
	}
	wantPicture(t, "two.png")
	for _, line := range []string{"x^2 --start x=0", "x*log(x)+y^2 --start x=2,y=0 --method powell", "x^2+y^2+z^2 --start x=1,y=2,z=3"} {
		decode[minimizeJSON](t, ballast("minimize --json --plot p.png "+line, ""))
		wantPicture(t, "p.png")
	}
}

func TestMinimizeRefusals(t *testing.T) {
	for line, want := range map[string]string{
		"2+pi":                               "has no variable",
		"e^x-x":                              "write exp(x)",
		"log(-1-x^2)":                        "no point at which the formula is finite",
		"--start x=1":                        "missing argument: FORMULA",
		"-x+e^x --start x=1":                 `character 4, at "e^x": unknown name "e"`,
		"x^2 --start x=1,y=2":                "gives y, which the formula does not use",
		"x^2 --start x=1 --start x=2":        "gives x twice",
		"x^2 --start x=1,5":                  "decimal mark",
		"x^2 --start x=one":                  "not a number",
		"x^2 --start x=0/0":                  "not a number",
		"x^2 --start x=inf":                  "must be finite",
		"x^2 --start x=1 --bounds y=0:":      "the bounds give y, which the formula does not use",
		"x^2 --start x=1 --bounds x=0":       "LOW:HIGH",
		"x^2 --start x=1 --bounds x=2:1":     "no number lies within",
		"x^2 --start x=1 --bounds x=inf:":    "no number lies within",
		"x^2 --start x=1 --method magic":     "trust-region",
		"x^2 --start x=1 --max-iterations 0": "at least 1",
		"log(x) --start x=-1":                "NaN at the start",
		"sqrt(x) --start x=0 --method bfgs":  "derivative by x is +Inf",

		strings.Repeat("(", 5000) + "x --start x=1": "nested too deeply",
	} {
		wantRefusal(t, ballast("minimize "+line, ""), want)
	}
}

func TestInterruptKeepsTheBestPoint(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot interrupt itself")
	}
	a := &app{}
	if err := a.openBackend(); err != nil {
		t.Fatal(err)
	}
	self, err := os.FindProcess(os.Getpid())
	if err != nil {
		t.Fatal(err)
	}
	var r solvers.Result
	head, err := a.search(func(ctx context.Context) (_ solvers.Status, err error) {
		interruptAtThree := func(it solvers.Iteration) (err error) {
			if it.Iterations == 3 {
				if err = self.Signal(os.Interrupt); err == nil {
					<-ctx.Done()
				}
			}
			return err
		}
		quartic := solvers.Problem{Func: func(x []float64) float64 { return math.Pow(x[0], 4) }}
		r, err = solvers.Minimize(ctx, quartic, []float64{7}, solvers.Options{Callback: interruptAtThree})
		return r.Status, err
	})
	o := searchOutcome(head, r.Status, "", byName{}, nil)
	if err != nil || head.Status != "canceled" || !(r.F < 7*7*7*7) || o.failure == nil || o.solution != nil {
		t.Errorf("got %+v, %+v, %v", head, r, err)
	}
}
