package qp_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/qp"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestPublishedOptima(t *testing.T) {
	for _, name := range []string{"HS51", "GENHS28", "AUG3DC"} {
		if name == "AUG3DC" && (testing.Short() || testenv.Race) {
			continue
		}
		path := func(file string) string { return testenv.Data(t, "qp", name, file) }
		var info struct {
			Constant  float64
			Objective float64 `json:"published_objective"`
			Nullity   int     `json:"nullity_G"`
		}
		if err := json.Unmarshal(must(os.ReadFile(path("info.json"))), &info); err != nil {
			t.Fatal(err)
		}
		var files matfile.Reader
		g, a := must(files.Symmetric(path("G.mtx"))), must(files.Matrix(path("A.mtx")))
		c, b := must(files.Vector(path("c.mtx"))), must(files.Vector(path("b.mtx")))
		for _, method := range qp.Methods() {
			r, err := qp.Solve(g, c, a, b, qp.Options{Method: method})
			if method == qp.RangeSpace && info.Nullity > 0 {
				if !errors.Is(err, qp.ErrNotApplicable) {
					t.Errorf("%s: range space on a singular G: %v", name, err)
				}
				continue
			}
			if err != nil || r.Status != qp.Optimal || method != qp.Auto && r.Method != method ||
				math.Abs(r.Value+info.Constant-info.Objective) > 1e-8*max(1, info.Objective) {
				t.Errorf("%s, %v: %v by %v, value %.12g, %v", name, method, r.Status, r.Method, r.Value+info.Constant, err)
			}
		}
	}
}

func TestKnownAnswers(t *testing.T) {
	type v = []float64
	inf, identity := math.Inf(1), v{1, 0, 0, 1}
	cases := []struct {
		name         string
		g, c, a, b   v
		status       qp.Status
		value        float64
		x, direction v
		rows         []int
	}{
		{"repeated row", v{1, 0, 0, 0, 1, 0, 0, 0, 1}, v{-1, -2, -3}, v{1, 1, 0, 2, 2, 0}, v{2, 4}, qp.Optimal, -6.75, v{0.5, 1.5, 3}, nil, nil},
		{"clashing row", v{1, 0, 0, 0, 1, 0, 0, 0, 1}, v{-1, -2, -3}, v{1, 1, 0, 2, 2, 0}, v{2, 5}, qp.Infeasible, inf, nil, nil, []int{0, 1}},
		{"tall", identity, v{0, 0}, v{1, 0, 0, 1, 1, 1}, v{1, 2, 3}, qp.Optimal, 2.5, v{1, 2}, nil, nil},
		{"valley", v{4, 2, 2, 1}, v{2, 1}, nil, nil, qp.NonUnique, -0.5, nil, v{1, -2}, nil},
		{"sloping valley", v{4, 2, 2, 1}, v{2, 0}, nil, nil, qp.Unbounded, -inf, nil, v{-1, 2}, nil},
		{"saddle at zero", v{0, 1, 1, 0}, v{0, 0}, nil, nil, qp.Unbounded, -inf, nil, nil, nil},
		{"saddle cut", v{1, 0, 0, -1}, v{-1, 0}, v{0, 1}, v{2}, qp.Optimal, -2.5, v{1, 2}, nil, nil},
		{"slope from b", v{0, 1, 1, 0}, v{0, 0}, v{1, 0}, v{1}, qp.Unbounded, -inf, nil, v{0, -1}, nil},
		{"slopes cancel", v{0, 1, 1, 0}, v{0, -1}, v{1, 0}, v{1}, qp.NonUnique, 0, nil, v{0, 1}, nil},
		{"all zero", v{0}, v{0}, v{0}, v{0}, qp.NonUnique, 0, v{0}, v{1}, nil},
		{"linear, level", v{0, 0, 0, 0}, v{2, 2}, v{1, 1}, v{3}, qp.NonUnique, 6, v{1.5, 1.5}, v{1, -1}, nil},
		{"linear, sloping", v{0, 0, 0, 0}, v{2, 1}, v{1, 1}, v{3}, qp.Unbounded, -inf, nil, v{-1, 1}, nil},
		{"zero row", identity, v{1, 1}, v{0, 0, 1, 0}, v{0, 1}, qp.Optimal, 1, v{1, -1}, nil, nil},
		{"zero row, tiny b", identity, v{1, 1}, v{1, 0, 0, 0}, v{1, 1e-200}, qp.Infeasible, inf, nil, nil, []int{1}},
		{"small clash beside a large row", identity, v{1, 1}, v{1, 0, 0, 1, 0, 1}, v{1e12, 1e-6, 2e-6}, qp.Infeasible, inf, nil, nil, []int{1, 2}},
		{"clash beside a large c", identity, v{1e20, -1e20}, v{1, 1, 1, 1}, v{1, 1 + 1e-9}, qp.Infeasible, inf, nil, nil, []int{0, 1}},
		{"tiny slope", v{1, 0, 0, 0}, v{1, 1e-200}, nil, nil, qp.Unbounded, -inf, nil, v{0, -1}, nil},
		{"tiny curvature", v{1, 0, 0, 1e-200}, v{0, -1e-200}, nil, nil, qp.Optimal, -5e-201, v{0, 1}, nil, nil},
		{"tiny negative curvature", v{1, 0, 0, -1e-200}, v{0, 0}, nil, nil, qp.Unbounded, -inf, nil, nil, nil},
		{"G misleads the scaling", v{1, 0, 0, 1e-40}, v{0, 0}, v{1, 1, 1, -1}, v{3, 1}, qp.Optimal, 2, v{2, 1}, nil, nil},
		{"A misleads the scaling", v{1, 0, 0, 0, 1, 0, 0, 0, 1}, v{-1, -1, -1}, v{1, 1, 1e-40}, v{0}, qp.Optimal, -0.5, v{0, 0, 1}, nil, nil},
		{"x is zero", v{2, 1, 1, 3}, v{0.1, 0.7}, v{0.3, 1, 1, 0.9}, v{0, 0}, qp.Optimal, 0, v{0, 0}, nil, nil},
		{"huge", v{1e300, 0, 0, 1e300}, v{0, 0}, v{1e300, 1e300}, v{2e300}, qp.Optimal, 1e300, v{1, 1}, nil, nil},
		{"minute", v{1e-300, 0, 0, 1e-300}, v{0, 0}, v{1e-300, 1e-300}, v{2e-300}, qp.Optimal, 1e-300, v{1, 1}, nil, nil},
	}
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, c := range cases {
			p := instance{g: fromRows(len(c.c), c.g...), a: fromRows(len(c.c), c.a...), c: c.c, b: c.b}
			for _, method := range qp.Methods() {
				r, err := p.solve(qp.Options{Backend: b, Method: method})
				if method == qp.RangeSpace && errors.Is(err, qp.ErrNotApplicable) && !slices.Contains([]string{"repeated row", "clashing row", "tall", "zero row"}, c.name) {
					continue
				}
				near := r.Value == c.value || finite(c.value) && math.Abs(r.Value-c.value) <= 1e-12*math.Abs(c.value)
				if err != nil || r.Status != c.status || !near || !slices.Equal(r.Rows, c.rows) ||
					c.x != nil && !floats.EqualApprox(r.X, c.x, 1e-12) ||
					c.direction != nil && math.Abs(dot(r.Direction, c.direction)-norm(c.direction)) > 1e-12 {
					t.Errorf("%s, %v: %+v, %v", c.name, method, r, err)
				}
			}
		}
	})
}

// The error grows with the condition number and no faster, and the status holds to the last few digits.
func TestIllConditioned(t *testing.T) {
	for gap := 0x1p-4; gap > 0x1p-42; gap /= 4 {
		rows := instance{g: fromRows(2, 1, 0, 0, 1), c: []float64{0, 0}, a: fromRows(2, 1, 1, 1, 1+gap), b: []float64{2, 2 + gap}}
		hessian := instance{g: fromRows(2, 1, 1, 1, 1+gap), c: []float64{-2, -2 - gap}}
		for i, p := range []instance{rows, hessian} {
			for _, method := range qp.Methods() {
				r, err := p.solve(qp.Options{Method: method})
				if method == qp.RangeSpace && gap < 1e-6 && errors.Is(err, qp.ErrNotApplicable) {
					continue
				}
				if err != nil || r.Status != qp.Optimal || norm(plus(r.X, -1, []float64{1, 1})) > 100*testmat.Eps/gap {
					t.Errorf("problem %d, gap %g, %v: %+v, %v", i, gap, method, r, err)
				}
			}
		}
	}
}

func finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }

func TestBadInput(t *testing.T) {
	type v = []float64
	g, a, nan := mat.NewSymDense(2, v{2, 1, 1, 2}), mat.NewDense(1, 2, v{1, 1}), math.NaN()
	for _, c := range []struct {
		g    mat.Symmetric
		a    mat.Matrix
		c, b v
		want string
	}{
		{nil, a, v{1, 1}, v{1}, "G is nil"},
		{(*mat.SymDense)(nil), a, v{1, 1}, v{1}, "G is nil"},
		{g, a, v{1}, v{1}, "c has length 1"},
		{g, nil, v{1, 1}, v{1}, "A has 0 rows but b has length 1"},
		{g, a.T(), v{1, 1}, v{1, 1}, "A has 1 columns"},
		{g, a, v{1, nan}, v{1}, "c[1] is NaN"},
		{g, a, v{1, 1}, v{math.Inf(1)}, "b[0] is +Inf"},
		{g, mat.NewDense(1, 2, v{1, nan}), v{1, 1}, v{1}, "A[0,1] is NaN"},
		{mat.NewSymDense(2, v{2, nan, nan, 2}), a, v{1, 1}, v{1}, "G[0,1] is NaN"},
		{mat.NewSymDense(2, v{2, 0, 0, math.Inf(1)}), nil, v{1, 1}, nil, "G[1,1] is +Inf"},
		{mat.NewDiagDense(1, v{1e-300}), nil, v{1e300}, nil, "overflows"},
	} {
		for _, method := range qp.Methods() {
			if _, err := qp.Solve(c.g, c.c, c.a, c.b, qp.Options{Method: method}); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%v: got %v; want %q", method, err, c.want)
			}
		}
	}
}

func TestMisuse(t *testing.T) {
	if _, err := qp.NewSolver(qp.Options{Method: 9}); err == nil {
		t.Error("an unknown method was accepted")
	}
	g := mat.NewDiagDense(1, []float64{1})
	if _, err := new(qp.Solver).Factor(g); err == nil {
		t.Error("the zero Solver factored")
	}
	s := must(qp.NewSolver(qp.Options{}))
	must(s.Factor(g))
	if s.SetConstraints(mat.NewDense(1, 1, []float64{math.NaN()})) == nil {
		t.Error("NaN was accepted")
	}
	if _, err := s.Solve([]float64{1}, []float64{1}); err == nil {
		t.Error("Solve used the factors of an earlier A")
	}
	if _, err := s.Factor(g); err == nil {
		t.Error("Factor used an A that was refused")
	}
}

func TestNoVariables(t *testing.T) {
	for _, method := range qp.Methods() {
		if r, err := qp.Solve(new(mat.SymDense), nil, new(mat.Dense), nil, qp.Options{Method: method}); err != nil || r.Status != qp.Optimal {
			t.Errorf("%v: %+v, %v", method, r, err)
		}
	}
}

// One Solver meets problems of all sizes and kinds, and leaves them as they were.
func TestReuse(t *testing.T) {
	for _, method := range []qp.Method{qp.Auto, qp.NullSpace, qp.LDL} {
		s := must(qp.NewSolver(qp.Options{Method: method}))
		for seed := range trials(300) {
			rng := rand.New(rand.NewPCG(seed, 4))
			p := plant(rng, 1+rng.IntN(15))
			before := slices.Concat(p.g.Data, p.a.Data, p.c, p.b)
			if err := s.SetConstraints(p.constraints()); err != nil {
				t.Fatal(err)
			}
			other := mat.NewDiagDense(len(p.c), randomUnits(rng, p, 0, float64(seed%2*8)).variables)
			if got := must(s.Factor(other)); got != qp.Definite {
				t.Errorf("seed %d, %v: a positive diagonal is %v", seed, method, got)
			}
			must(s.Factor(p.hessian()))
			must(s.Solve(vector(rng, len(p.c)), vector(rng, len(p.b))))
			if err := p.check(must(s.Solve(p.c, p.b)), 1e-10); err != nil {
				t.Errorf("seed %d, %v: %v", seed, method, err)
			}
			if !slices.Equal(before, slices.Concat(p.g.Data, p.a.Data, p.c, p.b)) {
				t.Fatalf("seed %d, %v: an input changed", seed, method)
			}
		}
	}
}

func TestNoAllocation(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector makes pools allocate")
	}
	b := must(backend.Open("go"))
	for seed := range uint64(40) {
		p := plant(rand.New(rand.NewPCG(seed, 5)), 20)
		for _, method := range []qp.Method{qp.Auto, qp.LDL} {
			s, g := must(qp.NewSolver(qp.Options{Backend: b, Method: method})), p.hessian()
			if err := s.SetConstraints(p.constraints()); err != nil {
				t.Fatal(err)
			}
			must(s.Factor(g)) // the Solver may keep scratch that the backend must then replace, once
			factor := testenv.Allocations(func() { must(s.Factor(g)) })
			if solve := testenv.Allocations(func() { must(s.Solve(p.c, p.b)) }); factor+solve > 0 {
				t.Errorf("seed %d, %v, %v: Factor allocates %v times, and Solve %v", seed, p.status, method, factor, solve)
			}
		}
	}
}

// gram returns a problem with G = BᵀB + shift·I, where B has the given number of rows, that has a minimiser.
func gram(n, m, rows int, shift float64) instance {
	rng := rand.New(rand.NewPCG(uint64(n), 6))
	p := instance{g: testmat.Diagonal(n, n, slices.Repeat([]float64{shift}, n)), a: normal(rng, m, n), rank: m}
	root := normal(rng, rows, n)
	backend.Default().BLAS().Dgemm(blas.Trans, blas.NoTrans, n, n, rows, 1/float64(n), root.Data, n, root.Data, n, 1, p.g.Data, n)
	x := vector(rng, n)
	p.b, p.c = times(p.a, x), plus(times(p.a.T(), vector(rng, m)), -1, times(p.g, x))
	return p
}

func TestLargeSemidefinite(t *testing.T) {
	n := int(trials(600))
	for _, nullity := range []int{0, 1, n / 2} {
		p := gram(n, n/4, n-n/4-nullity, 0)
		for _, status := range []qp.Status{qp.NonUnique, qp.Unbounded} {
			if p.status = status; nullity == 0 {
				p.status = qp.Optimal
			}
			if err := p.check(must(p.solve(qp.Options{})), 1e-13); err != nil {
				t.Errorf("nullity %d: %v", nullity, err)
			}
			p.c[0] += 1e-5
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, n := range []int{20, 200, 2000} {
		run := func(name string, p instance, method qp.Method) {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				for b.Loop() {
					must(p.solve(qp.Options{Method: method}))
				}
			})
		}
		p := gram(n, n/4, n, 1)
		for _, method := range qp.Methods() {
			run(method.String(), p, method)
		}
		run("semidefinite", gram(n, n/4, n/2, 0), qp.Auto)
		b.Run(fmt.Sprintf("factored/%d", n), func(b *testing.B) {
			s := must(qp.NewSolver(qp.Options{}))
			if err := s.SetConstraints(p.constraints()); err != nil {
				b.Fatal(err)
			}
			must(s.Factor(p.hessian()))
			for b.Loop() {
				must(s.Solve(p.c, p.b))
			}
		})
	}
}
