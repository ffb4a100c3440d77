package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSlipsAreExplained(t *testing.T) {
	inScratch(t, map[string]string{
		"corner.csv": "about 4.5,1.25,0\n1.25,-3.5,7\n0,7,2\n",
		"pandas.csv": "0\n-3\n-11\n-7\n",
		"gap.csv":    "-3\n\n-7\n",
		"plain.txt":  "1 2.5\n2 4.5\n3 6.5\n",
		"huge.mtx":   "%%MatrixMarket matrix array real symmetric\n10000000 10000000\n1\n",
	})
	for line, want := range map[string]string{
		"help nonsense":                                        `unknown command "nonsense"`,
		"completion nonsense":                                  "bash, zsh, fish or powershell",
		"minimize x^2+y^2 --start x=1, y=2":                    "has spaces in quotes",
		"sweep H.mtx g.mtx --lambda 3, 4":                      "has spaces in quotes",
		"trs corner.csv qp/c.csv --radius 1":                   `corner.csv: line 1, column 1: "about 4.5" is not a number`,
		"qp qp/G.csv gap.csv":                                  "a blank line above line 3",
		"qp qp/G.csv pandas.csv":                               "if the first 0 is a header",
		"fit plain.txt --start a=1,b=0 --model y=a*exp(x)+b*x": "if x is column 1 and y is column 2, type --model 'col2=a*exp(col1)+b*col1'",
		"trs huge.mtx g.mtx --radius 1 --max-mib 9999999999":   "10000000×10000000 matrix needs",
		"bench dgemm --sizes 4,100000000":                      "dgemm at n = 100000000 needs about",
		"bench dgemm --sizes 4 --threads 1000000":              "thread counts",
		"bench dgemm --sizes 4 --time -1s":                     "must not be negative",
	} {
		wantRefusal(t, ballast(line, ""), want)
	}
	if err := checkSolveFits("H.mtx", 1e7, factorSquares, 0); err == nil || !strings.HasPrefix(err.Error(), "H.mtx: a solve of order") {
		t.Errorf("got %v", err)
	}
}

func TestStartAsPeopleTypeIt(t *testing.T) {
	for _, list := range []string{"a=1 b=2", " a = 1 , b = 2 ", "a = 1  b = 1 + 1", "a=1; b=2", "a=min(1,3),b=max(1, 2)"} {
		v, err := parseVariables([]string{list}, []string{"a=0: b=:3"})
		if err != nil || !slices.Equal(v.started, []string{"a", "b"}) || v.Start["a"] != 1 || v.Start["b"] != 2 || v.Bounds["a"][0] != 0 || v.Bounds["b"][1] != 3 {
			t.Errorf("%q: got %+v, %v", list, v, err)
		}
	}
}

func TestRepeatedListsAreJoined(t *testing.T) {
	inScratch(t, nil)
	got := decode[struct{ Points []struct{ Lambda float64 } }](t, ballast("sweep H.mtx g.mtx --lambda 3,4 --lambda 5 --json", ""))
	if len(got.Points) != 3 || got.Points[0].Lambda != 3 || got.Points[2].Lambda != 5 {
		t.Errorf("got %+v", got)
	}
}

func TestConstraintsWithNumberedLabels(t *testing.T) {
	inScratch(t, map[string]string{"three.txt": "6 -1 3\n"})
	for a, b := range map[string]string{
		"0,1,2\n1,1,1\n1,-1,0\n":       "qp/b.csv",
		"i,x,y,z\n1,1,1,1\n2,1,-1,0\n": "qp/b.csv",
		"0,1,1,1\n1,1,-1,0\n2,0,0,1\n": "three.txt",
	} {
		r := ballast("qp qp/G.csv qp/c.csv - --json "+b, a)
		if got := decode[struct{ X []float64 }](t, r); !floats.EqualApprox(got.X, []float64{1, 2, 3}, 1e-14) || !strings.Contains(r.stderr, "left out") {
			t.Errorf("%q: got %+v", a, r)
		}
	}
	wantRefusal(t, ballast("qp qp/G.csv qp/c.csv - qp/b.csv", "1,1,0,1\n2,2,0,1\n"), "A is 2×4")
}

func TestKinkInOneVariable(t *testing.T) {
	for line, want := range map[string]float64{
		"abs(x-1.3) --start x=5":                    1.3,
		"max(x,-2*x) --start x=1.1":                 0,
		"abs(x-1)+abs(x-2.1)+abs(x-7) --start x=-4": 2.1,
		"abs(x^2-2)+5 --start x=3":                  math.Sqrt2,
	} {
		got := decode[struct{ X map[string]float64 }](t, ballast("minimize --json "+line, ""))
		if math.Abs(got.X["x"]-want) > 1e-10 {
			t.Errorf("%s: got %v", line, got.X)
		}
	}
	for _, pole := range []string{"log(abs(x^2-2))", "-1/abs(x^2-2)"} {
		if r := ballast("minimize --start x=3 "+pole, ""); r.status != exitNoSolution {
			t.Errorf("%s: got %+v", pole, r)
		}
	}
}

func TestSweepWithNoStepSaysSo(t *testing.T) {
	inScratch(t, nil)
	r := ballast("sweep H.mtx g.mtx --lambda 0", "")
	if r.status != exitSolved || !strings.Contains(r.stderr, "only for λ above 2.255") {
		t.Errorf("got %+v", r)
	}
}
