package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// In a matrix scaled by highScale, these bounds keep a back-substitution from overflowing.
const (
	leastPivot     = 0x1p-470
	largestElement = 0x1p40
)

// triangularVectors sets the rows of x to the eigenvectors of h for its rows from first
// on, a complex one as its real and imaginary parts. They end where x's columns do. It
// solves a block of rows for all of them, from the bottom up, after one matrix product
// has brought in the elements below that block.
func (s *schur) triangularVectors(x dense.View, first int) {
	x.Zero()
	for hi := x.Cols; hi > 0; {
		rows := span{s.boundary(hi - substitutionBlock), hi}
		begun := x.RowRange(max(hi-first, 0), x.Rows)
		s.l.e.Gemm(-1, begun.ColRange(hi, x.Cols), s.h.Sub(rows.lo, hi, hi-rows.lo, x.Cols-hi).T(), 0, begun.ColRange(rows.lo, hi))
		for k := max(first, rows.lo); k < x.Cols; {
			end := s.boundary(k + 1)
			if end == k+1 {
				s.substituteReal(x.Row(k - first)[:end], rows)
			} else {
				s.substituteComplex(x.Row(k - first)[:end], x.Row(k + 1 - first)[:end], rows)
			}
			k = end
		}
		hi = rows.lo
	}
}

// substituteReal solves the given rows of (H - λ)·x = 0, for the λ in the row at which x
// ends. Those elements of x come in as the right-hand side from the later rows.
func (s *schur) substituteReal(x []float64, rows span) {
	h, k := &s.h, len(x)-1
	value, hi := h.At(k, k), min(rows.hi, len(x))
	least := max(ulp*math.Abs(value), leastPivot)
	if k < rows.hi {
		x[k] = 1
	}
	for end := min(hi, k); end > rows.lo; {
		i := end - s.blockBefore(end)
		for r := i; r < end; r++ {
			x[r] -= s.l.k.Dot(h.Row(r)[end:hi], x[end:])
		}
		if i+1 == end {
			pivot := h.At(i, i) - value
			if math.Abs(pivot) < least {
				pivot = least
			}
			x[i] /= pivot
		} else {
			first, second := blockAt(h, i).solveShifted(complex(value, 0), complex(x[i], 0), complex(x[i+1], 0), least)
			x[i], x[i+1] = real(first), real(second)
		}
		if size := math.Abs(x[i]) + math.Abs(x[end-1]); size > largestElement {
			s.l.k.Scale(x, unitScale(size), x)
		}
		end = i
	}
}

// substituteComplex is substituteReal for the first eigenvalue of the 2×2 block at which re and im end.
func (s *schur) substituteComplex(re, im []float64, rows span) {
	h, k := &s.h, len(re)-2
	own, hi := blockAt(h, k), min(rows.hi, len(re))
	value := complex(own.a, own.coupling())
	least := max(ulp*magnitude(value), leastPivot)
	switch {
	case k >= rows.hi:
	case math.Abs(own.b) >= math.Abs(own.c):
		re[k], im[k+1] = 1, imag(value)/own.b
	default:
		re[k], im[k+1] = -imag(value)/own.c, 1
	}
	side := func(i, from int) complex128 {
		row, x, y := h.Row(i)[from:hi], re[i], im[i]
		solvedRe, solvedIm := re[from:][:len(row)], im[from:][:len(row)]
		for j, t := range row {
			x -= t * solvedRe[j]
			y -= t * solvedIm[j]
		}
		return complex(x, y)
	}
	for end := min(hi, k); end > rows.lo; {
		i := end - s.blockBefore(end)
		var first, last complex128
		if i+1 == end {
			first = side(i, end) * reciprocal(complex(h.At(i, i), 0)-value, least)
			last = first
		} else {
			first, last = blockAt(h, i).solveShifted(value, side(i, end), side(i+1, end), least)
		}
		re[i], im[i], re[end-1], im[end-1] = real(first), imag(first), real(last), imag(last)
		if size := magnitude(first) + magnitude(last); size > largestElement {
			s.l.k.Scale(re, unitScale(size), re)
			s.l.k.Scale(im, unitScale(size), im)
		}
		end = i
	}
}

func magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// reciprocal returns that of a pivot, or of least if the pivot is smaller.
func reciprocal(pivot complex128, least float64) complex128 {
	size := magnitude(pivot)
	if size < least {
		return complex(1/least, 0)
	}
	scale := unitScale(size)
	x, y := real(pivot)*scale, imag(pivot)*scale
	f := scale / (x*x + y*y)
	return complex(x*f, -y*f)
}

// solveShifted solves (M - shift)·(x, y) = (f, g) with complete pivoting.
func (m twoByTwo) solveShifted(shift, f, g complex128, least float64) (x, y complex128) {
	a, b, c, d := complex(m.a, 0)-shift, complex(m.b, 0), complex(m.c, 0), complex(m.d, 0)-shift
	if max(magnitude(c), magnitude(d)) > max(magnitude(a), magnitude(b)) {
		a, b, f, c, d, g = c, d, g, a, b, f
	}
	exchanged := magnitude(b) > magnitude(a)
	if exchanged {
		a, b, c, d = b, a, d, c
	}
	inverse := reciprocal(a, least)
	multiplier := c * inverse
	y = (g - multiplier*f) * reciprocal(d-multiplier*b, least)
	x = f*inverse - (b*inverse)*y
	if exchanged {
		return y, x
	}
	return x, y
}
