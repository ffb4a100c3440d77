package qp_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

// chain returns the rows x₀ and xᵢ − factor·xᵢ₋₁, and the sides 1, 0, 0, ….
func chain(n int, factor float64) (rows *mat.Dense, sides []float64) {
	rows, sides = mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		rows.Set(i, i, 1)
		if i > 0 {
			rows.Set(i, i-1, -factor)
		}
	}
	sides[0] = 1
	return rows, sides
}

func unit(n, j int, value float64) []float64 {
	x := make([]float64, n)
	x[j] = value
	return x
}

// solvesOrMakesNoClaim wants the value, or else ErrNotConverged, which the default options must not give if solve is set.
func solvesOrMakesNoClaim(t *testing.T, name string, p qp.Problem, value float64, solve bool) {
	t.Helper()
	for _, options := range ways {
		r, err := qp.Minimize(t.Context(), p, options)
		if errors.Is(err, qp.ErrNotConverged) && (!solve || options != qp.Options{}) {
			continue
		}
		if err != nil || r.Status != qp.Optimal || !(math.Abs(r.Value/value-1) < 1e-5) {
			t.Errorf("%s by %+v: got %v with the value %g, and %v; want %g", name, options, r.Status, r.Value, err, value)
		}
	}
}

// The weights that would make a growing chain contradict itself fall below rounding beside the largest, and
// so do the entries of a ray that would escape it. Neither is a proof.
func TestGrowingChainsHaveMinimisers(t *testing.T) {
	for _, factor := range []float64{2, 10} {
		for _, n := range []int{10, 16, 45, 60} {
			if testing.Short() && n == 45 {
				continue
			}
			name := fmt.Sprintf("%d links of %v", n, factor)
			rows, sides := chain(n, factor)
			last, squares := math.Pow(factor, float64(n-1)), (math.Pow(factor, float64(2*n))-1)/(factor*factor-1)/2
			identity, solve := diagonal(repeated(n, 1)...), n <= 16
			solvesOrMakesNoClaim(t, name+", the first", qp.Problem{C: unit(n, 0, 1), Rows: rows, RowLower: sides}, 1, solve)
			solvesOrMakesNoClaim(t, name+", the last", qp.Problem{C: unit(n, n-1, 1), Rows: rows, RowLower: sides}, last, solve)
			solvesOrMakesNoClaim(t, name+", from above", qp.Problem{C: unit(n, n-1, -1), Rows: rows, RowUpper: sides}, -last, solve)
			solvesOrMakesNoClaim(t, name+", squares", qp.Problem{G: identity, Rows: rows, RowLower: sides}, squares, false)
			solvesOrMakesNoClaim(t, name+", equalities", qp.Problem{G: identity, A: rows, B: sides}, squares, false)
		}
	}
}

func TestNearlyParallelRowsMeet(t *testing.T) {
	for _, gap := range []float64{1e-6, 1e-8, 1e-10} {
		p := qp.Problem{C: []float64{0, 1}, Rows: rowsOf(2, 1, -1, 1, -1-gap), RowLower: []float64{1, -inf}, RowUpper: []float64{inf, 0}}
		solvesOrMakesNoClaim(t, fmt.Sprint("a gap of ", gap), p, 1/gap, gap > 1e-7)
	}
}
