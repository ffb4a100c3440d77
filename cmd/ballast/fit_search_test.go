package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/fit"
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

func tableOf(x, y []float64) string {
	var text strings.Builder
	text.WriteString("x,y\n")
	for i := range x {
		fmt.Fprintf(&text, "%v,%v\n", x[i], y[i])
	}
	return text.String()
}

type searchJSON struct {
	fitJSON
	Search *struct {
		Starts, Agreed int
		Inferred       []string
	}
	OtherFit *struct {
		Params map[string]float64
		RSS    float64
	} `json:"other_fit"`
}

// anyFit returns the report of a fit, whatever its status.
func anyFit(t testing.TB, flags, table string) (got searchJSON) {
	t.Helper()
	r := ballast("fit - --json "+flags, table)
	if err := json.Unmarshal([]byte(r.stdout), &got); err != nil {
		t.Fatalf("%s: got %+v", flags, r)
	}
	return got
}

func TestFitAgreesWithTheLibraryOnNIST(t *testing.T) {
	for _, set := range nist.All(t) {
		model, text := strings.Join(strings.Fields(set.Model), ""), readText(t, set.Path)
		for _, start := range [][]float64{nil, set.Starts[0], set.Starts[1]} {
			line, options := "fit - --json --model "+model, fit.Options{Start: map[string]float64{}}
			for j, value := range slices.Backward(start) { // the order of the flags must not matter
				line += fmt.Sprintf(" --start %s=%v", set.Parameters[j], value)
				options.Start[set.Parameters[j]] = value
			}
			got := decode[uncertaintyJSON](t, ballast(line, text))
			want, err := fit.Curve(t.Context(), model, set.Columns, options)
			if err != nil || got.RSS != want.RSS || got.DOF != want.DegreesOfFreedom || *got.RSquared != want.RSquared {
				t.Errorf("%s from %v: got %+v; want %v, %v", set.Name, start, got, want, err)
			}
			for name, p := range want.Params {
				if e := (fit.Estimate{Value: got.Params[name], StdErr: got.StdErr[name], Low: got.Low[name], High: got.High[name]}); e != p {
					t.Errorf("%s from %v: %s is %v; want %v", set.Name, start, name, e, p)
				}
			}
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
		"y=a*log(time)":          "standard input: line 2: the search found no parameters",
		"y=a*time --bounds b=0:": "the bounds give b, which the formula does not use",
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
