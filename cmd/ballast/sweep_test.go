package main

import (
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/matfile"
)

type sweepJSON struct {
	Status, Backend string
	Least           float64 `json:"least_eigenvalue"`
	Points          []struct {
		Status                                  string
		Radius, Lambda, Norm, Value, Derivative *float64
	}
}

func TestSweep(t *testing.T) {
	inScratch(t, map[string]string{"saddle.csv": "1,2\n2,1\n"})
	null := math.NaN()
	for _, c := range []struct {
		flags, g, statuses string
		want               []float64 // radius, lambda, norm, value and derivative of each point
	}{
		{"--lambda 7,1,-5,2", "3 3", "solved not-definite not-definite solved", []float64{
			null, 7, 0.3 * math.Sqrt2, -1.53, -0.03 * math.Sqrt2,
			null, 1, null, null, null,
			null, -5, null, null, null,
			null, 2, 0.6 * math.Sqrt2, -2.52, -0.12 * math.Sqrt2,
		}},
		{"--radius 2:0.5:2", "2.8284271247461903 2.8284271247461903", "hard-case boundary", []float64{
			2, 1, 2, -4, null,
			0.5, 5, 0.5, -1.625, -0.0625,
		}},
	} {
		for _, method := range []string{"", " --method tridiagonal", " --method schur"} {
			r := ballast("sweep saddle.csv - --json --backend go "+c.flags+method, c.g)
			got := decode[sweepJSON](t, r)
			var statuses []string
			var cells []float64
			for _, p := range got.Points {
				statuses = append(statuses, p.Status)
				for _, v := range []*float64{p.Radius, p.Lambda, p.Norm, p.Value, p.Derivative} {
					if v == nil {
						v = &null
					}
					cells = append(cells, *v)
				}
			}
			same := func(x, y float64) bool { return math.Abs(x-y) < 1e-13 || math.IsNaN(x) && math.IsNaN(y) }
			if got.Status != "solved" || got.Backend != "go" || !same(got.Least, -1) ||
				strings.Join(statuses, " ") != c.statuses || !floats.EqualFunc(cells, c.want, same) {
				t.Errorf("%s%s: got %s", c.flags, method, r.stdout)
			}
		}
	}
}

func TestSweepOutputs(t *testing.T) {
	inScratch(t, nil)
	r := ballast("sweep H.mtx g.mtx --lambda 0,3 --out t.csv --steps s.npy --plot p.svg", "")
	if text := strings.Join(strings.Fields(r.stdout), " "); r.status != exitSolved || !strings.Contains(text, "0 - - - not-definite 3 1 -3.75 ") {
		t.Errorf("got %+v", r)
	}
	if steps, err := matfile.Read("s.npy"); err != nil || !floats.EqualApprox(steps.RawMatrix().Data, append(make([]float64, 4), exampleStep...), 1e-13) {
		t.Errorf("steps %v, %v", steps, err)
	}
	decode[sweepJSON](t, ballast("sweep H.mtx g.mtx --radius 0.1:10:60 --json --out r.tsv --plot p.png", ""))
	decode[sweepJSON](t, ballast("sweep H.mtx g.mtx --lambda -1 --json --plot nothing.svg", ""))
	for name, want := range map[string]string{
		"t.csv": "lambda,norm,value,derivative\n0,+Inf,-Inf,-Inf\n3,", "r.tsv": "radius\tlambda\tnorm\tvalue\tderivative\n0.1\t",
		"p.svg": "model value", "nothing.svg": "least eigenvalue", "p.png": "\x89PNG",
	} {
		if data, err := os.ReadFile(name); err != nil || !strings.Contains(string(data), want) {
			t.Errorf("%s: %.80q, %v", name, data, err)
		}
	}
}

func TestSweepBadInput(t *testing.T) {
	inScratch(t, map[string]string{"g.svg": "1 2 3 4\n"})
	for line, want := range map[string]string{
		"g.mtx":                       "either --lambda or --radius",
		"g.mtx --lambda 1 --radius 1": "either --lambda or --radius",
		"g.mtx --radius 1,0":          "--radius must be positive",
		"g.mtx --radius 1e300":        "overflows",
		"g.mtx --lambda 3:9:1e6 --steps s.npy --max-mib 1": "limit of 1 MiB",
		"absent --lambda 1:2:1e12":                         "--lambda: the list has more than",
		"absent --lambda 1 --method eigen":                 "tridiagonal or schur",
		"absent --lambda 1 --plot p.jpg":                   `--plot "p.jpg": the extension`,
		"absent --lambda 1 --plot none/p.png":              "cannot write",
		"absent --lambda 1 --steps s.json":                 "--steps",
		"absent --lambda 1 --steps s.csv --out s.csv":      "both name",
		"g.svg --lambda 1 --plot ./g.svg":                  "would overwrite an input",
		"g.mtx --lambda 1 --steps H.mtx":                   "would overwrite an input",
	} {
		wantRefusal(t, ballast("sweep H.mtx "+line, ""), want)
	}
}
