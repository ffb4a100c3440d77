package qp_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/qp"
)

// The methods for inequalities refuse a G exactly if Solve finds it indefinite, in any units.
func TestCurvatureDoesNotDependOnTheMethod(t *testing.T) {
	for seed := range trials(2000) {
		rng := rand.New(rand.NewPCG(seed, 11))
		p := scattered(rng, 1+rng.IntN(8))
		p = randomUnits(rng, p, 15, 15).apply(p)
		want := must(p.solve(qp.Options{}))
		problem := qp.Problem{G: p.hessian(), C: p.c, A: p.constraints(), B: p.b}
		got, err := qp.Minimize(t.Context(), problem, qp.Options{Method: qp.InteriorPoint})
		if refused := errors.Is(err, qp.ErrNotConvex); refused != (want.Curvature == qp.Indefinite) || got.Note != "" {
			t.Errorf("seed %d: G is %v, but the interior point ends %v with note %q and error %v", seed, want.Curvature, got.Status, got.Note, err)
		}
	}
}

// Where G is flat on the null space of the equalities, the sparse search for a direction that curves down meets
// only rounding. With the seeds that are listed, that rounding is negative.
func TestRoundingIsNoDirectionThatCurvesDown(t *testing.T) {
	for _, c := range []struct {
		draw  func(*rand.Rand, int) instance
		most  int
		seeds []uint64
	}{{scattered, 8, []uint64{196, 224}}, {plant, 10, []uint64{5709, 8219, 12007, 18467}}} {
		for _, seed := range c.seeds {
			p, r, err := solveSparseInUnits(c.draw, c.most, seed)
			if !errors.Is(err, qp.ErrNotConverged) && (r.Status != p.status || r.Curvature != qp.Semidefinite) {
				t.Errorf("seed %d: got %v, %v, and %v; want %v, semidefinite", seed, r.Status, r.Curvature, err, p.status)
			}
		}
	}
}

// However slightly G curves down, no point is a minimiser if nothing stops that direction.
func TestSlightCurvatureNeedsAConstraint(t *testing.T) {
	type v = []float64
	p := qp.Problem{G: mat.NewSymDense(3, v{1, 1, 0, 1, 0.999999, 0, 0, 0, 1}), C: v{-1, -1, 1}}
	for _, options := range ways {
		m := must(qp.NewMinimizer(p, options))
		for _, c := range []struct {
			lower, upper v
			stopped      bool
		}{
			{v{0, 0, 0}, nil, true},
			{v{-inf, -inf, 0}, nil, false},
			{v{-1, -inf, 0}, v{1, inf, inf}, true},
			{v{-1, -inf, 0}, nil, false},
			{nil, v{1, inf, inf}, false},
		} {
			p.Lower, p.Upper = c.lower, c.upper
			set := m.SetBounds(c.lower, c.upper)
			r, err := m.Minimize(t.Context())
			refused := errors.Is(err, qp.ErrNotConvex) && dot(r.Direction, timesG(p, r.Direction)) < 0
			if set != nil || c.stopped && (r.Status != qp.Optimal || r.Note == "") || !c.stopped && !refused {
				t.Errorf("%+v within %v and %v: got %v and %v", options, c.lower, c.upper, r, err)
			}
		}
	}
}

// These curve down by little, or in units where that looks little, or are flat beside a penalty's rounding.
func TestSparseStorageSeesSlightCurvature(t *testing.T) {
	for _, c := range []struct {
		draw  func(*rand.Rand, int) instance
		most  int
		seeds []uint64
	}{{scattered, 8, []uint64{434, 1067, 3712, 9305, 17153, 23978}}, {plant, 10, []uint64{560, 1114, 1519}}} {
		for _, seed := range c.seeds {
			p, r, err := solveSparseInUnits(c.draw, c.most, seed)
			if r.Status != p.status && !errors.Is(err, qp.ErrNotConverged) {
				t.Errorf("seed %d: got %v and %v; want %v", seed, r.Status, err, p.status)
			}
		}
	}
}

func solveSparseInUnits(draw func(*rand.Rand, int) instance, most int, seed uint64) (instance, qp.Result, error) {
	rng := rand.New(rand.NewPCG(seed, 77))
	p := draw(rng, 1+rng.IntN(most))
	decades := []float64{0, 3, 10}[seed%3]
	r, err := randomUnits(rng, p, decades, decades).apply(p).solve(qp.Options{Storage: qp.SparseStorage})
	return p, r, err
}

// Rounding stalls the polish on these, and its steps follow a level ray. Only their noise has a slope.
func TestNoiseGivesARayNoSlope(t *testing.T) {
	for seed, draw := range map[uint64]func(*rand.Rand, int) instance{1424: sparseIntegers, 4766: sparseIntegers, 15826: scattered} {
		if p, r, err := solveSparseInUnits(draw, 8, seed); r.Status != p.status && !errors.Is(err, qp.ErrNotConverged) {
			t.Errorf("seed %d: got %v and %v; want %v", seed, r.Status, err, p.status)
		}
	}
}

// One column of A is tiny, so the penalty that makes G convex is huge. In the units of that, multipliers of 1e13
// along the dependent rows would hide the slope.
func TestAPenaltyHidesNoRay(t *testing.T) {
	p, r, err := solveSparseInUnits(plant, 10, 14613)
	if p.status != qp.Unbounded || r.Status != qp.Unbounded && !errors.Is(err, qp.ErrNotConverged) {
		t.Errorf("got %v and %v; want %v", r.Status, err, p.status)
	}
}

// The multipliers of dependent rows can grow until their rounding is as large as the slope.
func TestDependentRowsHideNoRay(t *testing.T) {
	for seed := range trials(1000) {
		rng := rand.New(rand.NewPCG(seed, 78))
		n := 2 + rng.IntN(6)
		rank, q := 1+rng.IntN(n-1), orthogonal(rng, n)
		m := rank + 1 + rng.IntN(5)
		a := testmat.Mul(normal(rng, m, rank), q.RowRange(0, rank))
		p := qp.Problem{C: plus(times(a.T(), vector(rng, m)), 1e-8, q.Row(n-1)), A: rowsOf(n, a.Data...)}
		for _, storage := range []qp.Storage{qp.DenseStorage, qp.SparseStorage} {
			if r, err := qp.Minimize(t.Context(), p, qp.Options{Method: qp.InteriorPoint, Storage: storage}); r.Status != qp.Unbounded {
				t.Errorf("seed %d, %v: got %v and %v", seed, storage, r.Status, err)
			}
		}
	}
}

// So can x grow, until the rounding of dependent rows is as large as their contradiction.
func TestDependentRowsHideNoContradiction(t *testing.T) {
	for seed := range trials(500) {
		rng := rand.New(rand.NewPCG(seed, 79))
		n := 2 + rng.IntN(6)
		rank := 1 + rng.IntN(n-1)
		m := rank + 1 + rng.IntN(5)
		q := orthogonal(rng, m)
		a := testmat.Mul(q.RowRange(0, rank).T(), normal(rng, rank, n))
		p := qp.Problem{C: vector(rng, n), A: rowsOf(n, a.Data...), B: plus(times(a, vector(rng, n)), 1e-6, q.Row(m-1))}
		for _, storage := range []qp.Storage{qp.DenseStorage, qp.SparseStorage} {
			if r, err := qp.Minimize(t.Context(), p, qp.Options{Method: qp.InteriorPoint, Storage: storage}); r.Status != qp.Infeasible {
				t.Errorf("seed %d, %v: got %v and %v", seed, storage, r.Status, err)
			}
		}
	}
}

// A row of zeros restricts nothing, but takes a problem from the methods for equalities to those for inequalities.
func TestAnInertRowKeepsTheStatus(t *testing.T) {
	for seed := range trials(1500) {
		rng := rand.New(rand.NewPCG(seed, 12))
		p := scattered(rng, 1+rng.IntN(8))
		p = randomUnits(rng, p, 3, 3).apply(p)
		want := must(p.solve(qp.Options{}))
		if want.Status == qp.NonUnique {
			want.Status = qp.Optimal
		}
		problem := qp.Problem{G: p.hessian(), C: p.c, A: p.constraints(), B: p.b}
		problem.Rows, problem.RowUpper = rowsOf(len(p.c), repeated(len(p.c), 0)...), []float64{1}
		got, err := qp.Minimize(t.Context(), problem, qp.Options{})
		if want.Curvature != qp.Indefinite && (err != nil || got.Status != want.Status) {
			t.Errorf("seed %d: got %v and %v; want %v", seed, got.Status, err, want.Status)
		}
	}
}
