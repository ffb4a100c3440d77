package solvers_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers"
)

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

// From this start the exponential turns into a line, by terms that cancel. The true fit has b of the other sign.
func TestTermsThatCancelAreNoMinimum(t *testing.T) {
	for _, unit := range []float64{1e-6, 1, 1e6} {
		p := curveFit(t, "a*exp(-b*x)+c", 3, func(x float64) float64 { return unit * 100 * math.Exp(x) })
		fitEveryWay(t, p, []float64{unit, 1, unit}, func(t *testing.T, res solvers.LeastSquaresResult) { fitsOrSaysNot(t, res, 1e-12*unit*unit) })
	}
}

func TestStartOutsideTheBoundsBesideATinyParameter(t *testing.T) {
	p := curveFit(t, "a+b*x", 2, func(x float64) float64 { return 1 + 2*x })
	p.Lower, p.Upper = []float64{0, 0}, []float64{5, 5}
	fitEveryWay(t, p, []float64{10, 1e-30}, fitsAt(1e-12, 1, 2))
}

func TestSumOfSquaresIsNeverUnbounded(t *testing.T) {
	p := curveFit(t, "1/a + 0*x", 1, func(float64) float64 { return 0 })
	res, err := solvers.LeastSquares(t.Context(), p, []float64{2}, solvers.Options{})
	if err != nil || res.Status != solvers.Stalled || !strings.Contains(res.Reason.Test, "x[0] runs off") {
		t.Errorf("%v (%v), error %v", res.Status, res.Reason, err)
	}
}

// The least-squares line through (1, 1), (2, 2.1) and (3, 3) has the slope 1 and the intercept 1/30.
func TestAParameterFarBelowItsDueSize(t *testing.T) {
	for _, unit := range []float64{1e20, 1e36, 1e140} {
		p := residualsOf(t, fmt.Sprintf("a+b-%g; 2*a+b-%g; 3*a+b-%g", unit, 2.1*unit, 3*unit), 2)
		res, err := solvers.LeastSquares(t.Context(), p, []float64{unit, 1}, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		fitsAt(1e-10, unit, unit/30)(t, res)
	}
}
