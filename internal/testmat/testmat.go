// Package testmat makes operands for tests of the linear algebra, and computes
// reference results with plain loops.
package testmat

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ballast/ballast/internal/dense"
)

// Eps is the spacing of float64 at 1.
const Eps = 0x1p-52

// Source makes seeded operands.
type Source struct {
	*rand.Rand
	t testing.TB
}

// NewSource returns a source whose operands live as long as the test.
func NewSource(t testing.TB, seed uint64) Source {
	return Source{rand.New(rand.NewPCG(seed, 0x9e3779b9)), t}
}

// Pick returns one of the values.
func (s Source) Pick(values ...int) int { return values[s.IntN(len(values))] }

// Flip returns true half of the time.
func (s Source) Flip() bool { return s.IntN(2) == 0 }

// Scalar returns 0, 1, -1 or an ordinary number.
func (s Source) Scalar() float64 { return []float64{0, 1, -1, 0.7, -1.3}[s.IntN(5)] }

// Vector returns n values in (-1, 1) that start or end at an unreadable page.
func (s Source) Vector(n int) []float64 {
	x := guarded(s.t, n, s.Flip())
	for i := range x {
		x[i] = 2*s.Float64() - 1
	}
	return x
}

// Matrix is Vector for a row-major matrix. It may have padding, which holds NaN.
func (s Source) Matrix(r, c int) dense.View {
	stride := max(c, 1) + s.Pick(0, 0, 1, 5, (64-c%64)%64)
	if r == 0 || c == 0 {
		return dense.RowMajor(r, c, s.Vector(r*stride), stride)
	}
	v := dense.RowMajor(r, c, s.Vector((r-1)*stride+c), stride)
	for i := range v.Data {
		if i%stride >= c {
			v.Data[i] = math.NaN()
		}
	}
	return v
}

// Definite returns a well-conditioned symmetric positive definite matrix.
func (s Source) Definite(n int) dense.View {
	a := s.Symmetric(n)
	for i := range n {
		a.Set(i, i, a.At(i, i)+2+2*math.Sqrt(float64(n)))
	}
	return a
}

// Symmetric returns a symmetric matrix.
func (s Source) Symmetric(n int) dense.View {
	a := s.Matrix(n, n)
	Fill(a, func(i, j int) float64 { return a.At(min(i, j), max(i, j)) })
	return a
}

// New returns an r×c matrix with the elements f(i, j).
func New(r, c int, f func(i, j int) float64) dense.View {
	v := dense.RowMajor(r, c, make([]float64, r*max(c, 1)), max(c, 1))
	Fill(v, f)
	return v
}

// Fill sets the elements of v to f(i, j), row by row.
func Fill(v dense.View, f func(i, j int) float64) {
	for i := range v.Rows {
		for j := range v.Cols {
			v.Set(i, j, f(i, j))
		}
	}
}

// Clone returns a compact row-major copy.
func Clone(v dense.View) dense.View { return New(v.Rows, v.Cols, v.At) }

// Diagonal returns the r×c matrix with d on its diagonal.
func Diagonal(r, c int, d []float64) dense.View {
	v := New(r, c, func(int, int) float64 { return 0 })
	for i, x := range d {
		v.Set(i, i, x)
	}
	return v
}

// Identity returns the identity of order n.
func Identity(n int) dense.View {
	v := Diagonal(n, n, nil)
	for i := range n {
		v.Set(i, i, 1)
	}
	return v
}

// In reports whether element (i, j) belongs to the part.
func In(part dense.Part, i, j int) bool {
	return part == dense.All || i == j || (j > i) == (part == dense.Upper)
}

// Keep returns a copy of v with the given value outside the part.
func Keep(v dense.View, part dense.Part, outside float64) dense.View {
	c := Clone(v)
	Blank(c, part, outside)
	return c
}

// Blank sets the elements of v outside the part.
func Blank(v dense.View, part dense.Part, outside float64) {
	Fill(v, func(i, j int) float64 {
		if In(part, i, j) {
			return v.At(i, j)
		}
		return outside
	})
}

// Mul returns the product of the factors.
func Mul(a dense.View, more ...dense.View) dense.View {
	for _, b := range more {
		rows, cols := Clone(a), Clone(b.T())
		a = New(a.Rows, b.Cols, func(i, j int) (sum float64) {
			y := cols.Row(j)
			for k, x := range rows.Row(i) {
				sum += x * y[k]
			}
			return sum
		})
	}
	return a
}

// MaxAbs returns the largest magnitude in v.
func MaxAbs(v dense.View) (top float64) {
	for i := range v.Rows {
		for j := range v.Cols {
			top = max(top, math.Abs(v.At(i, j)))
		}
	}
	return top
}

// Close fails the test unless got is within tol of want, with NaN in the same places.
func Close(t testing.TB, what string, got, want dense.View, tol float64) {
	t.Helper()
	for i := range want.Rows {
		for j := range want.Cols {
			g, w := got.At(i, j), want.At(i, j)
			if !(math.Abs(g-w) <= tol || g == w || math.IsNaN(g) && math.IsNaN(w)) {
				t.Fatalf("%s: element (%d, %d) is %v, want %v within %.2g", what, i, j, g, w, tol)
			}
		}
	}
}

// PaddingIntact fails the test if the padding of a matrix from Source was written.
func PaddingIntact(t testing.TB, what string, v dense.View) {
	t.Helper()
	for i, x := range v.Data {
		if !v.Empty() && i%v.RS >= v.Cols && !math.IsNaN(x) {
			t.Fatalf("%s: padding at index %d was overwritten with %v", what, i, x)
		}
	}
}
