package blas

import (
	"math"

	"github.com/ballast/ballast/internal/args"
)

// short is the length below which a plain loop beats the call of a kernel.
const short = 8

// pair checks two vectors, and returns the indices of their first elements.
func pair(n int, x []float64, incX int, y []float64, incY int) (ix, iy int) {
	args.Vector("x", n, x, incX)
	args.Vector("y", n, y, incY)
	return max(0, (1-n)*incX), max(0, (1-n)*incY)
}

// Ddot returns x′y.
func (b *Implementation) Ddot(n int, x []float64, incX int, y []float64, incY int) float64 {
	ix, iy := pair(n, x, incX, y, incY)
	if incX == 1 && incY == 1 && n >= short {
		return b.k.Dot(x[:n], y)
	}
	var s0, s1 float64
	for ; n >= 2; n, ix, iy = n-2, ix+2*incX, iy+2*incY {
		s0 += x[ix] * y[iy]
		s1 += x[ix+incX] * y[iy+incY]
	}
	if n == 1 {
		s0 += x[ix] * y[iy]
	}
	return s0 + s1
}

// Daxpy adds alpha·x to y.
func (b *Implementation) Daxpy(n int, alpha float64, x []float64, incX int, y []float64, incY int) {
	ix, iy := pair(n, x, incX, y, incY)
	switch {
	case alpha == 0:
	case incX == 1 && incY == 1 && n >= short:
		b.k.Axpy(y, alpha, x[:n])
	default:
		for ; n > 0; n, ix, iy = n-1, ix+incX, iy+incY {
			y[iy] += alpha * x[ix]
		}
	}
}

// Dcopy sets y to x.
func (b *Implementation) Dcopy(n int, x []float64, incX int, y []float64, incY int) {
	ix, iy := pair(n, x, incX, y, incY)
	if incX == 1 && incY == 1 {
		copy(y, x[:n])
		return
	}
	for ; n > 0; n, ix, iy = n-1, ix+incX, iy+incY {
		y[iy] = x[ix]
	}
}

// Dswap exchanges x and y.
func (b *Implementation) Dswap(n int, x []float64, incX int, y []float64, incY int) {
	ix, iy := pair(n, x, incX, y, incY)
	if incX == 1 && incY == 1 && n >= short {
		b.k.Swap(x[:n], y)
		return
	}
	for ; n > 0; n, ix, iy = n-1, ix+incX, iy+incY {
		x[ix], y[iy] = y[iy], x[ix]
	}
}

// Drot replaces x and y by c·x + s·y and c·y - s·x.
func (b *Implementation) Drot(n int, x []float64, incX int, y []float64, incY int, c, s float64) {
	ix, iy := pair(n, x, incX, y, incY)
	if incX == 1 && incY == 1 && n >= short {
		b.k.Rotate(x[:n], y, c, s)
		return
	}
	for ; n > 0; n, ix, iy = n-1, ix+incX, iy+incY {
		x[ix], y[iy] = c*x[ix]+s*y[iy], c*y[iy]-s*x[ix]
	}
}

// Dscal multiplies x by alpha; 0 clears it. It does nothing if incX is negative.
func (b *Implementation) Dscal(n int, alpha float64, x []float64, incX int) {
	if incX < 0 {
		return
	}
	args.Vector("x", n, x, incX)
	switch {
	case incX == 1 && n >= short:
		b.e.scaleVector(alpha, x[:n])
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

// Dasum returns Σ|x[i]|, or 0 if incX is negative.
func (b *Implementation) Dasum(n int, x []float64, incX int) (sum float64) {
	args.Size("n", n)
	if incX < 0 {
		return 0
	}
	args.Vector("x", n, x, incX)
	if incX == 1 && n >= short {
		return b.k.SumAbs(x[:n])
	}
	for i := range n {
		sum += math.Abs(x[i*incX])
	}
	return sum
}

// Idamax returns the first index of the largest |x[i]|, or -1 if n is 0 or incX
// is negative. A NaN is passed over, unless it is the first element.
func (b *Implementation) Idamax(n int, x []float64, incX int) int {
	if incX < 0 {
		return -1
	}
	args.Vector("x", n, x, incX)
	if n == 0 {
		return -1
	}
	if incX == 1 && n >= 4*short && !math.IsNaN(x[0]) {
		return b.e.Largest(x[:n])
	}
	best, top := 0, math.Abs(x[0])
	for i := 1; i < n; i++ {
		if v := math.Abs(x[i*incX]); v > top {
			best, top = i, v
		}
	}
	return best
}

// Dnrm2 returns ‖x‖ without overflow or underflow on the way, or 0 if incX is negative.
func (b *Implementation) Dnrm2(n int, x []float64, incX int) float64 {
	if incX < 0 {
		return 0
	}
	args.Vector("x", n, x, incX)
	var sum float64
	if n < short {
		for i := range n {
			sum += x[i*incX] * x[i*incX]
		}
	} else {
		sum = b.Ddot(n, x, incX, x, incX)
	}
	if trusted(sum) {
		return math.Sqrt(sum)
	}
	xs, held := strided{x, n, incX}.gather()
	norm := b.e.scaledNorm(xs)
	held.Release()
	return norm
}
