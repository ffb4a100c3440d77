package fit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/solvers"
)

type (
	columns = map[string][]float64
	values  = map[string]float64
	bounds  = map[string][2]float64
)

var nan, inf = math.NaN(), math.Inf(1)

// line has the least-squares line y = 1.3 + 0.8x, with a residual sum of squares of 1.8.
var line = columns{"x": {0, 1, 2, 3}, "y": {1, 3, 2, 4}}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func curve(t testing.TB, model string, data columns, opts fit.Options) fit.Result {
	t.Helper()
	r, err := fit.Curve(t.Context(), model, data, opts)
	if err != nil {
		t.Fatalf("%s: %v", model, err)
	}
	return r
}

func wantClose(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	const straight = "y = a + b*x"
	for _, c := range []struct {
		model string
		data  columns
		opts  fit.Options
		want  string
	}{
		{"", line, fit.Options{}, "the model: the formula is empty"},
		{"a + b*x", line, fit.Options{}, "the = is missing"},
		{straight, nil, fit.Options{}, "there are no columns"},
		{straight, columns{"x": nil, "y": {}}, fit.Options{}, "there are no rows in y, x"},
		{straight, columns{"x": {1}, "y": {1, 2}}, fit.Options{}, "y has 2 rows, and x has 1"},
		{straight, columns{"x": nil, "y": {1, 2}}, fit.Options{}, "y has 2 rows, and x has 0"},
		{straight, columns{"x": {1}, "y": {1}, "s": {}}, fit.Options{Sigma: "s"}, "and s has 0"},
		{straight, columns{"x": {nan}, "y": {1}}, fit.Options{SkipMissing: true}, "every row has NaN"},
		{"y = a + b*t", line, fit.Options{}, "unknown names a, b, t; the columns are x, y; a + b*t has no column in it"},
		{"y = a + b*X", line, fit.Options{}, `character 11, at "X": unknown name "X"; the columns are x, y; X looks like the column x`},
		{"y = a*x + b*Z", columns{"x": {1}, "y": {1}, "z": {1}}, fit.Options{}, "Z looks like the column z"},
		{"y = a*x + b*presure", columns{"x": {1}, "y": {1}, "pressure": nil}, fit.Options{}, "presure looks like the column pressure"},
		{"y = a*E^(-c*x)", line, fit.Options{}, "write exp(x) for E^x"},
		{"y = 2*x", line, fit.Options{}, "no parameter to fit"},
		{"1 = a", line, fit.Options{Start: values{"a": 0}}, "uses no column"},
		{straight, line, fit.Options{Start: values{"c": 1}}, "the start gives c, which the formula does not use"},
		{straight, line, fit.Options{Bounds: bounds{"B": {0, 1}}}, "the bounds give B, which the formula does not use"},
		{straight, line, fit.Options{Start: values{"x": 1}}, "x is both a column and a parameter"},
		{straight, line, fit.Options{Start: values{"a": nan}}, "the start of a is NaN"},
		{straight, line, fit.Options{Bounds: bounds{"a": {1}}}, "the bounds of a, from 1 to 0"},
		{straight, line, fit.Options{Sigma: "1", Weights: "1"}, "Sigma or Weights, not both"},
		{straight, line, fit.Options{Sigma: "dy"}, `sigma: character 1, at "dy": unknown name`},
		{straight, line, fit.Options{Sigma: "a"}, "not the parameter a"},
		{straight, line, fit.Options{Weights: "0"}, "0 in every row"},
		{straight, line, fit.Options{AbsoluteSigma: true}, "AbsoluteSigma needs Sigma or Weights"},
		{straight, line, fit.Options{AbsoluteSigma: true, Sigma: "1", Loss: solvers.HuberLoss}, "the huber loss does not"},
		{straight, line, fit.Options{LossScale: 2}, "LossScale needs"},
		{straight, line, fit.Options{Solver: solvers.Options{Method: solvers.BFGS}}, "not a method of least squares"},
	} {
		r, err := fit.Curve(t.Context(), c.model, c.data, c.opts)
		if !errors.Is(err, solvers.ErrInvalid) || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "--") || r.Status != 0 {
			t.Errorf("%s with %+v: got %v; want %q", c.model, c.opts, err, c.want)
		}
	}
}

func TestAFaultInARowGivesItsIndex(t *testing.T) {
	one := fit.Options{Start: values{"a": 1}}
	for _, c := range []struct {
		model string
		data  columns
		opts  fit.Options
		kind  error
		row   int
		want  string
	}{
		{"y = a*x", columns{"x": {1, nan}, "y": {1, 2}}, one, solvers.ErrInvalid, 1, "the column x is NaN; Options.SkipMissing"},
		{"y = a*x", columns{"x": {1, 2}, "y": {inf, 2}}, fit.Options{SkipMissing: true}, solvers.ErrInvalid, 0, "the column y is +Inf"},
		{"y = a*x", columns{"x": {1, 2}, "y": {1, 2}, "s": {1, nan}}, fit.Options{Sigma: "s"}, solvers.ErrInvalid, 1, "the column s is NaN"},
		{"y = a*x", line, fit.Options{Sigma: "3 - x"}, solvers.ErrInvalid, 3, "sigma is 0"},
		{"log(y - 2) = a*x", line, fit.Options{}, solvers.ErrNotFinite, 0, "log(y - 2) is NaN where y = 1"},
		{"y = log(a - x)", line, one, solvers.ErrNotFinite, 1, "log(a - x) is -Inf where x = 1, with the parameters at their start"},
		{"y = sqrt(3*a - x)", line, one, solvers.ErrNotFinite, 3, "derivative by a is -Inf"},
		{"y = a*log(x)", line, fit.Options{}, solvers.ErrNotFinite, 0, "failed most often in this one where y = 1, x = 0"},
	} {
		_, err := fit.Curve(t.Context(), c.model, c.data, c.opts)
		row, ok := errors.AsType[*fit.RowError](err)
		if !ok || row.Row != c.row || !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v; want %q in row %d", c.model, err, c.want, c.row)
		}
	}
}

func TestRowsWithoutWeightMayHoldAnything(t *testing.T) {
	data := columns{"x": {0, 1, nan, 2, 3, 9}, "y": {1, 3, 7, 2, 4, nan}, "w": {1, 1, 0, 1, 1, 0}, "s": {2, 2, nan, 2, 2, 2}, "spare": {nan}}
	for _, opts := range []fit.Options{{Weights: "w"}, {SkipMissing: true}, {SkipMissing: true, Sigma: "s"}} {
		for _, opts.Start = range []values{nil, {"a": 0, "b": 0}} {
			r := curve(t, "y = a + b*x", data, opts)
			wantClose(t, fmt.Sprintf("%+v", opts), []float64{r.Params["a"].Value, r.Params["b"].Value, r.RSquared, r.Fitted[5], float64(r.DegreesOfFreedom)}, 1.3, 0.8, 0.64, 8.5, 2)
			if strings.Contains(r.String(), "missing value: 2 of 6") != opts.SkipMissing {
				t.Errorf("%+v: the notes are %q", opts, r.Notes)
			}
		}
	}
}

func TestOtherLanguagesSpellingsAreRead(t *testing.T) {
	data := columns{"x": {10, 60, 100, 1000}}
	for model, f := range map[string]func(float64) float64{
		"pmin(x, 80)":     func(x float64) float64 { return min(x, 80) },
		"pmax(x, 80)":     func(x float64) float64 { return max(x, 80) },
		"cosd(x)":         func(x float64) float64 { return math.Cos(x * math.Pi / 180) },
		"sind(x)":         func(x float64) float64 { return math.Sin(x * math.Pi / 180) },
		"log(x, base=10)": math.Log10,
	} {
		data["y"] = nil
		for _, x := range data["x"] {
			data["y"] = append(data["y"], 3*f(x))
		}
		wantClose(t, model, []float64{curve(t, "y = a*"+model, data, fit.Options{}).Params["a"].Value}, 3)
	}
}

func TestAContextEndsAFit(t *testing.T) {
	for _, start := range []values{nil, {"a": 1, "m": 5, "s": 3}, lostStart} {
		for _, after := range []int{0, 1, 4} {
			ctx, cancel := context.WithCancel(t.Context())
			calls := 0
			count := func(solvers.Iteration) error {
				if calls++; calls >= after {
					cancel()
				}
				return nil
			}
			if after == 0 {
				cancel()
			}
			r, err := fit.Curve(ctx, onePeak, twinPeaks, fit.Options{Start: start, Solver: solvers.Options{Callback: count}})
			cancel()
			if !errors.Is(err, context.Canceled) || r.Status != solvers.Canceled || len(r.Params) != 3 || after > 0 && !(r.RSS < 6) {
				t.Errorf("from %v, after %d iterations: got %v, %v", start, after, r, err)
			}
			if start != nil {
				wantClose(t, "the rss", []float64{r.RSS}, floats.Dot(r.Residuals, r.Residuals))
			}
			roundTrip(t, r)
		}
	}
}

func TestSquaresThatOverflowAreNamed(t *testing.T) {
	_, err := fit.Curve(t.Context(), "y = a + b*x", columns{"x": {1, 2, 3}, "y": {1e200, 3e200, 4e200}}, fit.Options{})
	if !errors.Is(err, solvers.ErrNotFinite) || !strings.Contains(err.Error(), "rescale") {
		t.Errorf("got %v", err)
	}
}

func TestGoroutinesShareInputsAndResults(t *testing.T) {
	newInputs := func() (columns, fit.Options) {
		return rippled(func(x float64) float64 { return 5*math.Exp(-x/8) + 2 }),
			fit.Options{Start: values{"c": 9}, Bounds: bounds{"c": {0, 3}}, Weights: "x", Solver: solvers.Options{Multistart: &solvers.Multistart{Starts: 4}}}
	}
	const model = "y = a*exp(-b*x) + c"
	data, opts := newInputs()
	shared := curve(t, model, data, opts)
	want := must(shared.Predict(data))
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if got, err := fit.Curve(t.Context(), model, data, opts); err != nil || !reflect.DeepEqual(got.Params, shared.Params) {
				t.Errorf("got %v, %v; want %v", got, err, shared)
			}
			if got, err := shared.Predict(data); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, %v; want %v", got, err, want)
			}
		})
	}
	group.Wait()
	if oldData, oldOpts := newInputs(); !reflect.DeepEqual(data, oldData) || !reflect.DeepEqual(opts, oldOpts) {
		t.Errorf("the inputs have become %v and %+v", data, opts)
	}
	clear(data["x"])
	if shared.Weights[1] != 2 {
		t.Error("the result shares memory with a column")
	}
}
