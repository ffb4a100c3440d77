package fit_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/datafile"
	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/internal/nist"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers"
)

func readPublic(t *testing.T, file string, names ...string) columns {
	t.Helper()
	return must(datafile.File(testenv.Data(t, "fits", file)).Columns(names...))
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
		for _, start := range []values{nil, {"a": 1}} {
			got := curve(t, c.model, readPublic(t, c.file, "x", "y"), fit.Options{Start: start})
			if got.Status != solvers.Converged || math.Abs(got.RSS/c.rss-1) > 1e-7 {
				t.Errorf("%s from %v: got %v", c.file, start, got)
			}
		}
	}
}

// The model's own rounding is 1e-6 of the sum of squares, and hides the near part of the bowl in m.
func TestAModelThatRoundsBadlyConverges(t *testing.T) {
	for _, start := range []values{nil, {"lN0": 7, "k": -0.1, "m": 100}} {
		got := curve(t, "lcfu ~ lN0+log10(1-(1-10^(k*t))^m)", readPublic(t, "survival.csv"), fit.Options{Start: start})
		if got.Status != solvers.Converged || math.Abs(got.RSS-0.55827) > 1e-5 || math.Abs(got.Params["m"].Value-46570) > 10 || got.Rival != nil {
			t.Errorf("from %v: got %v", start, got)
		}
	}
}

func TestSearchReachesNISTsSums(t *testing.T) {
	for _, set := range nist.All(t) {
		// The residuals of Lanczos1 are rounding.
		if got := curve(t, set.Model, set.Columns, fit.Options{}); got.Status != solvers.Converged || math.Abs(got.RSS-set.RSS) > 1e-9*set.RSS+1e-26 {
			t.Errorf("%s: got %v; want rss %v", set.Name, got, set.RSS)
		}
	}
}

func TestSearchFindsTheSameFitInAnyUnits(t *testing.T) {
	// These models can absorb any scale of x and y, and those marked true a new origin of x too.
	for name, shifts := range map[string]bool{
		"decay": true, "two rates": true, "peak": true, "logistic": true, "Richards": true, "Arrhenius": true, "logarithm": true,
		"sine": true, "broken line": true, "quadratic ratio": true, "shifted power": true, "power": false, "Hill": false, "inhibition": false,
	} {
		f := familyNamed(name)
		data, _ := f.synthetic(t, 2, 40, 0.002)
		x, y := data["x"], data["y"]
		floats.Scale(100/(f.to-f.from), x)
		want := curve(t, "y="+f.model, data, fit.Options{})
		for _, c := range []struct{ x, y, origin float64 }{{1e6, 1, 0}, {1e-6, 1, 0}, {1, 1e6, 0}, {1, 1e-6, 0}, {1e-6, 1e6, 0}, {1, 1, 1900}} {
			if c.origin != 0 && !shifts {
				continue
			}
			u, v := floats.ScaleTo(slices.Clone(x), c.x, x), floats.ScaleTo(slices.Clone(y), c.y, y)
			floats.AddConst(c.origin, u)
			got := curve(t, "y="+f.model, columns{"x": u, "y": v}, fit.Options{})
			if got.Status != solvers.Converged || math.Abs(got.RSS/c.y/c.y/want.RSS-1) > 1e-6 {
				t.Errorf("%s with %+v: got %v; want %v", name, c, got, want)
			}
		}
	}
}

func TestSearchPrefersTheUsualOfEqualFits(t *testing.T) {
	for seed := uint64(0); seed < 20; seed += 2 { // even rows, on which a frequency has aliases
		data, _ := familyNamed("sine").synthetic(t, seed, 100, 0.1)
		got := curve(t, "y=a*sin(w*x+p)+c", data, fit.Options{})
		if w, p := got.Params["w"].Value, got.Params["p"].Value; w < 0 || w > 26 || math.Abs(p) > math.Pi {
			t.Errorf("seed %d: got %v", seed, got)
		}
	}
	f := familyNamed("three rates")
	data, _ := f.synthetic(t, 0, 60, 1e-3)
	if got := curve(t, "y="+f.model, data, fit.Options{Start: values{"b": 15, "f": 0.5}}).Params; got["b"].Value < got["d"].Value || got["d"].Value < got["f"].Value {
		t.Errorf("the terms are not in the order of the start: %v", got)
	}
}

func TestSearchHonoursOptions(t *testing.T) {
	f := familyNamed("peak")
	data, truth := f.synthetic(t, 0, 80, 0.02)
	data["y"][3], data["y"][4] = 500, 600
	for _, opts := range []fit.Options{
		{Loss: solvers.CauchyLoss, LossScale: 0.1},
		{Weights: "x>6"},
		{Sigma: "1+y^2", AbsoluteSigma: true},
		{Weights: "x>6", Bounds: bounds{"a": {-1, 1}, "s": {3, 3}}},
		{Weights: "x>6", Solver: solvers.Options{Method: solvers.GaussNewton}},
		{Weights: "x>6", Solver: solvers.Options{Seed: 5}},
	} {
		got := curve(t, "y="+f.model, data, opts)
		opts.Start = truth
		m, want := got.Params["m"], curve(t, "y="+f.model, data, opts).Params["m"]
		if got.Status != solvers.Converged || math.Abs(m.Value/want.Value-1) > 1e-6 || math.Abs(m.StdErr/want.StdErr-1) > 1e-4 {
			t.Errorf("%+v: got %v; want m = %v", opts, got, want)
		}
	}
}

func TestSearchOnASampleFitsAllRows(t *testing.T) {
	const rows = 20_000
	for _, name := range []string{"peak", "sine", "critical power"} {
		f := familyNamed(name)
		data, truth := f.synthetic(t, 1, rows, 0.3)
		want, got := curve(t, "y="+f.model, data, fit.Options{Sigma: "1+x", Start: truth}), curve(t, "y="+f.model, data, fit.Options{Sigma: "1+x"})
		if got.Status != solvers.Converged || got.Rank+got.DegreesOfFreedom != rows || math.Abs(got.RSS/want.RSS-1) > 1e-9 {
			t.Errorf("%s: got %v; want %v", name, got, want)
		}
	}
}

// rippled returns f at 1, 2, … 30, with a ripple for noise.
func rippled(f func(x float64) float64) columns {
	x, y := floats.Span(make([]float64, 30), 1, 30), make([]float64, 30)
	for i := range x {
		y[i] = f(x[i]) + 0.02*math.Sin(x[i]*x[i])
	}
	return columns{"x": x, "y": y}
}

const onePeak = "y = a*exp(-(x-m)^2/s^2)"

var (
	twinPeaks = rippled(func(x float64) float64 { return math.Exp(-(x-8)*(x-8)/4) + 0.97*math.Exp(-(x-22)*(x-22)/4) })
	lostStart = values{"a": 1, "m": 900, "s": 1}
)

func TestWhenACompleteStartLeadsToASearch(t *testing.T) {
	near := values{"a": 1, "m": 21, "s": 2}
	for _, c := range []struct {
		opts     fit.Options
		searched bool
		place    float64
	}{
		{fit.Options{Start: near}, false, 22},
		{fit.Options{Start: near, Solver: solvers.Options{Multistart: &solvers.Multistart{}}}, true, 8},
		{fit.Options{Start: lostStart}, true, 8},
		{fit.Options{Start: near, Solver: solvers.Options{MaxIterations: 1}}, false, 22},
		{fit.Options{Start: near, Solver: solvers.Options{MaxEvaluations: 3}}, false, 22},
	} {
		if got := curve(t, onePeak, twinPeaks, c.opts); (got.Multistart != nil) != c.searched || math.Abs(got.Params["m"].Value-c.place) > 1 {
			t.Errorf("%+v: got %v", c.opts, got)
		}
	}
}

func TestARivalIsAStartForTheOtherFit(t *testing.T) {
	best := curve(t, onePeak, twinPeaks, fit.Options{})
	if best.Rival == nil || !strings.Contains(best.String(), "a different fit is nearly as good") {
		t.Fatalf("got %v", best)
	}
	other := curve(t, onePeak, twinPeaks, fit.Options{Start: best.Rival.Params})
	if math.Abs(other.Params["m"].Value-22) > 0.1 || math.Abs(other.RSS/best.Rival.RSS-1) > 1e-9 || other.RSS <= best.RSS {
		t.Errorf("got %v after %v", other, best)
	}
}

// Without the parameters' names, the solver would call the point x, which here is a column.
func TestAPlateauIsPutDownToAParameter(t *testing.T) {
	got := curve(t, "y = a*tanh(b*x)", rippled(func(float64) float64 { return 3 }), fit.Options{})
	if got.Status != solvers.Flat || !strings.HasPrefix(got.Reason.Test, "b is on a plateau") {
		t.Errorf("got %v", got)
	}
}

func benchmarkCurve(b *testing.B, name, model string, data columns, start values) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			if got := curve(b, model, data, fit.Options{Start: start}); got.Status != solvers.Converged {
				b.Fatalf("got %v", got)
			}
		}
	})
}

func BenchmarkSearchNIST(b *testing.B) {
	for _, set := range nist.All(b) {
		benchmarkCurve(b, set.Name, set.Model, set.Columns, nil)
	}
}

func BenchmarkSearchMillionRows(b *testing.B) {
	for _, name := range []string{"decay", "peak", "sine", "peaks on decay"} {
		f := familyNamed(name)
		data, truth := f.synthetic(b, 0, 1e6, 0.1)
		benchmarkCurve(b, fmt.Sprint(name, "/true start"), "y="+f.model, data, truth)
		benchmarkCurve(b, fmt.Sprint(name, "/no start"), "y="+f.model, data, nil)
	}
}
