package qp_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers/qp"
)

func rowsOf(n int, values ...float64) *mat.Dense { return mat.NewDense(len(values)/n, n, values) }

func diagonal(values ...float64) mat.Symmetric { return mat.NewDiagDense(len(values), values) }

func repeated(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// byEveryMethod solves p, and checks the evidence, before it hands the result to test.
func byEveryMethod(t *testing.T, name string, p qp.Problem, test func(r qp.Result) bool) {
	t.Helper()
	for _, b := range testenv.Backends(t) {
		for _, options := range ways {
			method := options.Method
			options.Backend = b
			r, err := qp.Minimize(t.Context(), p, options)
			if err == nil {
				err = checkEvidence(p, r)
			}
			if err != nil || !test(r) || method != qp.Auto && r.Method != method {
				t.Errorf("%s by %v, %v, on %s: got %+v, %v", name, method, options.Storage, b.Name(), r, err)
			}
		}
	}
}

func at(tolerance float64, x ...float64) func(qp.Result) bool {
	return func(r qp.Result) bool { return r.Status == qp.Optimal && floats.EqualApprox(r.X, x, tolerance) }
}

func TestKnownMinimisers(t *testing.T) {
	small := qp.Problem{
		G: mat.NewSymDense(3, []float64{65, -22, -16, -22, 14, 7, -16, 7, 5}), C: []float64{-13, 15, 7},
		Rows: rowsOf(3, 1, 2, 1, 2, 0, 1, -1, 2, -1), RowUpper: []float64{3, 2, -2},
		Lower: []float64{-1, -inf, -1}, Upper: []float64{inf, 1, 1},
	}
	bounded := at(1e-13, -629./1283, -2024./1283, -853./1283)
	byEveryMethod(t, "bounds", small, bounded)

	twice := small
	twice.Rows, twice.RowUpper = rowsOf(3, 1, 2, 1, 2, 0, 1, -1, 2, -1, 1, 2, 1, 2, 0, 1, -1, 2, -1), []float64{3, 2, -2, 3, 2, -2}
	byEveryMethod(t, "every row twice", twice, bounded)

	small.Lower, small.Upper, small.A, small.B = nil, nil, rowsOf(3, 1, 1, 1), []float64{1}
	summed := at(1e-13, 4./13, -9./13, 18./13)
	byEveryMethod(t, "an equality", small, summed)

	small.A, small.B = nil, nil
	small.Rows, small.RowUpper = rowsOf(3, 1, 2, 1, 2, 0, 1, -1, 2, -1, 1, 1, 1, -1, -1, -1), []float64{3, 2, -2, 1, -1}
	byEveryMethod(t, "an equality as two inequalities", small, summed)

	byEveryMethod(t, "more active rows than variables", qp.Problem{
		G: diagonal(1, 1), C: []float64{-3, -3}, Rows: rowsOf(2, 1, 0, 0, 1, 1, 1, 1, 2, 3, 1), RowUpper: []float64{1, 1, 2, 3, 4},
	}, at(1e-14, 1, 1))

	byEveryMethod(t, "a controller in mixed units", qp.Problem{
		G: diagonal(11, 1e7, 11, 1e7, 700, 1000), C: []float64{876.8, 0, 876.8, 0, 0, 0},
		A: rowsOf(6, .9973, -156.3, .9973, 154.2, 1, 0, -1.619, -10840, 1.612, -10840, 0, 1), B: []float64{757.8, 1.255},
		Lower: []float64{-2000, -.3491, -2000, -.3491, -inf, -inf}, Upper: []float64{-1e-4, .3491, -1e-4, .3491, inf, inf},
	}, func(r qp.Result) bool { return math.Abs(r.Value-148823734.9954) < 1e-4 })

	byEveryMethod(t, "a G close to singular", qp.Problem{
		G: mat.NewSymDense(3, []float64{224.60560028, 181.38561347, 299.23703769, 0, 148.05984179, 238.58321617, 0, 0, 406.34542188}),
		C: []float64{-239.91135277, -196.08680183, -313.40206452}, Lower: make([]float64, 3),
		Rows: rowsOf(3, 1, 1, 1), RowLower: []float64{0.7}, RowUpper: []float64{1.19},
	}, at(1e-8, 0.42114332, 0.76885668, 0))

	byEveryMethod(t, "Beale's cycling linear program", qp.Problem{
		C: []float64{-0.75, 150, -0.02, 6}, Lower: make([]float64, 4),
		Rows: rowsOf(4, 0.25, -60, -0.04, 9, 0.5, -90, -0.02, 3, 0, 0, 1, 0), RowUpper: []float64{0, 0, 1},
	}, at(1e-14, 0.04, 0, 1, 0))

	byEveryMethod(t, "a saddle that an equality makes convex", qp.Problem{
		G: diagonal(-1, 3), C: []float64{0, -8}, A: rowsOf(2, 1, -1), B: []float64{0}, Upper: []float64{inf, 3},
	}, at(1e-14, 3, 3))
}

func TestHugeSidesAndCostsDoNoHarm(t *testing.T) {
	for _, huge := range []float64{1e10, 1e19, 1e30, math.MaxFloat64} {
		p := qp.Problem{
			C: []float64{-1, -2, 1}, Rows: rowsOf(3, 1, 1, 0, -1, 1, 0), RowLower: repeated(2, -huge), RowUpper: []float64{4, 2},
			Lower: []float64{-huge, -huge, 0}, Upper: repeated(3, huge),
		}
		byEveryMethod(t, "a linear program", p, at(1e-14, 1, 3, 0))
		p.G = diagonal(0, 1, 0)
		byEveryMethod(t, "a singular G", p, at(1e-14, 3, 1, 0))
	}
	for _, penalty := range []float64{1e6, 1e12, 1e18} {
		byEveryMethod(t, "an unused slack", qp.Problem{
			C: []float64{-1, -2, penalty}, Rows: rowsOf(3, 1, 1, -1, -1, 1, -1), RowUpper: []float64{4, 2}, Lower: make([]float64, 3),
		}, at(1e-14, 1, 3, 0))
	}
}

// TestNegligibleEntries has a row whose entries fall from 1 to 1e-170.
func TestNegligibleEntries(t *testing.T) {
	const n = 60
	p := qp.Problem{C: make([]float64, n), B: []float64{1}, RowLower: []float64{0.5}, Lower: make([]float64, n), Upper: repeated(n, 1)}
	kernel := make([]float64, n)
	for j := range n {
		kernel[j], p.C[j] = math.Exp(-float64(j*j)/9), 1-float64(j)/n
	}
	p.A, p.Rows = rowsOf(n, repeated(n, 1)...), rowsOf(n, kernel...)
	want := make([]float64, n)
	want[0], want[n-1] = 0.5, 0.5
	byEveryMethod(t, "a Gaussian row", p, at(1e-13, want...))
}

func TestContradictionsAreNamed(t *testing.T) {
	names := func(rows, bounds []int) func(qp.Result) bool {
		return func(r qp.Result) bool {
			least := slices.Equal(r.ConflictingRows, rows) && slices.Equal(r.ConflictingBounds, bounds)
			return r.Status == qp.Infeasible && r.Value == inf && (least || r.Storage == qp.SparseStorage)
		}
	}
	for _, g := range []mat.Symmetric{nil, diagonal(1, 1)} {
		p := qp.Problem{G: g, C: []float64{1, 1}, Rows: rowsOf(2, 1, 1, 0, 0), RowUpper: []float64{5, -0.27}, Lower: []float64{0, 0}}
		byEveryMethod(t, "a row of zeros", p, names([]int{1}, nil))
		p.Rows, p.RowLower, p.RowUpper = rowsOf(2, 0, 1, 1, 0, 1, 0), []float64{1e4, -inf, 1e-4}, []float64{inf, 0, inf}
		p.Lower = nil
		byEveryMethod(t, "a narrow gap beside a large variable", p, names([]int{1, 2}, nil))
		p.RowLower[0] = 1e12
		if r := must(qp.Minimize(t.Context(), p, qp.Options{})); !names([]int{1, 2}, nil)(r) {
			t.Errorf("a narrow gap beside a huge variable gives %+v", r)
		}
		p.Rows, p.RowLower, p.RowUpper, p.Upper = rowsOf(2, 1, 1), []float64{3}, nil, []float64{1, 1}
		byEveryMethod(t, "a row and the bounds", p, names([]int{0}, []int{0, 1}))

		p.RowUpper = []float64{2}
		if r := must(qp.Minimize(t.Context(), p, qp.Options{})); !names([]int{0}, nil)(r) {
			t.Errorf("a lower side above the upper one gives %+v", r)
		}
		p.RowUpper, p.Lower = nil, []float64{0, inf}
		if r := must(qp.Minimize(t.Context(), p, qp.Options{})); !names(nil, []int{1})(r) {
			t.Errorf("a lower bound of +Inf gives %+v", r)
		}
	}
}

func TestRays(t *testing.T) {
	p := qp.Problem{C: []float64{-1, 0}, Rows: rowsOf(2, 1, -1), RowUpper: []float64{1}, Lower: []float64{0, 0}}
	unbounded := func(r qp.Result) bool {
		return r.Status == qp.Unbounded && r.Value == -inf && math.Abs(floats.Norm(r.Direction, 2)-1) < 1e-15
	}
	byEveryMethod(t, "no G", p, unbounded)
	p.G = mat.NewSymDense(2, nil)
	byEveryMethod(t, "G = 0", p, unbounded)
	p.Rows, p.RowUpper = rowsOf(2, 1, -1, -1, 1), []float64{1, -2}
	byEveryMethod(t, "a ray, but no feasible point", p, func(r qp.Result) bool { return r.Status == qp.Infeasible })
}

func TestConvexityAndTheRoundingOfData(t *testing.T) {
	box := qp.Problem{C: []float64{-1, 1}, Lower: []float64{0, 0}, Upper: []float64{2, 2}}
	box.G = mat.NewSymDense(2, []float64{1, 1, 1, 0.999999})
	byEveryMethod(t, "six digits", box, func(r qp.Result) bool { return at(1e-14, 1, 0)(r) && strings.Contains(r.Note, "not convex") })
	for _, g := range []mat.Symmetric{mat.NewSymDense(2, []float64{1, 1, 1, 0.999}), diagonal(1, -1e-30), mat.NewSymDense(2, []float64{0, 1e-9, 1e-9, 1})} {
		box.G = g
		r, err := qp.Minimize(t.Context(), box, qp.Options{})
		if !errors.Is(err, qp.ErrNotConvex) || !(floats.Dot(r.Direction, timesG(box, r.Direction)) < 0) {
			t.Errorf("G = %v: got %+v, %v", mat.Formatted(g), r, err)
		}
	}
}

func TestEqualitiesAloneAreAsSolve(t *testing.T) {
	for seed := range trials(100) {
		random := rand.New(rand.NewPCG(seed, 5))
		p := plant(random, 1+random.IntN(8))
		want, err := p.solve(qp.Options{})
		got := must(qp.Minimize(t.Context(), qp.Problem{G: p.hessian(), C: p.c, A: p.constraints(), B: p.b, Upper: repeated(len(p.c), inf)}, qp.Options{}))
		if !slices.Equal(got.BoundMultipliers, make([]float64, len(p.c))) {
			t.Errorf("seed %d: the bounds have the multipliers %v", seed, got.BoundMultipliers)
		}
		got.RowMultipliers, got.BoundMultipliers, got.RowCertificate, got.BoundCertificate = nil, nil, nil, nil
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("seed %d: got %+v, want %+v, %v", seed, got, want, err)
		}
	}
	r := must(qp.Minimize(t.Context(), qp.Problem{A: rowsOf(2, 1, 1, 1, -1), B: []float64{3, 1}}, qp.Options{}))
	if !at(1e-14, 2, 1)(r) {
		t.Errorf("with no objective: got %+v", r)
	}
}

func TestMinimizeRefuses(t *testing.T) {
	nan, two := math.NaN(), []float64{1, 2}
	for words, p := range map[string]qp.Problem{
		"no variables":                          {},
		"2 variables but C has length 1":        {G: diagonal(1, 1), C: []float64{1}},
		"2 variables but Rows has 3 columns":    {C: two, Rows: rowsOf(3, 1, 2, 3)},
		"1 rows in A but B has length 2":        {A: rowsOf(2, 1, 2), B: two},
		"0 rows in Rows but RowUpper has lengt": {C: two, RowUpper: two},
		"2 variables but Upper has length 1":    {Lower: two, Upper: []float64{1}},
		"G[0,1] is NaN":                         {G: mat.NewSymDense(2, []float64{1, nan, nan, 1}), Lower: two},
		"C[1] is +Inf":                          {C: []float64{1, inf}, Lower: two},
		"Rows[0,1] is -Inf":                     {A: rowsOf(2, 1, 1), Rows: rowsOf(2, 1, -inf)},
		"Lower[0] is NaN":                       {Lower: []float64{nan}},
	} {
		if _, err := qp.Minimize(t.Context(), p, qp.Options{}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want an error with %q", err, words)
		}
	}
	for words, o := range map[string]qp.Options{"takes no inequalities": {Method: qp.LDL}, "unknown method": {Method: 9}, "tolerance": {Tolerance: nan}} {
		if _, err := qp.Minimize(t.Context(), qp.Problem{Lower: two}, o); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want an error with %q", err, words)
		}
	}
	if _, err := new(qp.Minimizer).Minimize(t.Context()); err == nil {
		t.Error("the zero Minimizer gives no error")
	}
}

// denseProblem has n rows, of which a tenth are equalities. G has the given rank, or is definite if that is n.
func denseProblem(n, rank int) qp.Problem {
	s := newSource(uint64(2*n + 1))
	scaled := func(count int) []float64 {
		return floats.ScaleTo(make([]float64, count), 1/math.Sqrt(float64(n)), s.vector(count))
	}
	g := mat.NewSymDense(n, nil)
	backend.Default().BLAS().Dsyrk('U', 'N', n, rank, 1, scaled(n*rank), rank, 0, g.RawSymmetric().Data, n)
	p := qp.Problem{G: g, C: s.vector(n), Rows: rowsOf(n, scaled(n*n)...), Lower: repeated(n, -1), Upper: repeated(n, 1)}
	p.RowLower, p.RowUpper = make([]float64, n), make([]float64, n)
	for i := range n {
		if rank == n {
			g.SetSym(i, i, g.At(i, i)+0.1)
		}
		if i >= n/10 {
			p.RowLower[i], p.RowUpper[i] = -inf, 0.1+0.9*s.Float64()
		}
	}
	return p
}

// TestALongChain is a controller whose states decay tenfold at each of 60 steps. Balancing its rows alone
// would give the variables units from 1 to 1e-60.
func TestALongChain(t *testing.T) {
	const steps, n = 60, 3 * 60
	a, weights := mat.NewDense(2*steps, n, nil), slices.Repeat([]float64{1, 0, 0.01}, steps)
	for k := range steps {
		copy(a.RawRowView(2 * k)[max(3*k-3, 0):], []float64{0.1, 0.5, 0, -1}[max(3-3*k, 0):])
		copy(a.RawRowView(2*k + 1)[max(3*k-3, 0):], []float64{0, 0.1, 0, 0, -1, 1}[max(3-3*k, 0):])
	}
	p := planted{Problem: qp.Problem{
		G: diagonal(weights...), C: make([]float64, n), A: a, B: append([]float64{-30}, make([]float64, 2*steps-1)...),
		Lower: slices.Repeat([]float64{-inf, -2, -1}, steps), Upper: slices.Repeat([]float64{inf, inf, 1}, steps),
	}, status: qp.Optimal}
	p.value = must(qp.Minimize(t.Context(), p.Problem, qp.Options{})).Value
	for seed := range uint64(4) {
		p.solveDisguised(t, nil, seed, float64(8*(seed%2)))
	}
}

func TestDenseProblems(t *testing.T) {
	for _, rank := range []int{260, 100} {
		p := denseProblem(260, rank)
		before, value := mat.DenseCopyOf(p.Rows), must(qp.Minimize(t.Context(), p, qp.Options{})).Value
		byEveryMethod(t, "dense", p, func(r qp.Result) bool { return math.Abs(r.Value/value-1) < 1e-11 })
		if !mat.Equal(before, p.Rows) || !reflect.DeepEqual(p, denseProblem(260, rank)) {
			t.Error("the problem has changed")
		}
	}
}

func TestToleranceIsHonoured(t *testing.T) {
	p := denseProblem(40, 40)
	r, err := qp.Minimize(t.Context(), p, qp.Options{Tolerance: 1e-14})
	if primal, dual, _ := absoluteResiduals(p, r); err != nil || r.Residual > 1e-14 || max(primal, dual) > 1e-13 {
		t.Errorf("got the residuals %g, %g and %g, and %v", r.Residual, primal, dual, err)
	}
}

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAtAnyPoint(t *testing.T) {
	for _, method := range ways {
		p := denseProblem(20, 12)
		want := must(qp.Minimize(t.Context(), p, qp.Options{}))
		for polls := 0; ; polls++ {
			m, left := must(qp.NewMinimizer(p, method)), polls
			_, err := m.Minimize(countdown{t.Context(), &left})
			if err == nil && polls > 5 {
				break
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("%v after %d polls: got %v", method, polls, err)
			}
			if r, err := m.Minimize(t.Context()); err != nil || !at(1e-9, want.X...)(r) {
				t.Fatalf("%v after %d polls: the next solve gives %v, %v", method, polls, r.X, err)
			}
		}
	}
}

func TestSolvingAgainIsShortAndAllocatesNothing(t *testing.T) {
	if testenv.Race {
		t.Skip("sync.Pool allocates under the race detector")
	}
	const solves = 20
	for _, method := range qp.InequalityMethods() {
		for _, rank := range []int{60, 30} {
			p, s := denseProblem(60, rank), newSource(1)
			m := must(qp.NewMinimizer(p, qp.Options{Method: method}))
			var c, upper [solves][]float64
			for k := range solves {
				for j := range p.C {
					p.C[j] *= 1 + 0.01*s.NormFloat64()
					p.Upper[j] *= 1 + 0.01*s.NormFloat64()
				}
				c[k], upper[k] = slices.Clone(p.C), slices.Clone(p.Upper)
			}
			iterations := 0
			solveAll := func() {
				for k := range solves {
					err := errors.Join(m.SetC(c[k]), m.SetBounds(p.Lower, upper[k]))
					r := must(m.Minimize(t.Context()))
					if iterations += r.Iterations; err != nil || r.Status != qp.Optimal {
						t.Fatal(r.Status, err)
					}
				}
			}
			must(m.Minimize(t.Context()))
			solveAll()
			if method != qp.InteriorPoint && iterations > solves*8 {
				t.Errorf("%v with rank %d: %d iterations in %d solves", method, rank, iterations, solves)
			}
			if allocations := testenv.Allocations(solveAll); allocations > 0 {
				t.Errorf("%v with rank %d: %d allocations in %d solves", method, rank, allocations, solves)
			}
		}
	}
}
