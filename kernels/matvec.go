package kernels

import "github.com/ballast/ballast/internal/dense"

// matvecArgs describes a call of a matrix-vector kernel, which overwrites it.
// The matrix is m×n and row-major, with lda in bytes.
//
// For the symmetric kernel a, x and y point at the diagonal, n counts the
// columns from there on, and before those to the left of it. m is a multiple of
// the vector width, as is before, unless the rows end an upper triangle.
type matvecArgs struct {
	m, n   int
	a      *float64
	lda    int
	x, y   *float64
	alpha  float64
	before int
	lower  bool
}

// matvecPiece is the most elements in one call: about 0.2 ms from memory.
const matvecPiece = 1 << 18

// Dots adds alpha·A·x to y. The rows of a must be contiguous.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Dots(y []float64, alpha float64, a *dense.View, x []float64) {
	s.matvec(a, alpha, x[:a.Cols:len(x)], y[:a.Rows:len(y)], false)
}

// Combine adds alpha·A′·x to y. The rows of a must be contiguous.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Combine(y []float64, alpha float64, a *dense.View, x []float64) {
	s.matvec(a, alpha, x[:a.Rows:len(x)], y[:a.Cols:len(y)], true)
}

func (s *Set) matvec(a *dense.View, alpha float64, x, y []float64, combine bool) {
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
		p.m, p.n, p.alpha, p.a, p.lda, p.x, p.y = m, n, alpha, &a.Data[0], 8*a.RS, &x[0], &y[0]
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
			p.m, p.n, p.alpha = min(rows, m-i), min(cols, n-j), alpha
			p.a, p.lda = &a.Data[i*a.RS+j], 8*a.RS
			if combine {
				p.x, p.y = &x[i], &y[j]
				s.combine(&p)
			} else {
				p.x, p.y = &x[j], &y[i]
				s.dots(&p)
			}
		}
	}
}

// Symmetric adds to y the share of A·x that is stored in rows first to end-1 of
// the given triangle of the symmetric a. Both must be multiples of Width, or end
// the order of a. An element of x that is not finite may spread NaN to any of y.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Symmetric(y []float64, a *dense.View, part dense.Part, first, end int, x []float64) {
	n, w := a.Rows, s.Width()
	if first >= end {
		return
	}
	checkRows(a)
	if n != a.Cols || len(x) < n || len(y) < n || first < 0 || end > n || first&(w-1) != 0 || end&(w-1) != 0 && end != n {
		panic(outOfBounds)
	}
	whole := end
	if s.isa == portable {
		whole = first
	} else if part == dense.Lower {
		whole &^= w - 1
	}
	rows := n
	if reach(n, n) > matvecPiece {
		rows = max(8, matvecPiece/n&^7)
	}
	for i := first; i < whole; i += rows {
		var p matvecArgs
		p.m, p.n, p.before, p.lower = min(rows, whole-i), n-i, i, part == dense.Lower
		p.a, p.lda, p.x, p.y = &a.Data[i*a.RS+i], 8*a.RS, &x[i], &y[i]
		s.symv(&p)
	}
	symvGo(y, a, part, whole, end, x)
}

// dotsGo keeps several sums for each row, as the vector lanes do: a single one loses
// more to rounding when the terms are alike.
func dotsGo(y []float64, alpha float64, a *dense.View, x []float64) {
	for i := range y {
		y[i] += alpha * dotGo(a.Row(i), x)
	}
}

func combineGo(y []float64, alpha float64, a *dense.View, x []float64) {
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

func symvGo(y []float64, a *dense.View, part dense.Part, first, end int, x []float64) {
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
