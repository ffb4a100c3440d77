package expression

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// derivatives returns the value, the gradient and the Hessian's upper triangle of a formula in x and y.
func derivatives(tape *Tape, at []float64) []float64 {
	g, h := []float64{math.NaN(), math.NaN()}, mat.NewSymDense(2, []float64{7, 7, 7, 7})
	tape.Gradient(g, at)
	tape.Hessian(h, at)
	return []float64{tape.Value(at), g[0], g[1], h.At(0, 0), h.At(0, 1), h.At(1, 1)}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	texts := []string{
		"y/x - x/y", "x^x", "-(y-x)^3", "x*x/x + y^2*x^2", "2^(x*y)", "acosh(1+x*y)",
		"gamma(x-3*y)", "lgamma(x-3*y)", "lgamma(40*x)*y", "if(x < y, x^3*y, sqrt(x-y))", "x > y ? log(x-y) : exp(x*y)", "(x < y)*x*y^2",
	}
	for name, op := range functions {
		switch {
		case op.db != nil:
			texts = append(texts, name+"(x*y, x+y^2)*y", name+"(y, x)")
		case name != "acosh":
			texts = append(texts, name+"(x*y + x/4)*y")
		}
	}
	for _, text := range texts {
		tape, at := compile(t, text, "x", "y"), []float64{0.4, 0.9}
		gradient := fd.Gradient(nil, tape.Value, at, &fd.Settings{Formula: fd.Central})
		h := mat.NewDense(2, 2, nil)
		fd.Jacobian(h, tape.Gradient, at, &fd.JacobianSettings{Formula: fd.Central})
		want := []float64{gradient[0], gradient[1], h.At(0, 0), h.At(0, 1), h.At(1, 1)}
		if got := derivatives(tape, at)[1:]; !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestAwkwardPoints(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		text string
		x, y float64
		want []float64 // f, fx, fy, fxx, fxy, fyy
	}{
		{"x^2", 0, 0, []float64{0, 0, 0, 2, 0, 0}},
		{"x^1 + y^0", 0, 0, []float64{1, 1, 0, 0, 0, 0}},
		{"x^y", 0, 2, []float64{0, 0, 0, 2, 0, 0}},
		{"0^y", 0, 0.5, []float64{0, 0, 0, 0, 0, 0}},
		{"x^3 + y^-1", -2, -2, []float64{-8.5, 12, -0.25, -12, 0, -0.25}},
		{"x^(6/2)", -2, 0, []float64{-8, 12, 0, -12, 0, 0}},
		{"sqrt(x) + y^2", 0, 1, []float64{1, inf, 2, -inf, 0, 2}},
		{"sqrt(0*x) + (0/y)^x", 0.5, 1, []float64{0, 0, 0, 0, 0, 0}},
		{"y/(1+exp(x))", 1000, 1, []float64{0, 0, 0, 0, 0, 0}},
		{"abs(x) + hypot(x, y)", 0, 0, []float64{0, 0, 0, 0, 0, 0}},
		{"abs(x)^2", 0, 0, []float64{0, 0, 0, 2, 0, 0}},
		{"max(x, y)", 1, 1, []float64{1, 0.5, 0.5, 0, 0, 0}},
		{"y", 1, 5, []float64{5, 0, 1, 0, 0, 0}},
		{"3", 1, 5, []float64{3, 0, 0, 0, 0, 0}},
	} {
		if got := derivatives(compile(t, c.text, "x", "y"), []float64{c.x, c.y}); !slices.Equal(got, c.want) {
			t.Errorf("%s at (%v, %v): got %v, want %v", c.text, c.x, c.y, got, c.want)
		}
	}
}

// hill compiles a model that is singular in its first row, where x = 0.
func hill(t testing.TB, rows int) (tape *Tape, x []float64) {
	x = make([]float64, rows)
	for i := range x {
		x[i] = float64(i) / 100
	}
	f, err := Parse("exp(a) * (x/c)^h")
	if err != nil {
		t.Fatal(err)
	}
	tape, err = f.Bind(Scope{Variables: []string{"a", "unused", "c", "h"}, Columns: map[string][]float64{"x": x}, Rows: rows})
	if err != nil {
		t.Fatal(err)
	}
	return tape, x
}

func TestRows(t *testing.T) {
	const a, c, h = 0.3, 2, 0.5
	for _, rows := range []int{1, 255, 256, 257, 1000} {
		tape, x := hill(t, rows)
		values := make([]float64, rows)
		jacobian := mat.NewDense(rows, 5, slices.Repeat([]float64{9}, 5*rows))
		tape.Values(values, []float64{1, 1, 1, 1})
		tape.Values(values, []float64{a, 0, c, h})
		tape.Jacobian(jacobian.Slice(0, rows, 0, 4).(*mat.Dense), []float64{a, 0, c, h})
		for i, xi := range x {
			v := math.Exp(a) * math.Sqrt(xi/c)
			want := []float64{v, v, 0, -v * h / c, v * math.Log(xi/c), 9}
			if xi == 0 {
				want[4] = 0
			}
			if got := append([]float64{values[i]}, jacobian.RawRowView(i)...); !floats.EqualApprox(got, want, 1e-14) {
				t.Fatalf("row %d of %d: got %v, want %v", i, rows, got, want)
			}
		}
	}
}

func BenchmarkJacobian(b *testing.B) {
	const rows = 100_000
	tape, _ := hill(b, rows)
	jacobian := mat.NewDense(rows, 4, nil)
	for b.Loop() {
		tape.Jacobian(jacobian, []float64{0.3, 0, 2, 0.7})
	}
}
