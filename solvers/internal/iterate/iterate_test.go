package iterate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
)

type v = []float64

func TestAMoveIsCopiedAndMeasured(t *testing.T) {
	it := fixture.Point{F: "x^2 + y^2", X: v{1, 100}}.Iterate(t)
	x, g := v{2, 80}, v{4, 160}
	it.SawMinusInf = true
	it.MoveTo(x, 6404, g)
	clear(x)
	clear(g)
	if !slices.Equal(it.X, v{2, 80}) || it.F != 6404 || !slices.Equal(it.G, v{4, 160}) || !slices.Equal(it.Start, v{1, 100}) {
		t.Errorf("from %v it is at %v, with f = %v and the gradient %v", it.Start, it.X, it.F, it.G)
	}
	// x has moved by half of its new size, and y by a quarter.
	if it.Moves != 1 || it.LastStep != 0.5 || it.LastGradNorm != 200 || it.GradNorm != 160 || it.SawMinusInf {
		t.Errorf("after one move: %+v", it)
	}
	it.MoveTo(v{2, 80}, 6404, nil)
	if it.Moves != 2 || it.LastStep != 0 || it.G != nil || it.Projected != nil || !math.IsNaN(it.GradNorm) {
		t.Errorf("after a move to the same point, with no gradient: %+v", it)
	}
}

func TestOnlyABoundThatIsPressedHoldsAVariable(t *testing.T) {
	it := fixture.Point{F: "9*x - 2*y - 8*z + w", X: v{0, 0, 1, 0.5}, Lower: v{0, 0, 0, 0}, Upper: v{1, 1, 1, 1}}.Iterate(t)
	if !slices.Equal(it.G, v{9, -2, -8, 1}) || !slices.Equal(it.Projected, v{0, -2, 0, 1}) || it.GradNorm != 2 {
		t.Errorf("the gradient %v is projected to %v, of norm %v", it.G, it.Projected, it.GradNorm)
	}
	if active := []bool{it.Active(0), it.Active(1), it.Active(2), it.Active(3)}; !slices.Equal(active, []bool{true, false, true, false}) {
		t.Errorf("active is %v", active)
	}
	if it.HasEqualities() || it.Across != 0 || it.Placement != 0 {
		t.Errorf("bounds count as equalities: %+v", it)
	}
}

// On x + y = 12 the gradient (5, 1) has the part (2, −2) along the line, and the row balances (3, 3).
func TestAnEqualityBalancesPartOfTheGradient(t *testing.T) {
	free := fixture.Point{F: "5*x + y", X: v{2, 10}}.Iterate(t)
	if free.HasEqualities() {
		t.Error("the whole space has equalities")
	}
	it := iterate.New(free.Objective, feasible.NewAffine(free.Space, mat.NewDense(1, 2, v{1, 1}), v{12}), free.Tolerance, free.X, free.F)
	it.SetGradient(free.G)
	if !it.HasEqualities() || !slices.Equal(it.G, v{5, 1}) || !floats.EqualApprox(it.Projected, v{2, -2}, 1e-14) {
		t.Errorf("the gradient %v is projected to %v", it.G, it.Projected)
	}
	if !scalar.EqualWithinRel(it.Across, 3*10, 1e-14) {
		t.Errorf("across the row f changes by %v", it.Across)
	}
	if got := it.NoiseLevel() - free.NoiseLevel(); !scalar.EqualWithinRel(got, 4*vec.Epsilon*(3*2+3*10), 1e-12) {
		t.Errorf("the row adds %v to the noise", got)
	}
}

// The variables have come from 0.5, so that is the extent of a smaller one. A size is at least 10⁻⁴ of that.
func TestStepsAreMeasuredAgainstEachVariable(t *testing.T) {
	it := fixture.Point{F: "x + y + z", X: v{-200, 0.01, 0}, Start: v{0.5, 0.5, 0.5}}.Iterate(t)
	for _, c := range []struct {
		step           v
		relative, span float64
	}{
		{v{0, 0, 0}, 0, 0},
		{v{-2, 0, 0}, 0.01, 0.01},
		{v{2, -0.001, 0}, 0.1, 0.01},
		{v{0, 0.001, 1e-4}, 2, 0.002},
		{v{math.Inf(-1), 1, 1}, math.Inf(1), math.Inf(1)},
	} {
		if got := (v{it.Relative(c.step), it.Span(c.step)}); !floats.EqualApprox(got, v{c.relative, c.span}, 1e-14) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestAStepWithNaNHasNoLength(t *testing.T) {
	it, step := fixture.Point{F: "x + y + z", X: v{1, 1, 1}}.Iterate(t), v{5, math.NaN(), 0}
	if relative, span := it.Relative(step), it.Span(step); !math.IsNaN(relative) || !math.IsNaN(span) {
		t.Errorf("got %v and %v", relative, span)
	}
}
