package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/internal/testenv"
)

var lineRules = map[string]func(*testing.T, Options){
	"scaled and shifted": lineRuleScale,
	"differenced":        lineRuleDifferences,
	"undefined trials":   lineRuleUndefined,
	"equal gradients":    lineRuleEqualGradients,
	"stationary start":   lineRuleStationary,
	"unbounded":          lineRuleUnbounded,
	"wrong gradient":     lineRuleWrongGradient,
	"cancelled":          lineRuleCancel,
	"equality":           lineRuleEquality,
	"allocation":         lineRuleAllocation,
}

func TestLineMethodsKeepTheRules(t *testing.T) {
	var all []Options
	for _, m := range lineMethods() {
		all = append(all, Options{Method: m})
	}
	for _, s := range searches {
		for _, m := range []Method{Newton, BFGS, LBFGS, SteepestDescent, PolakRibiere} {
			all = append(all, Options{Method: m, LineSearch: LineSearchOptions{Search: s}})
		}
	}
	all = append(all, Options{Method: Broyden, LineSearch: LineSearchOptions{Theta: 0.5}})
	for name, rule := range lineRules {
		for _, opts := range all {
			t.Run(fmt.Sprintf("%s/%v,%s", name, opts.Method, opts.LineSearch.Search), func(t *testing.T) { rule(t, opts) })
		}
	}
}

func lineRuleScale(t *testing.T, opts Options) {
	for _, c := range [][2]float64{{1, 0}, {1e-18, 0}, {1e18, 0}, {1, -1}, {1, 1e12}} {
		res := lineSolve(t, lineValley(c[0], c[1]), []float64{3, 1, 0}, opts)
		lineWantMinimum(t, res, []float64{1, -2, 3}, 1e-7)
	}
}

func lineRuleDifferences(t *testing.T, opts Options) {
	res := lineSolve(t, Problem{Func: lineValley(1, 0).Func}, []float64{0, 0, 0}, opts)
	lineWantMinimum(t, res, []float64{1, -2, 3}, 1e-6)
}

func lineRuleUndefined(t *testing.T, opts Options) {
	p := lineSum(func(x float64) (f, g, h float64) { return x - math.Log(x), 1 - 1/x, 1 / (x * x) })
	hess := p.Hess
	p.Hess = func(h *mat.SymDense, x []float64) {
		if floats.Min(x) <= 0 {
			t.Errorf("Hessian evaluated at %v", x)
		}
		hess(h, x)
	}
	lineWantMinimum(t, lineSolve(t, p, []float64{10}, opts), []float64{1}, 1e-7)
	lineWantMinimum(t, lineSolve(t, p, []float64{300, 0.01}, opts), []float64{1, 1}, 1e-7)

	onlyGradient := lineSum(func(x float64) (f, g, h float64) {
		return math.Hypot(1, x-1), (x-1)/math.Hypot(1, x-1) + 0*math.Sqrt(x), math.Pow(math.Hypot(1, x-1), -3)
	})
	lineWantMinimum(t, lineSolve(t, onlyGradient, []float64{10}, opts), []float64{1}, 1e-7)
}

func lineRuleEqualGradients(t *testing.T, opts Options) {
	p := lineSum(func(x float64) (f, g, h float64) {
		e := math.Exp(x - 100)
		return 100 - x + e, e - 1, e
	})
	lineWantMinimum(t, lineSolve(t, p, []float64{0}, opts), []float64{100}, 1e-7)
}

func lineRuleStationary(t *testing.T, opts Options) {
	square := lineSum(func(x float64) (f, g, h float64) { return x * x, 2 * x, 2 })
	if res := lineSolve(t, square, []float64{0}, opts); res.Status != Converged || res.Iterations != 0 {
		t.Errorf("x² from 0: %v after %d iterations", res.Status, res.Iterations)
	}
	cosines := lineSum(func(x float64) (f, g, h float64) { return math.Cos(x), -math.Sin(x), -math.Cos(x) })
	for _, x0 := range [][]float64{{0, 0}, {1, 0}} {
		if res := lineSolve(t, cosines, x0, opts); res.Status != Converged || res.F > -2+1e-12 {
			t.Errorf("cosines from %v: %v with f = %v", x0, res.Status, res.F)
		}
	}
	brown := functions.BrownAndDennis{}
	least := brown.Minima()[0].X
	res := lineSolve(t, Problem{Func: brown.Func, Grad: brown.Grad}, least, opts)
	if lineWantMinimum(t, res, least, 1e-7); res.Iterations > 100 || res.Reason.Test == "" {
		t.Errorf("Brown and Dennis: %d iterations, for the reason %q", res.Iterations, res.Reason)
	}
}

func lineRuleUnbounded(t *testing.T, opts Options) {
	for name, term := range map[string]func(float64) (f, g, h float64){
		"linear":      func(x float64) (f, g, h float64) { return x, 1, 0 },
		"concave":     func(x float64) (f, g, h float64) { return -x * x, -2 * x, -2 },
		"exponential": func(x float64) (f, g, h float64) { return -math.Exp(x), -math.Exp(x), -math.Exp(x) },
	} {
		if res := lineSolve(t, lineSum(term), []float64{1, 2}, opts); res.Status != Unbounded {
			t.Errorf("%s: %v (%v) at %v", name, res.Status, res.Reason, res.X)
		}
	}
	slow := lineSum(func(x float64) (f, g, h float64) { return -math.Log(x), -1 / x, 1 / (x * x) })
	if res := lineSolve(t, slow, []float64{1}, opts); res.Status == Converged {
		t.Errorf("−log x: converged at %v", res.X)
	}
}

func lineRuleWrongGradient(t *testing.T, opts Options) {
	for name, term := range map[string]func(float64) (f, g, h float64){
		"sign":   func(x float64) (f, g, h float64) { return 1 + x*x, -2 * x, 2 },
		"offset": func(x float64) (f, g, h float64) { return 1 + x*x, 2*x + 1, 2 },
	} {
		if res := lineSolve(t, lineSum(term), []float64{1, 2}, opts); res.Status != Stalled || res.F > 7 {
			t.Errorf("%s: %v (%v) at %v", name, res.Status, res.Reason, res.X)
		}
	}
}

func lineRuleCancel(t *testing.T, opts Options) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	p, calls, least := lineRosenbrock(), 0, math.Inf(1)
	value := p.Func
	p.Func = func(x []float64) float64 {
		if calls++; calls == 12 {
			cancel()
		}
		least = min(least, value(x))
		return value(x)
	}
	res, err := Minimize(ctx, p, []float64{-1.2, 1}, opts)
	if !errors.Is(err, context.Canceled) || res.Status != Canceled || calls != 12 || res.F != least || value(res.X) != least {
		t.Errorf("%v, %v after %d calls, with f = %v and %v seen", res.Status, err, calls, res.F, least)
	}
}

// lineRuleEquality checks the optimality conditions, from an infeasible start and with a redundant row.
func lineRuleEquality(t *testing.T, opts Options) {
	p := lineSum(func(x float64) (f, g, h float64) { return math.Cosh(x), math.Sinh(x), math.Cosh(x) })
	a := mat.NewDense(3, 5, []float64{1, 2, 0, -1, 3, 0, 1, 1, 4, 0, 2, 5, 1, 2, 6})
	p.A, p.B = a, []float64{7, -3, 11}
	res := lineSolve(t, p, []float64{2, -1, 0, 3, 1}, opts)
	if res.Status != Converged {
		t.Fatalf("%v (%v)", res.Status, res.Reason)
	}
	balance := lineGradient(p, res.X)
	for i, b := range p.B {
		floats.AddScaled(balance, res.Multipliers[i], a.RawRowView(i))
		if residual := floats.Dot(a.RawRowView(i), res.X) - b; math.Abs(residual) > 1e-13 {
			t.Errorf("row %d has the residual %g", i, residual)
		}
	}
	if floats.Norm(balance, 2) > 1e-6 {
		t.Errorf("∇f + Aᵀy = %v", balance)
	}
	p.B[2]++
	if res := lineSolve(t, p, make([]float64, 5), opts); res.Status != Infeasible {
		t.Errorf("inconsistent rows: %v", res.Status)
	}
}

func lineRuleAllocation(t *testing.T, opts Options) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	free, x0 := lineRosenbrock(), []float64{-1.2, 1, 0, 2, -1.2, 1, -1, 3}
	problems := []Problem{free, free}
	problems[1].A, problems[1].B = mat.NewDense(1, 8, []float64{1, 1, 0, 0, 0, 0, 0, 1}), []float64{2}
	if methodTable[opts.Method].can&takesBounds != 0 {
		free.Upper = slices.Repeat([]float64{0.8, 3}, 4)
		problems = append(problems, free)
	}
	for _, p := range problems {
		allocations := func(iterations int) int {
			opts.MaxIterations = iterations
			return testenv.Allocations(func() { lineSolve(t, p, x0, opts) })
		}
		if few, more := allocations(1), allocations(5); more > few {
			t.Errorf("%v allocations in 1 iteration and %v in 5", few, more)
		}
	}
}

func TestLineMethodsSolveRosenbrock(t *testing.T) {
	for _, m := range lineMethods() {
		t.Run(string(m), func(t *testing.T) {
			res := lineSolve(t, lineRosenbrock(), []float64{-1.2, 1}, Options{Method: m})
			lineWantMinimum(t, res, []float64{1, 1}, 1e-7)
		})
	}
}

func TestLineSearchOptionsAreChecked(t *testing.T) {
	for _, c := range []struct {
		method Method
		line   LineSearchOptions
		want   string
	}{
		{BFGS, LineSearchOptions{Search: "fibonacci"}, "unknown line search"},
		{BFGS, LineSearchOptions{Memory: 5}, "Memory"},
		{LBFGS, LineSearchOptions{Memory: -1}, "Memory"},
		{LBFGS, LineSearchOptions{Theta: 0.5}, "Theta"},
		{Broyden, LineSearchOptions{Theta: math.NaN()}, "Theta"},
		{YuanStep, LineSearchOptions{Search: Armijo}, "minimum along each line"},
		{TrustRegion, LineSearchOptions{Search: Wolfe}, "Search"},
	} {
		_, err := Minimize(context.Background(), lineRosenbrock(), []float64{0, 0}, Options{Method: c.method, LineSearch: c.line})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v with %+v: error %v", c.method, c.line, err)
		}
	}
}
