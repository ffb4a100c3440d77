package blas

import (
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Small calls take a few nanoseconds, so their paths copy no view and plan nothing.

// tinyProduct is the number of multiplications up to which plain loops beat gathering the vectors of an outer product.
const tinyProduct = 27

// plain reports whether an r×c matrix is valid, not empty, and so small that its extent
// cannot overflow. Unlike operand it is inlined, which a small call notices.
func plain(r, c, length, stride int) bool {
	return uint((r-1)|(c-1)|stride) < 1<<15 && c <= stride && (r-1)*stride+c <= length
}

// smallTriangular applies a triangle to B, which is not empty, if that is too little
// to repay strips or threads, and reports whether it has.
func (e *engine[F]) smallTriangular(op triangular, t *dense.TriangleOf[F], b *dense.ViewOf[F]) bool {
	const most = 48
	if b.Rows > most || b.Cols > most || b.Cols == 1 || b.CS != 1 || b.Rows*b.RS > e.near {
		return false
	}
	var x dense.PanelsOf[F]
	x.Data, x.RS, x.CS, x.Step = b.Data, b.RS, 1, e.w
	if op == multiplying {
		e.k.Triangular(b, t, &x)
		return true
	}
	var inv [most]F
	if !reciprocals(inv[:b.Rows], t) {
		return false
	}
	e.substitute(t, inv[:], &x, b.Cols)
	return true
}

// axpyLoop adds f·x to y.
func axpyLoop[F dense.Float](y []F, f F, x []F) {
	for j, v := range x[:len(y)] {
		y[j] += f * v
	}
}

// smallGemv is gemv on one thread, for increments of 1 and an alpha that is not 0.
func (e *engine[F]) smallGemv(trans bool, alpha F, a *dense.ViewOf[F], x []F, beta F, y []F) {
	m, n := a.Rows, a.Cols
	if trans {
		m, n = n, m
	}
	args.AtLeast("x", len(x), n)
	args.AtLeast("y", len(y), m)
	e.scaleVector(beta, y[:m])
	if trans {
		e.k.Combine(y, alpha, a, x)
	} else {
		e.k.Dots(y, alpha, a, x)
	}
}

// gemvLoops is gemv for positive increments, an alpha that is not 0, and an
// op(A) with the strides (rs, cs). It takes two elements of y at a time.
func gemvLoops[F dense.Float](m, n int, alpha F, a []F, rs, cs int, x []F, incX int, beta F, y []F, incY int) {
	for i := 0; i < m; i += 2 {
		var s0, s1 F
		next := min(m-1-i, 1) * rs
		for at, ix, j := i*rs, 0, n; j > 0; at, ix, j = at+cs, ix+incX, j-1 {
			s0 += a[at] * x[ix]
			s1 += a[at+next] * x[ix]
		}
		y[i*incY] = dense.Blend(alpha, s0, beta, y[i*incY])
		if i+1 < m {
			y[(i+1)*incY] = dense.Blend(alpha, s1, beta, y[(i+1)*incY])
		}
	}
}

// symvLoops is symv for positive increments and an alpha that is not 0. (rs, cs)
// are the strides that make the stored triangle the upper one.
func symvLoops[F dense.Float](n int, alpha F, a []F, rs, cs int, x strided[F], beta F, y strided[F]) {
	for i := range n {
		var sum F
		for j := range n {
			sum += a[min(i, j)*rs+max(i, j)*cs] * x.data[j*x.inc]
		}
		y.data[i*y.inc] = dense.Blend(alpha, sum, beta, y.data[i*y.inc])
	}
}
