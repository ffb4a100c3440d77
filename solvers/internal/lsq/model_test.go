package lsq

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
)

// modelAt returns the Gauss-Newton model of some formulas at x, in a fit that began at start.
func modelAt(t *testing.T, start, x v, formulas ...string) model.Ranked {
	t.Helper()
	var rows []fixture.Row
	for _, formula := range formulas {
		rows = append(rows, fixture.Row{C: formula})
	}
	given, free := fixture.Describe(t, rows, len(x)), fixture.Point{F: "x + y", X: x}.Iterate(t)
	p := Problem{Size: len(rows), Jacobian: given.Jacobian, Func: func(r, x v) error {
		given.Func(r, x)
		return nil
	}}
	r := NewResiduals(p, func(fns objective.Functions) *objective.Objective {
		return objective.New(t.Context(), free.Space, fns, free.Bounds, 0)
	})
	r.Scale.Begin(start)
	it, g := iterate.New(r.Objective, free.Set, free.Tolerance, x, r.Value(x)), r.Vector()
	it.SetOrigin(start)
	r.Gradient(g, x, it.F)
	it.SetGradient(g)
	fit, err := NewFit(it, r, false, 0)
	if err != nil {
		t.Fatal(err)
	}
	return fit.Model()
}

// At (1, 2) the residuals are (1, 1, 0) and J is [2 1; 0 1; 1 0]. So JᵀJ is [5 2; 2 2], and the gradient (2, 2).
func TestTheModelIsThatOfGaussAndNewton(t *testing.T) {
	m := modelAt(t, v{1, 2}, v{1, 2}, "x*y - 1", "y - 1", "log(x)")
	product, diagonal, step := make(v, 2), make(v, 2), make(v, 2)
	m.Multiply(product, v{1, -2})
	m.Diagonal(diagonal)
	p, err := m.Solve(step, nil, 100)
	got := slices.Concat(product, diagonal, step, v{p.Value, m.Curvature(v{1, -2})})
	if want := (v{1, -2, 5, 2, 0, -1, -1, 5}); err != nil || !p.Newton || !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, %+v, %v; want %v", got, p, err, want)
	}
}

func TestSoftDirectionsAreThoseThatTheModelCannotJudge(t *testing.T) {
	for name, c := range map[string]struct {
		formulas []string
		want     v // but for its length; nil for none
	}{
		"a minimum":    {[]string{"x - 1", "y - 1", "2"}, nil},
		"a null space": {[]string{"x + 2*y - 3", "2"}, v{2, -1}},
		"a saddle":     {[]string{"x - 1", "y - 1", "2 - 3*(x-1)*(y-1)"}, v{1, 1}},
	} {
		found := false
		for d := range modelAt(t, v{1, 1}, v{1, 1}, c.formulas...).SoftDirections(0, nil, v{1, 0}) {
			found = true
			if c.want == nil || !(math.Abs(d[0]/d[1]-c.want[0]/c.want[1]) < 1e-4) {
				t.Errorf("%s: got the direction %v, want %v", name, d, c.want)
			}
		}
		if !found && c.want != nil {
			t.Errorf("%s: got no direction", name)
		}
	}
}

func TestRankIsLocalOnlyIfItIsHigherElsewhere(t *testing.T) {
	for name, c := range map[string]struct {
		start, x v
		formulas []string
		want     bool
	}{
		"a product":          {v{1, 1}, v{2, 3}, []string{"x*y - 1", "x*y - 2"}, false},
		"at the start":       {v{1, 1}, v{0, 0}, []string{"x - 1", "x*y - 2"}, true},
		"towards the origin": {v{1, 900}, v{1, 900}, []string{"x - 1", "exp(-y) - 2"}, true},
	} {
		if got := modelAt(t, c.start, c.x, c.formulas...).RankIsLocal(); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}
