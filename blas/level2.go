package blas

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// vector checks a vector argument.
func vector[F dense.Float](name string, n int, x []F, inc int) strided[F] {
	args.Vector(name, n, x, inc)
	return strided[F]{x, n, inc}
}

// checkRectangle checks the m×n matrix of a level 2 call and the increments of
// its vectors. It reports whether there is anything to do.
func checkRectangle[F dense.Float](m, n int, a []F, lda, incX, incY int) bool {
	args.Size("m", m)
	args.Size("n", n)
	args.Stride("a", n, lda)
	if incX == 0 || incY == 0 {
		args.Fail("zero increment of", "x or y")
	}
	args.Length("a", m, n, a, lda)
	return m > 0 && n > 0
}

func (b *routines[F]) gemv(tA blas.Transpose, m, n int, alpha F, a []F, lda int, x []F, incX int, beta F, y []F, incY int) {
	trans := args.Trans(tA)
	if !checkRectangle(m, n, a, lda, incX, incY) {
		return
	}
	if incX == 1 && incY == 1 && alpha != 0 && m|n < 128 && min(m, n) >= short-1 {
		var stored dense.ViewOf[F]
		stored.Data, stored.Rows, stored.Cols, stored.RS, stored.CS = a, m, n, lda, 1
		b.e.smallGemv(trans, alpha, &stored, x, beta, y)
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
	b.e.gemvStrided(alpha, dense.ViewOf[F]{Data: a, Rows: m, Cols: n, RS: rs, CS: cs}, strided[F]{x, n, incX}, beta, strided[F]{y, m, incY})
}

// symmetricPart checks a symmetric argument, and returns its stored triangle.
func symmetricPart[F dense.Float](ul blas.Uplo, n int, a []F, lda int) dense.Part {
	checkRectangle(n, n, a, lda, 1, 1)
	return args.Part(ul)
}

func (b *routines[F]) symv(ul blas.Uplo, n int, alpha F, a []F, lda int, x []F, incX int, beta F, y []F, incY int) {
	part := symmetricPart(ul, n, a, lda)
	args.Vector("x", n, x, incX)
	args.Vector("y", n, y, incY)
	xv, yv := strided[F]{x, n, incX}, strided[F]{y, n, incY}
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
	b.e.Symv(alpha, dense.TriangleOf[F]{View: dense.RowMajor(n, n, a, lda), Part: part}, xs, beta, ys)
	yv.scatter(yHeld)
	xHeld.Release()
}

// triangle checks a triangular argument, and applies op.
func triangle[F dense.Float](ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []F, lda int) dense.TriangleOf[F] {
	t := args.Triangle("a", ul, d, n, a, lda)
	if args.Trans(tA) {
		t.RS, t.CS, t.Part = 1, lda, t.Part.T()
	}
	return t
}

func (b *routines[F]) trsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []F, lda int, x []F, incX int) {
	t := triangle(ul, tA, d, n, a, lda)
	if xv := vector("x", n, x, incX); incX == 1 && n <= scalarOrder {
		solveSmall(&t, 0, n, x)
	} else {
		b.e.trsvStrided(t, xv)
	}
}

func (b *routines[F]) trmv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []F, lda int, x []F, incX int) {
	t := triangle(ul, tA, d, n, a, lda)
	if xv := vector("x", n, x, incX); incX == 1 && n <= scalarOrder {
		multiplySmall(&t, 0, n, x)
	} else {
		b.e.trmvStrided(t, xv)
	}
}

func (b *routines[F]) ger(m, n int, alpha F, x []F, incX int, y []F, incY int, a []F, lda int) {
	if !plain(m, n, len(a), lda) && !checkRectangle(m, n, a, lda, incX, incY) {
		return
	}
	args.Vector("x", m, x, incX)
	args.Vector("y", n, y, incY)
	if m|n >= 2*short || incX < 0 || incY < 0 || alpha == 0 {
		b.addOuter(alpha, strided[F]{x, m, incX}, strided[F]{y, n, incY}, a, lda, dense.All)
		return
	}
	var ys [2 * short]F
	for j := range n {
		ys[j] = y[j*incY]
	}
	for i := range m {
		axpyLoop(a[i*lda:][:n], alpha*x[i*incX], ys[:n])
	}
}

func (b *routines[F]) syr(ul blas.Uplo, n int, alpha F, x []F, incX int, a []F, lda int) {
	part := symmetricPart(ul, n, a, lda)
	xv := vector("x", n, x, incX)
	b.addOuter(alpha, xv, xv, a, lda, part)
}

func (b *routines[F]) syr2(ul blas.Uplo, n int, alpha F, x []F, incX int, y []F, incY int, a []F, lda int) {
	part := symmetricPart(ul, n, a, lda)
	xv, yv := vector("x", n, x, incX), vector("y", n, y, incY)
	b.addOuter(alpha, xv, yv, a, lda, part)
	b.addOuter(alpha, yv, xv, a, lda, part)
}

// addOuter adds alpha·x·y′ to a part of A.
func (b *routines[F]) addOuter(alpha F, x, y strided[F], a []F, lda int, part dense.Part) {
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
	var p dense.GemmOf[F]
	p.M, p.N, p.K, p.Alpha, p.Beta, p.Part = x.n, y.n, 1, alpha, 1, part
	p.A, p.B, p.C, p.LDA, p.LDB, p.LDC = xs, ys, a, 1, y.n, lda
	switch {
	case y.n >= 256: // a row at a time streams better than a tile at a time
		threads := b.e.streamThreads(x.n, y.n/2) // writing to rows in another cache costs more than reading them
		b.e.loops.outer.Run(threads, threads, outerJob[F]{b.e, alpha, xs, ys, dense.RowMajor(x.n, y.n, a, lda), part, threads})
	case !b.k.Small(&p):
		b.e.GemmPart(alpha, asColumn(xs), asRow(ys), 1, dense.RowMajor(x.n, y.n, a, lda), part)
	}
	xHeld.Release()
	yHeld.Release()
}
