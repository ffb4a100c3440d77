package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

type constraintJSON struct {
	Kind, Name, Side          string
	Index                     int
	Limit, Multiplier, Weight float64
}

type inequalityJSON struct {
	Status, Method   string
	Value            *float64
	X, Y, Direction  []float64
	RowMultipliers   []float64 `json:"row_multipliers"`
	BoundMultipliers []float64 `json:"bound_multipliers"`
	VariableNames    []string  `json:"variable_names"`
	Active, Conflict []constraintJSON
}

func sidesOf(list []constraintJSON) (text []string) {
	for _, c := range list {
		text = append(text, fmt.Sprint(c.Kind, " ", c.Index, " ", c.Name, " ", c.Side, " ", c.Limit))
	}
	return text
}

// profit is 3x + 2y − x²/2 + 10, to be maximised with x + y ≤ 4 and y ≤ 2.5: 18.375 at (1.5, 2.5).
const profit = `NAME
OBJSENSE
    MAX
ROWS
 N  profit
 L  man hour
COLUMNS
    x         profit    3              man hour  1
    y         profit    2              man hour  1
RHS
    RHS       profit    -10            man hour  4
BOUNDS
 UP BND       y         2.5
QUADOBJ
    x         x         -1
ENDATA
`

var inequalityFiles = map[string]string{
	"eye.csv": "1,0\n0,1\n", "pull.csv": "-3,-3\n", "sum.csv": "1\n1\n", "saddle.csv": "1,0\n0,-1\n", "zero.csv": "0,0\n0,0\n",
	"top.csv": "inf\n0.5\n", "profit.qps": profit, "profit": profit,
	"convex.qps":  strings.Replace(profit, "x         -1", "x         1", 1),
	"integer.mps": strings.Replace(profit, "UP BND", "UI BND", 1),
	"short.mps":   strings.Replace(profit, " UP BND       y         2.5", " LO BND       y         5", 1),
}

func TestInequalityFlags(t *testing.T) {
	inScratch(t, inequalityFiles)
	for _, method := range []string{"auto", "interior", "active"} {
		got := decode[inequalityJSON](t, ballast("qp eye.csv pull.csv --json --rows sum.csv --row-lower -inf --row-upper 2 --lower -1 --upper top.csv --method "+method, ""))
		numbers := slices.Concat(got.X, got.RowMultipliers, got.BoundMultipliers, []float64{*got.Value})
		if got.Status != "optimal" || !floats.EqualApprox(numbers, []float64{1.5, 0.5, 1.5, 0, 1, -4.75}, 1e-13) ||
			!slices.Equal(sidesOf(got.Active), []string{"row 1 rows[1] upper 2", "bound 2 x[2] upper 0.5"}) {
			t.Errorf("%s: got %+v", method, got)
		}
	}
	got := decode[inequalityJSON](t, ballast("qp eye.csv pull.csv sum.csv - --json --lower 1", "2"))
	if !floats.EqualApprox(got.X, []float64{1, 1}, 1e-14) || len(got.Active) != 3 || got.Active[0].Name != "A[1]" {
		t.Errorf("at a degenerate vertex: got %+v", got)
	}
}

func TestModelFiles(t *testing.T) {
	inScratch(t, inequalityFiles)
	for _, path := range []string{"profit.qps", "profit", "-"} {
		got := decode[inequalityJSON](t, ballast("qp --json --out x.csv "+path, profit))
		if math.Abs(*got.Value-18.375) > 1e-13 || !slices.Equal(got.VariableNames, []string{"x", "y"}) ||
			!slices.Equal(sidesOf(got.Active), []string{"row 1 man hour upper 4", "bound 2 y upper 2.5"}) || math.Abs(got.Active[0].Multiplier-1.5) > 1e-13 {
			t.Errorf("%s: got %+v", path, got)
		}
		if out, err := os.ReadFile("x.csv"); err != nil || !strings.HasPrefix(string(out), "x,y\n") {
			t.Errorf("%s: --out holds %q, %v", path, out, err)
		}
	}
	text := strings.Join(strings.Fields(ballast("qp profit.qps", "").stdout), " ")
	for _, want := range []string{"value 18.375", "x[y] 2.5", "man hour row upper 4 1.5"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %q", want, text)
		}
	}
}

func TestThePortfolioIsTheSameBothWays(t *testing.T) {
	inScratch(t, nil)
	model := decode[inequalityJSON](t, ballast("qp qp/portfolio.qps --json", ""))
	flags := decode[inequalityJSON](t, ballast("qp qp/covariance.csv qp/zeros.csv --json --rows qp/rows.csv "+
		"--row-lower qp/row-lower.csv --row-upper qp/row-upper.csv --lower 0 --upper 0.5", ""))
	if !slices.Equal(model.X, flags.X) || math.Abs(floats.Dot(model.X, []float64{3, 8, 6, 2})-6) > 1e-14 || model.X[3] != 0 {
		t.Errorf("got %v from the model, and %v from the flags", model.X, flags.X)
	}
}

func TestInequalitiesWithNoSolution(t *testing.T) {
	inScratch(t, inequalityFiles)
	for _, c := range []struct {
		line, status, message string
		conflict              []string
	}{
		{"short.mps", "infeasible", "man hour, the bounds of x, the bounds of y", []string{"row 1 man hour upper 4", "bound 1 x lower 0", "bound 2 y lower 5"}},
		{"eye.csv pull.csv --rows zero.csv --row-upper -0.27", "infeasible", "row rows[1] is zero", []string{"row 1 rows[1] upper -0.27"}},
		{"eye.csv pull.csv --lower 1 --upper top.csv", "infeasible", "upper side of x[2]", []string{"bound 2 x[2] both 1"}},
		{"zero.csv pull.csv --upper top.csv", "unbounded", "without limit", nil},
	} {
		r := ballast("qp --json --out x.csv "+c.line, "")
		var got inequalityJSON
		err := json.Unmarshal([]byte(r.stdout), &got)
		if _, missing := os.Stat("x.csv"); err != nil || missing == nil || r.status != exitNoSolution || got.Status != c.status || got.Value != nil ||
			!strings.Contains(r.stderr, c.message) || !slices.Equal(sidesOf(got.Conflict), c.conflict) || (got.Direction != nil) != (c.conflict == nil) {
			t.Errorf("%s: got %+v, %v", c.line, r, err)
		}
	}
}

func TestInequalityRefusals(t *testing.T) {
	inScratch(t, inequalityFiles)
	for line, want := range map[string]string{
		"saddle.csv pull.csv --lower 0":                    "not convex: G curves down along this direction, which keeps the equalities: x[2] = ",
		"convex.qps":                                       "not concave",
		"integer.mps":                                      "integer and semi-continuous variables are not supported",
		"profit.qps --lower 0":                             "its own rows and bounds",
		"profit.qps --method ldl":                          "takes no inequalities",
		"profit.qps --tolerance 0":                         "--tolerance must lie",
		"eye.csv pull.csv --rows sum.csv":                  "--rows needs",
		"eye.csv pull.csv --row-upper 1":                   "need --rows",
		"eye.csv pull.csv --lower=":                        "--lower is empty",
		"eye.csv pull.csv --lower nan":                     "--lower nan: it is not a number",
		"eye.csv pull.csv --lower 0,1":                     "neither one number nor a file",
		"eye.csv pull.csv --upper qp/c.csv":                "--upper qp/c.csv: it has 3 entries, but there are 2 variables",
		"eye.csv pull.csv --rows qp/A.csv --row-upper 1":   "is 2×3, but there are 2 variables",
		"eye.csv pull.csv --upper top.csv --out ./top.csv": "would overwrite an input",
	} {
		wantRefusal(t, ballast("qp "+line, ""), want)
	}
}
