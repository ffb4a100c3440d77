package valid

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func TestMatrix(t *testing.T) {
	space, nan := vec.NewSpace(backend.Default(), 2), math.NaN()
	bad := mat.NewDense(2, 2, []float64{1, 2, nan, 4})
	for _, c := range []struct {
		a    mat.Matrix
		rows int
		want string
	}{
		{nil, 0, "<nil>"},
		{(*mat.Dense)(nil), 0, "<nil>"},
		{new(mat.Dense), 0, "<nil>"},
		{mat.NewDense(1, 2, []float64{math.MaxFloat64, math.MaxFloat64}), 1, "<nil>"},
		{mat.NewDense(1, 3, nil), 0, "there are 2 variables but A has 3 columns"},
		{bad, 2, "A[1,0] is NaN"},
		{bad.T(), 2, "A[0,1] is NaN"},
		{mat.NewBandDense(2, 2, 0, 0, []float64{1, math.Inf(-1)}), 2, "A[1,1] is -Inf"},
	} {
		if rows, err := Matrix(&space, "A", c.a); rows != c.rows || fmt.Sprint(err) != c.want {
			t.Errorf("got %d rows and %v, want %d and %s", rows, err, c.rows, c.want)
		}
	}
}

func TestSides(t *testing.T) {
	sides, inf := Sides{"Lower", "Upper", "variables"}, math.Inf(1)
	lower, upper := make([]float64, 2), make([]float64, 2)
	if err := sides.Copy(lower, upper, nil, []float64{1, inf}); err != nil || Crossed(lower, upper) != -1 {
		t.Errorf("got %v, and the sides %v and %v", err, lower, upper)
	}
	for want, given := range map[string][]float64{
		"there are 2 variables but Upper has length 1": {1},
		"Upper[1] is NaN": {1, math.NaN()},
	} {
		if err := sides.Copy(lower, upper, []float64{0, 0}, given); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if !slices.Equal(lower, []float64{-inf, -inf}) || !slices.Equal(upper, []float64{1, inf}) {
		t.Errorf("refused sides have left %v and %v", lower, upper)
	}
	for _, pair := range [][2]float64{{2, 1}, {inf, inf}, {-inf, -inf}} {
		if got := Crossed([]float64{1, pair[0]}, []float64{1, pair[1]}); got != 1 {
			t.Errorf("the sides %v are crossed at %d", pair, got)
		}
	}
}
