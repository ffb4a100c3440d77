package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/formula"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers"
)

// fitOf returns the problem of fitting an equation to columns of data, with exact derivatives.
func fitOf(t testing.TB, equation string, parameters []string, columns map[string][]float64) solvers.LeastSquaresProblem {
	t.Helper()
	left, right, err := formula.ParseEquation(equation)
	if err != nil {
		t.Fatal(err)
	}
	rows := max(len(columns["y"]), 1)
	tape, err := right.Minus(left).Bind(formula.Scope{Variables: parameters, Columns: columns, Rows: rows})
	if err != nil {
		t.Fatal(err)
	}
	return solvers.LeastSquaresProblem{Size: rows, Func: tape.Values, Jacobian: tape.Jacobian}
}

var fitNames = []string{"a", "b", "c", "d"}

// curveFit fits a model in n parameters, named from a, to y(x) at x = 0, 0.1, … 2.9.
func curveFit(t testing.TB, model string, n int, y func(x float64) float64) solvers.LeastSquaresProblem {
	columns := map[string][]float64{}
	for i := range 30 {
		x := float64(i) / 10
		columns["x"], columns["y"] = append(columns["x"], x), append(columns["y"], y(x))
	}
	return fitOf(t, "y = "+model, fitNames[:n], columns)
}

// residualsOf makes a problem from formulas in n parameters, separated by semicolons.
func residualsOf(t testing.TB, list string, n int) solvers.LeastSquaresProblem {
	var rows []solvers.LeastSquaresProblem
	for text := range strings.SplitSeq(list, ";") {
		rows = append(rows, fitOf(t, "0 = "+text, fitNames[:n], nil))
	}
	row := mat.NewDense(1, n, nil)
	return solvers.LeastSquaresProblem{
		Size: len(rows),
		Func: func(r, x []float64) {
			for i, p := range rows {
				p.Func(r[i:i+1], x)
			}
		},
		Jacobian: func(jac *mat.Dense, x []float64) {
			for i, p := range rows {
				p.Jacobian(row, x)
				jac.SetRow(i, row.RawRowView(0))
			}
		},
	}
}

// fitEveryWay checks the fit by each method, with and without the Jacobian.
func fitEveryWay(t *testing.T, p solvers.LeastSquaresProblem, x0 []float64, check func(t *testing.T, res solvers.LeastSquaresResult), methods ...solvers.Method) {
	t.Helper()
	for _, method := range append(methods, solvers.LevenbergMarquardt) {
		for _, exact := range []bool{true, false} {
			t.Run(fmt.Sprintf("%v,exact=%v", method, exact), func(t *testing.T) {
				q, start, calls := p, slices.Clone(x0), 0
				if !exact {
					q.Jacobian = nil
				}
				q.Func = func(r, x []float64) {
					calls++
					for j, v := range x {
						if p.Lower != nil && !(v >= p.Lower[j]) || p.Upper != nil && !(v <= p.Upper[j]) {
							t.Fatalf("called outside the bounds, at %v", x)
						}
					}
					p.Func(r, x)
				}
				res, err := solvers.LeastSquares(t.Context(), q, start, solvers.Options{Method: method})
				if err != nil || !slices.Equal(start, x0) || calls != res.FuncEvaluations {
					t.Fatalf("error %v, start %v, %d calls counted as %d", err, start, calls, res.FuncEvaluations)
				}
				t.Logf("%v at %v, RSS %g, after %d iterations: %v", res.Status, res.X, res.RSS, res.Iterations, res.Reason)
				check(t, res)
			})
		}
	}
}

// fitsAt checks for convergence to x, within a tolerance that is relative unless the value is 0.
func fitsAt(tolerance float64, x ...float64) func(*testing.T, solvers.LeastSquaresResult) {
	return func(t *testing.T, res solvers.LeastSquaresResult) {
		for j, want := range x {
			if miss := math.Abs(res.X[j] - want); !(miss <= tolerance*math.Abs(want) || want == 0 && miss <= tolerance) {
				t.Errorf("x[%d] is not %v", j, want)
			}
		}
		if res.Status != solvers.Converged {
			t.Error("not converged")
		}
	}
}

// fitsWithSum checks for convergence to a sum of squares.
func fitsWithSum(rss, tolerance float64) func(*testing.T, solvers.LeastSquaresResult) {
	return func(t *testing.T, res solvers.LeastSquaresResult) {
		if res.Status != solvers.Converged || !(math.Abs(res.RSS-rss) <= tolerance) {
			t.Errorf("want convergence with RSS %v", rss)
		}
	}
}

func decayData(x float64) float64 { return 3 * math.Exp(-0.7*x) }

// fitRipple stands for errors of measurement.
func fitRipple(x float64) float64 { return 0.01 * math.Sin(1000*x*x) }

func TestLeastSquaresSolves(t *testing.T) {
	type vector = []float64
	twoRates := func(x float64) float64 { return 2*math.Exp(-0.5*x) + math.Exp(-4*x) }
	for name, c := range map[string]struct {
		p     solvers.LeastSquaresProblem
		x0    vector
		check func(*testing.T, solvers.LeastSquaresResult)
	}{
		"near zero":                        {residualsOf(t, "a-3", 1), vector{1e-9}, fitsAt(1e-15, 3)},
		"all but zero":                     {residualsOf(t, "a-3", 1), vector{1e-300}, fitsAt(1e-15, 3)},
		"solved":                           {residualsOf(t, "a^2", 1), vector{0}, fitsAt(0, 0)},
		"answer at zero":                   {residualsOf(t, "a-1; a+1", 1), vector{5}, fitsAt(1e-11, 0)},
		"huge answer":                      {residualsOf(t, "1e-20*a-1; b-2", 2), vector{0, 0}, fitsAt(1e-14, 1e20, 2)},
		"huge answer from 1":               {residualsOf(t, "1e-20*a-1; b-2", 2), vector{1, 1}, fitsAt(1e-14, 1e20, 2)},
		"tiny answer":                      {residualsOf(t, "1e25*a-1", 1), vector{1}, fitsAt(1e-14, 1e-25)},
		"huge constant":                    {residualsOf(t, "1e6; exp(a)-2", 1), vector{0}, fitsAt(1e-9, math.Ln2)},
		"rosenbrock":                       {residualsOf(t, "10*(b-a^2); 1-a", 2), vector{-1.2, 1}, fitsAt(1e-14, 1, 1)},
		"singular at zero":                 {residualsOf(t, "a+10*b; sqrt(5)*(c-d); (b-2*c)^2; sqrt(10)*(a-d)^2", 4), vector{3, -1, 0, 1}, fitsAt(1e-8, 0, 0, 0, 0)},
		"singular elsewhere":               {residualsOf(t, "a+10*b-11; sqrt(5)*(c-d); (b-2*c+1)^2; sqrt(10)*(a-d)^2", 4), vector{4, 0, 1, 2}, fitsAt(1e-7, 1, 1, 1, 1)},
		"singular in part":                 {residualsOf(t, "a^2; b-1", 2), vector{1, 0}, fitsAt(1e-8, 0, 1)},
		"singular, with an idle parameter": {residualsOf(t, "a^3+0*b", 2), vector{1, 1}, fitsAt(1e-8, 0, 1)},
		"singular under a constant":        {residualsOf(t, "a^2; 1", 1), vector{1}, fitsAt(1e-6, 0)},
		"singular minimum":                 {residualsOf(t, "(a-1)^2+1", 1), vector{3}, fitsAt(1e-7, 1)},
		"freudenstein-roth":                {residualsOf(t, "-13+a+((5-b)*b-2)*b; -29+a+((b+1)*b-14)*b", 2), vector{0.5, -2}, fitsWithSum(48.98425367924, 1e-9)},
		"undefined trial":                  {residualsOf(t, "log(a)+5", 1), vector{10}, fitsAt(1e-14, math.Exp(-5))},
		"start at a maximum":               {residualsOf(t, "a; a^2-1", 1), vector{0}, fitsWithSum(0.75, 1e-14)},
		"start on a ridge":                 {residualsOf(t, "a; a^2-1; b-4", 2), vector{0, 1}, fitsWithSum(0.75, 1e-14)},
		"fewer residuals":                  {residualsOf(t, "a^2+b^2+c^2-4; a-b", 3), vector{1, 2, 3}, fitsWithSum(0, 1e-28)},
		"start at a saddle":                {curveFit(t, "a*(1-exp(-b*x))", 2, func(x float64) float64 { return 3 - decayData(x) }), vector{0, 0}, fitsAt(1e-12, 3, 0.7)},
		"start on a plateau":               {curveFit(t, "a*exp(-b*x)", 2, decayData), vector{1, 1e4}, fitsAt(1e-12, 3, 0.7)},
		"amplitude of zero":                {curveFit(t, "a*exp(-b*x)", 2, decayData), vector{0, 0}, fitsAt(1e-12, 3, 0.7)},
		"overflowing squares":              {curveFit(t, "a*exp(-b*x)", 2, decayData), vector{1, -130}, func(t *testing.T, res solvers.LeastSquaresResult) { fitsOrSaysNot(t, res, 1e-20) }},
		"equal terms":                      {curveFit(t, "a*exp(-b*x)+c*exp(-d*x)", 4, twoRates), vector{1, 1, 1, 1}, fitsWithSum(0, 1e-26)},
		"narrow peak": {
			curveFit(t, "a*exp(-((x+1e9-b)/c)^2)", 3, func(x float64) float64 { return 2 * math.Exp(-4*(x-1.5)*(x-1.5)) }),
			vector{1, 1e9 + 1.2, 1}, fitsAt(1e-6, 2, 1e9+1.5, 0.5),
		},
		"hidden constant": {
			curveFit(t, "1e9+a*exp(-b*x)", 2, func(x float64) float64 { return 1e9 + decayData(x) }), vector{1, 1}, fitsAt(1e-6, 3, 0.7),
		},
		"hidden constant and errors": {
			curveFit(t, "1e8+a*exp(-b*x)", 2, func(x float64) float64 { return 1e8 + decayData(x) + fitRipple(x) }), vector{1, 1}, fitsAt(1e-2, 3, 0.7),
		},
	} {
		t.Run(name, func(t *testing.T) { fitEveryWay(t, c.p, c.x0, c.check) })
	}
}

func fitsOrSaysNot(t *testing.T, res solvers.LeastSquaresResult, rss float64) {
	if res.Status == solvers.Converged && !(res.RSS <= rss) {
		t.Error("converged falsely")
	}
}

// The sums are those of Moré, Garbow and Hillstrom (1981). Gauss-Newton steps do not converge at either.
func TestLeastSquaresWithLargeResiduals(t *testing.T) {
	brown, jennrich := map[string][]float64{"y": make([]float64, 20)}, map[string][]float64{}
	for i := 1.0; i <= 20; i++ {
		if brown["t"] = append(brown["t"], i/5); i <= 10 {
			jennrich["t"], jennrich["y"] = append(jennrich["t"], i), append(jennrich["y"], 2+2*i)
		}
	}
	fitEveryWay(t, fitOf(t, "y = (a+t*b-exp(t))^2 + (c+d*sin(t)-cos(t))^2", fitNames, brown), []float64{25, 5, -5, -1}, fitsWithSum(85822.2016, 1e-4))
	fitEveryWay(t, fitOf(t, "y = exp(t*a)+exp(t*b)", fitNames[:2], jennrich), []float64{0.3, 0.4}, fitsWithSum(124.362, 1e-3))
}

func TestLeastSquaresIsFreeOfUnits(t *testing.T) {
	data := func(x float64) float64 { return decayData(x) + fitRipple(x) }
	plain, err := solvers.LeastSquares(t.Context(), curveFit(t, "a*exp(-b*x)", 2, data), []float64{1, 1}, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range [][3]float64{{1e-18, 1, 1}, {1e18, 1, 1}, {1e-200, 1, 1}, {1e200, 1, 1}, {1, 1e-30, 1e30}, {1e-9, 1e100, 1e-100}} {
		model := fmt.Sprintf("%g*(a/%g)*exp(-b/%g*x)", s[0], s[1], s[2])
		p := curveFit(t, model, 2, func(x float64) float64 { return s[0] * data(x) })
		t.Run(model, func(t *testing.T) {
			fitEveryWay(t, p, s[1:], func(t *testing.T, res solvers.LeastSquaresResult) {
				fitsAt(1e-10, plain.X[0]*s[1], plain.X[1]*s[2])(t, res)
				if got := res.StdErr[1] / s[2]; !(math.Abs(got/plain.StdErr[1]-1) < 1e-8) {
					t.Errorf("standard error %v, want %v", got, plain.StdErr[1])
				}
			}, solvers.GaussNewton)
		})
	}
}

func TestLeastSquaresDoesNotConvergeFalsely(t *testing.T) {
	wrong := curveFit(t, "a*exp(-b*x)", 2, func(x float64) float64 { return decayData(x) + fitRipple(x) })
	wrong.Jacobian = curveFit(t, "a*exp(-b*x)-b*x^2", 2, decayData).Jacobian
	reversed, blank, missing := wrong, wrong, wrong
	right := curveFit(t, "a*exp(-b*x)", 2, decayData)
	missing.Jacobian = func(jac *mat.Dense, x []float64) {
		right.Jacobian(jac, x)
		jac.SetCol(1, make([]float64, right.Size))
	}
	reversed.Jacobian = curveFit(t, "-a*exp(-b*x)", 2, decayData).Jacobian
	blank.Jacobian = func(*mat.Dense, []float64) {}
	best, _ := solvers.LeastSquares(t.Context(), solvers.LeastSquaresProblem{Size: wrong.Size, Func: wrong.Func}, []float64{1, 1}, solvers.Options{})
	for name, c := range map[string]struct {
		p   solvers.LeastSquaresProblem
		x0  []float64
		rss float64
	}{
		"wrong Jacobian":    {wrong, []float64{1, 1}, best.RSS * (1 + 1e-6)},
		"reversed Jacobian": {reversed, []float64{1, 1}, best.RSS * (1 + 1e-6)},
		"missing column":    {missing, []float64{1, 0.71}, best.RSS * (1 + 1e-6)},
		"mixed scales":      {residualsOf(t, "a-1e20; exp(b)-2", 2), []float64{1e20, 3}, 1e-20},
		"tiny root":         {residualsOf(t, "(1e60*a)^2-1", 1), []float64{1}, 1e-20},
		"blank Jacobian":    {blank, []float64{1, 1}, best.RSS * (1 + 1e-6)},
		"constant":          {residualsOf(t, "1+0*a", 1), []float64{1}, -1},
		"asymptote":         {residualsOf(t, "1+exp(-a)", 1), []float64{1}, -1},
		"slow asymptote":    {residualsOf(t, "1+1/a; b-1", 2), []float64{1, 0}, 1e-20},
		"edge of domain":    {residualsOf(t, "a+1+0*sqrt(a)", 1), []float64{1}, -1},
		"peak out of range": {curveFit(t, "a*exp(-(x-b)^2)", 2, decayData), []float64{1, 500}, 10},
		"endless valley":    {curveFit(t, "a*(1-exp(-b*x))", 2, func(x float64) float64 { return x }), []float64{1, 1}, 1e-12},
		"cancelling terms":  {curveFit(t, "a*exp(-b*x)+c*exp(-d*x)", 4, func(x float64) float64 { return x * math.Exp(-x) }), []float64{1, 0.5, -1, 2}, 1e-12},
	} {
		t.Run(name, func(t *testing.T) {
			fitEveryWay(t, c.p, c.x0, func(t *testing.T, res solvers.LeastSquaresResult) { fitsOrSaysNot(t, res, c.rss) })
		})
	}
}

func TestLeastSquaresFromABoundThatBinds(t *testing.T) {
	p := residualsOf(t, "0*a;-(a+1);-(a+1)*2;-(a+1)*3;-(a+1)*4;-(a+1)*5;-(a+1)*6;-(a+1)*7;-(a+1)*8;-(a+1)*9", 1)
	p.Lower, p.Upper = []float64{-0.5}, []float64{5}
	for _, start := range []float64{-0.5, 3, 99} {
		fitEveryWay(t, p, []float64{start}, fitsAt(0, -0.5), solvers.GaussNewton)
	}
}

// randomFit returns the residuals Ax + bend·sin(Ax) − y.
func randomFit(rng *rand.Rand, m, n int, bend float64) solvers.LeastSquaresProblem {
	a, y, truth := mat.NewDense(m, n, nil), make([]float64, m), make([]float64, n)
	for j := range truth {
		truth[j] = rng.NormFloat64()
	}
	for i := range y {
		for j := range n {
			a.Set(i, j, rng.NormFloat64()/math.Sqrt(float64(n)))
		}
		z := floats.Dot(a.RawRowView(i), truth)
		y[i] = z + bend*math.Sin(z) + 0.1*rng.NormFloat64()
	}
	return solvers.LeastSquaresProblem{
		Size: m,
		Func: func(r, x []float64) {
			for i := range r {
				z := floats.Dot(a.RawRowView(i), x)
				r[i] = z + bend*math.Sin(z) - y[i]
			}
		},
		Jacobian: func(jac *mat.Dense, x []float64) {
			for i := range m {
				floats.ScaleTo(jac.RawRowView(i), 1+bend*math.Cos(floats.Dot(a.RawRowView(i), x)), a.RawRowView(i))
			}
		},
	}
}

// fitIsStationary checks the first-order conditions with plain loops.
func fitIsStationary(p solvers.LeastSquaresProblem) func(*testing.T, solvers.LeastSquaresResult) {
	return func(t *testing.T, res solvers.LeastSquaresResult) {
		r, jac, g := make([]float64, p.Size), mat.NewDense(p.Size, len(res.X), nil), make([]float64, len(res.X))
		p.Func(r, res.X)
		p.Jacobian(jac, res.X)
		for i, v := range r {
			root, s := 1.0, p.LossScale
			if p.Weights != nil {
				root = math.Sqrt(p.Weights[i])
			}
			switch v *= root; p.Loss {
			case solvers.HuberLoss:
				v = min(max(v, -s), s)
			case solvers.CauchyLoss:
				v /= 1 + v*v/s/s
			}
			floats.AddScaled(g, root*v, jac.RawRowView(i))
		}
		for j, x := range res.X {
			binds := p.Lower != nil && (x == p.Lower[j] && g[j] > 0 || x == p.Upper[j] && g[j] < 0)
			if !binds && !(math.Abs(g[j]) < 1e-7) || res.Status != solvers.Converged {
				t.Fatalf("the derivative by x[%d] is %g", j, g[j])
			}
		}
	}
}

func TestLeastSquaresMeetsOptimalityConditions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 120 {
		m, n := 1+rng.IntN(40), 1+rng.IntN(10)
		p := randomFit(rng, m, n, 0.5)
		if p.Loss = solvers.Loss(trial % 3); p.Loss != solvers.SquaredLoss {
			p.LossScale = []float64{0.01, 0.1, 1}[rng.IntN(3)]
		}
		for i := 0; i < m && trial%4 == 0; i++ {
			p.Weights = append(p.Weights, float64((i+1)%5))
		}
		for j := 0; j < n && trial%5 < 3; j++ {
			lower := -rng.Float64()
			p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, lower+float64(rng.IntN(4)))
		}
		t.Run(fmt.Sprintf("%d:%dx%d,%v", trial, m, n, p.Loss), func(t *testing.T) { fitEveryWay(t, p, make([]float64, n), fitIsStationary(p)) })
	}
}

func TestGaussNewtonSolvesALinearProblemInOneStep(t *testing.T) {
	for _, b := range testenv.Backends(t) {
		p := randomFit(rand.New(rand.NewPCG(3, 4)), 300, 40, 0)
		res, err := solvers.LeastSquares(t.Context(), p, make([]float64, 40), solvers.Options{Method: solvers.GaussNewton, Backend: b})
		if err != nil || res.Iterations > 3 || res.Factorizations != res.GradEvaluations {
			t.Errorf("%s: error %v, %+v", b.Name(), err, res.Counts)
		}
		fitIsStationary(p)(t, res)
	}
}

func TestRobustLossesResistAnOutlier(t *testing.T) {
	for _, outlier := range []float64{50, 1e6, 1e12} {
		p := curveFit(t, "a*exp(-b*x)", 2, func(x float64) float64 {
			if x == 0.1 {
				return outlier
			}
			return decayData(x) + fitRipple(x)
		})
		for _, p.Loss = range []solvers.Loss{solvers.HuberLoss, solvers.CauchyLoss} {
			p.LossScale = 0.02
			res, err := solvers.LeastSquares(t.Context(), p, []float64{1, 1}, solvers.Options{})
			if err != nil || !(res.StdErr[0] > 1e-3 && res.StdErr[0] < 1e-2) {
				t.Errorf("%v with %g: error %v, %+v", p.Loss, outlier, err, res)
			}
			fitsAt(0.01, 3, 0.7)(t, res)
			fitIsStationary(p)(t, res)
		}
	}
}

// Rounding hides all but one residual from the intercept, which then shrinks without end.
func TestRobustFitOfExactData(t *testing.T) {
	p := curveFit(t, "(a+b)*x+c", 3, func(x float64) float64 { return 3e6 * x })
	p.Loss, p.LossScale = solvers.CauchyLoss, 0.01
	fitEveryWay(t, p, []float64{1, 1, 1}, fitsWithSum(0, 1e-16))
}

func TestLeastSquaresRefusesBadInput(t *testing.T) {
	type problem = solvers.LeastSquaresProblem
	for want, spoil := range map[string]func(*problem, *solvers.Options){
		"Func is nil":              func(p *problem, _ *solvers.Options) { p.Func = nil },
		"Size is 0":                func(p *problem, _ *solvers.Options) { p.Size = 0 },
		"too large":                func(p *problem, _ *solvers.Options) { p.Size = math.MaxInt },
		"Weights has 1":            func(p *problem, _ *solvers.Options) { p.Weights = []float64{1} },
		"Weights[1] is -1":         func(p *problem, _ *solvers.Options) { p.Weights = []float64{1, -1, 1} },
		"every weight":             func(p *problem, _ *solvers.Options) { p.Weights = make([]float64, 3) },
		"unknown Loss":             func(p *problem, _ *solvers.Options) { p.Loss = 9 },
		"LossScale needs":          func(p *problem, _ *solvers.Options) { p.LossScale = 2 },
		"LossScale is NaN":         func(p *problem, _ *solvers.Options) { p.LossScale = math.NaN() },
		"Lower has 1":              func(p *problem, _ *solvers.Options) { p.Lower = []float64{0} },
		"residual r[0] is +Inf":    func(p *problem, _ *solvers.Options) { *p = residualsOf(t, "1/(a-1); a; b", 2) },
		"r[1] by x[0] is +Inf":     func(p *problem, _ *solvers.Options) { *p = residualsOf(t, "b; sqrt(a-1)", 2) },
		"it must stay 3×2":         func(p *problem, _ *solvers.Options) { p.Jacobian = func(j *mat.Dense, _ []float64) { j.Reset() } },
		"not a method of least":    func(_ *problem, o *solvers.Options) { o.Method = solvers.TrustRegion },
		"cannot honour Options.Se": func(_ *problem, o *solvers.Options) { o.Seed = 1 },
		"start of x[1]": func(p *problem, _ *solvers.Options) {
			*p = residualsOf(t, "a; sqrt(-abs(b-2))", 2)
			p.Jacobian = nil
		},
	} {
		p, opts := residualsOf(t, "a; b; 1", 2), solvers.Options{}
		spoil(&p, &opts)
		if _, err := solvers.LeastSquares(t.Context(), p, []float64{1, 2}, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// However early a run is ended, its result is the best point so far.
func TestLeastSquaresStopsOnRequest(t *testing.T) {
	p := curveFit(t, "a*exp(-b*x)", 2, func(x float64) float64 { return decayData(x) + fitRipple(x) })
	for _, p.Jacobian = range []func(*mat.Dense, []float64){p.Jacobian, nil} {
		full, _ := solvers.LeastSquares(t.Context(), p, []float64{1, 3}, solvers.Options{})
		for limit := 1; limit < full.FuncEvaluations; limit++ {
			ctx, cancel := context.WithCancel(t.Context())
			q, calls := p, 0
			q.Func = func(r, x []float64) {
				p.Func(r, x)
				if calls++; calls == limit {
					cancel()
				}
			}
			canceled, err := solvers.LeastSquares(ctx, q, []float64{1, 3}, solvers.Options{})
			limited, _ := solvers.LeastSquares(t.Context(), p, []float64{1, 3}, solvers.Options{MaxEvaluations: limit})
			if !errors.Is(err, context.Canceled) || canceled.Status != solvers.Canceled || calls != limit ||
				limited.Status != solvers.EvaluationLimit || limited.FuncEvaluations != limit {
				t.Fatalf("after %d calls: %v, %v and %v", limit, err, canceled.Status, limited.Status)
			}
			r := make([]float64, p.Size)
			if p.Func(r, canceled.X); !(math.Abs(floats.Dot(r, r)/canceled.RSS-1) < 1e-12) || canceled.Covariance != nil {
				t.Fatalf("after %d calls: %+v", limit, canceled)
			}
			cancel()
		}
	}
}

func TestLeastSquaresOptions(t *testing.T) {
	p := curveFit(t, "a*exp(-b*x)", 2, func(x float64) float64 { return decayData(x) + 30*fitRipple(x) })
	run := func(opts solvers.Options) solvers.LeastSquaresResult {
		seen := 0
		opts.Callback = func(it solvers.Iteration) error {
			if it.Iterations != seen {
				t.Errorf("the callback sees iteration %d, want %d", it.Iterations, seen)
			}
			seen++
			return nil
		}
		res, err := solvers.LeastSquares(t.Context(), p, []float64{1, 3}, opts)
		if err != nil || seen != res.Iterations+1 {
			t.Errorf("error %v, %d callbacks in %d iterations", err, seen, res.Iterations)
		}
		return res
	}
	full := run(solvers.Options{})
	for _, opts := range []solvers.Options{{StepTolerance: 1e-3}, {GradientTolerance: 1e-3}} {
		res := run(opts)
		if fitsAt(2e-3, full.X...)(t, res); res.Iterations >= full.Iterations {
			t.Errorf("%+v saves no iteration", opts)
		}
	}
	if res := run(solvers.Options{MaxIterations: 2}); res.Status != solvers.IterationLimit || res.Iterations != 2 {
		t.Errorf("%v after %d iterations", res.Status, res.Iterations)
	}
}

func TestLeastSquaresAllocatesOnlyAtTheStart(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector makes pools allocate")
	}
	p := curveFit(t, "a*exp(-b*x)+c*d", 4, func(x float64) float64 { return decayData(x) + fitRipple(x) })
	p.Loss, p.LossScale, p.Upper = solvers.HuberLoss, 1e-3, []float64{2.9, 99, 99, 99}
	for _, p.Jacobian = range []func(*mat.Dense, []float64){p.Jacobian, nil} {
		allocations := func(iterations int) float64 {
			return testing.AllocsPerRun(5, func() {
				res, _ := solvers.LeastSquares(t.Context(), p, []float64{1, 9, 1, 1}, solvers.Options{MaxIterations: iterations})
				if res.Iterations != iterations {
					t.Fatalf("ended after %d iterations", res.Iterations)
				}
			})
		}
		if few, many := allocations(2), allocations(12); many > few {
			t.Errorf("%v allocations in 2 iterations, and %v in 12", few, many)
		}
	}
}

func TestLeastSquaresMemoryIsInProportion(t *testing.T) {
	for _, size := range [][2]int{{1000000, 3}, {3, 20000}} {
		m, n := size[0], size[1]
		if testing.Short() {
			m, n = max(m/10, 3), max(n/10, 3)
		}
		p, start := randomFit(rand.New(rand.NewPCG(5, 6)), m, n, 0.1), make([]float64, n)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		res, err := solvers.LeastSquares(t.Context(), p, start, solvers.Options{})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err != nil || res.Status != solvers.Converged || used > uint64(8*(4*m*n+200*n))+8<<20 && !testenv.Race {
			t.Errorf("%d×%d: error %v, %v, %d bytes", m, n, err, res.Status, used)
		}
	}
}

// BenchmarkLeastSquares times a large fit, with the callbacks left out.
func BenchmarkLeastSquares(b *testing.B) {
	const m, n = 100000, 200
	p := randomFit(rand.New(rand.NewPCG(1, 2)), m, n, 0.5)
	untimed := p
	untimed.Func = func(r, x []float64) {
		b.StopTimer()
		p.Func(r, x)
		b.StartTimer()
	}
	untimed.Jacobian = func(jac *mat.Dense, x []float64) {
		b.StopTimer()
		p.Jacobian(jac, x)
		b.StartTimer()
	}
	b.ResetTimer()
	for range b.N {
		res, err := solvers.LeastSquares(b.Context(), untimed, make([]float64, n), solvers.Options{})
		if err != nil || res.Status != solvers.Converged {
			b.Fatal(err, res.Status)
		}
		b.ReportMetric(float64(res.GradEvaluations), "jacobians")
	}
}
