package blas

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// vector checks a vector argument.
func vector(name string, n int, x []float64, inc int) strided {
	args.Vector(name, n, x, inc)
	return strided{x, n, inc}
}

// checkRectangle checks the m×n matrix of a level 2 call and the increments of
// its vectors. It reports whether there is anything to do.
func checkRectangle(m, n int, a []float64, lda, incX, incY int) bool {
	args.Size("m", m)
	args.Size("n", n)
	args.Stride("a", n, lda)
	if incX == 0 || incY == 0 {
		args.Fail("zero increment of", "x or y")
	}
	args.Length("a", m, n, a, lda)
	return m > 0 && n > 0
}

// Dgemv sets y = alpha·op(A)·x + beta·y.
func (b *Implementation) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	trans := args.Trans(tA)
	if !checkRectangle(m, n, a, lda, incX, incY) {
		return
	}
	rs, cs := lda, 1
	if trans {
		m, n, rs, cs = n, m, 1, lda
	}
	args.Vector("x", n, x, incX)
	args.Vector("y", m, y, incY)
	if m|n < short && m*n <= tinyProduct && incX > 0 && incY > 0 && alpha != 0 {
		for i := range m {
			var sum float64
			for j := range n {
				sum += a[i*rs+j*cs] * x[j*incX]
			}
			y[i*incY] = blend(alpha, sum, beta, y[i*incY])
		}
		return
	}
	view := dense.View{Data: a, Rows: m, Cols: n, RS: rs, CS: cs}
	b.e.gemvStrided(alpha, view, strided{x, n, incX}, beta, strided{y, m, incY})
}

// Dsymv sets y = alpha·A·x + beta·y for a symmetric A.
func (b *Implementation) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	t := args.Triangle("a", ul, blas.NonUnit, n, a, lda)
	xv, yv := vector("x", n, x, incX), vector("y", n, y, incY)
	xs, xHeld := xv.gather()
	ys, yHeld := yv.gather()
	b.e.Symv(alpha, t, xs, beta, ys)
	yv.scatter(yHeld)
	xHeld.Release()
}

// triangle checks a triangular argument, and applies op.
func triangle(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int) dense.Triangle {
	t := args.Triangle("a", ul, d, n, a, lda)
	if args.Trans(tA) {
		t.RS, t.CS, t.Part = 1, lda, t.Part.T()
	}
	return t
}

// Dtrsv overwrites x with op(A)⁻¹x for a triangular A.
func (b *Implementation) Dtrsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	t := triangle(ul, tA, d, n, a, lda)
	if xv := vector("x", n, x, incX); incX == 1 && n <= scalarOrder {
		solveSmall(&t, 0, n, x)
	} else {
		b.e.trsvStrided(t, xv)
	}
}

// Dtrmv overwrites x with op(A)·x for a triangular A.
func (b *Implementation) Dtrmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	t := triangle(ul, tA, d, n, a, lda)
	if xv := vector("x", n, x, incX); incX == 1 && n <= scalarOrder {
		multiplySmall(&t, 0, n, x)
	} else {
		b.e.trmvStrided(t, xv)
	}
}

// Dger adds alpha·x·y′ to A.
func (b *Implementation) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	if checkRectangle(m, n, a, lda, incX, incY) {
		b.addOuter(alpha, vector("x", m, x, incX), vector("y", n, y, incY), a, lda, dense.All)
	}
}

// Dsyr adds alpha·x·x′ to a symmetric A.
func (b *Implementation) Dsyr(ul blas.Uplo, n int, alpha float64, x []float64, incX int, a []float64, lda int) {
	part := args.Triangle("a", ul, blas.NonUnit, n, a, lda).Part
	xv := vector("x", n, x, incX)
	b.addOuter(alpha, xv, xv, a, lda, part)
}

// Dsyr2 adds alpha·(x·y′ + y·x′) to a symmetric A.
func (b *Implementation) Dsyr2(ul blas.Uplo, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	part := args.Triangle("a", ul, blas.NonUnit, n, a, lda).Part
	xv, yv := vector("x", n, x, incX), vector("y", n, y, incY)
	b.addOuter(alpha, xv, yv, a, lda, part)
	b.addOuter(alpha, yv, xv, a, lda, part)
}

// addOuter adds alpha·x·y′ to a part of A.
func (b *Implementation) addOuter(alpha float64, x, y strided, a []float64, lda int, part dense.Part) {
	if alpha == 0 {
		return
	}
	if x.n|y.n < short {
		ix, iy := x.start(), y.start()
		for i := range x.n {
			lo, hi := part.Span(i, y.n)
			f := alpha * x.data[ix+i*x.inc]
			for j := lo; j < hi; j++ {
				a[i*lda+j] += f * y.data[iy+j*y.inc]
			}
		}
		return
	}
	xs, xHeld := x.gather()
	ys, yHeld := y.gather()
	b.e.GemmPart(alpha, asColumn(xs), asRow(ys), 1, dense.RowMajor(x.n, y.n, a, lda), part)
	xHeld.Release()
	yHeld.Release()
}
