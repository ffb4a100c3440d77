package expression

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestConditionals(t *testing.T) {
	nan := math.NaN()
	for text, want := range map[string][]float64{ // at x = −1, 0, 1, 2
		"x < 1": {1, 1, 0, 0}, "x <= 1": {1, 1, 1, 0}, "x > 1": {0, 0, 0, 1}, "x ≥ 1": {0, 0, 1, 1},
		"x == 1": {0, 0, 1, 0}, "x != 1": {1, 1, 0, 1}, "-1 < x <= 1": {0, 1, 1, 0}, "(-1 < x) < 1": {1, 0, 0, 0},
		"x+1 > 2*x": {1, 1, 0, 0}, "(x > -1) & (x < 2)": {0, 1, 1, 0}, "x < 0 or x > 0 and x < 2": {1, 0, 1, 0},
		"x && 5": {1, 0, 1, 1}, "5 + 2*(x > 0)": {5, 5, 7, 7},

		"if(x < 1, 5, x)": {5, 5, 1, 2}, "IFELSE(x, 5, 7)": {5, 7, 5, 5}, "np.where(x < 1, 5, x)": {5, 5, 1, 2},
		"x < 1 ? 5 : x + 1": {5, 5, 2, 3}, "5 if x < 1 else x + 1": {5, 5, 2, 3}, "5 if (x) else (7)": {5, 7, 5, 5},
		"x < 0 ? 1 : x < 2 ? 2 : 3":           {1, 2, 2, 3},
		"x < 2 ? x < 0 ? 1 : 2 : 3":           {1, 2, 2, 3},
		"1 if x < 0 else 2 if x < 2 else 3":   {1, 2, 2, 3},
		"x < 2 ? (1 if -x > 0 else 2) : 3":    {1, 2, 2, 3},
		"1 if (x < 1 ? abs(x) : 0) else 2":    {1, 2, 2, 2},
		"if(x > 0, log2(x), 7)":               {7, 7, 0, 1},
		"if(x > 0 && log2(x) > 0, 5, 7)":      {7, 7, 7, 5},
		"if(x <= 0 || log2(x) > 0, 5, 7)":     {5, 5, 7, 5},
		"if(sqrt(x) > 1, 5, 7)":               {nan, 7, 7, 5},
		"if(x < 1, sqrt(x), 1/(x-2) + 1/0*0)": {nan, 0, nan, nan},

		// Each level uses its operand twice, which must not double the work.
		strings.Repeat("if(", 150) + "x" + strings.Repeat(", 1, 0)", 150): {1, 0, 1, 1},
		strings.Repeat("0 < (", 150) + "x" + strings.Repeat(") < 2", 150): {0, 0, 1, 0},
	} {
		f, err := Parse(text)
		if err != nil {
			t.Fatalf("%.40s: %v", text, err)
		}
		tape, err := f.Bind(Scope{Columns: map[string][]float64{"x": {-1, 0, 1, 2}}, Rows: 4})
		if err != nil {
			t.Fatalf("%.40s: %v", text, err)
		}
		got := make([]float64, 4)
		tape.Values(got, nil)
		if !floats.Same(got, want) || !slices.Equal(f.Names(), []string{"x"}) {
			t.Errorf("%.40s: got %v with the names %q, want %v", text, got, f.Names(), want)
		}
	}
}

func TestEachRowTakesItsOwnBranch(t *testing.T) {
	f, err := Parse("a*sqrt(x - c) if x > c else b*(c - x)")
	if err != nil {
		t.Fatal(err)
	}
	tape, err := f.Bind(Scope{Variables: []string{"a", "b", "c"}, Columns: map[string][]float64{"x": {-1, 1, 5}}, Rows: 3})
	if err != nil {
		t.Fatal(err)
	}
	got := mat.NewDense(3, 3, nil)
	tape.Jacobian(got, []float64{8, 3, 1})
	want := mat.NewDense(3, 3, []float64{0, 2, 3, 0, 0, 3, 2, 0, -2})
	if !mat.Equal(got, want) || !slices.Equal(f.Names(), []string{"a", "x", "c", "b"}) {
		t.Errorf("got %v with the names %q", mat.Formatted(got), f.Names())
	}
}
