// Package args checks the arguments of BLAS and LAPACK calls, and turns them
// into views. Misuse panics with a message that names the argument.
package args

import (
	"math/bits"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
)

// Fail panics with the given cause.
func Fail(cause, name string) { panic("ballast: " + cause + " " + name) }

// Size checks that a dimension is not negative.
func Size(name string, n int) {
	if n < 0 {
		Fail("negative size", name)
	}
}

// Trans reports whether t asks for the transpose.
func Trans(t blas.Transpose) bool {
	if t != blas.NoTrans && t != blas.Trans && t != blas.ConjTrans {
		panic("ballast: illegal transpose")
	}
	return t != blas.NoTrans
}

// Part returns the triangle that ul names.
func Part(ul blas.Uplo) dense.Part {
	switch ul {
	case blas.Upper:
		return dense.Upper
	case blas.Lower:
		return dense.Lower
	}
	panic("ballast: illegal triangle")
}

// Right reports whether s is the right side.
func Right(s blas.Side) bool {
	if s != blas.Left && s != blas.Right {
		panic("ballast: illegal side")
	}
	return s == blas.Right
}

// Unit reports whether d is a unit diagonal.
func Unit(d blas.Diag) bool {
	if d != blas.Unit && d != blas.NonUnit {
		panic("ballast: illegal diagonal")
	}
	return d == blas.Unit
}

// Stride checks the stride of a matrix with c columns.
func Stride(name string, c, stride int) {
	if stride < max(1, c) {
		Fail("bad leading dimension of", name)
	}
}

// Fits reports whether a slice of the given length has room for r rows of c
// elements, stride apart. r and c are positive.
func Fits(r, c, length, stride int) bool {
	hi, lo := bits.Mul(uint(r-1), uint(stride))
	return hi == 0 && length >= c && lo <= uint(length-c)
}

// Holds is Fits for the slice a.
func Holds(r, c int, a []float64, stride int) bool { return Fits(r, c, len(a), stride) }

// Length checks that a holds an r×c matrix, if that has any element.
func Length[F dense.Float](name string, r, c int, a []F, stride int) {
	if r > 0 && c > 0 && !Fits(r, c, len(a), stride) {
		Fail("insufficient length of", name)
	}
}

// Matrix checks the sizes, stride and length of a matrix, and returns its view.
func Matrix[F dense.Float](name string, r, c int, a []F, stride int) dense.ViewOf[F] {
	checkShape(name, r, c, stride)
	Length(name, r, c, a, stride)
	return dense.RowMajor(r, c, a, stride)
}

// Triangle is Matrix for a triangle of order n.
func Triangle[F dense.Float](name string, ul blas.Uplo, d blas.Diag, n int, a []F, stride int) dense.TriangleOf[F] {
	return dense.TriangleOf[F]{Part: Part(ul), Unit: Unit(d), View: Matrix(name, n, n, a, stride)}
}

// Vector checks the increment and length of a vector of n elements.
func Vector[F dense.Float](name string, n int, x []F, inc int) {
	if inc != 1 || uint(n) > uint(len(x)) {
		stridedVector(name, n, len(x), inc)
	}
}

func stridedVector(name string, n, length, inc int) {
	if inc == 0 {
		Fail("zero increment of", name)
	}
	Size("n", n)
	if n > 0 && !Fits(n, 1, length, max(inc, -inc)) {
		Fail("insufficient length of", name)
	}
}

// AtLeast checks the length of a slice.
func AtLeast(name string, length, need int) {
	if length < need {
		Fail("insufficient length of", name)
	}
}

// Exactly checks the length of a slice.
func Exactly(name string, length, need int) {
	if length != need {
		Fail("bad length of", name)
	}
}

// Query checks a workspace against its minimum, and stores that minimum as the
// best size. It reports whether the call only asks for that.
func Query(work []float64, lwork, minimum int) bool {
	minimum = max(minimum, 1)
	if lwork < minimum && lwork != -1 {
		Fail("insufficient declared length of", "work")
	}
	AtLeast("work", len(work), max(1, lwork))
	work[0] = float64(minimum)
	return lwork == -1
}

// Shape is Matrix without the check of the length, for a call that may be a
// workspace query or have nothing to do.
func Shape(name string, r, c int, a []float64, stride int) dense.View {
	checkShape(name, r, c, stride)
	return dense.RowMajor(r, c, a, stride)
}

func checkShape(name string, r, c, stride int) {
	if r < 0 || c < 0 {
		Fail("negative size of", name)
	}
	Stride(name, c, stride)
}

// Filled checks the length of a matrix from Shape.
func Filled(name string, v dense.View) { Length(name, v.Rows, v.Cols, v.Data, v.RS) }

// Tridiagonal checks the diagonal and off-diagonal of a matrix of order n.
func Tridiagonal(n int, d, e []float64) {
	Size("n", n)
	AtLeast("d", len(d), n)
	AtLeast("e", len(e), n-1)
}
