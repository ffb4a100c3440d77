package main

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/matfile"
)

const qpExample = "qp qp/G.csv qp/c.csv qp/A.csv qp/b.csv"

type qpJSON struct {
	Status, Method, Curvature    string
	X, Y, Direction, Certificate []float64
	Value                        *float64
	Residual                     float64
	Rank                         int
	Rows                         []int
}

var qpFiles = map[string]string{
	"valley.csv": "4,2\n2,1\n", "saddle.csv": "1,0\n0,-1\n", "level.csv": "2,1\n",
	"twice.csv": "1,1,0\n2,2,0\n", "column.csv": "1\n1\n1\n", "zero.csv": "0,0,0\n",
}

func TestQPMethods(t *testing.T) {
	inScratch(t, nil)
	for method, used := range map[string]string{"auto": "range", "range": "range", "null": "null", "ldl": "ldl"} {
		got := decode[qpJSON](t, ballast(qpExample+" --json --out x.npy --method "+method, ""))
		if got.Status != "optimal" || got.Method != used || got.Rank != 2 || got.Residual > 1e-14 ||
			!floats.EqualApprox(slices.Concat(got.X, got.Y, []float64{*got.Value}), []float64{1, 2, 3, -1, -2, -21}, 1e-12) {
			t.Errorf("%s: got %+v", method, got)
		}
		if x, err := new(matfile.Reader).Vector("x.npy"); err != nil || !slices.Equal(x, got.X) {
			t.Errorf("%s: --out holds %v, %v; want %v", method, x, err, got.X)
		}
	}
}

func TestQPStatuses(t *testing.T) {
	inScratch(t, qpFiles)
	root5 := math.Sqrt(5)
	for _, c := range []struct {
		line, stdin, status, message string
		direction                    []float64
		rows                         []int
	}{
		{"qp/G.csv qp/c.csv twice.csv -", "2 4", "optimal", "", nil, nil},
		{"qp/G.csv qp/c.csv column.csv -", "6", "optimal", "", nil, nil},
		{"valley.csv level.csv", "", "non-unique", "", []float64{1 / root5, -2 / root5}, nil},
		{"valley.csv -", "2 0", "unbounded", "falls linearly", []float64{-1 / root5, 2 / root5}, nil},
		{"saddle.csv level.csv", "", "unbounded", "curves down", []float64{0, -1}, nil},
		{"qp/G.csv qp/c.csv twice.csv -", "2 5", "infeasible", "rows 1, 2 contradict", nil, []int{1, 2}},
		{"qp/G.csv qp/c.csv zero.csv -", "1", "infeasible", "row 1 of A is zero", nil, []int{1}},
	} {
		r := ballast("qp --json --out "+c.status+".csv "+c.line, c.stdin)
		var got qpJSON
		if err := json.Unmarshal([]byte(r.stdout), &got); err != nil {
			t.Fatalf("%s: %+v: %v", c.line, r, err)
		}
		if got.Status != c.status || got.Y == nil || !floats.EqualApprox(got.Direction, c.direction, 1e-12) || !slices.Equal(got.Rows, c.rows) {
			t.Errorf("%s: got %+v", c.line, got)
		}
		solved, want := c.message == "", exitNoSolution
		if solved {
			want = exitSolved
		}
		_, err := os.Stat(c.status + ".csv")
		if r.status != want || (got.Value != nil) != solved || (err == nil) != solved || !strings.Contains(r.stderr, c.message) {
			t.Errorf("%s: got %+v, and for --out %v", c.line, r, err)
		}
	}
}

func TestQPText(t *testing.T) {
	inScratch(t, qpFiles)
	for line, wanted := range map[string][]string{
		qpExample:                 {"status optimal", "value -21", "rank 2 of 2 rows", "x[3] 3", "y[2] -2"},
		"qp saddle.csv level.csv": {"status unbounded", "value -Inf", "direction[2] -1"},
		"qp qp/G.csv qp/c.csv twice.csv level.csv": {"status infeasible", "rows 1, 2"},
	} {
		text := strings.Join(strings.Fields(ballast(line, "").stdout), " ")
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("%s: no %q in %q", line, want, text)
			}
		}
	}
}

func TestQPRefusals(t *testing.T) {
	inScratch(t, qpFiles)
	for line, want := range map[string]string{
		"qp qp/G.csv":                               "missing argument: c",
		"qp qp/G.csv qp/c.csv qp/A.csv":             "missing argument: b",
		qpExample + " more":                         `unexpected argument "more"`,
		qpExample + " --method simplex":             "auto, range, null, ldl",
		"qp valley.csv level.csv --method range":    "G is not positive definite",
		"qp valley.csv level.csv qp/A.csv qp/b.csv": "A is 2×3, but there are 2 variables",
		"qp qp/G.csv qp/c.csv qp/A.csv qp/c.csv":    "b has 3 entries",
	} {
		wantRefusal(t, ballast(line, ""), want)
	}
}
