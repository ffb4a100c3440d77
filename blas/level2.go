package blas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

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
	if incY == 1 && incX > 0 && uint(m-1) < 8192 && uint(n-1) < 64 {
		// gonum's narrow kernels win on few or short rows, where ours spend their time on
		// masks. They check the arguments, and clear all of the y that they are given.
		switch narrow := n < short || m*n <= 500; {
		case tA == blas.Trans && narrow && n <= len(y):
			gonum.Implementation{}.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y[:n], 1)
			return
		case tA != blas.NoTrans || m > len(y):
		case narrow && (m|n)&15 != 0:
			gonum.Implementation{}.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y[:m], 1)
			return
		case incX == 1 && alpha != 0 && m <= 64 && lda >= n && n <= len(x) && args.Holds(m, n, a, lda):
			var view dense.View
			view.Data, view.Rows, view.Cols, view.RS, view.CS = a, m, n, lda, 1
			b.e.scaleVector(beta, y[:m])
			b.k.Dots(y, alpha, &view, x)
			return
		}
	}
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
	if m|n < 2*short && incX > 0 && incY > 0 && alpha != 0 {
		gemvLoops(m, n, alpha, a, rs, cs, x, incX, beta, y, incY)
		return
	}
	b.e.gemvStrided(alpha, dense.View{Data: a, Rows: m, Cols: n, RS: rs, CS: cs}, strided{x, n, incX}, beta, strided{y, m, incY})
}

// symmetricPart checks a symmetric argument, and returns its stored triangle.
func symmetricPart(ul blas.Uplo, n int, a []float64, lda int) dense.Part {
	checkRectangle(n, n, a, lda, 1, 1)
	return args.Part(ul)
}

// Dsymv sets y = alpha·A·x + beta·y for a symmetric A.
func (b *Implementation) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	part := symmetricPart(ul, n, a, lda)
	xv, yv := vector("x", n, x, incX), vector("y", n, y, incY)
	if n < short && incX > 0 && incY > 0 && alpha != 0 {
		if part == dense.Upper {
			symvLoops(n, alpha, a, lda, 1, xv, beta, yv)
		} else {
			symvLoops(n, alpha, a, 1, lda, xv, beta, yv)
		}
		return
	}
	xs, xHeld := xv.gather()
	ys, yHeld := yv.gather()
	b.e.Symv(alpha, dense.Triangle{View: dense.RowMajor(n, n, a, lda), Part: part}, xs, beta, ys)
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
	if !checkRectangle(m, n, a, lda, incX, incY) {
		return
	}
	args.Vector("x", m, x, incX)
	args.Vector("y", n, y, incY)
	if m|n >= 2*short || incX < 0 || incY < 0 || alpha == 0 {
		b.addOuter(alpha, strided{x, m, incX}, strided{y, n, incY}, a, lda, dense.All)
		return
	}
	var ys [2 * short]float64
	for j := range n {
		ys[j] = y[j*incY]
	}
	for i := range m {
		axpyLoop(a[i*lda:][:n], alpha*x[i*incX], ys[:n])
	}
}

// Dsyr adds alpha·x·x′ to a symmetric A.
func (b *Implementation) Dsyr(ul blas.Uplo, n int, alpha float64, x []float64, incX int, a []float64, lda int) {
	part := symmetricPart(ul, n, a, lda)
	xv := vector("x", n, x, incX)
	b.addOuter(alpha, xv, xv, a, lda, part)
}

// Dsyr2 adds alpha·(x·y′ + y·x′) to a symmetric A.
func (b *Implementation) Dsyr2(ul blas.Uplo, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	part := symmetricPart(ul, n, a, lda)
	xv, yv := vector("x", n, x, incX), vector("y", n, y, incY)
	b.addOuter(alpha, xv, yv, a, lda, part)
	b.addOuter(alpha, yv, xv, a, lda, part)
}

// addOuter adds alpha·x·y′ to a part of A.
func (b *Implementation) addOuter(alpha float64, x, y strided, a []float64, lda int, part dense.Part) {
	if alpha == 0 {
		return
	}
	if x.n|y.n < short && x.n*y.n <= tinyProduct {
		ix, iy := x.start(), y.start()
		for i := range x.n {
			lo, hi := part.Span(i, y.n)
			f, row, at := alpha*x.data[ix+i*x.inc], a[i*lda+lo:i*lda+hi], iy+lo*y.inc
			for j := range row {
				row[j] += f * y.data[at]
				at += y.inc
			}
		}
		return
	}
	xs, xHeld := x.gather()
	ys, yHeld := y.gather()
	var p dense.Product
	p.Alpha, p.Beta, p.K, p.Part = alpha, 1, 1, part
	p.A.Data, p.A.RS, p.A.CS = xs, x.n, 1
	p.B.Data, p.B.RS, p.B.CS = ys, y.n, 1
	p.C.Data, p.C.Rows, p.C.Cols, p.C.RS, p.C.CS = a, x.n, y.n, lda, 1
	switch {
	case y.n >= 256: // a row at a time streams better than a tile at a time
		threads := b.e.streamThreads(x.n, y.n)
		outerLoop.Run(threads, threads, outerJob{b.e, alpha, xs, ys, p.C, part, threads})
	case !b.e.small(&p):
		b.e.GemmPart(alpha, asColumn(xs), asRow(ys), 1, p.C, part)
	}
	xHeld.Release()
	yHeld.Release()
}
