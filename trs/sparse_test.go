package trs

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/sparse"
)

var keepSparse = Options{Storage: SparseStorage}

// eachSparseProblem visits small problems of every family, with every kind of gradient.
func eachSparseProblem(t *testing.T, seeds int, check func(h *sparse.Symmetric, p planted) error) {
	t.Helper()
	for _, family := range sparseFamilies {
		for _, gradient := range gradients {
			for seed := range seeds {
				rng := seeded(seed)
				h, p := sparseProblem(rng, family, gradient, 2+rng.IntN([]int{4, 12, 40, 70}[seed%4]))
				if err := check(h, p); err != nil {
					t.Errorf("%s %s, seed %d: %v", family, gradient, seed, err)
				}
			}
		}
	}
}

func TestSparseSpectra(t *testing.T) {
	factorizations, solves := 0, 0
	eachSparseProblem(t, 32, func(h *sparse.Symmetric, p planted) error {
		r, err := Solve(h, p.g, p.radius, keepSparse)
		if err != nil {
			return err
		}
		factorizations, solves = factorizations+r.Factorizations, solves+1
		if r.Storage != SparseStorage || r.Factorizations > 12 {
			return errors.New("the storage is not sparse, or it took too many factorisations")
		}
		return p.verify(r)
	})
	if factorizations > 2*solves {
		t.Errorf("%d factorisations in %d solves", factorizations, solves)
	}
}

func TestSparseMetricAgreesWithDense(t *testing.T) {
	eachSparseProblem(t, 4, func(h *sparse.Symmetric, p planted) error {
		n := len(p.g)
		weights, asSparse := floats.LogSpan(make([]float64, n), 1e-3, 1e5), &triplets{n: n}
		for i, w := range weights {
			asSparse.add(i, i, w)
		}
		want := mustSolve(t, p.h, p.g, p.radius, Options{Metric: mat.NewDiagDense(n, weights)})
		r := mustSolve(t, h, p.g, p.radius, Options{Metric: asSparse.matrix(), Storage: SparseStorage})
		size := 1e3 * floats.Norm(p.d, math.Inf(1)) * p.radius * p.radius
		if math.Abs(r.Value-want.Value) > 1e-12*(size-want.Value) {
			return errors.New("the values differ")
		}
		return nil
	})
}

func TestEveryMethodTakesASparseH(t *testing.T) {
	forEachMethod(t, func(t *testing.T, m Method) {
		h, g := grid(15).matrix(), unitVector(seeded(1), 225)
		for _, radius := range []float64{0.1, 10} {
			r, want := mustSolve(t, h, g, radius, Options{Method: m}), mustSolve(t, denseCopy(h), g, radius, Options{Method: m})
			if !near(r.Value, want.Value, 1e-9) || (r.Storage == SparseStorage) == (m == Eigen) || want.Storage != DenseStorage {
				t.Errorf("radius %v: %v in %v storage, want %v", radius, r.Value, r.Storage, want.Value)
			}
		}
		if m == Eigen {
			return
		}
		eachSparseProblem(t, 3, func(h *sparse.Symmetric, p planted) error {
			return p.verifyMethod(m, mustSolve(t, h, p.g, p.radius, Options{Method: m, Storage: SparseStorage}))
		})
	})
}

// listed is a type from elsewhere that can only list its entries, and lists one triangle.
type listed struct {
	mat.Symmetric
	upper bool
}

func (listed) At(int, int) float64 { panic("the matrix is read element by element") }

func (l listed) DoNonZero(visit func(i, j int, v float64)) {
	l.Symmetric.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) {
		if i == j || (i < j) == l.upper {
			visit(i, j, v)
		}
	})
}

func TestChoiceOfStorage(t *testing.T) {
	const n = 400
	thin, full, band := grid(20).shift(-1).matrix(), &triplets{n: n}, mat.NewSymBandDense(n, 1, nil)
	for i := range n {
		band.SetSymBand(i, min(i+1, n-1), 1)
		for j := 0; j <= i; j += 2 {
			full.add(i, j, math.Sin(float64(i*j)))
		}
	}
	for name, c := range map[string]struct {
		h    mat.Symmetric
		opts Options
		want Storage
	}{
		"thin":              {thin, Options{}, SparseStorage},
		"upper list":        {listed{thin, true}, Options{}, SparseStorage},
		"lower list":        {listed{thin, false}, Options{}, SparseStorage},
		"band":              {band, Options{}, SparseStorage},
		"diagonal":          {mat.NewDiagDense(n, unitVector(seeded(2), n)), Options{}, SparseStorage},
		"half full":         {full.matrix(), Options{}, DenseStorage},
		"small":             {grid(3).matrix(), Options{}, DenseStorage},
		"asked for dense":   {thin, Options{Storage: DenseStorage}, DenseStorage},
		"asked for sparse":  {denseCopy(thin), keepSparse, SparseStorage},
		"a coupling metric": {thin, Options{Metric: grid(20).matrix()}, DenseStorage},
	} {
		order := int64(c.h.SymmetricDim())
		g, plain := unitVector(seeded(1), int(order)), c.h
		if l, ok := plain.(listed); ok {
			plain = l.Symmetric
		}
		r, want := mustSolve(t, c.h, g, 2, c.opts), mustSolve(t, denseCopy(plain), g, 2, Options{Metric: c.opts.Metric})
		if r.Storage != c.want || !near(r.Value, want.Value, 1e-12) || r.FactorEntries < order ||
			(r.FactorEntries == order*(order+1)/2) != (c.want == DenseStorage) {
			t.Errorf("%s: %v storage with %d entries, value %v, want %v", name, r.Storage, r.FactorEntries, r.Value, want.Value)
		}
	}
}

// withNaN adds an entry that no constructor would take.
type withNaN struct{ mat.Symmetric }

func (withNaN) DoNonZero(visit func(i, j int, v float64)) { visit(2, 1, math.NaN()) }

func TestSparseErrors(t *testing.T) {
	const vast = 400_000 // a dense matrix of this order has over a terabyte
	chain, g := sparseFamily(nil, "chain", vast).matrix(), make([]float64, vast)
	small := grid(2).matrix()
	failure := func(_ Result, err error) error { return err }
	for want, err := range map[string]error{
		"the method eigen holds H dense":         failure(Solve(chain, g, 1, Options{Method: Eigen})),
		"asked for holds H dense":                failure(Solve(chain, g, 1, Options{Storage: DenseStorage})),
		"not diagonal is held dense":             failure(Solve(chain, g, 1, Options{Metric: chain})),
		"eigen cannot use sparse storage":        failure(Solve(small, g[:4], 1, Options{Method: Eigen, Storage: SparseStorage})),
		"not diagonal cannot use sparse storage": failure(Solve(small, g[:4], 1, Options{Metric: small, Storage: SparseStorage})),
		"unknown storage Storage(3)":             failure(Solve(small, g[:4], 1, Options{Storage: 3})),
		"H: the entry at (2, 1) is NaN":          failure(Solve(withNaN{small}, g[:4], 1, Options{})),
		"g has length 3":                         failure(Solve(small, g[:3], 1, keepSparse)),
		"H is nil":                               failure(Solve((*sparse.Symmetric)(nil), g[:4], 1, keepSparse)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v; want %q", err, want)
		}
	}
	if r, err := Solve(new(sparse.Symmetric), nil, 1, keepSparse); err != nil || len(r.Step) != 0 {
		t.Errorf("an empty H: %+v, %v", r, err)
	}
}

func TestSparsePowersOfTwoChangeNothing(t *testing.T) {
	for seed := range 50 {
		rng := seeded(seed)
		entries := sparseFamily(rng, sparseFamilies[seed%len(sparseFamilies)], 30).shift(-rng.Float64())
		g, radius := unitVector(rng, entries.n), math.Pow(10, 6*rng.Float64()-2)
		want := mustSolve(t, entries.matrix(), g, radius, keepSparse)
		for _, e := range [][2]int{{901, 0}, {-901, 0}, {0, 300}, {201, -400}} {
			h := *entries
			h.v = floats.ScaleTo(make([]float64, len(h.v)), math.Ldexp(1, e[0]), h.v)
			scaledG := floats.ScaleTo(make([]float64, len(g)), math.Ldexp(1, e[0]+e[1]), g)
			r := mustSolve(t, h.matrix(), scaledG, math.Ldexp(radius, e[1]), keepSparse)
			floats.Scale(math.Ldexp(1, -e[1]), r.Step)
			if !slices.Equal(r.Step, want.Step) || r.Lambda != math.Ldexp(want.Lambda, e[0]) {
				t.Errorf("seed %d, exponents %v: λ = %v, want %v", seed, e, r.Lambda, want.Lambda)
			}
		}
	}
}

func TestSparseSolverKeepsItsWork(t *testing.T) {
	const side = 50
	first, second, g := grid(side).shift(-1).matrix(), grid(side).shift(-2).matrix(), unitVector(seeded(1), side*side)
	progress := 0
	s := newSolver(t, Options{Progress: func() { progress++ }})
	if r := solveNew(t, s, first, g, 10); r.Factorizations == 0 || r.Factorizations != progress {
		t.Errorf("%d factorisations, and %d reports of progress", r.Factorizations, progress)
	}
	if r := solveNew(t, s, nil, nil, 5); r.Factorizations != 0 || verifySparse(first, g, 5, r) != nil {
		t.Errorf("a smaller radius took %d factorisations, or is wrong", r.Factorizations)
	}
	analysis := s.problem.a.sparse.analysis
	allocs := testenv.Allocations(func() { solveNew(t, s, second, g, 1) })
	if s.problem.a.sparse.analysis != analysis || allocs > 0 && !testenv.Race {
		t.Errorf("new values took a new analysis, or %v allocations", allocs)
	}
	other := sparseFamily(seeded(1), "chain", side*side).matrix()
	for _, h := range []mat.Symmetric{other, gaussian(5, false), first} {
		g := unitVector(seeded(2), h.SymmetricDim())
		if r, want := solveNew(t, s, h, g, 3), mustSolve(t, h, g, 3, Options{}); !near(r.Value, want.Value, 1e-12) {
			t.Errorf("after another pattern the value is %v, want %v", r.Value, want.Value)
		}
	}
}

// The least eigenvalue of the grid is known, and a g that is odd across it has no part along the eigenvector.
func TestHardCaseOnAGrid(t *testing.T) {
	const side = 60
	h, g := grid(side).shift(-1).matrix(), unitVector(seeded(1), side*side)
	mirrored := slices.Clone(g)
	slices.Reverse(mirrored)
	floats.Sub(g, mirrored)
	pole := 1 - 8*math.Pow(math.Sin(math.Pi/(2*(side+1))), 2)
	for _, g := range [][]float64{g, make([]float64, len(g))} {
		r := mustSolve(t, h, g, 1e4, Options{})
		if err := verifySparse(h, g, 1e4, r); err != nil || r.Case != HardCase || !near(r.Lambda, pole, 1e-13) || r.Factorizations > 3 {
			t.Errorf("%v with λ = %v, want %v; %d factorisations, %v", r.Case, r.Lambda, pole, r.Factorizations, err)
		}
	}
}

// verifyDefinite checks that H + λI is semidefinite within rounding.
func verifyDefinite(ctx context.Context, h *sparse.Symmetric, lambda float64) error {
	largest := 0.0
	h.DoNonZero(func(_, _ int, v float64) { largest = max(largest, math.Abs(v)) })
	c, err := sparse.NewCholesky(ctx, h, sparse.Options{})
	if err != nil {
		return err
	}
	return c.Factor(ctx, h, lambda+1e-11*largest)
}

// Beyond maxWholeOrder the runs on H are not reorthogonalised.
func TestLargerSparseShapes(t *testing.T) {
	const n = 2100
	for seed, family := range sparseFamilies {
		if family == "random" || family == "saddle" || family == "graded" { // their factors are nearly dense
			continue
		}
		for _, shift := range []float64{0, -0.5} {
			h := sparseFamily(seeded(seed), family, n).shift(shift).matrix()
			g := unitVector(seeded(seed), h.SymmetricDim())
			for _, radius := range []float64{1e-3, 10, 1e6} {
				r := mustSolve(t, h, g, radius, Options{})
				if err := errors.Join(verifySparse(h, g, radius, r), verifyDefinite(t.Context(), h, r.Lambda)); err != nil {
					t.Errorf("%s, shift %v, radius %v: %v", family, shift, radius, err)
				}
			}
		}
	}
}

func TestSparseDataMatrices(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("it makes some dozens of large factorisations")
	}
	for _, fraction := range []float64{0, 0.1} { // of the mean diagonal entry, taken off the diagonal
		factorizations, solves := 0, 0
		for _, name := range []string{"bcsstk38", "bodyy4", "ex15", "fv1", "ted_B"} {
			read, err := new(matfile.Reader).SymmetricAsStored(testenv.Data(t, "sparse", name+".mtx.gz"))
			if err != nil {
				t.Fatal(err)
			}
			entries := &triplets{n: read.SymmetricDim()}
			listed{read, true}.DoNonZero(entries.add)
			trace := 0.0
			for i := range entries.n {
				trace += read.At(i, i)
			}
			h := entries.shift(-fraction * trace / float64(entries.n)).matrix()
			g := unitVector(seeded(1), entries.n)
			for _, radius := range []float64{1e-2, 1, 100} {
				r := mustSolve(t, h, g, radius, Options{})
				if err := errors.Join(verifySparse(h, g, radius, r), verifyDefinite(t.Context(), h, r.Lambda)); err != nil {
					t.Errorf("%s less %v, radius %v: %v", name, fraction, radius, err)
				}
				factorizations, solves = factorizations+r.Factorizations, solves+1
			}
		}
		if t.Logf("less %v: %d factorisations in %d solves", fraction, factorizations, solves); factorizations > 3*solves {
			t.Fail()
		}
	}
}

func TestSparseThreadsChangeNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	const side = 100
	h, g := grid(side).shift(-1).matrix(), unitVector(seeded(1), side*side)
	var results []Result
	for _, threads := range []int{1, 3} {
		b, err := backend.Open("go", backend.WithThreads(threads))
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, mustSolve(t, h, g, 10, Options{Backend: b}))
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("λ = %v on one thread and %v on three, or the steps differ", results[0].Lambda, results[1].Lambda)
	}
}

func TestSparseSolveSurvivesCancellation(t *testing.T) {
	h, g := grid(15).shift(-1).matrix(), make([]float64, 225)
	g[3] = 1
	want := mustSolve(t, h, g, 1e3, Options{})
	var s *Solver
	atEveryPoll(t, func(ctx context.Context) error {
		s = newSolver(t, Options{})
		if err := errors.Join(s.SetHessian(h), s.SetGradient(g)); err != nil {
			return err
		}
		_, err := s.SolveContext(ctx, 1e3)
		return err
	}, func() {
		if r := solveNew(t, s, nil, nil, 1e3); !near(r.Value, want.Value, 1e-12) {
			t.Fatalf("value %v, want %v", r.Value, want.Value)
		}
	})
}

// Estimate may use a sparse factor for new values, but not once another pattern or storage has replaced it.
func TestEstimateOnASparseFactor(t *testing.T) {
	const n = 20 * 20
	changed := grid(20)
	changed.add(0, 0, 0.01)
	h := changed.matrix()
	g, s := unitVector(seeded(1), n), newSolver(t, Options{})
	solveNew(t, s, grid(20).matrix(), g, 1e3)
	if err := s.SetHessian(h); err != nil {
		t.Fatal(err)
	}
	if r, ok := s.Estimate(1e3, 1e-10); !ok || verifySparse(h, g, 1e3, r) != nil {
		t.Errorf("for new values: %v, with the residual %g", ok, r.Residual)
	}
	chain := sparseFamily(nil, "chain", n).shift(1).matrix()
	if err := s.SetHessian(chain); err != nil {
		t.Fatal(err)
	}
	if _, ok := s.Estimate(1e3, 1e-10); ok {
		t.Error("an estimate for another pattern")
	}
	if err := verifySparse(chain, g, 1e3, solveNew(t, s, nil, nil, 1e3)); err != nil {
		t.Error(err)
	}
}

// The null vectors of a weighted graph's components differ in stiffness. Rounding then defeats a factorisation at
// shifts that Gershgorin's discs, or the margin of one null vector, would allow.
func TestComponentsOfUnevenStiffness(t *testing.T) {
	for seed := range 1500 {
		rng := seeded(seed)
		h, p := sparseProblem(rng, "stiff-components", gradients[1+seed%3], 3+rng.IntN(10))
		p.radius = math.Pow(10, 4+10*rng.Float64())
		if err := p.verify(mustSolve(t, h, p.g, p.radius, keepSparse)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		var steps mat.Dense
		points, err := mustSweep(t, h, p.g, Tridiagonal, keepSparse).AtRadii([]float64{p.radius}, &steps)
		if err == nil {
			err = verifySparse(h, p.g, p.radius, Result{Step: steps.RawRowView(0), Lambda: points[0].Lambda})
		}
		if err != nil {
			t.Errorf("seed %d, in a sweep: %v", seed, err)
		}
	}
}

// The like terms of a long row round the same way. The least eigenvalue is that of a 2×2 matrix.
func TestRowOfAMillionEntries(t *testing.T) {
	testenv.Thorough(t)
	const n = 1_000_000
	arrow := &triplets{n: n}
	for i := 1; i < n; i++ {
		arrow.add(0, i, 1e-4)
		arrow.add(i, i, 0.7)
	}
	r := mustSolve(t, arrow.shift(-0.3).matrix(), make([]float64, n), 1, Options{})
	if want := math.Sqrt(0.35*0.35+1e-8*(n-1)) - 0.05; r.Case != HardCase || !near(r.Lambda, want, 1e-10) {
		t.Errorf("%v with λ = %v, want %v", r.Case, r.Lambda, want)
	}
}
