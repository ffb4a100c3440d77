package fit_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/solvers"
)

const (
	normal975   = 1.959963984540054
	student2975 = 4.302652729749464 // for 2 degrees of freedom: 0.95·√(2/(1 − 0.95²))
)

func fields(e fit.Estimate) []float64 { return []float64{e.Value, e.StdErr, e.Low, e.High} }

func interval(value, stdErr, critical float64) []float64 {
	return []float64{value, stdErr, value - critical*stdErr, value + critical*stdErr}
}

// With s² = 1.8/2 and Σ(x − 1.5)² = 5, the variance of the line at x is s²(1/4 + (x − 1.5)²/5).
func TestTheStatisticsOfALine(t *testing.T) {
	for _, model := range []string{"y = a + b*x", "a + b*x ~ y"} {
		r := curve(t, model, line, fit.Options{})
		wantClose(t, "a", fields(r.Params["a"]), interval(1.3, math.Sqrt(0.63), student2975)...)
		wantClose(t, "b", fields(r.Params["b"]), interval(0.8, math.Sqrt(0.18), student2975)...)
		wantClose(t, "the rest", []float64{r.RSS, r.ResidualSD, r.RSquared, r.Covariance.At(0, 1), r.Correlation.At(0, 1)},
			1.8, math.Sqrt(0.9), 0.64, -0.27, -1.5/math.Sqrt(3.5))
		wantClose(t, "the rows", slices.Concat(r.Observed, r.Fitted, r.Residuals), 1, 3, 2, 4, 1.3, 2.1, 2.9, 3.7, -0.3, 0.9, -0.9, 0.3)
		if r.Response != "y" || !slices.Equal(r.Predictors, []string{"x"}) || !slices.Equal(r.Names, []string{"a", "b"}) {
			t.Errorf("got %q, %q and %q", r.Response, r.Predictors, r.Names)
		}
		at := []float64{-7, 1.5, 100}
		for i, e := range must(r.Predict(columns{"x": at})) {
			x := at[i]
			wantClose(t, "a prediction", fields(e), interval(1.3+0.8*x, math.Sqrt(0.9*(0.25+(x-1.5)*(x-1.5)/5)), student2975)...)
		}
	}
}

func TestAbsoluteSigmaIgnoresTheScatter(t *testing.T) {
	// With σ = 2 the variance of the slope is 4/Σ(x − x̄)², and that of the line at x̄ is 4/n.
	for spread, data := range map[float64]columns{5: line, 2: {"x": {0.5, 1.5, 2.5}, "y": {1, 3, 5}}, 0.5: {"x": {1, 2}, "y": {1, 3}}} {
		r := curve(t, "y = a + b*x", data, fit.Options{Sigma: "2", AbsoluteSigma: true})
		b, middle := r.Params["b"], must(r.Predict(columns{"x": {1.5}}))[0]
		wantClose(t, "b", fields(b), interval(b.Value, math.Sqrt(4/spread), normal975)...)
		wantClose(t, "the middle", fields(middle), interval(middle.Value, math.Sqrt(4/float64(len(data["x"]))), normal975)...)
	}
}

// Of 1,000 intervals at 95%, the share that holds the truth has a standard deviation of 0.7%. With so few rows,
// the normal quantile in the place of Student's would cover 90%.
func TestIntervalsCoverTheTruth(t *testing.T) {
	const runs, rows, between = 1000, 8, 1.25
	for _, c := range []struct {
		model string
		opts  fit.Options
		truth func(x float64) float64 // with a = 2 and b = 0.5
		sigma func(x float64) float64
	}{
		{"y=a+b*x", fit.Options{}, func(x float64) float64 { return 2 + 0.5*x }, func(float64) float64 { return 0.3 }},
		{"y=a*exp(-b*x)", fit.Options{Sigma: "100*s"}, func(x float64) float64 { return 2 * math.Exp(-0.5*x) }, func(x float64) float64 { return 0.05 / (1 + x) }},
		{"y=a*x/(b+x)", fit.Options{Sigma: "s", AbsoluteSigma: true}, func(x float64) float64 { return 2 * x / (0.5 + x) }, func(x float64) float64 { return 0.02 * (1 + x) }},
	} {
		c.opts.Start = values{"a": 1, "b": 1}
		rng, truths, covered := rand.New(rand.NewPCG(14, 6)), []float64{2, 0.5, c.truth(between)}, make([]float64, 3)
		for range runs {
			data := columns{}
			for i := range rows {
				x := float64(i+1) / 2
				data["x"], data["s"] = append(data["x"], x), append(data["s"], c.sigma(x))
				data["y"] = append(data["y"], c.truth(x)+c.sigma(x)*rng.NormFloat64())
			}
			r := curve(t, c.model, data, c.opts)
			for k, e := range []fit.Estimate{r.Params["a"], r.Params["b"], must(r.Predict(columns{"x": {between}}))[0]} {
				if e.Low <= truths[k] && truths[k] <= e.High {
					covered[k] += 1.0 / runs
				}
			}
		}
		t.Logf("%s: a, b and the curve: %.3f", c.model, covered)
		if slices.Min(covered) < 0.93 || slices.Max(covered) > 0.97 {
			t.Error("the coverage is not from 93% to 97%")
		}
	}
}

func TestPredictionsWithoutABand(t *testing.T) {
	for _, c := range []struct {
		model string
		data  columns
	}{
		{"y = a*b*x", line},
		{"y - a = b*x", line},
		{"y = a*x", columns{"x": {1}, "y": {2}}},
		{"y = a*1e170*x", line},
	} {
		if got := must(curve(t, c.model, c.data, fit.Options{}).Predict(columns{"x": {1}}))[0]; !(got.Value > 0) || !math.IsNaN(got.Low) || !math.IsNaN(got.StdErr) {
			t.Errorf("%s: got %v", c.model, fields(got))
		}
	}
}

func TestPredictKeepsTheSpacesInAName(t *testing.T) {
	r := curve(t, `y = a + b*"set  point"`, columns{"set  point": line["x"], "y": line["y"]}, fit.Options{})
	wantClose(t, "the line at 1", []float64{must(r.Predict(columns{"set  point": {1}}))[0].Value}, 2.1)
}

func TestALossScaleBelowMostResidualsGetsANote(t *testing.T) {
	data := rippled(func(x float64) float64 { return x })
	data["y"][3] = 100
	for scale, want := range map[float64]bool{1e-6: true, 0.05: false} {
		r := curve(t, "y = a + b*x", data, fit.Options{Loss: solvers.CauchyLoss, LossScale: scale, Start: values{"a": 0, "b": 1}})
		if strings.Contains(r.String(), "most residuals exceed the loss scale") != want {
			t.Errorf("with the scale %v: got %v", scale, r)
		}
	}
}

func TestPredictChecksItsColumns(t *testing.T) {
	r := curve(t, "y = a*x + b*z", columns{"x": line["x"], "y": line["y"], "z": {1, 1, 1, 1}}, fit.Options{})
	for want, data := range map[string]columns{
		"the column x is missing; a prediction needs x, z": nil,
		"the column z is missing":                          {"x": {1}, "Z": {1}},
		"x has 1 rows, and z has 2":                        {"x": {1}, "z": {1, 2}},
	} {
		if _, err := r.Predict(data); !errors.Is(err, solvers.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
	if _, err := (fit.Result{}).Predict(line); !errors.Is(err, solvers.ErrInvalid) {
		t.Errorf("the zero Result gave %v", err)
	}
	if got := must(r.Predict(columns{"x": {}, "z": nil})); len(got) != 0 {
		t.Errorf("no rows gave %v", got)
	}
	// A column with a parameter's name does not take its place.
	if got := must(r.Predict(columns{"x": {nan, 1}, "z": {1, 1}, "a": {7}})); !math.IsNaN(got[0].Value) || math.Abs(got[1].Value-2.1) > 1e-9 {
		t.Errorf("got %v", got)
	}
	mean := must(curve(t, "y = a", line, fit.Options{Start: values{"a": 0}}).Predict(line))
	wantClose(t, "a constant", []float64{float64(len(mean)), mean[3].Value, mean[3].StdErr}, 4, 2.5, math.Sqrt(5.0/3/4))
}

func roundTrip(t *testing.T, r fit.Result) (back fit.Result) {
	t.Helper()
	text := must(json.Marshal(r))
	if err := json.Unmarshal(text, &back); err != nil {
		t.Fatal(err)
	}
	if again := must(json.Marshal(back)); !bytes.Equal(text, again) || back.String() != r.String() {
		t.Errorf("wrote %s, and then %s", text, again)
	}
	return back
}

func TestAStoredResultIsWhole(t *testing.T) {
	r := curve(t, onePeak, twinPeaks, fit.Options{Sigma: "2"})
	back := roundTrip(t, r)
	if !reflect.DeepEqual(must(back.Predict(line)), must(r.Predict(line))) || !reflect.DeepEqual(back.Rival, r.Rival) || back.Counts != r.Counts {
		t.Errorf("%v came back as %v", r, back)
	}
	unsettled := curve(t, "y = a*b*x + c", line, fit.Options{Bounds: bounds{"c": {-inf, 0}}})
	text := string(must(json.Marshal(roundTrip(t, unsettled))))
	for _, want := range []string{`"Status":"converged"`, `"a":"undetermined"`, `"c":"at-bound"`, `"StdErr":"+Inf"`, `"StdErr":null`} {
		if !strings.Contains(text, want) {
			t.Errorf("%s is not in %s", want, text)
		}
	}
	roundTrip(t, fit.Result{})
}
