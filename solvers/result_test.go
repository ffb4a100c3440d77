package solvers_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers"
)

// bowlInABox is least at (1, 0.25, 0), where its gradient is (−2, 0, 6).
var bowlInABox = solvers.Problem{
	Func:  func(x []float64) float64 { return (x[0]-2)*(x[0]-2) + (x[1]-0.25)*(x[1]-0.25) + (x[2]+3)*(x[2]+3) },
	Lower: []float64{0, 0, 0}, Upper: []float64{1, 1, 1},
}

func TestEveryMethodGivesTheMultipliersOfTheBounds(t *testing.T) {
	for _, m := range solvers.Methods() {
		for _, search := range []*solvers.Multistart{nil, {Starts: 2}} {
			res, err := solvers.Minimize(t.Context(), bowlInABox, []float64{0.5, 0.5, 0.5}, solvers.Options{Method: m, Multistart: search})
			switch {
			case errors.Is(err, solvers.ErrInvalid): // it takes no bounds
			case res.Status == solvers.Sampled && len(res.BoundMultipliers) == 3 && res.BoundMultipliers[1] == 0:
			case res.Status != solvers.Converged || !floats.EqualApprox(res.BoundMultipliers, []float64{2, 0, -6}, 1e-5):
				t.Errorf("%v: %v with %v, %v", m, res.Status, res.BoundMultipliers, err)
			}
		}
	}
}

func TestAFitGivesTheMultipliersOfItsBounds(t *testing.T) {
	for _, unit := range []float64{1, 1e-100, 1e100} {
		p := solvers.LeastSquaresProblem{Size: 2, Upper: []float64{1, 1}, Func: func(r, x []float64) {
			r[0], r[1] = unit*(x[0]-3), unit*(x[1]-0.5)
		}}
		for _, search := range []*solvers.Multistart{nil, {}} {
			res, err := solvers.LeastSquares(t.Context(), p, []float64{0, 0}, solvers.Options{Multistart: search})
			if y := res.BoundMultipliers; err != nil || len(y) != 2 || math.Abs(y[0]/unit/unit-2) > 1e-8 || y[1] != 0 {
				t.Errorf("in units of %v: %v, %v", unit, y, err)
			}
		}
	}
}

func TestWithoutAGradientOnlyFreeVariablesHaveKnownMultipliers(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, search := range []*solvers.Multistart{nil, {}} {
		res, _ := solvers.Minimize(ctx, bowlInABox, []float64{1, 0.5, 0}, solvers.Options{Multistart: search})
		if !floats.Same(res.BoundMultipliers, []float64{math.NaN(), 0, math.NaN()}) {
			t.Errorf("got %v at %v", res.BoundMultipliers, res.X)
		}
	}
	if res, _ := solvers.Minimize(t.Context(), solvers.Problem{Func: rosenbrock.Func}, rosenbrockStart, solvers.Options{}); res.BoundMultipliers != nil {
		t.Errorf("got %v without bounds", res.BoundMultipliers)
	}
}

func TestAbsoluteSigmaIgnoresTheScatter(t *testing.T) {
	// The mean of n values has the variance σ²/n.
	for _, values := range [][]float64{{1, 2, 4, 9}, {3, 3, 3, 3}, {5}, {1e200, 3e200}} {
		n := len(values)
		p := solvers.LeastSquaresProblem{Size: n, Weights: make([]float64, n), AbsoluteSigma: true, Func: func(r, x []float64) {
			for i, v := range values {
				r[i] = v - x[0]
			}
		}}
		floats.AddConst(0.25, p.Weights)
		res, err := solvers.LeastSquares(t.Context(), p, []float64{values[0] / 2}, solvers.Options{})
		if want := 4 / float64(n); err != nil || !floats.EqualApprox([]float64{res.StdErr[0], res.Covariance.At(0, 0)}, []float64{math.Sqrt(want), want}, 1e-8) {
			t.Errorf("%v: got %v, %v", values, res, err)
		}
		robust, unweighted := p, p
		robust.Loss, unweighted.Weights = solvers.HuberLoss, nil
		for _, p := range []solvers.LeastSquaresProblem{robust, unweighted} {
			if _, err := solvers.LeastSquares(t.Context(), p, []float64{0}, solvers.Options{}); !errors.Is(err, solvers.ErrInvalid) {
				t.Errorf("got %v", err)
			}
		}
	}
}

func TestReasonsAndErrorsUseTheGivenNames(t *testing.T) {
	p := solvers.Problem{
		Func: rosenbrock.Func, Names: []string{"width"}, RowNames: []string{"the floor"},
		Rows: mat.NewDense(2, 2, []float64{1, 1, 1, 1}), RowLower: []float64{1, math.Inf(-1)}, RowUpper: []float64{math.Inf(1), 0},
	}
	if res, _ := solvers.Minimize(t.Context(), p, rosenbrockStart, solvers.Options{}); !strings.Contains(res.Reason.Test, "the floor, Rows[1] cannot hold") {
		t.Errorf("got %v", res)
	}
	p.Constraints = &solvers.Constraints{Names: []string{"the ceiling"}, Upper: []float64{1}, Func: func(c, _ []float64) { c[0] = math.NaN() }}
	if _, err := solvers.Minimize(t.Context(), p, rosenbrockStart, solvers.Options{}); !strings.Contains(fmt.Sprint(err), "the ceiling is NaN") {
		t.Errorf("got %v", err)
	}
	p = solvers.Problem{Func: rosenbrock.Func, Names: p.Names}
	if _, err := solvers.Minimize(t.Context(), p, rosenbrockStart, solvers.Options{Method: solvers.GridSearch}); !strings.Contains(fmt.Sprint(err), "and width has") {
		t.Errorf("got %v", err)
	}
}

func TestResultsPrintReadably(t *testing.T) {
	result := solvers.Result{
		X: []float64{1, 0.5}, F: -2, Status: solvers.Converged, Reason: solvers.Reason{Test: "why"}, Method: solvers.BFGS,
		Counts: solvers.Counts{Iterations: 3, FuncEvaluations: 7},
	}
	searched := result
	searched.X, searched.Multistart = make([]float64, 1000), &solvers.MultistartResult{Starts: 20, Agreed: 18}
	for want, value := range map[string]fmt.Stringer{
		"unsolved": solvers.LeastSquaresResult{},
		"converged: why\nf = -2 at x = [1 0.5]\nbfgs: 3 iterations, 7 evaluations":                                                         result,
		"converged: why\nf = -2 at x = [0 0 0 0 0 0 0 0 0 0 … 1000 in all]\nbfgs: 3 iterations, 7 evaluations; 18 of 20 starts agreed":     searched,
		"converged: why\nrss = 4 at x = [1 0.5]\nstandard errors [0.1 +Inf], with 6 degrees of freedom\nbfgs: 3 iterations, 7 evaluations": solvers.LeastSquaresResult{Result: result, RSS: 4, StdErr: []float64{0.1, math.Inf(1)}, DegreesOfFreedom: 6},
		"flat: why\nf = 2 at x = 1\n9 evaluations": solvers.ScalarResult{X: 1, F: 2, Status: solvers.Flat, Reason: result.Reason, FuncEvaluations: 9},
		"4 (active, multiplier 0.5)":               solvers.ConstraintResult{Value: 4, Multiplier: 0.5, Active: true},
	} {
		if got := fmt.Sprint(value); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestChecksAndIterationsAsJSON(t *testing.T) {
	roundTrip(t, solvers.DerivativeCheck{Callback: "Grad", Row: 1, Supplied: math.NaN(), Differenced: 2}, `"Supplied":null`, `"Row":1`)
	roundTrip(t, solvers.Iteration{X: []float64{1}, GradientNorm: math.NaN(), Counts: solvers.Counts{Iterations: 2}}, `"GradientNorm":null`, `"Iterations":2`)
	roundTrip(t, solvers.LocalMinimum{X: []float64{1}, F: math.Inf(1)}, `"F":"+Inf"`)
}

func TestStatusesAsTheKeysOfAMap(t *testing.T) {
	var tally map[solvers.Status]map[solvers.ParameterState]int
	err := json.Unmarshal([]byte(`{"stalled": {"at-bound": 3}, "1": {"3": 4}}`), &tally)
	if err != nil || tally[solvers.Stalled][solvers.AtBound] != 3 || tally[solvers.Converged][solvers.Fixed] != 4 {
		t.Errorf("read %v, %v", tally, err)
	}
}
