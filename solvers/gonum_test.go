package solvers

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"
)

func TestGonumMethodIsMinimize(t *testing.T) {
	wood, x0, method := functions.Wood{}, []float64{-3, -1, -3, -1}, &GonumMethod{}
	for _, p := range []optimize.Problem{{Func: wood.Func, Grad: wood.Grad, Hess: wood.Hess}, {Func: wood.Func, Grad: wood.Grad}, {Func: wood.Func}} {
		want := mustMinimize(t, Problem{Func: p.Func, Grad: p.Grad, Hess: p.Hess}, x0, Options{})
		got, err := optimize.Minimize(p, x0, &optimize.Settings{Concurrent: 4}, method)
		if err != nil || got.Status.Early() || !slices.Equal(got.X, want.X) || got.F != want.F ||
			got.FuncEvaluations > want.FuncEvaluations || got.HessEvaluations > want.HessEvaluations {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestGonumMethodObeysSettings(t *testing.T) {
	wood, x0 := functions.Wood{}, []float64{-3, -1, -3, -1}
	p := optimize.Problem{Func: wood.Func, Grad: wood.Grad, Hess: wood.Hess}
	for limit := 2; limit < 20; limit++ {
		for want, settings := range map[optimize.Status]*optimize.Settings{
			optimize.IterationLimit:          {MajorIterations: limit},
			optimize.FunctionEvaluationLimit: {FuncEvaluations: limit},
			optimize.GradientEvaluationLimit: {GradEvaluations: limit},
			optimize.HessianEvaluationLimit:  {HessEvaluations: limit},
			optimize.GradientThreshold:       {GradientThreshold: 1 / float64(limit)},
		} {
			got, err := optimize.Minimize(p, x0, settings, &GonumMethod{})
			if err != nil || got.Status != want || got.F != wood.Func(got.X) {
				t.Errorf("limit %d: got %+v, %v; want %v", limit, got, err, want)
			}
		}
	}
}

func TestGonumMethodReportsFailure(t *testing.T) {
	for want, f := range map[string]func([]float64) float64{
		"unbounded":             func(x []float64) float64 { return x[0] },
		"f is NaN at the start": func([]float64) float64 { return math.NaN() },
	} {
		got, err := optimize.Minimize(optimize.Problem{Func: f}, []float64{1}, nil, &GonumMethod{})
		if err == nil || !strings.Contains(err.Error(), want) || got.Status != optimize.Failure {
			t.Errorf("got %v, %v; want %q", got.Status, err, want)
		}
	}
}
