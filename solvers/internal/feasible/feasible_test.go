package feasible

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func at(x ...float64) []float64 { return x }

func TestABoxMeetsItsBoundsExactly(t *testing.T) {
	box, x := NewBox(at(0.3, math.Inf(-1)), at(1, 2)), at(0.9, 1)
	if !box.Place(x, x, 1, at(0.3-x[0], 0.5)) || !slices.Equal(x, at(0.3, 1.5)) {
		t.Errorf("got %v", x)
	}
	if y := box.Multipliers(x, at(4, 5)); !slices.Equal(y, at(-4, 0)) {
		t.Errorf("the multipliers are %v", y)
	}
}

// The rows are x + y = 2, a tiny multiple of that, and z = 3.
func TestAnAffineSetWithADependentRow(t *testing.T) {
	a := mat.NewDense(3, 3, at(1, 1, 0, 1e-30, 1e-30, 0, 0, 0, 1e-20))
	set, x, v := NewAffine(vec.NewSpace(backend.Default(), 3), a, at(2, 2e-30, 3e-20)), at(2, 0, 3), at(1, 0, 5)
	set.Place(x, x, 1, at(-2, 0, 7))
	set.Tangent(v)
	if len(set.rows) != 2 || !floats.EqualApprox(x, at(1, 1, 3), 1e-14) || !floats.EqualApprox(v, at(0.5, -0.5, 0), 1e-14) {
		t.Errorf("rows %v, point %v, tangent %v", set.rows, x, v)
	}
	g := at(2, 2, 6)
	for i, y := range set.Multipliers(x, g) {
		floats.AddScaled(g, y, a.RawRowView(i))
	}
	if vec.MaxAbs(g) > 1e-14 {
		t.Errorf("the multipliers leave %v", g)
	}
}
