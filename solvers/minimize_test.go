package solvers

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/trs"
)

func TestMinimizeNamesBadInput(t *testing.T) {
	nan, row := math.NaN(), mat.NewDense(1, 2, []float64{1, 1})
	for want, spoil := range map[string]func(p *Problem, x *[]float64, o *Options){
		"Func is nil":           func(p *Problem, _ *[]float64, _ *Options) { p.Func = nil },
		"no variables":          func(_ *Problem, x *[]float64, _ *Options) { *x = nil },
		"x[1] is NaN":           func(_ *Problem, x *[]float64, _ *Options) { (*x)[1] = nan },
		"f is NaN at the start": func(p *Problem, _ *[]float64, _ *Options) { p.Func = func([]float64) float64 { return nan } },
		"gradient[1] is NaN":    func(p *Problem, _ *[]float64, _ *Options) { p.Grad = func(g, _ []float64) { g[1] = nan } },
		"H[0,1] is NaN": func(p *Problem, _ *[]float64, _ *Options) {
			p.Hess = func(h *mat.SymDense, _ []float64) { h.SetSym(0, 1, nan) }
		},
		"Hv[1] is NaN": func(p *Problem, _ *[]float64, o *Options) {
			p.HessVec, o.TrustRegion.Step = func(dst, _, _ []float64) { dst[1] = nan }, trs.CG
		},
		"Lower has length 1":   func(p *Problem, _ *[]float64, _ *Options) { p.Lower = []float64{0} },
		"between Lower[1]":     func(p *Problem, _ *[]float64, _ *Options) { p.Lower, p.Upper = []float64{0, 2}, []float64{1, 1} },
		"Lower[1] is NaN":      func(p *Problem, _ *[]float64, _ *Options) { p.Lower = []float64{0, nan} },
		"for 0 entries of B":   func(p *Problem, _ *[]float64, _ *Options) { p.A = row },
		"without Problem.A":    func(p *Problem, _ *[]float64, _ *Options) { p.B = []float64{1} },
		"B[0] is NaN":          func(p *Problem, _ *[]float64, _ *Options) { p.A, p.B = row, []float64{nan} },
		"unknown method":       func(_ *Problem, _ *[]float64, o *Options) { o.Method = "simplex" },
		"StepTolerance":        func(_ *Problem, _ *[]float64, o *Options) { o.StepTolerance = nan },
		"GradientTolerance":    func(_ *Problem, _ *[]float64, o *Options) { o.GradientTolerance = -1 },
		"MaxIterations":        func(_ *Problem, _ *[]float64, o *Options) { o.MaxIterations = -1 },
		"MaxEvaluations":       func(_ *Problem, _ *[]float64, o *Options) { o.MaxEvaluations = -1 },
		"TrustRegion.Step":     func(_ *Problem, _ *[]float64, o *Options) { o.TrustRegion.Step = 99 },
		"TrustRegion.Model":    func(_ *Problem, _ *[]float64, o *Options) { o.TrustRegion.Model = 99 },
		"TrustRegion.Rule":     func(_ *Problem, _ *[]float64, o *Options) { o.TrustRegion.Rule = -1 },
		"TrustRegion.Radius":   func(_ *Problem, _ *[]float64, o *Options) { o.TrustRegion.Radius = -1 },
		"TrustRegion.Scaled":   func(p *Problem, _ *[]float64, o *Options) { p.A, p.B, o.TrustRegion.Scaled = row, []float64{1}, true },
		"cannot honour Option": func(_ *Problem, _ *[]float64, o *Options) { o.Method, o.TrustRegion.Scaled = LBFGS, true },
	} {
		p, x, o := jetFunc(jetRosenbrock).problem(), []float64{-1.2, 1}, Options{}
		spoil(&p, &x, &o)
		if res, err := Minimize(context.Background(), p, x, o); err == nil || !strings.Contains(err.Error(), want) || res.Status != 0 {
			t.Errorf("got %v and the error %v; want one with %q", res.Status, err, want)
		}
	}
}

func TestMinimizeChoosesAMethod(t *testing.T) {
	large, x0 := rosenbrockPairs(2 * denseLimit)
	gradientOnly := Problem{Func: large.Func, Grad: large.Grad}
	bounded, onPlane := gradientOnly, gradientOnly
	bounded.Upper = make([]float64, len(x0))
	onPlane.A, onPlane.B = mat.NewDense(1, len(x0), x0), []float64{1}
	for i, c := range []struct {
		p    Problem
		o    Options
		want Method
	}{
		{large, Options{}, TrustRegion},
		{gradientOnly, Options{}, LBFGS},
		{bounded, Options{}, LBFGS},
		{onPlane, Options{}, LBFGS},
		{gradientOnly, Options{TrustRegion: TrustRegionOptions{Radius: 1}}, TrustRegion},
	} {
		if res := mustMinimize(t, c.p, x0, c.o); res.Method != c.want || res.Status != Converged {
			t.Errorf("case %d: %v by %v (%v); want %v", i, res.Status, res.Method, res.Reason, c.want)
		}
	}
	for _, m := range append(Methods(), Auto) {
		if got, err := ParseMethod(m.String()); got != m || err != nil {
			t.Errorf("ParseMethod(%q) = %v, %v", m, got, err)
		}
	}
}

func TestMinimizeAtTheMinimum(t *testing.T) {
	brown := functions.BrownAndDennis{}
	at := brown.Minima()[0].X
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		res := v.minimize(t, jetFunc(func(x []jet) jet { return x[0].sq() }).problem(), 0)
		if wantConvergedAt(t, "x²", res, 0, 0); res.Iterations != 0 {
			t.Errorf("x² from 0 took %d iterations", res.Iterations)
		}
		wantConvergedAt(t, "Brown and Dennis", v.minimize(t, Problem{Func: brown.Func, Grad: brown.Grad, Hess: brown.Hess}, at...), 1e-6, at...)
	})
}

// counted returns p with its calls tallied, and the lowest value seen.
func counted(p Problem, tally *Counts, lowest *float64) Problem {
	return Problem{
		Func: func(x []float64) float64 {
			tally.FuncEvaluations++
			*lowest = min(*lowest, p.Func(x))
			return p.Func(x)
		},
		Grad:    func(g, x []float64) { tally.GradEvaluations++; p.Grad(g, x) },
		Hess:    func(h *mat.SymDense, x []float64) { tally.HessEvaluations++; p.Hess(h, x) },
		HessVec: func(dst, x, v []float64) { tally.HessVecEvaluations++; p.HessVec(dst, x, v) },
	}
}

// Whichever evaluation is the last, the counts are right and the best point comes back.
func TestMinimizeStopsAnywhere(t *testing.T) {
	right := jetFunc(jetRosenbrock).problem()
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		for limit, done := 1, false; !done; limit += 1 + limit/20 {
			for _, want := range []Status{EvaluationLimit, Canceled} {
				tally, lowest := Counts{}, math.Inf(1)
				p, opts := v.supply(counted(right, &tally, &lowest)), Options{TrustRegion: v.settings}
				ctx, cancel := context.WithCancel(context.Background())
				if f := p.Func; want == EvaluationLimit {
					opts.MaxEvaluations = limit
				} else {
					p.Func = func(x []float64) float64 {
						if tally.FuncEvaluations+1 == limit {
							cancel()
						}
						return f(x)
					}
				}
				res, err := Minimize(ctx, p, []float64{-1.2, 1}, opts)
				cancel()
				tally.Iterations, tally.Factorizations = res.Iterations, res.Factorizations
				if done = res.Status == Converged; done {
					continue
				}
				if res.Status != want || errors.Is(err, context.Canceled) != (want == Canceled) || res.Counts != tally ||
					tally.FuncEvaluations != limit || res.F != right.Func(res.X) || v.has('g') && res.F != lowest {
					t.Fatalf("limit %d: %+v, %v; want %v after %+v at f = %v", limit, res, err, want, tally, lowest)
				}
			}
		}
	})
}

func TestMinimizeCallbackAndLimits(t *testing.T) {
	p, x0 := jetFunc(jetRosenbrock).problem(), []float64{-1.2, 1}
	seen, enough := 0, errors.New("enough")
	full := mustMinimize(t, p, x0, Options{Callback: func(it Iteration) error {
		if it.Iterations != seen || it.F != p.Func(it.X) {
			t.Errorf("call %d saw %+v", seen, it)
		}
		seen++
		return nil
	}})
	if seen != full.Iterations+1 || !(full.Reason.Value <= full.Reason.Threshold) {
		t.Errorf("%d calls for %+v", seen, full)
	}
	res, err := Minimize(context.Background(), p, x0, Options{Callback: func(Iteration) error { return enough }})
	if !errors.Is(err, enough) || res.Status != Canceled || res.F != p.Func(x0) {
		t.Errorf("a callback's error gave %+v, %v", res, err)
	}
	if res := mustMinimize(t, p, x0, Options{MaxIterations: 3}); res.Status != IterationLimit || res.Iterations != 3 {
		t.Errorf("a limit of 3 iterations gave %+v", res)
	}
	if res := mustMinimize(t, p, x0, Options{StepTolerance: 1e-2}); res.Status != Converged || res.Iterations >= full.Iterations {
		t.Errorf("a loose StepTolerance gave %+v", res)
	}
}

func TestMinimizeGradientTolerance(t *testing.T) {
	saddle := jetFunc(func(x []jet) jet { return x[0].sq().add(x[1].sq().plus(-1).sq()) }).problem()
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		opts := Options{TrustRegion: v.settings, GradientTolerance: 1e-3}
		for _, p := range []Problem{jetFunc(jetRosenbrock).problem(), saddle} {
			if res := mustMinimize(t, v.supply(p), []float64{1e-5, 0}, opts); res.Status != Converged || res.GradientNorm > 1e-3 || res.F > 1e-5 {
				t.Errorf("got %+v", res)
			}
		}
	})
}
