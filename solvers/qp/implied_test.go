package qp_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/ballast/ballast/solvers/qp"
	"github.com/ballast/ballast/sparse"
)

// Each variable is at least 1 above the last, so an upper bound of 4 on the sixth contradicts five rows.
func TestImpliedBoundsNameAShortConflictAtOnce(t *testing.T) {
	const n = 5000
	var i, j []int
	for k := range n - 1 {
		i, j = append(i, k, k), append(j, k, k+1)
	}
	rows, err := sparse.NewMatrix(n-1, n, i, j, slices.Repeat([]float64{-1, 1}, n-1))
	if err != nil {
		t.Fatal(err)
	}
	ones, lower, upper := slices.Repeat([]float64{1}, n), make([]float64, n), slices.Repeat([]float64{math.Inf(1)}, n)
	upper[5] = 4
	m, err := qp.NewMinimizer(qp.Problem{C: ones, Rows: rows, RowLower: ones[1:], Lower: lower, Upper: upper}, qp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := m.Minimize(context.Background())
	if err != nil || r.Status != qp.Infeasible || r.Iterations != 0 ||
		!slices.Equal(r.ConflictingRows, []int{0, 1, 2, 3, 4}) || !slices.Equal(r.ConflictingBounds, []int{0, 5}) {
		t.Fatalf("%v, and %v", r, err)
	}
	upper[5] = 5
	if err := m.SetBounds(lower, upper); err != nil {
		t.Fatal(err)
	}
	r, err = m.Minimize(context.Background())
	if want := n * (n - 1) / 2.0; err != nil || r.Status != qp.Optimal || math.Abs(r.Value-want) > 1e-8*want {
		t.Errorf("with room for the chain: %v, and %v", r, err)
	}
}
