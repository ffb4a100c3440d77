package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/nist"
)

type fitJSON struct {
	Status         string
	Params, StdErr map[string]float64
	RSS            float64
	Rows, DOF      int
	Undetermined   []string
	AtBound        []string `json:"at_bound"`
	Covariance     [][]float64
}

// fitLine has the least-squares line y = 1.3 + 0.8x, with a residual sum of squares of 1.8.
const fitLine = "x,y,w\n0,1,1\n1,3,1\n2,2,1\n3,4,0\n"

func TestFitLine(t *testing.T) {
	got := decode[fitJSON](t, ballast("fit - --model y=a+b*x --start b=0,a=0 --json", fitLine))
	// With s² = 1.8/2 and Σ(x − 1.5)² = 5, the variances are s²(1/4 + 1.5²/5) and s²/5.
	if !floats.EqualApprox(
		[]float64{got.Params["a"], got.Params["b"], got.RSS, got.StdErr["a"], got.StdErr["b"], got.Covariance[0][0], got.Covariance[1][0]},
		[]float64{1.3, 0.8, 1.8, math.Sqrt(0.63), math.Sqrt(0.18), 0.18, -0.27}, 1e-10) || got.Rows != 4 || got.DOF != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestFitOptions(t *testing.T) {
	for line, want := range map[string]float64{
		"y=a":                                   2.5,
		"y=a --method gauss-newton":             2.5,
		"log(y)=log(a)":                         math.Pow(24, 0.25),
		"y-a=0":                                 2.5,
		"y=a*pi":                                2.5 / math.Pi,
		"col2=a":                                2.5,
		"y=a --weights w":                       2,
		"y=a --weights x":                       19.0 / 6,
		"y=a --sigma 1/sqrt(x+1)":               2.9,
		"y=a --bounds a=:2":                     2,
		"y^3=a --loss huber --loss-scale 20":    56.0 / 3, // 64 pulls by 20
		"y=a+0*log(3-x) --weights w":            2,
		"y=a --loss cauchy --loss-scale 100000": 2.5,
	} {
		got := decode[fitJSON](t, ballast("fit - --start a=1 --json --model "+line, fitLine))
		if math.Abs(got.Params["a"]-want) > 1e-8*want {
			t.Errorf("%s: got %+v; want %v", line, got, want)
		}
	}
}

func TestFitReadsFilesAsPeopleSaveThem(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("x\ty\r\n0\t1\r\n1\t3\r\n2\t2\r\n3\t4\r\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		wide,
		"\ufeffY;Ort;X\r\n1,0;K\xf6ln;0\r\n3,0;;1\r\n\r\n2,0;Ulm;2\r\n4,0;Ulm;3\r\n;;\r\n",
		"Run of 3 May\n\n,x (s),y [m]\n0,\"0\",1\n1,\"1\",3D0\n2,\"2\",2\n3,\"3\",0.4D+01\n",
		"# x y\n0 1\n 1   3\n2 2\n3 4",
		"B,x,y,PI\nRun 1,0,1,?\nRun 2,1,3,?\nRun 3,2,2,?\nRun 4,3,4,?\nTotal,6,10\n",
	} {
		got := decode[fitJSON](t, ballast("fit - --model y=a+b*x+0*pi --start a=0,b=0 --json", text))
		if !floats.EqualApprox([]float64{got.Params["a"], got.Params["b"]}, []float64{1.3, 0.8}, 1e-10) {
			t.Errorf("%q: got %+v", text, got)
		}
	}
}

func TestFitSaysWhatIsNotDetermined(t *testing.T) {
	const line = "fit - --model y=a+b*c*x --start a=0,b=1,c=1"
	if got := decode[fitJSON](t, ballast(line+" --json", fitLine)); !slices.Equal(got.Undetermined, []string{"b", "c"}) {
		t.Errorf("got %+v", got)
	}
	for flags, want := range map[string]string{"": "not determined by the data", " --bounds c=1:1": "none: fixed", " --bounds a=:0": "none: at a bound"} {
		if r := ballast(line+flags, fitLine); !strings.Contains(r.stdout, want) {
			t.Errorf("%s: got %+v", flags, r)
		}
	}
	if r := ballast("fit - --model y=a*x --start a=0 --json", "x,y\n1,2\n"); !strings.Contains(r.stdout, `"stderr":{"a":null}`) || !strings.Contains(r.stderr, "no standard errors") {
		t.Errorf("got %+v", r)
	}
}

func TestFitPlots(t *testing.T) {
	inScratch(t, map[string]string{"line.csv": fitLine, "one.csv": "x,y\n1,2\n"})
	for _, line := range []string{"line.csv --model y=a*x+w", "line.csv --model y=a --weights w", "one.csv --model y=a*x"} {
		decode[fitJSON](t, ballast("fit --json --plot p.png --start a=1 "+line, ""))
		wantPicture(t, "p.png")
	}
	const cooling = "fit cooling.csv --model temperature=a+b*exp(-time/c) --start a=20,b=50,c=10 --sigma sigma --json --plot c.png"
	if got := decodeFailure[fitJSON](t, ballast(cooling+" --max-iterations 1", "")); got.Status != "iteration-limit" {
		t.Errorf("got %+v", got)
	}
	wantPicture(t, "c.png")
}

func TestFitRefusals(t *testing.T) {
	for line, want := range map[string]string{
		"a*x":                             "the = is missing",
		"y=a*t":                           `unknown name "t"; the columns are w, x, y; a*t has no column in it`,
		"y=x":                             "gives a, which the formula does not use",
		"1=a":                             "uses no column",
		"y=a*w --start w=1":               "w is both a column and a parameter",
		"y=log(a-x)":                      "line 3: log(a-x) is -Inf where x = 1, with the parameters at their start",
		"log(y-2)=a":                      "line 2: log(y-2) is NaN where y = 1\n",
		"y=sqrt(a*3-x)":                   "line 5: the residual's derivative by a is -Inf",
		"y=a --sigma w":                   "line 5: sigma is 0",
		"y=a --weights 1-x":               "line 4: the weight is -1",
		"y=a --weights 0":                 "0 in every row",
		"y=a --weights a":                 "not the parameter a",
		"y=a --weights v":                 `the weight: character 1, at "v": unknown name`,
		"y=a --weights w --sigma w":       "not both",
		"y=a --loss l1":                   "squared, huber or cauchy",
		"y=a --loss-scale 2":              "needs --loss",
		"y=a --loss huber --loss-scale 0": "must be positive",
		"y=a --method bfgs":               "gauss-newton",
	} {
		wantRefusal(t, ballast("fit - --start a=1 --model "+line, fitLine), want)
	}
	const plain = "fit - --start a=1 --model y=a*x"
	wantRefusal(t, ballast("fit - --start a=1", fitLine), "--model is required")
	wantRefusal(t, ballast(plain, "1 2\n3 4\n"), "has no header, so its columns are col1, col2")
	wantRefusal(t, ballast(plain, "x,y\n1,2\n2,\n3,4\n"), `line 3, column "y": the cell is empty`)
}

func TestFitLimitsTheJacobian(t *testing.T) {
	line := "fit - --max-mib 1 --model y=0"
	var start string
	for j := range 200 {
		line, start = fmt.Sprintf("%s+b%d", line, j), fmt.Sprintf("%sb%d=0,", start, j)
	}
	wantRefusal(t, ballast(line+" --start "+start, "y\n"+strings.Repeat("1\n", 1000)), "the Jacobian of 1000 rows and 200 parameters")
}

func TestFitReachesNISTsDigits(t *testing.T) {
	sets, total := nist.All(t), 0.0
	for _, set := range sets {
		for _, start := range set.Starts {
			line := "fit - --json --model " + strings.Join(strings.Fields(set.Model), "")
			for j, name := range set.Parameters {
				line += fmt.Sprintf(" --start %s=%v", name, start[j])
			}
			text, err := os.ReadFile(set.Path)
			if err != nil {
				t.Fatal(err)
			}
			got := decode[fitJSON](t, ballast(line, string(text)))
			var params, errors []float64
			for _, name := range set.Parameters {
				params, errors = append(params, got.Params[name]), append(errors, got.StdErr[name])
			}
			digits, errorDigits := nist.Digits(params, set.Certified), nist.Digits(errors, set.StdErr)
			t.Logf("%s: %.1f digits, and %.1f in the standard errors", set.Name, digits, errorDigits)
			// The residuals of Lanczos1 are rounding, and so are its standard errors.
			if digits < 6 || errorDigits < 4 && set.Name != "Lanczos1" {
				t.Errorf("%s from %v: got %+v", set.Name, start, got)
			}
			total += digits
		}
	}
	mean := total / float64(2*len(sets))
	if t.Logf("mean %.2f", mean); mean < 9.5 {
		t.Error("the mean is under 9.5 digits")
	}
}

func TestSearchCompletion(t *testing.T) {
	for line, want := range map[string]string{"fit --method g": "gauss-newton", "fit --loss h": "huber", "minimize --method b": "bfgs", "minimize --m": "--method"} {
		if r := ballast("__complete "+line, ""); !strings.Contains(r.stdout, want) {
			t.Errorf("%s: got %+v", line, r)
		}
	}
}

func TestFitReadsOtherLanguagesSpellings(t *testing.T) {
	for term, want := range map[string]float64{"pmin(x,20)": 0.3, "pmax(x,20)": 0.06, "cosd(x-40)": 12, "sind(x-70)": 12, "log(x,base=10)": 3} {
		got := decode[fitJSON](t, ballast("fit - --json --model y=a*"+term, "x,y\n100,6\n100,6\n"))
		wantClose(t, term, []float64{got.Params["a"]}, []float64{want})
	}
}
