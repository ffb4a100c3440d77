package kernels

import (
	"unsafe"

	"github.com/ballast/ballast/internal/dense"
)

// matvecArgs describes a call of a matrix-vector kernel, which overwrites it.
// The matrix is m×n and row-major, with lda in bytes.
//
// For the symmetric kernel a, x and y point at the diagonal, n counts the
// columns from there on, and before those to the left of it. m is a multiple of
// the tile's height, as is before, unless the rows end an upper triangle.
type matvecArgs struct {
	m, n   int
	a      unsafe.Pointer
	lda    int
	x, y   unsafe.Pointer
	alpha  float64
	before int
	lower  bool
}

// matvecPiece is the most elements in one call: about 0.2 ms from memory.
const matvecPiece = 1 << 18

// Dots adds alpha·A·x to y. The rows of a must be contiguous.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Dots(y []F, alpha F, a *dense.ViewOf[F], x []F) {
	s.matvec(a, alpha, x[:a.Cols:len(x)], y[:a.Rows:len(y)], false)
}

// Combine adds alpha·A′·x to y. The rows of a must be contiguous.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Combine(y []F, alpha F, a *dense.ViewOf[F], x []F) {
	s.matvec(a, alpha, x[:a.Rows:len(x)], y[:a.Cols:len(y)], true)
}

func (s *Precision[F]) matvec(a *dense.ViewOf[F], alpha F, x, y []F, combine bool) {
	m, n := a.Rows, a.Cols
	if m == 0 || n == 0 {
		return
	}
	checkRows(a)
	if s.isa == portable {
		if combine {
			combineGo(y, alpha, a, x)
		} else {
			dotsGo(y, alpha, a, x)
		}
		return
	}
	const cols = matvecPiece / 16
	if m|n < 512 {
		var p matvecArgs
		p.m, p.n, p.alpha, p.a, p.lda, p.x, p.y = m, n, float64(alpha), unsafe.Pointer(&a.Data[0]), dense.SizeOf[F]()*a.RS, unsafe.Pointer(&x[0]), unsafe.Pointer(&y[0])
		if combine {
			s.combine(&p)
		} else {
			s.dots(&p)
		}
		return
	}
	rows := m
	if m > 16 && reach(m, n) > matvecPiece {
		rows = matvecPiece / min(n, cols) &^ 7
	}
	for i := 0; i < m; i += rows {
		for j := 0; j < n; j += cols {
			var p matvecArgs
			p.m, p.n, p.alpha = min(rows, m-i), min(cols, n-j), float64(alpha)
			p.a, p.lda = unsafe.Pointer(&a.Data[i*a.RS+j]), dense.SizeOf[F]()*a.RS
			if combine {
				p.x, p.y = unsafe.Pointer(&x[i]), unsafe.Pointer(&y[j])
				s.combine(&p)
			} else {
				p.x, p.y = unsafe.Pointer(&x[j]), unsafe.Pointer(&y[i])
				s.dots(&p)
			}
		}
	}
}

// Symmetric adds to y the share of A·x that is stored in rows first to end-1 of
// the given triangle of the symmetric a. Both must be multiples of the tile's height, or end
// the order of a. An element of x that is not finite may spread NaN to any of y.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Symmetric(y []F, a *dense.ViewOf[F], part dense.Part, first, end int, x []F) {
	n, h := a.Rows, s.height
	if first >= end {
		return
	}
	checkRows(a)
	if n != a.Cols || len(x) < n || len(y) < n || first < 0 || end > n || first&(h-1) != 0 || end&(h-1) != 0 && end != n {
		panic(outOfBounds)
	}
	whole := end
	if s.isa == portable {
		whole = first
	} else if part == dense.Lower {
		whole &^= h - 1
	}
	rows := n
	if reach(n, n) > matvecPiece {
		rows = max(8, matvecPiece/n&^7)
	}
	for i := first; i < whole; i += rows {
		var p matvecArgs
		p.m, p.n, p.before, p.lower = min(rows, whole-i), n-i, i, part == dense.Lower
		p.a, p.lda, p.x, p.y = unsafe.Pointer(&a.Data[i*a.RS+i]), dense.SizeOf[F]()*a.RS, unsafe.Pointer(&x[i]), unsafe.Pointer(&y[i])
		s.symv(&p)
	}
	symvGo(y, a, part, whole, end, x)
}

// dotsGo keeps several sums for each row, as the vector lanes do: a single one loses
// more to rounding when the terms are alike.
func dotsGo[F dense.Float](y []F, alpha F, a *dense.ViewOf[F], x []F) {
	for i := range y {
		y[i] += alpha * dotGo(a.Row(i), x)
	}
}

func combineGo[F dense.Float](y []F, alpha F, a *dense.ViewOf[F], x []F) {
	i := 0
	for ; i+4 <= len(x); i += 4 {
		r0, r1 := a.Row(i)[:len(y)], a.Row(i + 1)[:len(y)]
		r2, r3 := a.Row(i + 2)[:len(y)], a.Row(i + 3)[:len(y)]
		x0, x1, x2, x3 := alpha*x[i], alpha*x[i+1], alpha*x[i+2], alpha*x[i+3]
		for j := range y {
			y[j] += (x0*r0[j] + x1*r1[j]) + (x2*r2[j] + x3*r3[j])
		}
	}
	for ; i < len(x); i++ {
		axpyGo(a.Row(i), y, alpha*x[i])
	}
}

func symvGo[F dense.Float](y []F, a *dense.ViewOf[F], part dense.Part, first, end int, x []F) {
	for i := first; i < end; i++ {
		lo, hi := i+1, a.Cols
		if part == dense.Lower {
			lo, hi = 0, i
		}
		row, xi := a.Row(i), x[i]
		y[i] += row[i]*xi + dotGo(row[lo:hi], x[lo:hi])
		axpyGo(row[lo:hi], y[lo:hi], xi)
	}
}
