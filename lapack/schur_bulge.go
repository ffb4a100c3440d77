package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/kernels"
)

// shiftPair is two shifts: first + i·imag and second - i·imag. Either they are real,
// or first and second are equal.
type shiftPair struct{ first, second, imag float64 }

// exceptionalShifts returns shifts near diagonal element i that are no eigenvalue of
// anything, to break a cycle. Their distance is the size of the subdiagonal in rows k and k+1.
func (s *schur) exceptionalShifts(i, k int) shiftPair {
	size := math.Abs(s.h.At(k, k-1)) + math.Abs(s.h.At(k+1, k))
	centre := s.h.At(i, i) + 0.75*size
	return shiftPair{centre, centre, math.Sqrt(1-0.75*0.75) * size}
}

// firstColumn returns a multiple of the first column of (H - σ₁)(H - σ₂), for the H
// that starts at row k and has at least three.
func (p shiftPair) firstColumn(h *dense.View, k int) (x, y, z float64) {
	corner, below := h.At(k, k), h.At(k+1, k)
	scale := unitScale(math.Abs(corner-p.second) + p.imag + math.Abs(below))
	below *= scale
	x = below*h.At(k, k+1) + (corner-p.first)*((corner-p.second)*scale) + p.imag*(p.imag*scale)
	return x, below * ((corner - p.first) + (h.At(k+1, k+1) - p.second)), below * h.At(k+2, k+1)
}

// shortReflector is I - tau·v·v′ with v = (1, v1, v2), or (1, v1) if its order is 2.
type shortReflector struct {
	v1, v2, tau float64
	order       int
}

// newShortReflector returns the reflector that takes (x, y, z) to (beta, 0, 0).
func newShortReflector(x, y, z float64, order int) (r shortReflector, beta float64) {
	if y == 0 && z == 0 {
		return shortReflector{order: order}, x
	}
	sum, unscale := x*x+y*y+z*z, 1.0
	if !(sum > 0x1p-900 && sum < 0x1p1000) {
		scale := unitScale(max(math.Abs(x), math.Abs(y), math.Abs(z)))
		x, y, z, unscale = x*scale, y*scale, z*scale, 1/scale
		sum = x*x + y*y + z*z
	}
	beta = -math.Copysign(math.Sqrt(sum), x)
	return shortReflector{y / (x - beta), z / (x - beta), (beta - x) / beta, order}, beta * unscale
}

// onRows applies r to the rows of a from i on, in columns lo to hi-1.
func (r shortReflector) onRows(k *kernels.Set, a *dense.View, i, lo, hi int) {
	if r.order == 3 {
		k.Reflect(a.Data[i*a.RS+lo:], a.RS, hi-lo, r.v1, r.v2, r.tau)
		return
	}
	x, y := a.Row(i)[lo:hi], a.Row(i + 1)[lo:hi]
	for j := range x {
		sum := r.tau * (x[j] + r.v1*y[j])
		x[j] -= sum
		y[j] -= sum * r.v1
	}
}

// onColumns applies r to the columns of a from j on, in rows lo to hi-1.
func (r shortReflector) onColumns(k *kernels.Set, a *dense.View, j, lo, hi int) {
	if r.order == 3 {
		k.ReflectColumns(a.Data[lo*a.RS+j:], a.RS, hi-lo, r.v1, r.v2, r.tau)
		return
	}
	for i := lo; i < hi; i++ {
		x := a.Data[i*a.RS+j:][:2]
		sum := r.tau * (x[0] + r.v1*x[1])
		x[0] -= sum
		x[1] -= sum * r.v1
	}
}

// moveBulge applies the reflector for rows k to k+2 of the active block, within the rows and
// columns of the extent, and returns it. At the block's first row it makes a bulge from
// the shifts. Further down it clears the bulge from column k-1, which leaves one in column k.
func (s *schur) moveBulge(k int, shifts shiftPair, active, extent span) shortReflector {
	h, order := &s.h, min(3, active.hi-k)
	var r shortReflector
	if k == active.lo {
		x, y, z := shifts.firstColumn(h, k)
		r, _ = newShortReflector(x, y, z, order)
	} else {
		column := h.Data[k*h.RS+k-1:]
		var z float64
		if order == 3 {
			z, column[2*h.RS] = column[2*h.RS], 0
		}
		r, column[0] = newShortReflector(column[0], column[h.RS], z, order)
		column[h.RS] = 0
	}
	r.onRows(s.l.k, h, k, k, extent.hi)
	r.onColumns(s.l.k, h, k, extent.lo, min(k+4, active.hi))
	return r
}
