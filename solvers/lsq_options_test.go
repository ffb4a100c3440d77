package solvers_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers"
)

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
		"Lower has length 1":       func(p *problem, _ *solvers.Options) { p.Lower = []float64{0} },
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
		allocations := func(iterations int) int {
			return testenv.Allocations(func() {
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
