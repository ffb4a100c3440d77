package vec

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
)

func TestMaxAbs(t *testing.T) {
	nan := math.NaN()
	if got := MaxAbs([]float64{1, -3, 2}); got != 3 || MaxAbs(nil) != 0 {
		t.Errorf("got %v, and %v of nothing", got, MaxAbs(nil))
	}
	for _, x := range [][]float64{{nan, 1}, {1, nan}, {math.Inf(-1), -nan, math.Inf(1)}} {
		if got := MaxAbs(x); !math.IsNaN(got) {
			t.Errorf("got %v of %v", got, x)
		}
	}
}

// The orders lie on both sides of that at which plain loops give way to the backend.
func TestSolveCholesky(t *testing.T) {
	for _, n := range []int{0, 1, smallOrder, smallOrder + 1} {
		s := NewSpace(backend.Default(), n)
		var m Matrix
		m.Reshape(n, n)
		for i := range n {
			for j := range n {
				m.Set(i, j, float64(1+min(i, j)))
			}
		}
		want, x := s.Vector(), s.Vector()
		Scatter(want, n)
		s.AddProduct(x, 1, blas.NoTrans, &m.View, want)
		if !s.Cholesky(&m) {
			t.Fatalf("order %d: not definite", n)
		}
		s.SolveCholesky(&m, x)
		if !floats.EqualApprox(x, want, 1e-11) {
			t.Errorf("order %d: got %v, want %v", n, x, want)
		}
		m.Release()
	}
}
