package mesh

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestGridIsTheFivePointLaplacian(t *testing.T) {
	want := mat.NewSymDense(4, []float64{4, -1, -1, 0, -1, 4, 0, -1, -1, 0, 4, -1, 0, -1, -1, 4})
	if got, err := Grid(2, 2); err != nil || !mat.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestIrregularIsAShiftedLaplacianWithTheDegreeOfAMesh(t *testing.T) {
	for dimensions, degree := range map[int]float64{2: 6, 3: 12} {
		a, err := Irregular(20, dimensions)
		if err != nil {
			t.Fatal(err)
		}
		n := a.SymmetricDim()
		sums := make([]float64, n)
		a.MulVec(sums, slices.Repeat([]float64{1}, n))
		if math.Abs(slices.Min(sums)-0.01) > 1e-13 || math.Abs(slices.Max(sums)-0.01) > 1e-13 {
			t.Errorf("the rows add up to between %v and %v", slices.Min(sums), slices.Max(sums))
		}
		if got := 2 * float64(len(a.Lower.Index)-n) / float64(n); math.Abs(got-degree) > 2 {
			t.Errorf("the mean degree in %d dimensions is %v", dimensions, got)
		}
	}
}
