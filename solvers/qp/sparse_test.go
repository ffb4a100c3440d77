package qp_test

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers/qp"
	"github.com/ballast/ballast/sparse"
)

// entries builds a sparse matrix.
type entries struct {
	i, j []int
	v    []float64
}

func (e *entries) add(i, j int, v float64) {
	e.i, e.j, e.v = append(e.i, i), append(e.j, j), append(e.v, v)
}

func (e *entries) matrix(rows, columns int) mat.Matrix {
	return must(sparse.NewMatrix(rows, columns, e.i, e.j, e.v))
}

func (e *entries) symmetric(n int) mat.Symmetric { return must(sparse.NewSymmetric(n, e.i, e.j, e.v)) }

// sparseTimes returns m·x, or mᵀ·x, from the nonzeros of m, which may be nil.
func sparseTimes(m mat.Matrix, transposed bool, x []float64, length int) []float64 {
	y := make([]float64, length)
	if m != nil {
		m.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) {
			if transposed {
				i, j = j, i
			}
			y[i] += v * x[j]
		})
	}
	return y
}

// large is an order at which one dense matrix would take 290 MB, and which the solver never makes dense.
const large = 6000

// solveLarge fails the test if the solve takes memory in proportion to n².
func solveLarge(t *testing.T, p qp.Problem) (qp.Result, error) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r, err := qp.Minimize(t.Context(), p, qp.Options{})
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 10_000*large {
		t.Errorf("the solve has allocated %d bytes", bytes)
	}
	return r, err
}

// differences has the rows xᵢ₊₁ − xᵢ, and closes them to a ring if there are n.
func differences(rows, n int) mat.Matrix {
	var e entries
	for i := range rows {
		e.add(i, i, -1)
		e.add(i, (i+1)%n, 1)
	}
	return e.matrix(rows, n)
}

func sparseDiagonal(n int, value func(j int) float64) mat.Symmetric {
	var e entries
	for j := range n {
		e.add(j, j, value(j))
	}
	return e.symmetric(n)
}

// isotonic is the nearest ascending sequence to a noisy line. It returns that too, by pooling adjacent violators.
func isotonic(n int, seed uint64) (qp.Problem, []float64) {
	s, c := newSource(2*seed+1), make([]float64, n)
	var means, counts []float64
	for j := range c {
		c[j] = -float64(j)/10 - s.NormFloat64()
		mean, count := -c[j], 1.0
		for last := len(means) - 1; last >= 0 && means[last] > mean; last-- {
			mean, count = (mean*count+means[last]*counts[last])/(count+counts[last]), count+counts[last]
			means, counts = means[:last], counts[:last]
		}
		means, counts = append(means, mean), append(counts, count)
	}
	var x []float64
	for k, mean := range means {
		x = append(x, repeated(int(counts[k]), mean)...)
	}
	return qp.Problem{G: diagonal(repeated(n, 1)...), C: c, Rows: differences(n-1, n), RowLower: make([]float64, n-1)}, x
}

func TestLargeProgramsHaveEveryStatus(t *testing.T) {
	p, want := isotonic(large, 0)
	if r, err := solveLarge(t, p); err != nil || !at(1e-10, want...)(r) || r.Storage != qp.SparseStorage || r.Curvature != qp.Definite {
		t.Errorf("isotonic: got %v with %v storage and %v curvature, and %v", r.Status, r.Storage, r.Curvature, err)
	}

	ring := qp.Problem{G: p.G, Rows: differences(large, large), RowLower: unit(large, 7, 1)}
	r, err := solveLarge(t, ring)
	if err != nil || r.Status != qp.Infeasible || !floats.EqualApprox(r.RowCertificate, repeated(large, 1/math.Sqrt(large)), 1e-9) {
		t.Errorf("a ring that ascends: got %v and %v", r.Status, err)
	}

	ring.G, ring.C, ring.RowLower = nil, unit(large, 3, -1), unit(large, 7, -1)
	r, err = solveLarge(t, ring)
	if err != nil || r.Status != qp.Unbounded || !floats.EqualApprox(r.Direction, repeated(large, 1/math.Sqrt(large)), 1e-9) {
		t.Errorf("a ring that can rise: got %v and %v", r.Status, err)
	}
}

// Each odd variable equals the one before it, and curves down. The pair is convex if that is by less than 1.
func TestLargeConvexity(t *testing.T) {
	var pairs entries
	for i := range large / 2 {
		pairs.add(i, 2*i, 1)
		pairs.add(i, 2*i+1, -1)
	}
	withDown := func(most float64) mat.Symmetric {
		return sparseDiagonal(large, func(j int) float64 {
			if j == 777 {
				return -most
			}
			return []float64{1, -0.5}[j%2]
		})
	}
	p := qp.Problem{G: withDown(0.5), C: repeated(large, -1), A: pairs.matrix(large/2, large), Lower: make([]float64, large)}
	if r, err := solveLarge(t, p); err != nil || !at(1e-11, repeated(large, 4)...)(r) || r.Note != "" || math.Abs(r.Y[0]+3) > 1e-11 {
		t.Errorf("convex on the equalities: got %v, the note %q and %v", r.Status, r.Note, err)
	}

	var sum entries // too long to be squared
	for j := range large {
		sum.add(0, j, 1)
	}
	p.G = withDown(1.01)
	for name, a := range map[string]mat.Matrix{"pairs": p.A, "a long row": sum.matrix(1, large), "no equalities": nil} {
		p.A = a
		r, err := solveLarge(t, p)
		if !errors.Is(err, qp.ErrNotConvex) {
			t.Fatalf("%s: got %v and %v", name, r.Status, err)
		}
		curvature, left := floats.Dot(r.Direction, sparseTimes(p.G, false, r.Direction, large)), largest(sparseTimes(a, false, r.Direction, large))
		if !(curvature < 0 && left < 1e-12) {
			t.Errorf("%s: the direction has the curvature %g, and leaves the equalities by %g", name, curvature, left)
		}
	}
}

// The objective is Σ xᵢyᵢ with each yᵢ fixed, which is linear. No multiple of the squared equalities makes it convex.
func TestLargeProductsWithFixedFactors(t *testing.T) {
	var g entries
	lower, upper, want := repeated(large, -1), repeated(large, 1), repeated(large, -1)
	for j := 1; j < large; j += 2 {
		g.add(j, j-1, 1)
		lower[j], upper[j], want[j] = 2, 2, 2
	}
	p := qp.Problem{G: g.symmetric(large), Rows: differences(large-1, large), RowUpper: repeated(large-1, 5), Lower: lower, Upper: upper}
	if r, err := qp.Minimize(t.Context(), p, qp.Options{}); err != nil || !at(1e-12, want...)(r) || r.Note != "" || math.Abs(r.BoundMultipliers[1]-1) > 1e-12 {
		t.Errorf("got %v, the note %q and %v", r.Status, r.Note, err)
	}

	var sum entries // joins all the parts
	for j := range large {
		sum.add(0, j, 1)
	}
	p.A, p.B = sum.matrix(1, large), []float64{large}
	if r, err := solveLarge(t, p); !errors.Is(err, qp.ErrNotConverged) {
		t.Errorf("in one part: got %v and %v", r.Status, err)
	}
}

func TestLargeEqualitiesAlone(t *testing.T) {
	constant := func(v float64) mat.Symmetric { return sparseDiagonal(large, func(int) float64 { return v }) }
	path, ring, zeros := differences(large-1, large), differences(large, large), make([]float64, large)
	for name, c := range map[string]struct {
		g         mat.Symmetric
		c         []float64
		a         mat.Matrix
		b         []float64
		status    qp.Status
		curvature qp.Curvature
		rank      int
		value     float64
	}{
		"regular":        {constant(1), repeated(large, -2), path, zeros[1:], qp.Optimal, qp.Definite, large - 1, -2 * large},
		"redundant":      {constant(1), repeated(large, -2), ring, zeros, qp.Optimal, qp.Definite, 0, -2 * large},
		"contradictory":  {constant(1), zeros, ring, unit(large, 5, 1), qp.Infeasible, qp.Definite, 0, inf},
		"level":          {constant(0), zeros, path, unit(large-1, 5, 1), qp.NonUnique, qp.Semidefinite, large - 1, 0},
		"sloping":        {constant(0), unit(large, 9, 1), path, zeros[1:], qp.Unbounded, qp.Semidefinite, 0, -inf},
		"curving down":   {constant(-1), unit(large, 9, 1), path, zeros[1:], qp.Unbounded, qp.Indefinite, 0, -inf},
		"no constraints": {constant(2), repeated(large, -2), nil, nil, qp.Optimal, qp.Definite, 0, -large},
	} {
		r, err := qp.Solve(c.g, c.c, c.a, c.b, qp.Options{})
		near := r.Value == c.value || math.Abs(r.Value/c.value-1) < 1e-12
		if err != nil || r.Status != c.status || r.Curvature != c.curvature || r.Rank != c.rank || !near || r.Storage != qp.SparseStorage {
			t.Errorf("%s: got %v, %v, of rank %d and value %v, and %v", name, r.Status, r.Curvature, r.Rank, r.Value, err)
			continue
		}
		if c.status == qp.NonUnique || c.status == qp.Unbounded {
			if math.Abs(math.Abs(floats.Sum(r.Direction))/math.Sqrt(large)-1) > 1e-9 || floats.Dot(r.Direction, c.c) > 0 {
				t.Errorf("%s: the direction starts with %v", name, r.Direction[:3])
			}
		}
		if c.status != qp.Infeasible && !floats.EqualApprox(sparseTimes(c.a, false, r.X, len(c.b)), c.b, 1e-12) {
			t.Errorf("%s: x is not feasible", name)
		}
	}
}

// Sparse storage must get every kind of problem right. Only for an indefinite G may it refuse, or add a note.
func TestEqualitiesAloneInSparseStorage(t *testing.T) {
	for seed := range trials(400) {
		random := rand.New(rand.NewPCG(seed, 9))
		p := plant(random, 1+random.IntN(10))
		r, err := p.solve(qp.Options{Storage: qp.SparseStorage})
		var spectrum mat.EigenSym
		spectrum.Factorize(p.hessian(), false)
		if spectrum.Values(nil)[0] < -1e-14 && (errors.Is(err, qp.ErrNotConverged) || r.Note != "") {
			continue
		}
		r.Rank = cmp.Or(r.Rank, p.rank)
		if err := cmp.Or(err, p.check(r, 1e-9)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestStorageFollowsTheCostAndNotTheType(t *testing.T) {
	banded, want := isotonic(800, 1)
	banded.G, banded.Rows = mat.NewDiagDense(800, repeated(800, 1)), mat.DenseCopyOf(banded.Rows)
	for storage, chosen := range map[qp.Storage]qp.Storage{qp.AutoStorage: qp.SparseStorage, qp.DenseStorage: qp.DenseStorage} {
		if r, err := qp.Minimize(t.Context(), banded, qp.Options{Storage: storage}); err != nil || r.Storage != chosen || !at(1e-10, want...)(r) {
			t.Errorf("%v: got %v with %v storage, and %v", storage, r.Status, r.Storage, err)
		}
	}
	full := denseProblem(80, 80)
	value := must(qp.Minimize(t.Context(), full, qp.Options{})).Value
	var e entries
	for i := range 80 {
		for j := range 80 {
			e.add(i, j, full.Rows.At(i, j))
		}
	}
	full.Rows = e.matrix(80, 80)
	if r, err := qp.Minimize(t.Context(), full, qp.Options{}); err != nil || r.Storage != qp.DenseStorage || math.Abs(r.Value/value-1) > 1e-12 {
		t.Errorf("full rows: got the value %v with %v storage, and %v", r.Value, r.Storage, err)
	}
	if _, err := qp.Minimize(t.Context(), full, qp.Options{Method: qp.ActiveSet, Storage: qp.SparseStorage}); err == nil {
		t.Error("the active set has taken sparse storage")
	}
}

func TestSolvingAgainInSparseStorage(t *testing.T) {
	p, _ := isotonic(500, 0)
	m := must(qp.NewMinimizer(p, qp.Options{Storage: qp.SparseStorage}))
	for seed := range uint64(3) {
		other, want := isotonic(500, seed)
		err := m.SetC(other.C)
		if r := must(m.Minimize(t.Context())); err != nil || !at(1e-10, want...)(r) {
			t.Errorf("seed %d: got %v and %v", seed, r.Status, err)
		}
		p = other
	}
	allocations := testenv.Allocations(func() {
		floats.Scale(1.01, p.C) // which keeps the active set
		err := m.SetC(p.C)
		if r := must(m.Minimize(t.Context())); err != nil || r.Status != qp.Optimal || r.Iterations != 1 {
			t.Errorf("got %v after %d iterations, and %v", r.Status, r.Iterations, err)
		}
	})
	if allocations > 0 && !testenv.Race {
		t.Errorf("%v allocations", allocations)
	}
}

// The equality makes the saddle convex, with a bound or without.
func TestSolvingASaddleAgainInSparseStorage(t *testing.T) {
	p := qp.Problem{G: diagonal(-1, 3, 1), A: rowsOf(3, 1, -1, 0)}
	m := must(qp.NewMinimizer(p, qp.Options{Storage: qp.SparseStorage}))
	for _, upper := range []float64{inf, inf, 1, 2, inf} {
		err := errors.Join(m.SetC([]float64{0, -8, -1}), m.SetBounds(nil, []float64{upper, inf, inf}))
		if r := must(m.Minimize(t.Context())); err != nil || !at(1e-13, min(upper, 4), min(upper, 4), 1)(r) {
			t.Errorf("up to %v: got %+v, %v", upper, r, err)
		}
	}
}
