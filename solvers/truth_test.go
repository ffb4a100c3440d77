package solvers

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"
)

// eachWay runs p under every local method, with each set of derivatives that the method can use. Then it runs each
// variation of p under the default method.
func eachWay(t *testing.T, p Problem, x0 []float64, check func(way string, res Result)) {
	t.Helper()
	for _, m := range Methods() {
		can, sets := methodTable[m].can, []string{""}
		switch {
		case can&takesSamples != 0, p.bounded() && can&takesBounds == 0, p.A != nil && can&takesEquality == 0:
			continue
		case p.Grad == nil || can&usesGradient == 0:
		case p.Hess != nil && (m == TrustRegion || m == Newton || m == NewtonCG):
			sets = []string{"", "g", "gH", "gv"}
		default:
			sets = []string{"", "g"}
		}
		for _, set := range sets {
			q := trustVariant{supplied: set}.supply(p)
			check(fmt.Sprintf("%v with f%s", m, set), mustMinimize(t, q, x0, Options{Method: m, MaxIterations: 1500}))
		}
	}
	for _, v := range variations[1:] {
		for _, level := range levels {
			if (p.Grad != nil || level == "values") && (p.Hess != nil || level != "Hessians") {
				check(fmt.Sprintf("%v with %s, %s", Auto, level, v.name), v.solve(t, atLevel(p, level), x0, Options{MaxIterations: 1500}))
			}
		}
	}
}

// strong reports whether a way of eachWay is expected to cope with bad conditioning.
func strong(way string) bool {
	name, _, _ := strings.Cut(way, " ")
	return slices.Contains([]Method{"auto", TrustRegion, Newton, NewtonCG, BFGS, LBFGS}, Method(name))
}

func planar(f func(x, y jet) jet) Problem {
	p := jetFunc(func(x []jet) jet { return f(x[0], x[1]) }).problem()
	p.Func = func(x []float64) float64 { return f(jet{}.plus(x[0]), jet{}.plus(x[1])).Real }
	return p
}

func (a jet) hinge() jet { return a.add(a.abs()).times(0.5) }

func TestNoMethodConvergesWithoutAMinimum(t *testing.T) {
	cases := []struct {
		name string
		f    func(x, y jet) jet
		x0   []float64
	}{
		{"asymptote", func(x, y jet) jet { return x.times(-1).exp().add(y.sq()) }, []float64{0, 1}},
		{"raised asymptote", func(x, y jet) jet { return x.exp().add(y.sq()).plus(1) }, []float64{1, 1}},
		{"start on an asymptote", func(x, y jet) jet { return x.exp().add(y.plus(-2).sq()).plus(1) }, []float64{-50, 1}},
		{"skew asymptote", func(x, y jet) jet { return x.add(y).exp().add(x.sub(y).sq()).plus(1) }, []float64{1, 2}},
		{"algebraic asymptote", func(x, y jet) jet { return x.sq().plus(1).log().times(-1).exp().add(y.sq()).plus(1) }, []float64{1, 1}},
		{"separable logistic", func(x, y jet) jet { return x.add(y).exp().plus(1).log().add(x.sub(y.times(2)).exp().plus(1).log()) }, []float64{0, 0}},
		{"inflection", func(x, y jet) jet { return x.sq().mul(x).add(y.sq()) }, []float64{0, 0}},
		{"inflection ahead", func(x, y jet) jet { return x.sq().mul(x).add(y.sq()) }, []float64{1, 1}},
		{"quartic saddle", func(x, y jet) jet { return x.sq().sub(y.sq().sq()) }, []float64{0, 0}},
		{"quartic saddle ahead", func(x, y jet) jet { return x.sq().sub(y.sq().sq()).plus(1) }, []float64{1, 0}},
		{"monkey saddle", func(x, y jet) jet { return x.mul(x.sq().sub(y.sq().times(3))) }, []float64{0, 0}},
		{"raised monkey saddle", func(x, y jet) jet { return x.mul(x.sq().sub(y.sq().times(3))).plus(1) }, []float64{1, 0}},
		{"product saddle", func(x, y jet) jet { return x.mul(y) }, []float64{1, 1}},
		{"line", func(x, y jet) jet { return x.add(y).times(1e-18) }, []float64{1, 2}},
		{"logarithm", func(x, y jet) jet { return y.sq().sub(x.log()) }, []float64{1, 1}},
		{"pole", func(x, y jet) jet { return y.sq().add(x.log()) }, []float64{1, 1}},
	}
	for _, c := range cases {
		eachWay(t, planar(c.f), c.x0, func(way string, res Result) {
			if res.Status == Converged {
				t.Errorf("%s, %s: converged at %v (%v)", c.name, way, res.X, res.Reason)
			}
		})
	}
}

func TestNoMethodConvergesShortOfTheMinimum(t *testing.T) {
	noisy := func(size float64) Problem {
		return Problem{Func: func(x []float64) float64 {
			return functions.ExtendedRosenbrock{}.Func(x) + size*math.Sin(1e13*x[0]+3e12*x[1])
		}}
	}
	cases := map[string]Problem{
		"kink":        planar(func(x, y jet) jet { return y.sub(x.sq()).abs().times(10).add(x.plus(-1).sq()) }),
		"kinks":       planar(func(x, y jet) jet { return y.sub(x).abs().times(10).add(x.add(y).plus(-2).abs()) }),
		"noise":       noisy(1e-7),
		"faint noise": noisy(3e-9),
	}
	for name, p := range cases {
		for _, x0 := range [][]float64{{-1.2, 1}, {0.3, -0.5}, {2, 2}} {
			eachWay(t, p, x0, func(way string, res Result) {
				if res.Status == Converged {
					wantConvergedAt(t, name+", "+way, res, 1e-3, 1, 1)
				}
				// No run need claim such a minimiser. The default method must get down to the kink, or into the noise.
				reached := res.F < p.Func(x0) && (p.Grad != nil || res.F < 1e-2)
				if way == "trust-region with f" && (!reached || res.Status != Converged && res.Status != Stalled) {
					t.Errorf("%s, %s: %v at %v (%v)", name, way, res.Status, res.X, res.Reason)
				}
			})
		}
	}
}

func TestEveryMethodConvergesOnOrdinaryProblems(t *testing.T) {
	bowl := func(x, y jet) jet { return x.plus(-1).sq().add(x.add(y).sq()).add(y.times(0.5).exp()) }
	least := mustMinimize(t, planar(bowl), []float64{0, 0}, Options{}).F
	cases := []struct {
		name      string
		f         func(x, y jet) jet
		x0        []float64
		least, to float64
		hard      bool
	}{
		{"maximum", func(x, y jet) jet { return x.cos().add(y.cos()) }, []float64{0, 0}, -2, 1e-13, false},
		{"optimal start", func(x, y jet) jet { return x.sq().add(y.sq()) }, []float64{0, 0}, 0, 0, false},
		{"minimum at zero", func(x, y jet) jet { return x.sq().add(x.add(y).sq()) }, []float64{1, 2}, 0, 1e-20, false},
		{"minimum all but at zero", func(x, y jet) jet { return x.plus(0.1).plus(0.2).plus(-0.3).sq().add(x.add(y).sq()) }, []float64{1, 2}, 0, 1e-20, false},
		{"equal gradients", func(x, y jet) jet { return x.plus(-100).exp().sub(x).plus(100).add(y.sq()) }, []float64{0, 0}, 1, 1e-12, false},
		{"NaN beyond zero", func(x, y jet) jet { return x.sub(x.log()).add(y.sq()) }, []float64{10, 1}, 1, 1e-13, false},
		{"tiny f", func(x, y jet) jet { return bowl(x, y).times(1e-18) }, []float64{3, 3}, least * 1e-18, 1e-31, false},
		{"huge f", func(x, y jet) jet { return bowl(x, y).times(1e18) }, []float64{3, 3}, least * 1e18, 1e5, false},
		{"unused variable", func(x, _ jet) jet { return x.plus(-2).sq().plus(1) }, []float64{0, 1}, 1, 1e-14, false},
		{"variable unused in the end", func(x, y jet) jet { return x.mul(y).sq().add(x.sq()) }, []float64{1, 2}, 0, 1e-18, true},
		{"penalty", func(x, y jet) jet { return x.plus(-1).hinge().sq().add(y.plus(-2).sq()).plus(1) }, []float64{3, 1}, 1, 1e-13, true},
		{"soft constraint", func(x, y jet) jet { return x.plus(-1).hinge().sq().times(9).add(x.plus(-2).sq()).add(y.sub(x).sq()) }, []float64{3, 1}, 0.9, 1e-13, true},
		{"ratio", func(x, y jet) jet { return x.sq().add(y.sq().times(3)).mul(x.sq().add(y.sq()).log().times(-1).exp()) }, []float64{2, 1}, 1, 1e-13, true},
		{"minimum on the way to an asymptote", func(x, y jet) jet { return x.times(-1).exp().add(x.times(1e-6)).add(y.sq()) }, []float64{0, 1}, 1e-6 * (1 + 6*math.Ln10), 1e-16, true},
		{"quartic", func(x, y jet) jet { return x.plus(-1).sq().sq().add(y.sub(x).sq()) }, []float64{3, 1}, 0, 1e-15, true},
	}
	for _, c := range cases {
		eachWay(t, planar(c.f), c.x0, func(way string, res Result) {
			if right := math.Abs(res.F-c.least) <= c.to; (!c.hard || strong(way)) && (res.Status != Converged || !right) {
				t.Errorf("%s, %s: %v at %v, f = %v (%v)", c.name, way, res.Status, res.X, res.F, res.Reason)
			}
		})
	}
}

func TestMinimiserFarSmallerThanTheStart(t *testing.T) {
	for _, unit := range []float64{1e-15, 1e-30, 1e-70, 1e-90} {
		cases := map[string]func(x, y jet) jet{
			"both":    func(x, y jet) jet { return x.times(1 / unit).plus(-1).sq().add(x.add(y).times(1 / unit).sq()) },
			"one":     func(x, y jet) jet { return x.times(1 / unit).plus(-1).sq().add(y.plus(-2).sq()) },
			"quartic": func(x, y jet) jet { return x.times(1 / unit).plus(-1).sq().sq().add(y.times(1 / unit).sq().sq()) },
		}
		if unit < 1e-75 {
			delete(cases, "quartic") // it overflows at the start
		}
		for name, f := range cases {
			eachWay(t, planar(f), []float64{1, 1}, func(way string, res Result) {
				if res.Status == Converged && res.F > 1e-12 || res.Status != Converged && way == "trust-region with fgH" {
					t.Errorf("%s at %v, %s: %v at %v, f = %v (%v)", name, unit, way, res.Status, res.X, res.F, res.Reason)
				}
			})
		}
	}
}

func TestAsymptoteAmongManyVariables(t *testing.T) {
	p := Problem{
		Func: func(x []float64) float64 { return 1 + math.Exp(x[0]) + floats.Dot(x[1:], x[1:]) },
		Grad: func(g, x []float64) { floats.ScaleTo(g, 2, x); g[0] = math.Exp(x[0]) },
	}
	for _, m := range []Method{LBFGS, TrustRegion, NewtonCG, PolakRibiere} {
		for _, first := range []float64{1, -50, -1000} {
			x0 := slices.Repeat([]float64{1}, 2*denseLimit)
			x0[0] = first
			if res := mustMinimize(t, p, x0, Options{Method: m}); res.Status == Converged {
				t.Errorf("%v from %v: converged at %v (%v)", m, first, res.X[0], res.Reason)
			}
		}
	}
}

// The third variable of the Gaussian problem starts and ends at 0, and only rounding moves it.
func TestGaussianProblem(t *testing.T) {
	f := functions.Gaussian{}
	p, want := Problem{Func: f.Func, Grad: f.Grad}, f.Minima()[0].X
	eachWay(t, p, []float64{0.4, 1, 0}, func(way string, res Result) {
		if strong(way) {
			wantConvergedAt(t, way, res, 1e-6, want...)
			if calls := res.FuncEvaluations + res.GradEvaluations; calls > 150 && res.GradEvaluations > 0 {
				t.Errorf("%s: %d calls", way, calls)
			}
		}
	})
	// From here some paths end in a valley that is level to rounding, which no local test can tell from one of minimisers.
	eachWay(t, p, []float64{40, 100, 0}, func(way string, res Result) {
		if strong(way) && !strings.HasPrefix(way, "auto") && res.Status == Converged && floats.Distance(res.X, want, 2) > 1e-5 {
			t.Errorf("%s: converged at %v, f = %v (%v)", way, res.X, res.F, res.Reason)
		}
	})
}

func TestEveryMethodUnderConstraints(t *testing.T) {
	inf := math.Inf(1)
	bounded := func(f func(x, y jet) jet, lower, upper []float64) Problem {
		p := planar(f)
		p.Lower, p.Upper = lower, upper
		return p
	}
	onLine := func(f func(x, y jet) jet, a, b, c float64) Problem {
		p := planar(f)
		p.A, p.B = mat.NewDense(1, 2, []float64{a, b}), []float64{c}
		return p
	}
	saddle := func(x, y jet) jet { return x.sq().sub(y.sq()) }
	tail := func(x, y jet) jet { return x.times(-1).exp().add(y.plus(-1).sq()) }
	cases := map[string]struct {
		p        Problem
		x0, want []float64 // want is nil if there is no minimiser
	}{
		"saddle on a bound":     {bounded(saddle, []float64{-1, 0}, []float64{1, 2}), []float64{0, 0}, []float64{0, 2}},
		"inflection at a bound": {bounded(func(x, y jet) jet { return x.sq().mul(x).add(y.sq()) }, []float64{0, -inf}, nil), []float64{0, 1}, []float64{0, 0}},
		"tail cut off":          {bounded(tail, nil, []float64{10, inf}), []float64{0, 0}, []float64{10, 1}},
		"tail left open":        {bounded(tail, []float64{0, 0}, nil), []float64{0, 0}, nil},
		"corner":                {bounded(func(x, y jet) jet { return x.add(y).times(1e-18) }, []float64{1e-7, -2}, nil), []float64{-5, 3}, []float64{1e-7, -2}},
		"open slope":            {bounded(func(x, y jet) jet { return x.sub(y) }, []float64{0, 0}, nil), []float64{1, 1}, nil},
		"bowl across a saddle":  {onLine(saddle, 1, 2, 3), []float64{5, 5}, []float64{-1, 2}},
		"ridge across a saddle": {onLine(saddle, 2, 1, 3), []float64{2, -1}, nil},
		"entropy":               {onLine(func(x, y jet) jet { return x.mul(x.log()).add(y.mul(y.log())).times(1e18) }, 1, 1, 1), []float64{3, 0.1}, []float64{0.5, 0.5}},
		"tail along a line":     {onLine(func(x, y jet) jet { return x.exp().add(x.sub(y).sq()).plus(1) }, 1, -1, 0), []float64{0, 0}, nil},
	}
	for name, c := range cases {
		eachWay(t, c.p, c.x0, func(way string, res Result) {
			if c.want != nil {
				wantConvergedAt(t, name+", "+way, res, 1e-6, c.want...)
			} else if res.Status == Converged {
				t.Errorf("%s, %s: converged at %v (%v)", name, way, res.X, res.Reason)
			}
		})
	}
}

// Newton's steps alone shrink the distance to these minimisers by only 1/3 or 1/5 each.
func TestTrustRegionExtrapolatesToSingularMinimisers(t *testing.T) {
	powell := func(x []jet) jet {
		a, b, c, d := x[0].plus(-1), x[1].plus(2), x[2].plus(-0.3), x[3].plus(-7)
		return a.add(b.times(10)).sq().add(c.sub(d).sq().times(5)).add(b.sub(c.times(2)).sq().sq()).add(a.sub(d).sq().sq().times(10))
	}
	sextic := func(x []jet) jet {
		s := x[0].plus(-1).sq().add(x[1].plus(2).sq().times(3)).add(x[2].plus(-0.3).sq()).add(x[3].plus(-7).sq())
		return s.sq().mul(s)
	}
	for name, f := range map[string]jetFunc{"moved Powell": powell, "sextic": sextic} {
		res := mustMinimize(t, f.problem(), []float64{3, -1, 0, 1}, Options{})
		if wantConvergedAt(t, name, res, 1e-6, 1, -2, 0.3, 7); res.Iterations > 12 {
			t.Errorf("%s: %+v", name, res.Counts)
		}
	}
}
