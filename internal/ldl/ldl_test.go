package ldl

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
)

// invent returns random factors of order n, with NaN where they have nothing, and the matrix that they stand for.
func invent(random testmat.Source, n int) (Factor, dense.View) {
	upper, d := testmat.Keep(random.Matrix(n, n), dense.Upper, 0), testmat.Diagonal(n, n, nil)
	e, swaps := make([]float64, n), make([]int, n)
	for i := 0; i < n; i++ {
		d.Set(i, i, float64(random.Pick(-3, -1, 1, 2)))
		if i+1 < n && random.Flip() { // the largest entry of a block is off its diagonal
			e[i] = float64(random.Pick(-5, 4))
			d.Set(i, i+1, e[i])
			d.Set(i+1, i, e[i])
			d.Set(i+1, i+1, float64(random.Pick(-2, 0, 3)))
			upper.Set(i, i+1, 0)
			i++
		}
	}
	stored, p := testmat.Keep(upper, dense.Upper, math.NaN()), sequence(n)
	for i := range n {
		stored.Set(i, i, d.At(i, i))
		upper.Set(i, i, 1)
		swaps[i] = i + random.IntN(n-i)
		p[i], p[swaps[i]] = p[swaps[i]], p[i]
	}
	product := testmat.Mul(upper.T(), d, upper)
	a := testmat.New(n, n, func(i, j int) float64 { return product.At(slices.Index(p, i), slices.Index(p, j)) })
	return Check(n, stored.Data, stored.RS, e, swaps), a
}

func sequence(n int) (order []int) {
	for i := range n {
		order = append(order, i)
	}
	return order
}

func TestFactorsSolveTheirMatrixAndHaveItsInertia(t *testing.T) {
	for seed := range uint64(100) {
		random := testmat.NewSource(t, seed)
		n, columns := 1+random.IntN(8), random.Pick(1, 3)
		f, a := invent(random, n)
		want, b := testmat.Clone(random.Matrix(n, columns)), random.Matrix(n, columns)
		product := testmat.Mul(a, want)
		testmat.Fill(b, product.At)
		f.Solve(gonum.Implementation{}, columns, b.Data, b.RS)
		testmat.Close(t, "the solution", b, want, 1e-11)
		testmat.PaddingIntact(t, "the solution", b)

		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(n, a.Data), false)
		below, _ := slices.BinarySearch(eigen.Values(nil), 0)
		if positive, negative, zero := f.Inertia(); positive != n-below || negative != below || zero != 0 {
			t.Errorf("seed %d: the inertia is %d, %d, %d for the eigenvalues %v", seed, positive, negative, zero, eigen.Values(nil))
		}
	}
}

func TestAZeroPivotIsCountedAndLeftOut(t *testing.T) {
	f, b := Check(2, []float64{2, 3, math.NaN(), 0}, 2, []float64{0, 0}, []int{0, 1}), []float64{4, 12} // A = [2 6; 6 18]
	f.Solve(gonum.Implementation{}, 1, b, 1)
	if !slices.Equal(b, []float64{2, 0}) {
		t.Errorf("the solution is %v", b)
	}
	for _, pivot := range []float64{0, math.NaN()} {
		f.A.Set(1, 1, pivot)
		if positive, negative, zero := f.Inertia(); positive != 1 || negative != 0 || zero != 1 {
			t.Errorf("with the pivot %v the inertia is %d, %d, %d", pivot, positive, negative, zero)
		}
	}
}

// The inverse of [1 2; 2 3] is [−3 2; 2 −1].
func TestInvertNeedsNoDeterminant(t *testing.T) {
	for _, unit := range []float64{1, 0x1p1000, 0x1p-1000} {
		p, q, factor := Invert(unit, 2*unit, 3*unit)
		factor *= unit
		if got := [3]float64{factor * q, -factor, factor * p}; got != [3]float64{-3, 2, -1} {
			t.Errorf("in the unit %g the inverse is %v", unit, got)
		}
	}
}
