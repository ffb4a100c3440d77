package csc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// randomEntries has whole values, so that every sum is exact, and many repeats.
func randomEntries(r *rand.Rand, rows, cols int) (i, j []int, v []float64, sum *mat.Dense) {
	sum = mat.NewDense(rows, cols, nil)
	for range r.IntN(2 * rows * cols) {
		row, col, value := r.IntN(rows), r.IntN(cols), float64(r.IntN(9)-4)
		i, j, v = append(i, row), append(j, col), append(v, value)
		sum.Set(row, col, sum.At(row, col)+value)
	}
	return i, j, v, sum
}

// checkAgainst compares every way of reading m with the dense want.
func checkAgainst(t *testing.T, m mat.Matrix, mulVec func(y, x []float64), want mat.Matrix) {
	t.Helper()
	rows, cols := want.Dims()
	listed := mat.NewDense(rows, cols, nil)
	m.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) { listed.Set(i, j, listed.At(i, j)+v) })
	if !mat.Equal(m, want) || !mat.Equal(listed, want) || !mat.Equal(m.T(), want.T()) {
		t.Fatalf("got\n%v\nwant\n%v", mat.Formatted(m), mat.Formatted(want))
	}
	x, y := make([]float64, cols), slices.Repeat([]float64{math.NaN()}, rows)
	for k := range x {
		x[k] = float64(k - 2)
	}
	mulVec(y, x)
	var product mat.VecDense
	product.MulVec(want, mat.NewVecDense(cols, x))
	if !slices.Equal(y, product.RawVector().Data) {
		t.Fatalf("the product is %v, want %v", y, product.RawVector().Data)
	}
}

func TestMatricesAgreeWithDenseOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		rows, cols := 1+r.IntN(7), 1+r.IntN(7)
		i, j, v, want := randomEntries(r, rows, cols)
		m, err := New(rows, cols, i, j, v)
		if err != nil {
			t.Fatal(err)
		}
		checkAgainst(t, m, m.MulVec, want)
		checkAgainst(t, m.Transpose(), m.MulTransVec, want.T())

		i, j, v, half := randomEntries(r, rows, rows)
		s, err := NewSymmetric(rows, i, j, v)
		if err != nil {
			t.Fatal(err)
		}
		var whole mat.Dense
		whole.Add(half, half.T())
		for k := range rows {
			whole.Set(k, k, half.At(k, k))
		}
		checkAgainst(t, s, s.MulVec, &whole)
		checkAgainst(t, s.Full(), s.Full().MulVec, &whole)
		if !s.Full().LowerTriangle().Lower.SamePattern(&s.Lower) {
			t.Fatal("the lower triangle of the full matrix has another pattern")
		}
	}
}

// upperOnly is a symmetric matrix that lists one triangle.
type upperOnly struct{ *mat.SymBandDense }

func (u upperOnly) DoNonZero(fn func(i, j int, v float64)) {
	u.SymBandDense.DoNonZero(func(i, j int, v float64) {
		if i <= j {
			fn(i, j, v)
		}
	})
}

func TestOfReadsAnyMatrix(t *testing.T) {
	band := mat.NewSymBandDense(3, 1, []float64{1, 2, 3, 4, 5, 0})
	wide := mat.NewBandDense(2, 3, 0, 1, []float64{1, 2, 3, 4})
	for _, m := range []mat.Matrix{band, upperOnly{band}, wide, wide.T(), mat.DenseCopyOf(wide)} {
		c, err := Of(m)
		if err != nil {
			t.Fatal(err)
		}
		checkAgainst(t, c, c.MulVec, m)
		if _, dense := m.(*mat.Dense); IsSparse(m) == dense {
			t.Errorf("IsSparse(%T) is %v", m, dense)
		}
	}
	s, err := SymmetricOf(upperOnly{band})
	if err != nil {
		t.Fatal(err)
	}
	checkAgainst(t, s, s.MulVec, band)
	if _, err := SymmetricOf(wide); err == nil {
		t.Error("a 2×3 matrix was taken as symmetric")
	}
}

func TestBadEntriesAreNamed(t *testing.T) {
	for want, c := range map[string]struct {
		n    int
		i, j []int
		v    []float64
	}{
		"cannot be -1×-1":             {-1, nil, nil, nil},
		"1 rows, 0 columns":           {2, []int{0}, nil, []float64{1}},
		"at (2, 0), outside the 2×2":  {2, []int{2}, []int{0}, []float64{1}},
		"at (0, -1), outside the 2×2": {2, []int{0}, []int{-1}, []float64{1}},
		"at (1, 0) is NaN":            {2, []int{1}, []int{0}, []float64{math.NaN()}},
		"at (1, 1) add up to +Inf":    {2, []int{1, 1}, []int{1, 1}, []float64{1e308, 1e308}},
	} {
		_, general := New(c.n, c.n, c.i, c.j, c.v)
		_, symmetric := NewSymmetric(c.n, c.i, c.j, c.v)
		for _, err := range []error{general, symmetric} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}
