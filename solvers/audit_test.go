package solvers

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/trs"
)

func TestAuditAcceptsMinima(t *testing.T) {
	cases := []struct {
		name      string
		f         jetFunc
		x0        []float64
		least, to float64
	}{
		{"maximum at the start", func(x []jet) jet { return x[0].cos().add(x[1].cos()) }, []float64{0, 0}, -2, 1e-14},
		{"maximum by a start all but zero", func(x []jet) jet { return x[0].cos().add(x[1].cos()) }, []float64{1e-200, 1e-20}, -2, 1e-14},
		{"minimum close to the wall", func(x []jet) jet { return x[0].times(1e7).sub(x[0].times(1e7).log()) }, []float64{1}, 1, 1e-9},
		{"equal gradients", func(x []jet) jet { return x[0].plus(-100).exp().sub(x[0]).plus(100) }, []float64{0}, 1, 1e-13},
		{"NaN beyond zero", func(x []jet) jet { return x[0].sub(x[0].log()) }, []float64{10}, 1, 1e-15},
		{"start at the wall", func(x []jet) jet { return x[0].sub(x[0].log()) }, []float64{1e-12}, 1, 1e-15},
		{"saddle on the way", func(x []jet) jet { return x[0].sq().add(x[1].sq().plus(-1).sq()) }, []float64{1, 0}, 0, 1e-15},
		{"saddle of fourth order", func(x []jet) jet { return x[0].sq().add(x[1].sq().sq().plus(-1).sq()) }, []float64{1, 0}, 0, 1e-15},
		{"inflection on the way", func(x []jet) jet { return x[0].sq().mul(x[0].times(4).add(x[0].sq().times(3))) }, []float64{0.1}, -1, 1e-14},
		{"quartic", func(x []jet) jet { return x[0].sq().sq() }, []float64{1}, 0, 1e-20},
		{"quartic at its minimum", func(x []jet) jet { return x[0].sq().sq() }, []float64{0}, 0, 0},
		{"raised quartic", func(x []jet) jet { return x[0].plus(-1).sq().sq().plus(1) }, []float64{3}, 1, 1e-14},
		{"quartic valley", func(x []jet) jet { return x[0].add(x[1].times(3)).plus(-1).sq().sq().add(x[2].sub(x[0]).sq().sq()) }, []float64{3, 0.7, 1}, 0, 1e-15},
		{"valley of minima", func(x []jet) jet { return x[0].add(x[1].times(3)).plus(-1).sq() }, []float64{3, 0.7}, 0, 1e-18},
		{"raised ring of minima", func(x []jet) jet { return x[0].sq().add(x[1].sq()).plus(-2).sq().plus(5) }, []float64{3, 0.7}, 5, 1e-14},
		{"unused variable", func(x []jet) jet { return x[0].plus(-2).sq() }, []float64{0, 1}, 0, 1e-18},
		{"cancelling terms", func(x []jet) jet { return x[0].sq().sub(x[0].times(2.2)).plus(1.21) }, []float64{5}, 0, 1e-15},
		{"far start", func(x []jet) jet { return x[0].exp().add(x[0].times(-1).exp()) }, []float64{100}, 2, 1e-14},
		{"start near zero", func(x []jet) jet { return x[0].plus(-3).sq() }, []float64{1e-9}, 0, 1e-18},
		{"start all but zero", func(x []jet) jet { return x[0].plus(-3).sq().add(x[1].plus(1).sq()) }, []float64{1e-200, 1e-30}, 0, 1e-18},
		{"far minimum", func(x []jet) jet { return x[0].times(1e-12).plus(-1).sq() }, []float64{0}, 0, 1e-18},
		{"raised minimum at zero", func(x []jet) jet { return x[0].exp().sub(x[0]).add(x[1].sq()) }, []float64{1, 2}, 1, 1e-15},
		{"raised minimum at a start near zero", func(x []jet) jet { return x[0].exp().sub(x[0]).add(x[1].sq()) }, []float64{1e-9, 1e-12}, 1, 1e-15},
	}
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		for _, c := range cases {
			if res := v.minimize(t, c.f.problem(), c.x0...); res.Status != Converged || math.Abs(res.F-c.least) > c.to {
				t.Errorf("%s: %v at %v, f = %v (%v)", c.name, res.Status, res.X, res.F, res.Reason)
			}
		}
	})
}

func TestAuditRefusesWhatIsNoMinimum(t *testing.T) {
	unbounded, other := []Status{Unbounded}, []Status{Unbounded, Stalled, Flat, IterationLimit}
	cases := []struct {
		name string
		f    jetFunc
		x0   []float64
		want []Status
	}{
		{"line", func(x []jet) jet { return x[0].add(x[1]) }, []float64{1, 2}, unbounded},
		{"saddle", func(x []jet) jet { return x[0].sq().sub(x[1].sq()) }, []float64{0, 0}, unbounded},
		{"cubic", func(x []jet) jet { return x[0].sq().mul(x[0]) }, []float64{1}, unbounded},
		{"logarithm", func(x []jet) jet { return x[0].log().times(-1) }, []float64{1}, unbounded},
		{"overflow", func(x []jet) jet { return x[0].exp().times(-1) }, []float64{0}, unbounded},
		{"monkey saddle", func(x []jet) jet { return x[0].mul(x[0].sq().sub(x[1].sq().times(3))) }, []float64{0, 0}, other},
		{"trough", func(x []jet) jet { return x[0].sq().add(x[1]) }, []float64{1, 1}, other},
		{"skew trough", func(x []jet) jet { return x[0].sub(x[1]).sq().sub(x[0]).sub(x[1]) }, []float64{1, 2}, other},
		{"skew cubic", func(x []jet) jet { s := x[0].add(x[1]); return x[0].sub(x[1]).sq().add(s.sq().mul(s)) }, []float64{0, 0}, other},
		{"curved trough", func(x []jet) jet { return x[1].sub(x[0].sq()).sq().sub(x[0]) }, []float64{0, 0}, other},
		{"pole", func(x []jet) jet { return x[0].sq().log() }, []float64{1}, other},
		{"infimum not attained", func(x []jet) jet { return x[0].times(-1).exp() }, []float64{0}, other},
		{"raised infimum", func(x []jet) jet { return x[0].times(-1).exp().plus(1) }, []float64{0}, other},
		{"constant", func(x []jet) jet { return x[0].times(0).plus(3) }, []float64{1, 2}, []Status{Flat}},
		{"plateau", func(x []jet) jet { return x[0].plus(1e5).sq().times(-1).exp().times(-1) }, []float64{1e4}, []Status{Flat}},
		{"wall", func(x []jet) jet { return x[0].plus(1).sq().add(x[0].log().times(0)) }, []float64{2}, []Status{Stalled}},
	}
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		for _, c := range cases {
			if res := v.minimize(t, c.f.problem(), c.x0...); !slices.Contains(c.want, res.Status) {
				t.Errorf("%s: %v at %v (%v)", c.name, res.Status, res.X, res.Reason)
			}
		}
	})
}

func TestAuditIsFreeOfUnits(t *testing.T) {
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		tolerance := 1e-13
		if !v.has('g') {
			tolerance = 1e-7
		}
		for _, scale := range []float64{1, 1e-18, 1e18, 1e-150, 1e150} {
			p := jetFunc(func(x []jet) jet { return jetRosenbrock(x).times(scale) }).problem()
			wantConvergedAt(t, fmt.Sprint("f times ", scale), v.minimize(t, p, -1.2, 1), tolerance, 1, 1)
		}
		for _, u := range [][2]float64{{1e-9, 1e-9}, {1e9, 1e9}, {1e-4, 1e4}} {
			p := jetFunc(func(x []jet) jet { return jetRosenbrock([]jet{x[0].times(1 / u[0]), x[1].times(1 / u[1])}) }).problem()
			res := v.minimize(t, p, -1.2*u[0], u[1])
			if step := v.settings.Step; u[0] != u[1] && (step == trs.RegularizedDogleg || step == trs.Mixed) && res.Status == IterationLimit {
				continue // their shift swamps the lesser curvature
			}
			res.X[0], res.X[1] = res.X[0]/u[0], res.X[1]/u[1]
			wantConvergedAt(t, fmt.Sprint("x times ", u), res, 1e-6, 1, 1)
		}
	})
}

// A constant hides the minimum from f, but not from the gradient.
func TestAuditWhereFHasGoneFlat(t *testing.T) {
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		for _, shift := range []float64{1, 1e3, 1e6, 1e9, 1e12, 1e15, -1e18} {
			res := v.minimize(t, jetFunc(func(x []jet) jet { return jetRosenbrock(x).plus(shift) }).problem(), -1.2, 1)
			if what := fmt.Sprint("f plus ", shift); v.has('g') {
				wantConvergedAt(t, what, res, 1e-10, 1, 1)
			} else if res.Status == Converged || math.Abs(shift) <= 1e6 {
				wantConvergedAt(t, what, res, 1e-3, 1, 1)
			}
		}
	})
}

// In gonum v0.17.0 the Hessian of Beale's function is wrong, and Newton's steps converge only linearly.
func TestAuditSurvivesAWrongHessian(t *testing.T) {
	f := functions.Beale{}
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		wantConvergedAt(t, "Beale", v.minimize(t, Problem{Func: f.Func, Grad: f.Grad, Hess: f.Hess}, 1, 1), 1e-8, 3, 0.5)
	})
}

func TestAuditDistrustsTheDerivatives(t *testing.T) {
	right := jetFunc(jetRosenbrock).problem()
	spoil := func(change func(g []float64)) Problem {
		p := right
		p.Grad = func(g, x []float64) { right.Grad(g, x); change(g) }
		return p
	}
	noisy := right
	noisy.Func = func(x []float64) float64 { return right.Func(x) + 1e-3*math.Sin(1e12*x[0]+3e12*x[1]) }
	wrongHessian := right
	stiff := jetFunc(func(x []jet) jet { return jetRosenbrock(x).times(1e12) }).problem()
	wrongHessian.Hess, wrongHessian.HessVec = stiff.Hess, stiff.HessVec
	cases := map[string]Problem{
		"sign":    spoil(func(g []float64) { g[0], g[1] = -g[0], -g[1] }),
		"offset":  spoil(func(g []float64) { g[0] += 0.5 }),
		"missing": spoil(func(g []float64) { g[0] = 0 }),
		"zero":    spoil(func(g []float64) { clear(g) }),
		"noise":   noisy,
		"Hessian": wrongHessian,
		"kink":    jetFunc(func(x []jet) jet { return x[1].sub(x[0].sq()).abs().times(10).add(x[0].plus(-1).sq()) }).problem(),
		"kinks":   jetFunc(func(x []jet) jet { return x[1].sub(x[0]).abs().times(10).add(x[0].add(x[1]).plus(-2).abs()) }).problem(),
	}
	starts := 8
	if testing.Short() {
		starts = 1
	}
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		for name, p := range cases {
			for k := range starts {
				if res := v.minimize(t, p, -1.2+0.41*float64(k), 1); res.Status == Converged {
					wantConvergedAt(t, name, res, 2*pollDistance, 1, 1)
				}
			}
		}
	})
}
