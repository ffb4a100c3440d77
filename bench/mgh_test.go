package bench

import (
	"context"
	"errors"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/ballast/ballast/internal/mgh"
)

func TestMGHTable(t *testing.T) {
	// The second problem has no Hessian in gonum.
	problems := []mgh.Problem{mgh.Problems()[3], mgh.Problems()[0]}
	r, err := compareOn(t.Context(), nil, problems, 0)
	if err != nil || len(r.Runs) != 2*3*4 || len(r.Summary) != 4*4 {
		t.Fatalf("%+v, %v", r, err)
	}
	for _, run := range r.Runs {
		if run.Start == 1 && !run.Reached || run.Evaluations == 0 || run.Seconds <= 0 {
			t.Errorf("%+v", run)
		}
	}
	if s := r.Summary[0]; s.Method != "trust-region" || s.Solved != 2 || s.Evaluations != float64(r.Runs[0].Evaluations+r.Runs[12].Evaluations)/2 {
		t.Errorf("%+v", s)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := MGH(ctx, nil); !errors.Is(err, context.Canceled) || len(r.Runs) > 0 {
		t.Errorf("cancelled: %+v, %v", r, err)
	}
}

func TestMGHMediansAreOverTheRunsThatBothSolve(t *testing.T) {
	runs := []MGHRun{
		{Solved: true, Evaluations: 10}, {Solved: true, Reached: true, Evaluations: 30},
		{Solved: true, Evaluations: 99}, {Reached: true, Evaluations: 1},
		{Evaluations: 99}, {Solved: true, Reached: true, Evaluations: 1},
	}
	want := MGHSummary{Runs: 3, Reached: 3, Solved: 2, Evaluations: 30, TrustRegionEvaluations: 10}
	if got := summarise(runs, 2, 1, 0); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestMGHCountsTheCallsOfADifferencedHessian(t *testing.T) {
	p, calls := mgh.Problems()[0], 0
	f, grad := p.Func, p.Grad
	p.Func = func(x []float64) float64 { calls++; return f(x) }
	p.Grad = func(g, x []float64) { calls++; grad(g, x) }
	for _, c := range contenders(t.Context(), nil) {
		calls = 0
		if run := c.attempt(p, 1); run.Evaluations != calls {
			t.Errorf("%s made %d calls, but %d are counted", c.name, calls, run.Evaluations)
		}
	}
}

func TestMGHCountsAPanicAsUnsolved(t *testing.T) {
	broken := mgh.Problems()[0]
	broken.Func = func([]float64) float64 { panic("undefined") }
	for _, c := range contenders(t.Context(), nil) {
		if run := c.attempt(broken, 1); run.Solved || run.Status != "panic: undefined" {
			t.Errorf("%+v", run)
		}
	}
	// gonum panics at this setting when the method starts.
	c := contender{"bad", inGonum(func() localMethod { return &optimize.Newton{Increase: 0.5} })}
	if run := c.attempt(mgh.Problems()[0], 1); run.Solved || !strings.HasPrefix(run.Status, "panic: ") {
		t.Errorf("%+v", run)
	}
}
