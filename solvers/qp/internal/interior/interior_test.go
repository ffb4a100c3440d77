package interior_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/interior"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

type v = []float64

var inf = math.Inf(1)

// trial is the method by itself, with no active set to fall back on.
type trial struct {
	interior.Solver
	data   program.Data
	answer program.Point
}

func newTrial(t *testing.T, g, a dense.View, compressed bool) *trial {
	t.Helper()
	r := &trial{data: program.Data{Space: vec.NewSpace(backend.Default(), g.Rows)}}
	r.data.SetRows(a)
	r.data.SetHessian(g)
	r.answer.Reset(&r.data)
	if compressed {
		r.data.Compress()
		if _, err := r.System.Analyse(t.Context(), &r.data); err != nil {
			t.Fatal(err)
		}
		if err := r.System.Allocate(&r.data); err != nil {
			t.Fatal(err)
		}
	}
	return r
}

func (r *trial) solve(ctx context.Context) program.Outcome {
	u, checker := new(units.Units), &proof.Checker{Tolerance: 1e-9}
	u.Reset(&r.data)
	checker.Reset(&r.data, u)
	return r.Solve(&r.data, u, checker, &r.answer, interrupt.Check{Context: ctx})
}

// plant sets c and the sides so that a random point is the minimiser, and returns that. A constraint of role 0 is at
// its lower side, of role 1 at its upper side, and of role 2 an equality. Roles 3 to 6 are inactive.
func (r *trial) plant(random testmat.Source, roles []int) (want program.Point) {
	d := &r.data
	want.Reset(d)
	want.X = random.Vector(d.N)
	want.Evaluate(d)
	d.Lower, d.Upper = slices.Clone(want.Activity), slices.Clone(want.Activity)
	for k, role := range roles {
		d.Lower[k] -= v{0, inf, 0, 1, inf, 2, inf}[role]
		d.Upper[k] += v{1, 0, 0, 0.05, 0.5, inf, inf}[role]
		want.Y[k] = v{-1, 1, -1, 0, 0, 0, 0}[role] * (0.5 + random.Float64())
	}
	want.Evaluate(d)
	d.C = floats.AddTo(d.Vector(), want.Force, want.Y[d.M:])
	floats.Scale(-1, d.C)
	return want
}

func (r *trial) found(want program.Point) bool {
	return floats.EqualApprox(r.answer.X, want.X, 1e-11) && floats.EqualApprox(r.answer.Y, want.Y, 1e-11)
}

func plantedTrial(t *testing.T, seed uint64) (r *trial, random testmat.Source, roles []int) {
	const m, n = 9, 19
	random, roles = testmat.NewSource(t, seed), make([]int, m+n)
	for k := range roles {
		roles[k] = k % 7
	}
	return newTrial(t, random.Definite(n), random.Matrix(m, n), seed%2 == 1), random, roles
}

// The polish finds the answer from poor iterates too, so only their number shows that the steps are right.
func TestPlantedMinimisersTakeFewSteps(t *testing.T) {
	const seeds, usualSteps = 20, 6
	steps := 0
	for seed := range uint64(seeds) {
		r, random, roles := plantedTrial(t, seed)
		want, reported := r.plant(random, roles), 0.0
		r.Progress = func(_ int, value float64, _ program.Errors) { reported = value }
		if outcome := r.solve(t.Context()); outcome != program.Optimal || !r.found(want) {
			t.Fatalf("seed %d: %v at %+v, want %+v", seed, outcome, r.answer, want)
		}
		if least := floats.Dot(want.X, want.GX)/2 + floats.Dot(want.X, r.data.C); !(math.Abs(reported/least-1) < 0.01) {
			t.Errorf("seed %d: the last value reported is %g, and the least is %g", seed, reported, least)
		}
		steps += r.Iterations
	}
	if steps > seeds*usualSteps {
		t.Errorf("%d programs took %d steps", seeds, steps)
	}
}

func TestResumeMendsTheActiveSet(t *testing.T) {
	for seed := range uint64(10) {
		r, random, roles := plantedTrial(t, seed)
		r.plant(random, roles)
		r.solve(t.Context())
		roles[0], roles[1], roles[3] = 4, 3, 2 // an active side vanishes, one lets go, and a range closes
		want := r.plant(random, roles)
		if !r.Resume(&r.data, &r.answer, interrupt.Check{Context: t.Context()}) || !r.found(want) {
			t.Errorf("seed %d: got %+v, want %+v", seed, r.answer, want)
		}
	}
}

// Each program has one certificate or one ray, but for its length.
func TestDivergenceGivesTheEvidence(t *testing.T) {
	for _, compressed := range []bool{false, true} {
		r := newTrial(t, testmat.Diagonal(3, 3, v{0, 0, 1}), dense.RowMajor(1, 3, v{1, -2, 0}, 3), compressed)
		d := &r.data
		d.C, d.Lower, d.Upper = v{-1, 0, 1}, v{3, -inf, 0, -inf}, v{inf, 1, inf, inf}
		outcome, y := r.solve(t.Context()), r.answer.Y
		if outcome != program.Infeasible || !floats.EqualApprox(floats.ScaleTo(y, 1/math.Abs(y[0]), y), v{-1, 1, -2, 0}, 1e-12) {
			t.Errorf("compressed %t: %v with the certificate %v", compressed, outcome, y)
		}
		d.Upper = v{4, inf, inf, inf}
		outcome, ray := r.solve(t.Context()), r.answer.Ray
		if outcome != program.Descent || !floats.EqualApprox(floats.ScaleTo(ray, 1/math.Abs(ray[1]), ray), v{2, 1, 0}, 1e-12) {
			t.Errorf("compressed %t: %v with the ray %v", compressed, outcome, ray)
		}
	}
}

func TestClassify(t *testing.T) {
	for _, c := range []struct {
		diagonal, rows      v
		independent, unique bool
	}{
		{v{0, 0, 1}, v{1, 1, 0, 1, -1, 0}, true, true},
		{v{1, 0, 1}, v{1, 1, 0, 3, 3, 0}, false, true},
		{v{0, 0, 1}, v{1, 1, 0, 1, 1, 1}, true, false},
		{v{0, 0, 1}, v{1, 1, 0, 3, 3, 0}, false, false},
	} {
		r, ray := newTrial(t, testmat.Diagonal(3, 3, c.diagonal), dense.RowMajor(2, 3, c.rows, 3), true), make(v, 3)
		r.data.C, r.data.Lower, r.data.Upper = v{1, 1, 1}, v{1, 3, -inf, -inf, -inf}, v{1, 3, inf, inf, inf}
		outcome := r.solve(t.Context())
		independent, unique := r.Classify(ray, interrupt.Check{Context: t.Context()})
		if outcome != program.Optimal || independent != c.independent || unique != c.unique {
			t.Errorf("%+v: %v, independent %t, unique %t", c, outcome, independent, unique)
		}
		if !unique && !floats.EqualApprox(floats.ScaleTo(ray, 1/ray[0], ray), v{1, -1, 0}, 1e-9) {
			t.Errorf("%+v: the flat direction is %v", c, ray)
		}
	}
}
