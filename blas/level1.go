package blas

import (
	"math"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// short is the length below which a plain loop beats the call of a kernel.
const short = 8

// pair checks two vectors, and returns the indices of their first elements.
func pair[F dense.Float](n int, x []F, incX int, y []F, incY int) (ix, iy int) {
	args.Vector("x", n, x, incX)
	args.Vector("y", n, y, incY)
	return max(0, (1-n)*incX), max(0, (1-n)*incY)
}

// contiguous reports whether two vectors are valid and have increments of 1. Unlike
// pair it is inlined, which a short call notices.
func contiguous(n, lenX, incX, lenY, incY int) bool {
	return incX == 1 && incY == 1 && uint(n) <= uint(min(lenX, lenY))
}

func (b *routines[F]) dot(n int, x []F, incX int, y []F, incY int) F {
	var ix, iy int
	if !contiguous(n, len(x), incX, len(y), incY) {
		ix, iy = pair(n, x, incX, y, incY)
	} else if n >= short {
		return b.k.Dot(x[:n], y)
	}
	var s0, s1 float64 // long sums in float32 would lose more than the kernel's lanes do
	for ; n >= 2; n, ix, iy = n-2, ix+2*incX, iy+2*incY {
		s0 += float64(x[ix]) * float64(y[iy])
		s1 += float64(x[ix+incX]) * float64(y[iy+incY])
	}
	if n == 1 {
		s0 += float64(x[ix]) * float64(y[iy])
	}
	return F(s0 + s1)
}

func (b *routines[F]) axpy(n int, alpha F, x []F, incX int, y []F, incY int) {
	var ix, iy int
	if !contiguous(n, len(x), incX, len(y), incY) {
		ix, iy = pair(n, x, incX, y, incY)
	} else if n >= short && alpha != 0 {
		b.k.Axpy(y, alpha, x[:n])
		return
	}
	for ; n > 0 && alpha != 0; n, ix, iy = n-1, ix+incX, iy+incY {
		y[iy] += alpha * x[ix]
	}
}

func (b *routines[F]) assign(n int, x []F, incX int, y []F, incY int) {
	if contiguous(n, len(x), incX, len(y), incY) {
		copy(y, x[:n])
		return
	}
	ix, iy := pair(n, x, incX, y, incY)
	for ; n > 0; n, ix, iy = n-1, ix+incX, iy+incY {
		y[iy] = x[ix]
	}
}

func (b *routines[F]) swap(n int, x []F, incX int, y []F, incY int) {
	var ix, iy int
	if !contiguous(n, len(x), incX, len(y), incY) {
		ix, iy = pair(n, x, incX, y, incY)
	} else if n >= short {
		b.k.Swap(x[:n], y)
		return
	}
	for ; n > 0; n, ix, iy = n-1, ix+incX, iy+incY {
		x[ix], y[iy] = y[iy], x[ix]
	}
}

func (b *routines[F]) rot(n int, x []F, incX int, y []F, incY int, c, s F) {
	var ix, iy int
	if !contiguous(n, len(x), incX, len(y), incY) {
		ix, iy = pair(n, x, incX, y, incY)
	} else if n >= short {
		b.k.Rotate(x[:n], y, c, s)
		return
	}
	for ; n > 0; n, ix, iy = n-1, ix+incX, iy+incY {
		x[ix], y[iy] = c*x[ix]+s*y[iy], c*y[iy]-s*x[ix]
	}
}

func (b *routines[F]) scal(n int, alpha F, x []F, incX int) {
	if incX < 0 {
		return
	}
	args.Vector("x", n, x, incX)
	switch {
	case incX == 1 && n >= short && alpha != 0:
		b.k.Scale(x, alpha, x[:n])
	case incX == 1 && alpha == 0:
		clear(x[:n])
	case alpha == 0:
		for i := range n {
			x[i*incX] = 0
		}
	default:
		for i := range n {
			x[i*incX] *= alpha
		}
	}
}

func (b *routines[F]) asum(n int, x []F, incX int) (sum F) {
	args.Size("n", n)
	if incX < 0 {
		return 0
	}
	args.Vector("x", n, x, incX)
	if incX == 1 && n >= short {
		return b.k.SumAbs(x[:n])
	}
	for i := range n {
		sum += F(math.Abs(float64(x[i*incX])))
	}
	return sum
}

func (b *routines[F]) iamax(n int, x []F, incX int) int {
	if incX < 0 {
		return -1
	}
	args.Vector("x", n, x, incX)
	if n == 0 {
		return -1
	}
	if incX == 1 && n >= 4*short && !math.IsNaN(float64(x[0])) {
		return b.e.largest(x[:n])
	}
	best, top := 0, math.Abs(float64(x[0]))
	for i := 1; i < n; i++ {
		if v := math.Abs(float64(x[i*incX])); v > top {
			best, top = i, v
		}
	}
	return best
}

func (b *routines[F]) nrm2(n int, x []F, incX int) F {
	if incX < 0 {
		return 0
	}
	args.Vector("x", n, x, incX)
	var sum F
	if n < short {
		for i := range n {
			sum += x[i*incX] * x[i*incX]
		}
	} else if incX == 1 {
		sum = b.k.Dot(x[:n], x)
	} else {
		sum = b.dot(n, x, incX, x, incX)
	}
	if trusted(sum) {
		return F(math.Sqrt(float64(sum)))
	}
	xs, held := strided[F]{x, n, incX}.gather()
	norm := b.e.scaledNorm(xs)
	held.Release()
	return F(norm)
}
