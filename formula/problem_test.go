package formula_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/formula"
	"github.com/ballast/ballast/solvers"
)

var inf = math.Inf(1)

func newProblem(t *testing.T, objective string, constraints ...string) (solvers.Problem, []string) {
	t.Helper()
	p, names, err := formula.NewProblem(objective, constraints...)
	if err != nil {
		t.Fatal(err)
	}
	return p, names
}

func TestDerivativesAreExact(t *testing.T) {
	p, names := newProblem(t, "y^3*x + pi", "x*z >= 1", "y^2 = z")
	x := []float64{2, 3, 5}
	gradient, hessian := []float64{9, 9, 9}, mat.NewSymDense(3, slices.Repeat([]float64{9}, 9))
	p.Grad(gradient, x)
	p.Hess(hessian, x)
	if !slices.Equal(names, []string{"y", "x", "z"}) || p.Func(x) != 24+math.Pi || !slices.Equal(gradient, []float64{36, 8, 0}) ||
		!mat.Equal(hessian, mat.NewSymDense(3, []float64{36, 12, 0, 12, 0, 0, 0, 0, 0})) {
		t.Errorf("in %v: got %v, %v and %v", names, p.Func(x), gradient, hessian)
	}
	values, jacobian := make([]float64, 2), mat.NewDense(2, 3, nil)
	p.Constraints.Func(values, x)
	p.Constraints.Jacobian(jacobian, x)
	p.Constraints.Hess(hessian, x, []float64{7, -2})
	if !slices.Equal(values, []float64{15, -1}) || !slices.Equal(jacobian.RawMatrix().Data, []float64{0, 5, 3, 4, 0, -1}) ||
		!mat.Equal(hessian, mat.NewSymDense(3, []float64{-4, 0, 0, 0, 0, 7, 0, 7, 0})) {
		t.Errorf("got %v, %v and %v", values, jacobian, hessian)
	}
}

func TestLinearConstraintsBecomeRows(t *testing.T) {
	p, _ := newProblem(t, "x*y", "1 <= x + 2*y + 3 <= 2*pi", "x^2 < inf", "4 >= -2*y")
	if !mat.Equal(p.Rows, mat.NewDense(2, 2, []float64{1, 2, 0, -2})) ||
		!floats.EqualApprox(slices.Concat(p.RowLower, p.RowUpper, p.Lower, p.Upper), []float64{-2, -inf, 2*math.Pi - 3, 4, -inf, -2, inf, inf}, 1e-15) ||
		!slices.Equal(p.Constraints.Names, []string{"'x^2 < inf'"}) {
		t.Errorf("got %+v", p)
	}
	if p, _ := newProblem(t, "x^2"); p.Rows != nil || p.Constraints != nil {
		t.Errorf("got %+v", p)
	}
}

func TestNewProblemNamesTheCause(t *testing.T) {
	for want, texts := range map[string][]string{
		"the objective: the formula is empty":             {""},
		"the objective: character 2":                      {"2x"},
		"this = is not expected":                          {"y = x^2"},
		"the objective has no variable":                   {"2*pi"},
		"write exp(x) for e^x":                            {"e^x"},
		"only true or false":                              {"x < 1"},
		`the constraint "x + 1": there is no =, <= or >=`: {"x", "x + 1"},
		`the constraint "": `:                             {"x", ""},
		`the constraint "1 <= 2": it has no variable`:     {"x", "1 <= 2"},
		`"2 <= x <= 1": no number lies between`:           {"x", "2 <= x <= 1"},
		`"x <= E^x": character 6, at "E^x": unknown name`: {"x", "x <= E^x"},
	} {
		if _, _, err := formula.NewProblem(texts[0], texts[1:]...); !errors.Is(err, solvers.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v; want %q", texts, err, want)
		}
	}
}

func TestGoroutinesShareAProblem(t *testing.T) {
	p, _ := newProblem(t, "(x - 2)^2 + (y - 1)^2", "x^2 <= y", "x + y <= 2")
	var group sync.WaitGroup
	for k := range 8 {
		group.Go(func() {
			r, err := solvers.Minimize(t.Context(), p, []float64{float64(k), -1}, solvers.Options{})
			if err != nil || r.Status != solvers.Converged || !floats.EqualApprox(r.X, []float64{1, 1}, 1e-8) {
				t.Errorf("got %v, %v", r, err)
			}
		})
	}
	group.Wait()
}
