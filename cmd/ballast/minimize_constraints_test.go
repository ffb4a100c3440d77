package main

import (
	"encoding/json"
	"image/color"
	"image/png"
	"math"
	"os"
	"strings"
	"testing"
)

type constrainedJSON struct {
	Status, Method, Reason string
	X                      map[string]float64
	Value, Violation       float64
	Constraints            []struct {
		Constraint               string
		Linear, Active, Violated bool
		Value, Multiplier        float64
	}
}

func TestSubjectTo(t *testing.T) {
	type row struct {
		linear, active    bool
		value, multiplier float64
	}
	root7 := math.Sqrt(7)
	for line, want := range map[string]struct {
		x, y, value float64
		rows        []row
	}{
		"x*y --start x=2,y=-0.9 --subject-to x^2+y^2<=4 --subject-to x+y=1":         {(1 + root7) / 2, (1 - root7) / 2, -1.5, []row{{false, true, 4, 0.5}, {true, true, 1, -1}}},
		"x*y --start x=1,y=2 --subject-to 4≥x^2+y^2 --subject-to x+y==1 --maximize": {0.5, 0.5, 0.25, []row{{false, false, 0.5, 0}, {true, true, 1, -0.5}}},
		"(x-0.5)^2+y^2 --start x=3,y=1 --subject-to 1<=x^2+y^2<=4":                  {1, 0, 0.25, []row{{false, true, 1, -0.5}}},
		"-x-y --start x=0,y=0 --subject-to x<=y<=2*(1+0.5)":                         {3, 3, -6, []row{{true, true, 0, 1}, {true, true, 3, 2}}},
		// The formula is not defined at the start, and y is in a constraint alone.
		"x^1.5+x --start x=-5,y=1 --subject-to 2*x+1>=3 --subject-to y=exp(x-1)": {1, 1, 2, []row{{true, true, 3, -1.25}, {false, true, 0, 0}}},
		"x+y --subject-to x^2+y^2=2 --subject-to x<=inf":                         {-1, -1, -2, []row{{false, true, 2, 0.5}, {true, false, -1, 0}}},
		"4-(x-1)^2-y^2 --start x=3,y=1 --maximize":                               {1, 0, 4, nil},
	} {
		got := decode[constrainedJSON](t, ballast("minimize --json "+line, ""))
		if math.Abs(got.X["x"]-want.x)+math.Abs(got.X["y"]-want.y)+math.Abs(got.Value-want.value) > 1e-8 || got.Violation > 1e-10 || len(got.Constraints) != len(want.rows) {
			t.Errorf("%s: got %+v", line, got)
			continue
		}
		for i, c := range got.Constraints {
			if w := want.rows[i]; c.Linear != w.linear || c.Active != w.active || c.Violated || math.Abs(c.Value-w.value)+math.Abs(c.Multiplier-w.multiplier) > 1e-8 {
				t.Errorf("%s: got %+v; want %+v", line, c, w)
			}
		}
	}
}

func TestInfeasibleConstraintsAreNamed(t *testing.T) {
	r := ballast("minimize -x+4*y --start x=1,y=5 --subject-to y-x>=1 --subject-to y^2<=1e9 --subject-to x>=y --json", "")
	var got constrainedJSON
	if err := json.Unmarshal([]byte(r.stdout), &got); err != nil || r.status != 1 || got.Status != "infeasible" ||
		!strings.Contains(got.Reason, "prove: 'y-x >= 1', 'x >= y' cannot") || !got.Constraints[2].Violated || got.Constraints[1].Violated {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestBadConstraints(t *testing.T) {
	for flags, want := range map[string]string{
		"--subject-to x+y":                  "there is no =, <= or >=",
		"--subject-to (x<=1)":               "there is no =, <= or >=",
		"--subject-to x<=":                  `the constraint "x<="`,
		"--subject-to <=x":                  `the constraint "<=x"`,
		"--subject-to (x<=1":                `the constraint "(x<=1"`,
		"--subject-to x=<1":                 "with the = last",
		"--subject-to x!=1":                 "and not !=",
		"--subject-to x>=1,y>=1":            "one constraint at a time",
		"--subject-to 1<=2":                 "it has no variable",
		"--subject-to 2<=x<=1":              "no number lies between",
		"--subject-to x>=inf":               "no number satisfies it",
		"--subject-to x<=log(-1)":           "is not a number",
		"--subject-to log(-x)<=1":           "'log(-x) <= 1' is NaN at the start",
		"--subject-to x+y<=1 --method bfgs": "cannot honour --subject-to; these can: interior-point",
	} {
		wantRefusal(t, ballast("minimize x^2+y^2 --start x=1,y=2 "+flags, ""), want)
	}
}

func TestPlotShadesWhatIsInfeasible(t *testing.T) {
	inScratch(t, nil)
	shadedShare := func(constraint string) float64 {
		if r := ballast("minimize x^2+y^2 --start x=1,y=1 --plot p.png --subject-to "+constraint, ""); r.status != exitSolved {
			t.Fatalf("%+v", r)
		}
		data, err := os.ReadFile("p.png")
		if err != nil {
			t.Fatal(err)
		}
		picture, err := png.Decode(strings.NewReader(string(data)))
		if err != nil {
			t.Fatal(err)
		}
		shaded, size := 0, picture.Bounds().Size()
		for k := range size.X * size.Y {
			if color.RGBAModel.Convert(picture.At(k%size.X, k/size.X)) == (color.RGBA{247, 224, 208, 255}) {
				shaded++
			}
		}
		return float64(shaded) / float64(size.X*size.Y)
	}
	// The path stays on the diagonal, and the right-hand panel is 30% of the picture.
	if part, none := shadedShare("x+y>=1"), shadedShare("(x-y)^2<=1e6"); part < 0.02 || part > 0.2 || none > 1e-4 {
		t.Errorf("%v and %v of the pictures are shaded", part, none)
	}
}

func TestMaximizeSaysWhatTheReasonIsAbout(t *testing.T) {
	got := decodeFailure[constrainedJSON](t, ballast("minimize x^2 --start x=1 --maximize --json", ""))
	if got.Status != "unbounded" || got.Value < 1 || !strings.HasPrefix(got.Reason, "minimising f = -FORMULA, f ") {
		t.Errorf("got %+v", got)
	}
}

func TestAPointWithoutMultipliersShowsNone(t *testing.T) {
	r := ballast("minimize 100*(y-x^2)^2+(1-x)^2 --subject-to 1e10*(x^2+y^2)=0 --start x=-1.2,y=1 --json", "")
	if r.status != exitSolved || !strings.Contains(r.stdout, `"multiplier":null`) {
		t.Errorf("got %+v", r)
	}
}

func TestASearchPlotsTheRunThatWonAndNamesATie(t *testing.T) {
	t.Chdir(t.TempDir())
	r := ballast("minimize x*y --subject-to x^2+y^2<=4 --subject-to x+y=1 --plot won.svg", "")
	if r.status != exitSolved || !strings.Contains(r.stderr, "another point has the same value") {
		t.Errorf("got %+v", r)
	}
	// A search as a whole has no gradient to draw.
	if svg, err := os.ReadFile("won.svg"); err != nil || !strings.Contains(string(svg), "gradient norm") {
		t.Errorf("the plot is not that of one run: %v", err)
	}
}
