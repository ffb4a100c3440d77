package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/nist"
	"github.com/ballast/ballast/internal/testenv"
)

func readText(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Each sum of squares is the least that 300 random starts found.
func TestSearchSolvesPublicQuestions(t *testing.T) {
	for _, c := range []struct {
		file, model string
		rss         float64
	}{
		{"growth.csv", "y=a*exp(-b*x)+c", 569924.59},
		{"concave.csv", "y=a*exp(-b*x)+c", 10555038.5},
		{"saturation.csv", "y=a*exp(-b*x)+c", 1.0847383e-5},
		{"power.csv", "y=c+a*x^m", 0.44894390},
		{"step.csv", "y=-a/(1+exp(-b*(x-m)))", 0.00701711},
		{"peak.csv", "y=a*exp(-(x-m)^2/(2*s^2))", 0.40573106},
		{"dose.csv", "log(y)=a+(b-a)/(1+(x/m)^k)", 0.16674616},
		{"numbered.txt", "y=a*exp(-b*exp(-c*x))", 9.0762242},
	} {
		for _, start := range []string{"", " --start a=1"} {
			got := anyFit(t, "--model "+c.model+start, readText(t, filepath.Join(testenv.Data(t, "fits"), c.file)))
			if got.Status != "converged" || math.Abs(got.RSS/c.rss-1) > 1e-7 {
				t.Errorf("%s%s: got %+v", c.file, start, got)
			}
		}
	}
}

func nistFlags(set nist.Set) string { return "--model " + strings.Join(strings.Fields(set.Model), "") }

func TestSearchReachesNISTsSums(t *testing.T) {
	for _, set := range nist.All(t) {
		// The residuals of Lanczos1 are rounding.
		if got := anyFit(t, nistFlags(set), readText(t, set.Path)); got.Status != "converged" || math.Abs(got.RSS-set.RSS) > 1e-9*set.RSS+1e-26 {
			t.Errorf("%s: got %+v; want rss %v", set.Name, got, set.RSS)
		}
	}
}

func familyNamed(name string) family {
	return families[slices.IndexFunc(families, func(f family) bool { return f.name == name })]
}

func TestSearchFindsTheSameFitInAnyUnits(t *testing.T) {
	// These models can absorb any scale of x and y, and those marked true a new origin of x too.
	for name, shifts := range map[string]bool{
		"decay": true, "two rates": true, "peak": true, "logistic": true, "Richards": true, "Arrhenius": true, "logarithm": true,
		"sine": true, "broken line": true, "quadratic ratio": true, "shifted power": true, "power": false, "Hill": false, "inhibition": false,
	} {
		f := familyNamed(name)
		x, y, _ := f.synthetic(t, 2, 40, 0.002)
		floats.Scale(100/(f.to-f.from), x)
		want := anyFit(t, "--model y="+f.model, tableOf(x, y))
		for _, c := range []struct{ x, y, origin float64 }{{1e6, 1, 0}, {1e-6, 1, 0}, {1, 1e6, 0}, {1, 1e-6, 0}, {1e-6, 1e6, 0}, {1, 1, 1900}} {
			if c.origin != 0 && !shifts {
				continue
			}
			u, v := floats.ScaleTo(slices.Clone(x), c.x, x), floats.ScaleTo(slices.Clone(y), c.y, y)
			floats.AddConst(c.origin, u)
			if got := anyFit(t, "--model y="+f.model, tableOf(u, v)); got.Status != "converged" || math.Abs(got.RSS/c.y/c.y/want.RSS-1) > 1e-6 {
				t.Errorf("%s with %+v: got %+v; want %+v", name, c, got, want)
			}
		}
	}
}

func TestSearchPrefersTheUsualOfEqualFits(t *testing.T) {
	for seed := uint64(0); seed < 20; seed += 2 { // even rows, on which a frequency has aliases
		x, y, _ := familyNamed("sine").synthetic(t, seed, 100, 0.1)
		if got := anyFit(t, "--model y=a*sin(w*x+p)+c", tableOf(x, y)).Params; got["w"] < 0 || got["w"] > 26 || math.Abs(got["p"]) > math.Pi {
			t.Errorf("seed %d: got %v", seed, got)
		}
	}
	x, y, _ := familyNamed("three rates").synthetic(t, 0, 60, 1e-3)
	if got := anyFit(t, "--model y="+familyNamed("three rates").model+" --start b=15,f=0.5", tableOf(x, y)).Params; got["b"] < got["d"] || got["d"] < got["f"] {
		t.Errorf("the terms are not in the order of --start: %v", got)
	}
}

func TestSearchHonoursFlags(t *testing.T) {
	f := familyNamed("peak")
	x, y, start := f.synthetic(t, 0, 80, 0.02)
	y[3], y[4] = 500, 600
	for _, flags := range []string{
		"--loss cauchy --loss-scale 0.1", "--weights x>6", "--sigma 1+y^2 --absolute-sigma", "--weights x>6 --bounds a=-1:1,s=3:3",
		"--weights x>6 --method gauss-newton",
	} {
		line := "--model y=" + f.model + " " + flags
		want, got := anyFit(t, line+" --start "+start, tableOf(x, y)), anyFit(t, line, tableOf(x, y))
		if got.Status != "converged" || math.Abs(got.Params["m"]/want.Params["m"]-1) > 1e-6 || math.Abs(got.StdErr["m"]/want.StdErr["m"]-1) > 1e-4 {
			t.Errorf("%s: got %+v; want %+v", flags, got, want)
		}
	}
}

func TestSearchOnASampleFitsAllRows(t *testing.T) {
	for _, name := range []string{"peak", "sine", "critical power"} {
		f := familyNamed(name)
		x, y, start := f.synthetic(t, 1, 20*sampleRows, 0.3)
		line := "--model y=" + f.model + " --sigma 1+x"
		want, got := anyFit(t, line+" --start "+start, tableOf(x, y)), anyFit(t, line, tableOf(x, y))
		if got.Status != "converged" || got.Rows != len(x) || math.Abs(got.RSS/want.RSS-1) > 1e-9 {
			t.Errorf("%s: got %+v; want %+v", name, got, want)
		}
	}
}

// curve returns a table of f at 1, 2, … 30, with a ripple for noise.
func curve(f func(x float64) float64) string {
	x, y := floats.Span(make([]float64, 30), 1, 30), make([]float64, 30)
	for i := range x {
		y[i] = f(x[i]) + 0.02*math.Sin(x[i]*x[i])
	}
	return tableOf(x, y)
}

func TestSearchReport(t *testing.T) {
	decay := curve(func(x float64) float64 { return 5*math.Exp(-x/8) + 2 })
	twins := curve(func(x float64) float64 { return math.Exp(-(x-8)*(x-8)/4) + 0.97*math.Exp(-(x-22)*(x-22)/4) })
	for _, c := range []struct {
		flags, table string
		status       int
		want         string
	}{
		{"y=a*exp(-b*x)+c", decay, 0, "a, b, c (the names that are not columns)"},
		{"y=a*exp(-b*x)+c --start c=1 --bounds b=0:", decay, 0, "  a (the names"},
		{"y=a*exp(-b*x)+c", decay, 0, "20 of 20 starts agreed"},
		{"y=a*exp(-x/X)+c", decay, 0, "a, X, c (the names"},
		{"y=a*exp(-(x-m)^2/s^2) --start a=1,m=900,s=1", twins, 0, "so other starts were searched"},
		{"y=a*exp(-(x-m)^2/s^2)", twins, 0, "a different fit is nearly as good"},
		{"y=a*tanh(b*x)", curve(func(x float64) float64 { return x + x*x/50 }), exitNoSolution, "not converged"},
		{"y=a*log(x+b)+c", curve(func(x float64) float64 { return x + x*x/50 }), exitNoSolution, "runs off"},
		{"y=a*b*exp(-x/t)+c", decay, 0, "do not determine a, b:"},
		{"y=a*x/(k+x) --bounds k=0:", curve(func(x float64) float64 { return x + x*x/50 }), exitNoSolution, "not converged"},
		{"y=a*exp(b*x)", "x,y\n2000,1\n2001,2\n2002,4.1\n2003,8\n", exitNoSolution, "write (x - 2000) for x"},
	} {
		if r := ballast("fit - --model "+c.flags, c.table); r.status != c.status || !strings.Contains(r.stdout+r.stderr, c.want) {
			t.Errorf("%s: got %+v; want %q", c.flags, r, c.want)
		}
	}
	if got := anyFit(t, "--model y=a*exp(-(x-m)^2/s^2)", twins); got.OtherFit == nil || math.Abs(got.Params["m"]-8)+math.Abs(got.OtherFit.Params["m"]-22) > 0.2 ||
		got.OtherFit.RSS <= got.RSS || !slices.Equal(got.Search.Inferred, []string{"a", "m", "s"}) {
		t.Errorf("got %+v", got)
	}
	if got := anyFit(t, "--model y=a*exp(-b*x)+c --start a=5,b=0.1,c=2", decay); got.Search != nil {
		t.Errorf("a good start led to a search: %+v", got)
	}
}

// The solver calls the point x, which here is a column.
func TestAPlateauIsBlamedOnAParameter(t *testing.T) {
	x := []float64{0.8, 11, 12, 16, 32, 38, 44, 48, 56, 64}
	y := []float64{0.5, 1.01, 0.99, 1.01, 0.99, 1.01, 1, 0.99, 1.01, 0.99}
	r := ballast("fit - --model y=rise*exp(-rate*x)+level --start rise=1,rate=5,level=1", tableOf(x, y))
	if r.status != exitNoSolution || !strings.Contains(r.stdout, "rise is on a plateau") && !strings.Contains(r.stdout, "rate is on a plateau") {
		t.Errorf("got %+v", r)
	}
}

func TestSlipsAreNotTakenForParameters(t *testing.T) {
	const table = "time,pressure,Temperature (K),x1,x2,y\n0,1,2,3,4,5\n1,2,4,1,1,3\n2,3,3,8,2,4\n3,5,1,2,7,0\n4,4,9,2,3,1\n"
	for model, want := range map[string]string{
		"y=a*t+b":                "a*t+b has no column in it",
		"Y2=a*time":              "Y2 has no column in it",
		"y=a":                    "has no column in it",
		"y=a*time+b*presure":     "presure looks like the column pressure",
		"y=a*time+b*tmie":        "tmie looks like the column time",
		"y=a*time+b*temp":        `temp looks like the column "Temperature (K)"`,
		"y=a*x1+b*x3":            "x3 looks like the column x1",
		"y=a*E^(-b*time)":        "write exp(x) for E^x",
		"y=a*pow(ℯ,time/b)":      "ℯ looks like Euler's number",
		"y=a*e^(-b*time)":        "write exp(x)",
		"y=time":                 "no parameter to fit",
		"log(y)=a*time":          "line 5: log(y) is -Inf",
		"y=a*log(time)":          "see standard input: line 2 where y = 5, time = 0",
		"y=a*time --bounds b=0:": "--bounds gives b, which the formula does not use",
	} {
		wantRefusal(t, ballast("fit - --model "+model, table), want)
	}
	for _, model := range []string{"y=a*(x1-x0)", "y=e*(time-time0)", "y=E*time+E^2", "y=E^time --bounds E=0:", "y=lime*time+e^2", "y=a*time+temp --bounds temp=:", "y-a*time=0", "a*time+b=y"} {
		if r := ballast("fit - --model "+model, table); r.status != 0 {
			t.Errorf("%s: got %+v", model, r)
		}
	}
	wantRefusal(t, ballast("fit - --model y=a*x+b", "1 2\n3 4\n"), "type --model 'col2=a*col1+b'")
}

// benchmarkFit times the whole command, and reports the time of the solve alone too.
func benchmarkFit(b *testing.B, name, flags, table string) {
	b.Run(name, func(b *testing.B) {
		var got searchJSON
		for b.Loop() {
			if got = anyFit(b, flags, table); got.Status != "converged" {
				b.Fatalf("got %+v", got)
			}
		}
		b.ReportMetric(got.Seconds, "solve-s")
	})
}

func BenchmarkSearchNIST(b *testing.B) {
	for _, set := range nist.All(b) {
		benchmarkFit(b, set.Name, nistFlags(set), readText(b, set.Path))
	}
}

func BenchmarkSearchMillionRows(b *testing.B) {
	for _, name := range []string{"decay", "peak", "sine", "peaks on decay"} {
		f := familyNamed(name)
		x, y, start := f.synthetic(b, 0, 1e6, 0.1)
		table := tableOf(x, y)
		benchmarkFit(b, name+"/true start", fmt.Sprintf("--model y=%s --start %s", f.model, start), table)
		benchmarkFit(b, name+"/no start", "--model y="+f.model, table)
	}
}

// The model's own rounding is 1e-6 of the sum of squares, and hides the near part of the bowl in m.
func TestAFitWhoseModelRoundsBadlyConverges(t *testing.T) {
	table := readText(t, filepath.Join(testenv.Data(t, "fits"), "survival.csv"))
	for _, start := range []string{"", " --start lN0=7,k=-0.1,m=100"} {
		got := anyFit(t, "--model lcfu~lN0+log10(1-(1-10^(k*t))^m)"+start, table)
		if got.Status != "converged" || math.Abs(got.RSS-0.55827) > 1e-5 || math.Abs(got.Params["m"]-46570) > 10 || got.OtherFit != nil {
			t.Errorf("from%s: got %+v", start, got)
		}
	}
}

func TestAPlateauIsPutDownToAParameter(t *testing.T) {
	r := ballast("fit - --model y=a*tanh(b*x)", curve(func(float64) float64 { return 3 }))
	if text := r.stdout + r.stderr; strings.Contains(text, "x is on") || !strings.Contains(text, "b is on a plateau") {
		t.Errorf("got %+v", r)
	}
}
