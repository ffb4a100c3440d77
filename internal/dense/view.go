// Package dense holds the operand types that kernels, blas and lapack pass to
// each other, and the scratch memory that they share.
package dense

import "github.com/ballast/ballast/internal/dense/layout"

// Float is an element of either precision.
type Float = layout.Float

// A name that ends in Of takes the type of the elements.
type (
	// ViewOf is a matrix with two strides.
	ViewOf[F Float] = layout.View[F]
	// PanelsOf is a matrix as the kernels take it.
	PanelsOf[F Float] = layout.Panels[F]
)

// The plain names are for float64.
type (
	View     = ViewOf[float64]
	Panels   = PanelsOf[float64]
	Triangle = TriangleOf[float64]
	Product  = ProductOf[float64]
	Scratch  = ScratchOf[float64]
)

// RowMajor views a as an r×c matrix in gonum's storage.
func RowMajor[F Float](r, c int, a []F, stride int) ViewOf[F] {
	return ViewOf[F]{Data: a, Rows: r, Cols: c, RS: stride, CS: 1}
}

// Part names the elements of a matrix that an operation may touch.
type Part int8

// The triangles include the diagonal.
const (
	All Part = iota
	Upper
	Lower
)

// T returns the same elements, as a part of the transposed matrix.
func (p Part) T() Part {
	switch p {
	case Upper:
		return Lower
	case Lower:
		return Upper
	}
	return All
}

// Span returns the columns from lo to hi-1 that p has in row i of n columns.
func (p Part) Span(i, n int) (lo, hi int) {
	switch p {
	case Upper:
		return max(0, min(i, n)), n
	case Lower:
		return 0, max(0, min(i+1, n))
	}
	return 0, n
}

// TriangleOf is a square triangular matrix. The other triangle of its view, and
// the diagonal if Unit is set, may hold anything.
type TriangleOf[F Float] struct {
	layout.View[F]
	Part Part
	Unit bool
}

// T returns the transpose, which shares the data.
func (t TriangleOf[F]) T() TriangleOf[F] { return TriangleOf[F]{t.View.T(), t.Part.T(), t.Unit} }

// Singular reports whether t has a zero on its diagonal.
func (t TriangleOf[F]) Singular() bool {
	for i := 0; i < t.Rows && !t.Unit; i++ {
		if t.At(i, i) == 0 {
			return true
		}
	}
	return false
}

// Block returns the diagonal block of rows and columns i to end-1.
func (t TriangleOf[F]) Block(i, end int) TriangleOf[F] {
	return TriangleOf[F]{t.Sub(i, i, end-i, end-i), t.Part, t.Unit}
}

// CeilDiv returns n/d, rounded up.
func CeilDiv(n, d int) int { return (n + d - 1) / d }

// RoundUp returns the least multiple of d that is at least n.
func RoundUp(n, d int) int { return CeilDiv(n, d) * d }

// Share returns the bounds of piece i when n is cut into nearly equal pieces at
// multiples of unit.
func Share(i, pieces, n, unit int) (lo, hi int) {
	units := CeilDiv(n, unit)
	each, extra := units/pieces, units%pieces
	lo = i*each + min(i, extra)
	hi = (i+1)*each + min(i+1, extra)
	return min(lo*unit, n), min(hi*unit, n)
}

// Pieces returns the number of partial sums into which threads divide a matrix-vector product of order n. It is a power
// of two, as the number of cores usually is. Clearing and adding them costs about 2% of the product.
func Pieces(n int) int {
	switch {
	case n < 1000:
		return 2
	case n < 1500:
		return 4
	case n < 2100:
		return 8
	case n < 6000:
		return 16
	}
	return 32
}
