package formula_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/formula"
	"github.com/ballast/ballast/solvers"
)

type (
	values = map[string]float64
	bounds = map[string][2]float64
)

func TestMinimize(t *testing.T) {
	for _, c := range []struct {
		objective string
		opts      formula.Options
		want      []float64 // x, the value, and the multipliers
		note      string
	}{
		{"x*log(x)", formula.Options{}, []float64{1 / math.E, -1 / math.E}, ""},
		{"x^2", formula.Options{Start: values{"x": 9}, Bounds: bounds{"x": {1, 4}}}, []float64{1, 1}, "x starts at its bound 4"},
		{"(x-1)^2 + y^2", formula.Options{Start: values{"x": 0}}, []float64{1, 0}, "neither a start nor a bound gives y"},
		{"(e^x - 8)^2", formula.Options{Start: values{"x": 1}, Bounds: bounds{"e": {2, 2}}}, []float64{3, 0}, ""},
		{"x^1.5 - x", formula.Options{Start: values{"x": 0}, Bounds: bounds{"x": {0, inf}}}, []float64{4.0 / 9, -4.0 / 27}, ""},
		{"x^1.5 + x", formula.Options{Start: values{"x": -5}, Constraints: []string{"2*x + 1 > 3"}}, []float64{1, 2, -1.25}, "are taken as <= and >="},
		{"x*y", formula.Options{Maximize: true, Constraints: []string{"x^2 + y^2 <= 4", "x + y = 1"}}, []float64{0.5, 0.25, 0, -0.5}, ""},
	} {
		r, err := formula.Minimize(t.Context(), c.objective, c.opts)
		got := []float64{r.X["x"], r.F}
		for _, constraint := range r.Constraints {
			got = append(got, constraint.Multiplier)
		}
		if err != nil || r.Status != solvers.Converged || !floats.EqualApprox(got, c.want, 1e-7) || !strings.Contains(r.String(), c.note) {
			t.Errorf("%s: got %v, %v; want %v", c.objective, r, err, c.want)
		}
		roundTrip(t, r)
	}
}

func TestMaximizeKeepsTheObjectivesSign(t *testing.T) {
	var last float64
	opts := formula.Options{Maximize: true, Bounds: bounds{"x": {-3, 3}}}
	opts.Solver.Callback = func(it solvers.Iteration) error {
		last = it.F
		return nil
	}
	r, err := formula.Minimize(t.Context(), "x^3 - 3*x", opts)
	if err != nil || r.F != 18 || !r.Maximize || last != 18 || len(r.Multistart.Others) != 1 || math.Abs(r.Multistart.Others[0].F-2) > 1e-12 {
		t.Errorf("got %v, %v, with %v last and the search %v", r, err, last, r.Multistart.Others)
	}
}

func TestAReasonQuotesTheConstraints(t *testing.T) {
	r, err := formula.Minimize(t.Context(), "x^2 + y^2", formula.Options{Start: values{"x": 1, "y": 1}, Constraints: []string{"x >= 1", "y^2 <= 9", "x <= 0"}})
	if err != nil || r.Status != solvers.Infeasible || !strings.Contains(r.Reason.Test, "'x >= 1', 'x <= 0' cannot hold") || r.Violation != 1 {
		t.Errorf("got %v, %v", r, err)
	}
	roundTrip(t, r)
}

func TestMinimizeNamesTheCause(t *testing.T) {
	zero := values{"x": 0}
	for _, c := range []struct {
		objective string
		opts      formula.Options
		kind      error
		want      string
	}{
		{"x^2", formula.Options{Start: values{"X": 1}}, solvers.ErrInvalid, "the start gives X, which the formula does not use; it has x"},
		{"x^2", formula.Options{Bounds: bounds{"y": {}}}, solvers.ErrInvalid, "the bounds give y"},
		{"x^2", formula.Options{Start: values{"x": inf}}, solvers.ErrInvalid, "the start of x is +Inf"},
		{"x^2", formula.Options{Bounds: bounds{"x": {math.NaN(), 1}}}, solvers.ErrInvalid, "the bounds of x"},
		{"width^2", formula.Options{Solver: solvers.Options{Method: solvers.GridSearch}}, solvers.ErrInvalid, "and width has"},
		{"x^2", formula.Options{Constraints: []string{"x >= 1"}, Solver: solvers.Options{Method: solvers.BFGS}}, solvers.ErrInvalid, "bfgs cannot honour constraints"},
		{"log(x)", formula.Options{Start: zero}, solvers.ErrNotFinite, "the objective is -Inf at the start"},
		{"log(-1 - x^2)", formula.Options{}, solvers.ErrNotFinite, "no point at which"},
		{"sqrt(x)", formula.Options{Start: zero, Solver: solvers.Options{GradientTolerance: 1}}, solvers.ErrNotFinite, "the derivative by x is +Inf"},
		{"x^2", formula.Options{Start: zero, Constraints: []string{"log(x - 1) <= 1"}}, solvers.ErrNotFinite, "'log(x - 1) <= 1' is NaN at the start"},
	} {
		r, err := formula.Minimize(t.Context(), c.objective, c.opts)
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.want) || r.Status != 0 {
			t.Errorf("%s: got %v; want %q", c.objective, err, c.want)
		}
	}
}

func TestAContextEndsARunAndLeavesTheOptions(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, start := range []values{nil, {"x": 7, "y": 2}} {
		opts := formula.Options{Start: start, Bounds: bounds{"x": {0, 5}}, Constraints: []string{"x*y >= 1", "x + y <= 9"}}
		r, err := formula.Minimize(ctx, "x + y", opts)
		if !errors.Is(err, context.Canceled) || r.Status != solvers.Canceled || len(r.Constraints) != 2 {
			t.Errorf("got %v, %v", r, err)
		}
		if start != nil && start["x"] != 7 || !reflect.DeepEqual(opts.Bounds, bounds{"x": {0, 5}}) {
			t.Errorf("the options have become %+v", opts)
		}
		roundTrip(t, r)
	}
}

func roundTrip(t *testing.T, r formula.Result) {
	t.Helper()
	var back formula.Result
	text, err := json.Marshal(r)
	if err = errors.Join(err, json.Unmarshal(text, &back)); err != nil {
		t.Fatal(err)
	}
	again, _ := json.Marshal(back)
	if !bytes.Equal(text, again) || back.String() != r.String() || !strings.Contains(string(text), `"Status":"`+r.Status.String()) {
		t.Errorf("wrote %s, and then %s", text, again)
	}
}
