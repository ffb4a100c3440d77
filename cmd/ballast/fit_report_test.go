package main

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/testenv"
)

type uncertaintyJSON struct {
	fitJSON
	Low         map[string]float64 `json:"ci95_low"`
	High        map[string]float64 `json:"ci95_high"`
	ResidualSD  float64            `json:"residual_sd"`
	RSquared    *float64           `json:"r_squared"`
	Correlation [][]float64
	Strong      []correlatedPair `json:"strong_correlations"`
	Skipped     int
}

const (
	normal975   = 1.959963984540054
	student2975 = 4.302652729749464 // for 2 degrees of freedom: 0.95·√(2/(1 − 0.95²))
)

func wantClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestFitIntervalsOfALine(t *testing.T) {
	a, b := student2975*math.Sqrt(0.63), student2975*math.Sqrt(0.18)
	for _, model := range []string{"y=a+b*x", "y~a+b*x", "a+b*x=y", "y=a+b*x --sigma 7"} {
		got := decode[uncertaintyJSON](t, ballast("fit - --start a=0,b=0 --json --model "+model, fitLine))
		wantClose(t, model, []float64{got.Low["a"], got.High["a"], got.Low["b"], got.High["b"], *got.RSquared, got.Correlation[0][1], got.Correlation[1][1]},
			[]float64{1.3 - a, 1.3 + a, 0.8 - b, 0.8 + b, 0.64, -1.5 / math.Sqrt(3.5), 1})
		if len(got.Strong) > 0 || math.Abs(got.ResidualSD-math.Sqrt(got.RSS/2)) > 1e-12 {
			t.Errorf("%s: got %+v", model, got)
		}
	}
	if got := decode[uncertaintyJSON](t, ballast("fit - --start a=0,b=0 --json --model y-a=b*x", fitLine)); got.RSquared != nil {
		t.Errorf("R² is %v with parameters on both sides", *got.RSquared)
	}
}

func TestFitReportsStrongCorrelations(t *testing.T) {
	const line = "fit - --start a=0,b=0 --model y=a+b*(x+2000)"
	got := decode[uncertaintyJSON](t, ballast(line+" --json", fitLine))
	if len(got.Strong) != 1 || got.Strong[0].Params != [2]string{"a", "b"} {
		t.Fatalf("got %+v", got.Strong)
	}
	wantClose(t, "correlation", []float64{got.Strong[0].Correlation}, []float64{-2001.5 / math.Sqrt(2001.5*2001.5+1.25)})
	text := strings.Join(strings.Fields(ballast(line, fitLine).stdout), " ")
	for _, want := range []string{"residual sd 0.948683", "R-squared 0.64", "b 0.8 0.424264 -1.02546 to 2.62546", "a and b -0.99999984"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in %q", want, text)
		}
	}
}

func TestFitWithAbsoluteSigma(t *testing.T) {
	// With σ = 2 the variance of the slope is 4/Σ(x − x̄)², whatever the scatter.
	for text, spread := range map[string]float64{fitLine: 5, "x,y\n0,1\n1,3\n2,5\n3,7\n": 5, "x,y\n0,0\n1,0\n2,0\n": 2, "x,y\n0,1\n1,3\n": 0.5} {
		for _, flags := range []string{"--sigma 2", "--weights 0.25"} {
			r := ballast("fit - --start a=0,b=0 --json --model y=a+b*x --absolute-sigma "+flags, text)
			got, variance := decode[uncertaintyJSON](t, r), 4/spread
			wantClose(t, text, []float64{got.StdErr["b"], got.Covariance[1][1], got.High["b"] - got.Params["b"]},
				[]float64{math.Sqrt(variance), variance, normal975 * math.Sqrt(variance)})
			if r.stderr != "" {
				t.Errorf("%q: %s", text, r.stderr)
			}
		}
	}
	const line = "fit - --start a=0 --model y=a --absolute-sigma"
	wantRefusal(t, ballast(line, fitLine), "needs --sigma or --weights")
	wantRefusal(t, ballast(line+" --sigma 1 --loss huber", fitLine), "only one of them")
}

// readColumns returns some columns of a file that a command wrote.
func readColumns(t *testing.T, path string, names ...string) (columns [][]float64) {
	t.Helper()
	table, err := new(matfile.Reader).Table(path, names...)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names {
		column, err := table.Column(name)
		if err != nil {
			t.Fatal(err)
		}
		columns = append(columns, column)
	}
	return columns
}

func TestFitWritesResiduals(t *testing.T) {
	inScratch(t, map[string]string{"gaps.csv": "fitted,y\n0,1\n9,\n1,3\n2,2\n3,4\n"})
	const line = "fit gaps.csv --start a=0,b=0 --model y=a+b*fitted --skip-missing --sigma 2 --residuals "
	if r := ballast(line+"r.csv", ""); r.status != exitSolved {
		t.Fatalf("got %+v", r)
	}
	got := readColumns(t, "r.csv", "row", "fitted_", "observed", "fitted", "residual", "weighted_residual", "fitted_low", "fitted_high")
	want := [][]float64{{1, 3, 4, 5}, {0, 1, 2, 3}, {1, 3, 2, 4}, {1.3, 2.1, 2.9, 3.7}, {-0.3, 0.9, -0.9, 0.3}, {-0.15, 0.45, -0.45, 0.15}, nil, nil}
	for i, x := range want[1] {
		half := student2975 * math.Sqrt(0.9*(0.25+(x-1.5)*(x-1.5)/5))
		want[6], want[7] = append(want[6], want[3][i]-half), append(want[7], want[3][i]+half)
	}
	wantClose(t, "r.csv", slices.Concat(got...), slices.Concat(want...))

	wantRefusal(t, ballast(line+"./gaps.csv", ""), "would overwrite an input")
	wantRefusal(t, ballast(line+"r.csv --out ./r.csv", ""), "both name")
	wantRefusal(t, ballast(line+"r.xlsx", ""), "the extension must be")
	wantRefusal(t, ballast(line+"none/r.csv", ""), "cannot write")
	r := ballast("fit cooling.csv --model temperature=a+b*exp(-time/c) --start a=20,b=50,c=10 --max-iterations 1 --residuals no.csv", "")
	if _, err := os.Stat("no.csv"); err == nil || r.status != exitNoSolution || !strings.Contains(r.stderr, "no.csv is not written") {
		t.Errorf("got %+v", r)
	}
}

func TestFitSkipsMissingRowsOnlyWhenAsked(t *testing.T) {
	const line, text = "fit - --start a=0,b=0 --model y=a+b*x --sigma s --json", "x,y,s,spare\n0,1,1,\n5,,1,1\n1,3,1,NaN\nNaN,7,1,1\n2,2,1,1\n8,8,NA,1\n3,4,1,1\n"
	wantRefusal(t, ballast(line, text), "--skip-missing")
	r := ballast(line+" --skip-missing", text)
	got := decode[uncertaintyJSON](t, r)
	wantClose(t, "the line", []float64{got.Params["a"], got.Params["b"]}, []float64{1.3, 0.8})
	if got.Rows != 4 || got.Skipped != 3 || !strings.Contains(r.stderr, "3 rows of 7 are left out for missing values: lines 3, 5, 7") {
		t.Errorf("got %+v", r)
	}
	wantRefusal(t, ballast("fit - --start a=1 --model y=a*log(3-x) --skip-missing", text), "line 7: a*log(3-x) is NaN")
}

func TestFitBrokenLine(t *testing.T) {
	const text = "x,y\n0,1\n1,3\n2,5\n3,5.5\n4,4.5\n5,3.5\n" // slopes 2 and −1, which meet at (2.5, 6)
	for _, model := range []string{"if(x<c,a+b*(x-c),a+d*(x-c))", "a+(x<c?b:d)*(x-c)", "a+np.where(x>=c,d,b)*(x-c)"} {
		got := decode[fitJSON](t, ballast("fit - --json --start a=5,b=1,c=1.5,d=0 --model y~"+model, text))
		wantClose(t, model, []float64{got.Params["a"], got.Params["b"], got.Params["c"], got.Params["d"]}, []float64{6, 2, 2.5, -1})
	}
}

func TestFitPlotShowsTheBandAndTheErrorBars(t *testing.T) {
	inScratch(t, map[string]string{"line.csv": fitLine})
	for flags, want := range map[string][2]bool{
		"y=a+b*x": {true, false}, "y=a+b*x --sigma 1+x": {true, true}, "y=a+b*x --weights w": {true, false},
		"y=a*b*x": {false, false}, "y=a*x+b*w --sigma 1": {false, true}, "y=a+b*x --bounds a=:0": {true, false},
	} {
		decode[fitJSON](t, ballast("fit line.csv --json --plot p.svg --start a=1,b=1 --model "+flags, ""))
		svg, err := os.ReadFile("p.svg")
		if err != nil {
			t.Fatal(err)
		}
		if got := [2]bool{strings.Contains(string(svg), "95% confidence"), strings.Contains(string(svg), "± σ")}; got != want {
			t.Errorf("%s: a band and bars: %v, want %v", flags, got, want)
		}
	}
}

func TestFitReadsAPrintedDataFrame(t *testing.T) {
	text, err := os.ReadFile(testenv.Data(t, "fits", "numbered.txt"))
	if err != nil {
		t.Fatal(err)
	}
	got := decode[fitJSON](t, ballast("fit - --json --model y=a*exp(-b*exp(-c*x)) --start a=50,b=5,c=1", string(text)))
	if math.Abs(got.RSS-9.0762242) > 1e-7 {
		t.Errorf("got %+v", got)
	}
}
