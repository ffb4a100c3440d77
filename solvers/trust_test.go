package solvers

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/mgh"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/trs"
)

// trustPath returns every iteration of a run.
func trustPath(t *testing.T, p Problem, x0 []float64, o TrustRegionOptions, limit int) (path []Iteration) {
	t.Helper()
	mustMinimize(t, p, x0, Options{Method: TrustRegion, TrustRegion: o, MaxIterations: limit, Callback: func(it Iteration) error {
		it.X = slices.Clone(it.X)
		path = append(path, it)
		return nil
	}})
	return path
}

// mghScore counts the problems solved from 1, 10 and 100 times the start, and gives the median of the
// evaluations that they took.
func mghScore(solve func(p mgh.Problem, x0 []float64) (f float64, evaluations int)) (solved [3]int, median int) {
	var costs []int
	for _, p := range mgh.Problems() {
		for k, factor := range []float64{1, 10, 100} {
			if f, cost := solve(p, p.Start(factor)); p.Solved(f) {
				solved[k]++
				costs = append(costs, cost)
			}
		}
	}
	slices.Sort(costs)
	return solved, costs[len(costs)/2]
}

func TestTrustRegionOnMoreGarbowHillstrom(t *testing.T) {
	ours := func(kind Model, withHessian bool) ([3]int, int) {
		solved, median := mghScore(func(q mgh.Problem, x0 []float64) (float64, int) {
			p := Problem{Func: q.Func, Grad: q.Grad}
			if withHessian {
				p.Hess = q.Hess
			}
			res := mustMinimize(t, p, x0, Options{TrustRegion: TrustRegionOptions{Model: kind}})
			if q.Solved(res.F) && res.Status != Converged {
				t.Errorf("%s from %v: %v at a minimum (%v)", q.Name, x0, res.Status, res.Reason)
			}
			return res.F, res.FuncEvaluations + res.GradEvaluations + res.HessEvaluations
		})
		if all := len(mgh.Problems()); solved[0] < all || 10*(solved[1]+solved[2]) < 9*2*all {
			t.Errorf("model %v, Hessian %v: solved %v of %d", kind, withHessian, solved, all)
		}
		return solved, median
	}
	ours(ExactModel, false)
	ours(AutoModel, false)
	solved, median := ours(AutoModel, true)
	for _, method := range []optimize.Method{&optimize.BFGS{}, &optimize.LBFGS{}} {
		theirs, theirMedian := mghScore(func(q mgh.Problem, x0 []float64) (float64, int) {
			res, _ := optimize.Minimize(optimize.Problem{Func: q.Func, Grad: q.Grad}, x0, &optimize.Settings{MajorIterations: 3000}, method)
			return res.F, res.FuncEvaluations + res.GradEvaluations
		})
		if solved[0]+solved[1]+solved[2] <= theirs[0]+theirs[1]+theirs[2] || median > theirMedian {
			t.Errorf("solved %v with a median of %d; %T solved %v with %d", solved, median, method, theirs, theirMedian)
		}
	}
}

func TestTrustRegionConvergesQuadratically(t *testing.T) {
	p := jetFunc(func(x []jet) jet { return x[0].exp().sub(x[0]).add(x[1].sub(x[0]).sq()) }).problem()
	path := trustPath(t, p, []float64{0.5, 0.3}, TrustRegionOptions{}, 0)
	for k := 1; k < len(path); k++ {
		if before, after := maxAbs(path[k-1].X), maxAbs(path[k].X); after > before*before+2*epsilon {
			t.Errorf("iteration %d took the error from %v to %v", k, before, after)
		}
	}
	if last := path[len(path)-1]; last.Factorizations > len(path) || len(path) < 4 {
		t.Errorf("%d factorisations in %d iterations", last.Factorizations, len(path))
	}
}

func TestTrustRegionStepsStayInTheRadius(t *testing.T) {
	for _, step := range trs.Methods() {
		path := trustPath(t, jetFunc(jetRosenbrock).problem(), []float64{-1.2, 1}, TrustRegionOptions{Step: step, Radius: 0.01}, 12)
		if path[0].Radius != 0.01 || path[len(path)-1].F >= path[0].F {
			t.Errorf("%v: from %+v to %+v", step, path[0], path[len(path)-1])
		}
		for k, it := range path[1:] {
			if length := floats.Distance(it.X, path[k].X, 2); length > path[k].Radius*(1+1e-9) || it.F > path[k].F {
				t.Errorf("%v: a step of %v in a radius of %v took f from %v to %v", step, length, path[k].Radius, path[k].F, it.F)
			}
		}
	}
}

// overshoot is convex, and Newton's step from far out goes much too far.
func overshoot(x []jet) jet {
	a, b := x[0].add(x[1]), x[0].sub(x[1].times(2))
	return a.sq().plus(1).log().times(0.5).exp().add(b.sq().plus(1).log().times(0.5).exp())
}

func TestTrustRegionKeepsItsFactorAfterARejection(t *testing.T) {
	path := trustPath(t, jetFunc(overshoot).problem(), []float64{5, 1}, TrustRegionOptions{Radius: 1e3}, 0)
	if !slices.Equal(path[2].X, path[0].X) {
		t.Fatal("the first two steps were not both rejected")
	}
	if c := path[2].Counts; c.Factorizations != 1 || c.HessEvaluations != 1 || c.GradEvaluations != 1 {
		t.Errorf("two rejected steps cost %+v", c)
	}
}

func TestTrustRegionRulesShortenTheStep(t *testing.T) {
	p, x0 := jetFunc(overshoot).problem(), []float64{5, 1}
	for _, rule := range []RadiusRule{RadiusByBacktracking, RadiusByLineSearch} {
		path := trustPath(t, p, x0, TrustRegionOptions{Radius: 1e3, Rule: rule}, 1)
		// Newton's step for √(1 + u²) is −u(1 + u²), and here u is 6 and 3.
		a, b := path[1].X[0]+path[1].X[1]-6, path[1].X[0]-2*path[1].X[1]-3
		if !(path[1].F < path[0].F) || math.Abs(a/b-222./30) > 1e-9 {
			t.Errorf("rule %v: %v is no lower point on Newton's step", rule, path[1].X)
		}
		if length := floats.Distance(path[1].X, x0, 2); math.Abs(path[1].Radius-length) > 1e-12*length {
			t.Errorf("rule %v: the radius is %v after a step of %v", rule, path[1].Radius, length)
		}
	}
}

func TestTrustRegionMixedTakesTheLowestPoint(t *testing.T) {
	p, x0 := jetFunc(overshoot).problem(), []float64{0.6, 0.1}
	first := func(step trs.Method) float64 {
		return trustPath(t, p, x0, TrustRegionOptions{Step: step, Radius: 0.9}, 1)[1].F
	}
	if mixed, cauchy, dogleg := first(trs.Mixed), first(trs.Cauchy), first(trs.RegularizedDogleg); mixed > min(cauchy, dogleg) {
		t.Errorf("mixed reached %v, Cauchy %v and the dogleg %v", mixed, cauchy, dogleg)
	}
}

func TestTrustRegionScaledIgnoresUnits(t *testing.T) {
	path := func(unit float64) []Iteration {
		p := jetFunc(func(x []jet) jet { return jetRosenbrock([]jet{x[0], x[1].times(1 / unit)}) }).problem()
		return trustPath(t, p, []float64{-1.2, unit}, TrustRegionOptions{Scaled: true, Radius: 0.1}, 15)
	}
	plain := path(1)
	for k, it := range path(1e6) {
		if math.Abs(it.F-plain[k].F) > 1e-6*it.F {
			t.Fatalf("iteration %d: f is %v, and %v in other units", k, plain[k].F, it.F)
		}
	}
}

func TestSecantModelsMeetTheSecantEquation(t *testing.T) {
	const n = 5
	rng := rand.New(rand.NewPCG(5, 6))
	for _, kind := range []Model{SR1Model, BFGSModel} {
		p := quarticBowl(rng, n, 3)
		it := mustBegin(t, p, normalVector(rng, n))
		m, _, err := newModel(it, TrustRegionOptions{Model: kind})
		if err != nil || m.Update() != nil {
			t.Fatal(err)
		}
		bs := it.Vector()
		for _, sign := range []float64{1, 1, 1, -1} {
			s, y := normalVector(rng, n), it.Vector()
			p.HessVec(y, it.X, s)
			floats.Scale(sign, y)
			m.(model.Learner).Learn(s, 0, floats.AddTo(it.Vector(), it.G, y), 0)
			m.Multiply(bs, s)
			if kind == BFGSModel && sign < 0 {
				b := make([]float64, n*n)
				for i := range n {
					unit := it.Vector()
					unit[i] = 1
					m.Multiply(b[i*n:][:n], unit)
				}
				if !new(mat.Cholesky).Factorize(mat.NewSymDense(n, b)) {
					t.Error("negative curvature made the damped BFGS matrix indefinite")
				}
			} else if !floats.EqualApprox(bs, y, 1e-10) {
				t.Errorf("model %v: Bs = %v, y = %v", kind, bs, y)
			}
		}
	}
}

func TestTrustRegionRejectsWhereADerivativeIsNotFinite(t *testing.T) {
	right := jetFunc(func(x []jet) jet { return x[0].sub(x[0].log()) }).problem()
	for _, spoil := range []string{"f", "gradient", "Hessian"} {
		p, hits := right, 0
		hole := func(what string, x []float64) bool {
			in := what == spoil && x[0] > 0.15 && x[0] < 0.2
			if in {
				hits++
			}
			return in
		}
		p.Func = func(x []float64) float64 {
			if hole("f", x) {
				return math.Inf(-1)
			}
			return right.Func(x)
		}
		p.Grad = func(g, x []float64) {
			if right.Grad(g, x); hole("gradient", x) {
				g[0] = math.NaN()
			}
		}
		p.Hess = func(h *mat.SymDense, x []float64) {
			if !finite(p.Func(x)) {
				t.Errorf("the Hessian was evaluated at %v", x)
			}
			if right.Hess(h, x); hole("Hessian", x) {
				h.SetSym(0, 0, math.NaN())
			}
		}
		res := mustMinimize(t, p, []float64{0.1}, Options{}) // Newton's step is to 0.19
		if wantConvergedAt(t, spoil, res, 1e-15, 1); hits == 0 {
			t.Errorf("%s: no step fell in the hole", spoil)
		}
		wantConvergedAt(t, spoil, mustMinimize(t, p, []float64{10}, Options{}), 1e-15, 1)
	}
}

// rosenbrockPairs is the extended Rosenbrock function of Moré, Garbow and Hillstrom, matrix-free.
func rosenbrockPairs(n int) (Problem, []float64) {
	return Problem{
		Func: func(x []float64) (f float64) {
			for i := 0; i < n; i += 2 {
				a, b := x[i+1]-x[i]*x[i], 1-x[i]
				f += 100*a*a + b*b
			}
			return f
		},
		Grad: func(g, x []float64) {
			for i := 0; i < n; i += 2 {
				g[i+1] = 200 * (x[i+1] - x[i]*x[i])
				g[i] = -2*x[i]*g[i+1] - 2*(1-x[i])
			}
		},
		HessVec: func(dst, x, v []float64) {
			for i := 0; i < n; i += 2 {
				dst[i] = (1200*x[i]*x[i]-400*x[i+1]+2)*v[i] - 400*x[i]*v[i+1]
				dst[i+1] = 200*v[i+1] - 400*x[i]*v[i]
			}
		},
	}, slices.Repeat([]float64{-1.2, 1}, n/2)
}

func TestTrustRegionMatrixFree(t *testing.T) {
	p, x0 := rosenbrockPairs(30000)
	for i := range x0 {
		x0[i] += 0.1 * math.Sin(float64(i))
	}
	res := mustMinimize(t, p, x0, Options{})
	floats.AddConst(-1, res.X)
	if res.Method != TrustRegion || res.Status != Converged || maxAbs(res.X) > 1e-11 || res.Factorizations != 0 {
		t.Errorf("%v: %v with an error of %v after %+v", res.Method, res.Status, maxAbs(res.X), res.Counts)
	}
}

// lateAllocations counts the iterations after the first that allocate, in a run of at least 15. The runtime
// allocates too, now and then, so it takes the least of several runs.
func lateAllocations(t *testing.T, p Problem, x0 []float64, opts Options) int {
	t.Helper()
	var stats runtime.MemStats
	least := math.MaxInt
	for try := 0; try < testenv.AllocationTries && least > 0; try++ {
		before, allocating := uint64(0), 0
		opts.Callback = func(it Iteration) error {
			if runtime.ReadMemStats(&stats); it.Iterations > 1 && stats.Mallocs > before {
				allocating++
			}
			before = stats.Mallocs
			return nil
		}
		if res := mustMinimize(t, p, x0, opts); res.Iterations < 15 {
			t.Errorf("only %d iterations", res.Iterations)
		}
		least = min(least, allocating)
	}
	return least
}

func TestTrustRegionIterationsDoNotAllocate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	const n = 8
	p, x0 := rosenbrockPairs(n)
	unit, column := make([]float64, n), make([]float64, n)
	product := p.HessVec
	p.Hess = func(h *mat.SymDense, x []float64) {
		for j := range n {
			unit[j] = 1
			product(column, x, unit)
			unit[j] = 0
			for i := range j + 1 {
				h.SetSym(i, j, column[i])
			}
		}
	}
	bounded, onPlane := p, p
	bounded.Upper = []float64{0.9, 2, 2, 2, 0.5, 2, 2, 2}
	onPlane.A, onPlane.B = mat.NewDense(1, n, []float64{1, 0, -1, 0, 0, 0, 0, 0}), []float64{0.01}
	eachTrustVariant(t, func(t *testing.T, v trustVariant) {
		for k, p := range []Problem{p, bounded, onPlane} {
			if p.A != nil && v.settings.Scaled {
				continue
			}
			// SR1 updates can make the first indefinite matrix on a face, whose workspaces are sized then.
			allowed := 0
			if s := v.settings; k > 0 && (s.Model == SR1Model || s == TrustRegionOptions{} && !v.has('H') && !v.has('v')) {
				allowed = 2
			}
			if late := lateAllocations(t, v.supply(p), x0, Options{TrustRegion: v.settings}); late > allowed {
				t.Errorf("problem %d: %d iterations after the first allocated", k, late)
			}
		}
	})
}

func BenchmarkTrustRegionMatrixFree(b *testing.B) {
	p, x0 := rosenbrockPairs(1000000)
	b.ReportAllocs()
	for b.Loop() {
		res := mustMinimize(b, p, x0, Options{})
		b.ReportMetric(float64(res.HessVecEvaluations), "products")
	}
}

// BenchmarkTrustRegionLogistic reports, as solver-ms, the time outside the Hessian's callback.
func BenchmarkTrustRegionLogistic(b *testing.B) {
	const m, n = 4000, 2000
	rng := rand.New(rand.NewPCG(7, 8))
	bl := backend.Default().BLAS()
	a, scaled, z := normalVector(rng, m*n), make([]float64, m*n), make([]float64, m)
	truth := normalVector(rng, n)
	for i := range m {
		row := a[i*n:][:n]
		if floats.Dot(row, truth)/math.Sqrt(n)+rng.NormFloat64() < 0 {
			floats.Scale(-1, row)
		}
	}
	var inside time.Duration
	margins := func(x []float64) func() {
		start := time.Now()
		bl.Dgemv('N', m, n, 1, a, n, x, 1, 0, z, 1)
		return func() { inside += time.Since(start) }
	}
	p := Problem{
		Func: func(x []float64) float64 {
			defer margins(x)()
			f := floats.Dot(x, x) / 2
			for _, v := range z {
				f += math.Log1p(math.Exp(-v))
			}
			return f
		},
		Grad: func(g, x []float64) {
			defer margins(x)()
			for i, v := range z {
				z[i] = -1 / (1 + math.Exp(v))
			}
			copy(g, x)
			bl.Dgemv('T', m, n, 1, a, n, z, 1, 1, g, 1)
		},
		Hess: func(h *mat.SymDense, x []float64) {
			defer margins(x)()
			for i, v := range z {
				floats.ScaleTo(scaled[i*n:][:n], 0.5/math.Cosh(v/2), a[i*n:][:n])
			}
			bl.Dsyrk('U', 'T', n, m, 1, scaled, n, 0, h.RawSymmetric().Data, n)
			for i := range n {
				h.SetSym(i, i, h.At(i, i)+1)
			}
		},
	}
	for b.Loop() {
		inside = 0
		start := time.Now()
		res := mustMinimize(b, p, make([]float64, n), Options{})
		b.ReportMetric((time.Since(start)-inside).Seconds()*1e3, "solver-ms")
		b.ReportMetric(float64(res.Iterations), "iterations")
		b.ReportMetric(float64(res.Factorizations), "factorisations")
	}
}

func TestLargeNewtonStepsShareAFactor(t *testing.T) {
	const n = 900
	// Σ xᵢ²/2 + exp(xᵢ)/20 + (xᵢ − xᵢ₊₁)²/2, around a ring, is least where each x + exp(x)/20 = 0.
	p := Problem{
		Func: func(x []float64) (f float64) {
			for i, v := range x {
				d := v - x[(i+1)%n]
				f += v*v/2 + math.Exp(v)/20 + d*d/2
			}
			return f
		},
		Grad: func(g, x []float64) {
			for i, v := range x {
				g[i] = 3*v + math.Exp(v)/20 - x[(i+1)%n] - x[(i+n-1)%n]
			}
		},
		Hess: func(h *mat.SymDense, x []float64) {
			for i, v := range x {
				h.SetSym(i, i, 3+math.Exp(v)/20)
				h.SetSym(i, (i+1)%n, -1)
			}
		},
	}
	x0 := make([]float64, n)
	vec.Scatter(x0, 0)
	res := mustMinimize(t, p, x0, Options{})
	if res.Status != Converged || res.Factorizations >= res.HessEvaluations {
		t.Errorf("%v after %+v", res.Status, res.Counts)
	}
	for i, v := range res.X {
		if math.Abs(v+math.Exp(v)/20) > 1e-15 {
			t.Fatalf("x[%d] = %v is not the minimiser", i, v)
		}
	}
}
