package trs

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
)

func diagonalProduct(d []float64) func(dst, v []float64) {
	return func(dst, v []float64) { floats.MulTo(dst, d, v) }
}

func productSolver(t *testing.T, opts Options, product func(dst, v []float64), g []float64) *Solver {
	s := newSolver(t, opts)
	if err := errors.Join(s.SetHessianProduct(product), s.SetGradient(g)); err != nil {
		t.Fatal(err)
	}
	return s
}

// spread returns a diagonal problem with the least eigenvalue first, and the rest between 1 and top.
func spread(n int, least, top, weight float64) planted {
	d := floats.Span(make([]float64, n), 1, top)
	c := unitVector(seeded(n), n)
	d[0], c[0] = least, weight*c[0]
	return planted{g: c, d: d, c: c}
}

func TestPreconditionerSetsTheNorm(t *testing.T) {
	for seed := range 135 {
		p := anyProblem(seed)
		q := p.inRandomMetric(seed)
		var inverse mat.Dense
		if err := inverse.Inverse(q.metric); err != nil {
			t.Fatal(err)
		}
		solve := func(dst, v []float64) { mat.NewVecDense(len(dst), dst).MulVec(&inverse, mat.NewVecDense(len(v), v)) }
		for _, m := range []Method{Cauchy, CG, Lanczos} {
			calls := 0
			product := func(dst, v []float64) { calls++; copy(dst, multiply(q.h, v)) }
			r := solveNew(t, productSolver(t, Options{Method: m, Preconditioner: solve}, product, q.g), nil, nil, p.radius)
			if err := p.verifyMethod(m, q.toBall(r)); err != nil || r.Products != calls {
				t.Errorf("%v, seed %d: %d products reported, %d made, %v", m, seed, r.Products, calls, err)
			}
		}
	}
}

func TestPerfectPreconditionerNeedsOneProduct(t *testing.T) {
	p := spread(5000, 1e-6, 1e6, 1)
	opts := Options{Method: CG, Preconditioner: func(dst, v []float64) { floats.DivTo(dst, v, p.d) }}
	p.radius = 1e9
	r := solveNew(t, productSolver(t, opts, diagonalProduct(p.d), p.g), nil, nil, p.radius)
	if r.Products != 1 || !near(r.Value, p.optimum(), 1e-12) || !near(r.Norm*r.Norm, -2*r.Value, 1e-12) {
		t.Errorf("%d products, value %v of %v, norm %v", r.Products, r.Value, p.optimum(), r.Norm)
	}
}

// These runs outgrow the stored basis, and have no reorthogonalisation.
func TestLongRuns(t *testing.T) {
	const n = 2500
	identity := func(dst, v []float64) { copy(dst, v) }
	for i, c := range []struct{ least, weight, gradient float64 }{
		{1, 1, 1}, {0, 0, 1}, {0, 1, 1}, {-0.1, 1, 1}, {-0.1, 0, 1}, {-0.1, 1e-9, 1}, {-0.1, 0, 0},
	} {
		p := spread(n, c.least, 3000, c.weight)
		floats.Scale(c.gradient, p.g)
		opts := Options{Method: Lanczos}
		if i%2 == 0 {
			opts.Preconditioner = identity
		}
		s := productSolver(t, opts, diagonalProduct(p.d), p.g)
		for _, p.radius = range []float64{10, 0.01} {
			r := solveNew(t, s, nil, nil, p.radius)
			value := floats.Dot(p.g, r.Step) + floats.Dot(r.Step, floats.MulTo(make([]float64, n), p.d, r.Step))/2
			if !near(value, p.optimum(), 1e-8) || !near(r.Value, value, 1e-10) || r.Limited || r.Residual > 1e-9 {
				t.Errorf("%v, radius %g: value %v, reported as %v, want %v; residual %g after %d products",
					c, p.radius, value, r.Value, p.optimum(), r.Residual, r.Products)
			}
		}
	}
}

// Here the model's value on the boundary is lost in the rounding errors of a singular H.
func TestLanczosAtAVastRadius(t *testing.T) {
	for seed := range 200 {
		p := randomProblem(seeded(seed), 2+seed%12, "low-rank", "generic")
		p.radius = 1e20
		if err := p.verifyMethod(Lanczos, mustSolve(t, p.h, p.g, p.radius, Options{Method: Lanczos})); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestToleranceAndLimit(t *testing.T) {
	p := spread(3000, 1, 5000, 1)
	for _, m := range []Method{CG, Lanczos} {
		s := productSolver(t, Options{Method: m, MaxIterations: 3}, diagonalProduct(p.d), p.g)
		if r := solveNew(t, s, nil, nil, 10); !r.Limited || r.Products > 8 || r.Value >= 0 {
			t.Errorf("%v: limited %v after %d products, value %v", m, r.Limited, r.Products, r.Value)
		}
		for _, tolerance := range []float64{0.1, 1e-11, 1e-4, 1e-9} {
			if err := errors.Join(s.SetMaxIterations(0), s.SetTolerance(tolerance)); err != nil {
				t.Fatal(err)
			}
			r := solveNew(t, s, nil, nil, 10)
			residual := floats.MulTo(make([]float64, len(p.d)), p.d, r.Step)
			floats.Add(residual, p.g)
			if got := floats.Norm(residual, 2); got > tolerance || got < tolerance/100 || r.Limited {
				t.Errorf("%v: residual %g for the tolerance %g", m, got, tolerance)
			}
		}
	}
}

func TestMillionVariables(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("needs 300 MB")
	}
	const n = 1_000_000
	p := spread(n, -2, 2, 0)
	for m, floatsPerVariable := range map[Method]float64{CG: 21, Lanczos: 32} {
		s := newSolver(t, Options{Method: m, Tolerance: 1e-6})
		if err := s.SetHessian(mat.NewDiagDense(n, p.d)); err != nil {
			t.Fatal(err)
		}
		r := solveNew(t, s, nil, p.g, 1)
		shift, want := 0.0, 0.0 // CG stays in the space of g
		if m == Lanczos {
			shift, want = 2, -1
		}
		for i := 1; i < n; i++ {
			want -= p.g[i] * p.g[i] / (p.d[i] + shift) / 2
		}
		if !near(r.Value, want, 1e-9) || (r.Case == HardCase) != (m == Lanczos) {
			t.Errorf("%v: %v, value %v, want %v", m, r.Case, r.Value, want)
		}
		held := liveBytes()
		runtime.KeepAlive(s)
		size := float64(held-liveBytes()) / (8 * n)
		if t.Logf("%v: %.1f·n floats, %d products", m, size, r.Products); size > floatsPerVariable+0.5 {
			t.Fail()
		}
	}
	runtime.KeepAlive(p)
}

func TestProductsDoNotAllocate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	p := spread(2100, -1, 50, 0)
	product := diagonalProduct(p.d)
	for _, m := range []Method{CG, Lanczos} {
		s := newSolver(t, Options{Method: m, Preconditioner: func(dst, v []float64) { copy(dst, v) }})
		allocs := testenv.Allocations(func() {
			if err := s.SetHessianProduct(product); err != nil {
				t.Fatal(err)
			}
			solveNew(t, s, nil, p.g, 5)
		})
		if allocs != 0 {
			t.Errorf("%v: %v allocations", m, allocs)
		}
	}
}

// A fault at any call is an error, and does not spoil the next solve.
func TestFaultyCallbacks(t *testing.T) {
	p := spread(6, 0.5, 9, 1)
	for _, m := range []Method{CG, Lanczos} {
		for _, name := range []string{"Hessian product", "preconditioner's result"} {
			for when := range 7 {
				calls := 0
				faulty := func(owner string, d []float64) func(dst, v []float64) {
					return func(dst, v []float64) {
						floats.MulTo(dst, d, v)
						if owner == name {
							calls++
							if calls == when+1 {
								dst[2] = math.NaN()
							}
						}
					}
				}
				opts := Options{Method: m, Preconditioner: faulty("preconditioner's result", slices.Repeat([]float64{1}, 6))}
				s := productSolver(t, opts, faulty("Hessian product", p.d), p.g)
				p.radius = 10
				if _, err := s.Solve(p.radius); err == nil || !strings.Contains(err.Error(), "entry 2 of the "+name+" is NaN") {
					t.Errorf("%v, %s, call %d: %v", m, name, when, err)
				}
				if r := solveNew(t, s, nil, nil, p.radius); !near(r.Value, p.optimum(), 1e-12) {
					t.Errorf("%v, %s, call %d: then the value is %v", m, name, when, r.Value)
				}
			}
		}
	}
}

func TestOptionErrors(t *testing.T) {
	h, g := mat.NewSymDense(2, []float64{2, 1, 1, 2}), []float64{1, 2}
	negate := diagonalProduct([]float64{-1, -1})
	for want, opts := range map[string]Options{
		"tolerance is NaN":                   {Method: CG, Tolerance: math.NaN()},
		"tolerance is 1":                     {Method: CG, Tolerance: 1},
		"limit is -1":                        {Method: CG, MaxIterations: -1},
		"exact cannot use a tolerance":       {Tolerance: 0.1},
		"exact cannot use an iteration":      {MaxIterations: 1},
		"exact cannot use an objective":      {Objective: floats.Sum},
		"dogleg cannot use a preconditioner": {Method: Dogleg, Preconditioner: negate},
		"give only one":                      {Method: CG, Preconditioner: negate, Metric: h},
		"preconditioner is not positive":     {Method: Lanczos, Preconditioner: negate},
	} {
		if _, err := Solve(h, g, 1, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if newSolver(t, Options{}).SetHessianProduct(negate) == nil || newSolver(t, Options{Method: CG}).SetHessianProduct(nil) == nil {
		t.Error("an unusable product was accepted")
	}
}
