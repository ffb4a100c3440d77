package varpro

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
)

// lineFit has the columns 1, t, 2t + 1 and t², at t = 0 to 4. The third depends on the first two.
func lineFit(t *testing.T, offset, emphasis []float64) *columnFit {
	t.Helper()
	f := newColumnFit(backend.Default(), 5, 4)
	copy(f.columns.Data, []float64{1, 1, 1, 1, 1, 0, 1, 2, 3, 4, 1, 3, 5, 7, 9, 0, 1, 4, 9, 16})
	if !f.factor(offset, emphasis) {
		t.Fatal("not finite")
	}
	return f
}

func TestRemainderOfAColumn(t *testing.T) {
	f, left := lineFit(t, make([]float64, 5), nil), make([]float64, 5)
	copy(f.held, []bool{false, false, true, true})
	if f.remainder(left, 3); !floats.EqualApprox(left, []float64{2, -1, -2, -1, 2}, 1e-13) {
		t.Errorf("t² less its line: got %v", left)
	}
	if f.remainder(left, 2); floats.Norm(left, 1) != 0 {
		t.Errorf("a dependent column leaves %v", left)
	}
}

func TestAWeightedFitByDependentColumns(t *testing.T) {
	offset, emphasis := []float64{3, -1, 4, 1, -5}, []float64{1, 2, 0.5, 3, 1}
	f, inf := lineFit(t, offset, emphasis), math.Inf(1)
	f.Minimize(f.move, []float64{-inf, -inf, -inf, 0}, []float64{inf, inf, inf, inf}, f.held)
	r := append([]float64(nil), offset...)
	f.addMoves(r)
	floats.Mul(r, emphasis)
	floats.Mul(r, emphasis)
	var gradient mat.VecDense
	gradient.MulVec(mat.NewDense(4, 5, f.columns.Data), mat.NewVecDense(5, r))
	if mat.Norm(&gradient, 2) > 1e-11 || f.move[3] <= 0 {
		t.Errorf("the moves %v leave the gradient %v", f.move, gradient.RawVector().Data)
	}
}
