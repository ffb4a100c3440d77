package driver_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/convex"
	"github.com/ballast/ballast/solvers/qp/internal/driver"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

var inf = math.Inf(1)

// separable minimises Σ curvature·xⱼ²/2 + cⱼxⱼ in the unit box, where each variable has its own answer. Its one row,
// x₀ + x₁ ≤ 3, restricts nothing there.
func separable(n int, curvature float64) *program.Data {
	d := &program.Data{Space: vec.NewSpace(backend.Default(), n), Lower: make([]float64, 1+n), Upper: slices.Repeat([]float64{1}, 1+n)}
	d.SetRows(testmat.New(1, n, func(_, j int) float64 { return float64(1 - min(j/2, 1)) }))
	d.SetHessian(testmat.Diagonal(n, n, slices.Repeat([]float64{curvature}, n)))
	d.Lower[0], d.Upper[0] = -inf, 3
	for j := range n {
		d.C = append(d.C, []float64{-0.5, 1, -2}[j%3])
	}
	return d
}

func start(d *program.Data, s driver.Settings) *driver.Driver {
	r := new(driver.Driver)
	s.Tolerance = 1e-9
	r.Reset(d, s)
	return r
}

func expect(t *testing.T, r *driver.Driver, want program.Outcome) {
	t.Helper()
	if got, err := r.Solve(interrupt.Check{Context: t.Context()}); got != want || err != nil {
		t.Fatalf("%+v: the outcome is %v, %v; want %v", r.Settings, got, err, want)
	}
}

func expectMinimiser(t *testing.T, r *driver.Driver, d *program.Data) {
	t.Helper()
	expect(t, r, program.Optimal)
	for j, x := range r.Answer.X {
		want := min(max(-d.C[j]/d.Diagonal[j], d.Lower[1+j]), d.Upper[1+j])
		if y := r.Answer.Y[1+j]; !(math.Abs(x-want) < 1e-12 && math.Abs(d.Diagonal[j]*want+d.C[j]+y) < 1e-12) {
			t.Fatalf("%+v: x[%d] is %v with the multiplier %v, want %v", r.Settings, j, x, y, want)
		}
	}
}

func TestTheChoiceOfMethodAndStorage(t *testing.T) {
	for name, c := range map[string]struct {
		data       *program.Data
		settings   driver.Settings
		used       driver.Method
		compressed bool
	}{
		"small and definite": {separable(6, 1), driver.Settings{}, driver.ActiveSet, false},
		"small and linear":   {separable(6, 0), driver.Settings{}, driver.ActiveSet, false},
		"definite":           {separable(100, 1), driver.Settings{}, driver.ActiveSet, false},
		"linear":             {separable(100, 0), driver.Settings{}, driver.InteriorPoint, false},
		"the interior point": {separable(6, 1), driver.Settings{Method: driver.InteriorPoint}, driver.InteriorPoint, false},
		"the active set":     {separable(200, 0), driver.Settings{Method: driver.ActiveSet}, driver.ActiveSet, false},
		"sparse storage":     {separable(6, 1), driver.Settings{Storage: driver.Sparse}, driver.InteriorPoint, true},
	} {
		r := start(c.data, c.settings)
		expectMinimiser(t, r, c.data)
		if r.Used != c.used || c.data.Compressed() != c.compressed {
			t.Errorf("%s: the method was %v, and compressed is %t", name, r.Used, c.data.Compressed())
		}
	}
}

var storages = []driver.Storage{driver.Dense, driver.Sparse}

func TestASecondSolveStartsFromTheFirst(t *testing.T) {
	for _, storage := range storages {
		for _, curvature := range []float64{0, 1} {
			d := separable(30, curvature)
			r := start(d, driver.Settings{Storage: storage, Repeated: true})
			expectMinimiser(t, r, d)
			first := r.Iterations
			floats.Scale(1.25, d.C) // the same bounds stay active
			expectMinimiser(t, r, d)
			if r.Iterations > first/2 {
				t.Errorf("storage %v, curvature %v: %d iterations, after %d", storage, curvature, r.Iterations, first)
			}
		}
	}
}

func TestARayCountsOnlyFromAFeasiblePoint(t *testing.T) {
	for _, storage := range storages {
		d := separable(3, 0)
		d.Lower[0], d.Upper[3] = 1.5, inf // x₂ falls for ever
		r, c := start(d, driver.Settings{Storage: storage}), slices.Clone(d.C)
		expect(t, r, program.Descent)
		x, ray := r.Answer.X, r.Ray
		if !(x[0]+x[1] >= 1.5-1e-12 && max(x[0], x[1]) <= 1 && x[2] >= 0 && math.Hypot(ray[0], ray[1]) < 1e-12*ray[2]) {
			t.Errorf("storage %v: the ray %v starts from %v", storage, ray, x)
		}
		if !slices.Equal(d.C, c) {
			t.Errorf("storage %v: c has become %v", storage, d.C)
		}
		d.Lower[0] = 2.5
		expect(t, r, program.Infeasible)
	}
}

func TestTheCurvatureIsExaminedAgainWhenAnEqualityChanges(t *testing.T) {
	for _, storage := range storages {
		d := separable(3, 1)
		d.SetHessian(testmat.Diagonal(3, 3, []float64{1, 1, -1}))
		r := start(d, driver.Settings{Storage: storage, Repeated: true})
		for range 2 {
			d.Lower[3] = 1 // fixes x₂
			expectMinimiser(t, r, d)
			d.Lower[3] = 0
			expect(t, r, program.Undecided)
			if r.Curvature.Verdict != convex.NotConvex {
				t.Errorf("storage %v: the verdict is %v", storage, r.Curvature.Verdict)
			}
		}
	}
}
