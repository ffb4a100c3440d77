package kernels

import (
	"unsafe"

	"github.com/ballast/ballast/internal/dense"
)

// tileArgs describes a call of the tile kernel, which overwrites it. Strides are
// in bytes, and may be negative. With w the vector width, h the height of a tile
// and e the size of an element,
//
//	A(i, p) is at a + s + (i%h)·aRow + p·aK,
//	B(p, j) is at b + (j/w)·bStep + (j%w)·e + p·bK,
//	C(i, j) is at c + i·ldc + j·e.
//
// s is the sum of i/h strides, which are aDown[0] and aDown[1] in turn.
//
// If diag is nil, it sets C = alpha·A·B + beta·C where lo ≤ j-i < hi, and does
// not read C if beta is 0. At least one of lo and hi is unbounded. Each sum runs over p from 0 to k-1 in order, whatever
// the shape of its tile, so the bits do not depend on how a product is split.
//
// If lone is not nil it is one more column of B, at most loneMost long, for column
// n of C. That column is made of dot products, for which aK must be e.
//
// If diag is not nil and solve is set, for i from 0 to m-1, it sets row k+i of B to
// (B(k+i, :) - Σ A(i, p)·B(p, :))·diag[i], summing over p < k+i.
//
// If diag is not nil and solve is not set, m is at most h, and row i of A·B stands for
// Σ A(i, p)·B(p, :) + diag[i]·B(k+i, :), over the same p. C may be those m rows of B.
type tileArgs struct {
	m, n, k     int
	a           unsafe.Pointer
	aRow, aK    int
	aDown       [2]int
	b           unsafe.Pointer
	bK, bStep   int
	c           unsafe.Pointer
	ldc         int
	alpha, beta float64
	lo, hi      int
	lone        unsafe.Pointer
	diag        unsafe.Pointer
	ahead       int  // tiles in a row that prefetch the next rows of A
	cold        bool // C is worth prefetching
	solve       bool
}

// loneMost is the length of the kernel's buffer for a lone column.
const loneMost = 128

// unbounded is a band edge that no block reaches.
const unbounded = 1 << 30

// Multiply computes the product p. The columns of B and C must be contiguous.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Multiply(p *dense.ProductOf[F]) {
	m, n := p.C.Rows, p.C.Cols
	if m <= 0 || n <= 0 {
		return
	}
	checkRows(&p.C)
	s.checkPanels(&p.A, p.K, m)
	s.checkVectors(&p.B, p.K, n)
	if p.K <= 0 {
		panic(outOfBounds)
	}
	if s.isa == portable {
		multiplyGo(p)
		return
	}
	size := dense.SizeOf[F]()
	var t tileArgs
	t.m, t.n, t.k = m, n, p.K
	t.a, t.aRow, t.aK = unsafe.Pointer(&p.A.Data[0]), size*p.A.CS, size*p.A.RS
	t.aDown[0], t.aDown[1] = s.strips(t.aRow, size*p.A.Step)
	t.b, t.bK, t.bStep = unsafe.Pointer(&p.B.Data[0]), size*p.B.RS, size*p.B.Step
	t.c, t.ldc = unsafe.Pointer(&p.C.Data[0]), size*p.C.RS
	t.alpha, t.beta, t.cold = float64(p.Alpha), float64(p.Beta), p.Cold
	t.setBand(p.Part, p.Diagonal)
	if p.Cold && p.A.RS == 1 {
		t.ahead = s.height / 2
	}
	if p.Part == dense.All && s.leavesLone(n, p.K, p.A.RS) {
		t.n--
		t.lone = unsafe.Pointer(&p.B.Data[t.n>>s.shift*p.B.Step])
	}
	s.tile(&t)
}

// setBand limits the product to a part of C, whose edge is the diagonal j-i = diagonal.
func (t *tileArgs) setBand(part dense.Part, diagonal int) {
	t.lo, t.hi = -unbounded, unbounded
	switch part {
	case dense.Upper:
		t.lo = diagonal
	case dense.Lower:
		t.hi = diagonal + 1
	}
}

// leavesLone reports whether the last of n columns is better made of dot products, where A has the stride aK along
// the sum. In a tile, it would leave all but one lane idle.
func (t *target) leavesLone(n, k, aK int) bool {
	return uint(k-16) <= loneMost-16 && n&(1<<(t.shift&7)-1) == 1 && aK == 1 && t.isa != neon
}

// Forward continues a forward substitution on the n columns of x. The rows of l
// are the last l.Rows of a lower triangle of order l.Cols, the rows of x before
// them are solved already, and inv holds the reciprocals of their diagonal,
// which is not read.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Forward(l *dense.ViewOf[F], inv []F, x *dense.PanelsOf[F], n int) {
	s.substitute(l, inv, x, n, false)
}

// Backward is Forward from the other end: u is the first rows of an upper
// triangle, and inv starts with the reciprocal for the last of them.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Backward(u *dense.ViewOf[F], inv []F, x *dense.PanelsOf[F], n int) {
	s.substitute(u, inv, x, n, true)
}

func (s *Precision[F]) substitute(a *dense.ViewOf[F], inv []F, x *dense.PanelsOf[F], n int, backward bool) {
	m, order := a.Rows, a.Cols
	if m <= 0 || n <= 0 {
		return
	}
	checkView(a)
	s.checkVectors(x, order, n)
	if m > order || len(inv) < m {
		panic(outOfBounds)
	}
	if s.isa == portable {
		substituteGo(a, inv, x, n, backward)
		return
	}
	size := dense.SizeOf[F]()
	var t tileArgs
	t.m, t.n, t.k = m, n, order-m
	t.a, t.aRow, t.aK = unsafe.Pointer(&a.Data[0]), size*a.RS, size*a.CS
	t.b, t.bK, t.bStep = unsafe.Pointer(&x.Data[0]), size*x.RS, size*x.Step
	if backward {
		t.a, t.aRow, t.aK = unsafe.Pointer(&a.Data[(m-1)*a.RS+(order-1)*a.CS]), -t.aRow, -t.aK
		t.b, t.bK = unsafe.Pointer(&x.Data[(order-1)*x.RS]), -t.bK
	}
	t.aDown[0], t.aDown[1] = t.aRow*s.height, t.aRow*s.height
	t.lo, t.hi, t.diag, t.solve = -unbounded, unbounded, unsafe.Pointer(&inv[0]), true
	s.tile(&t)
}

// Triangular sets C = T·X. It reads nothing outside the triangle. C has
// contiguous rows, and either is the same memory as X or does not overlap it.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Triangular(c *dense.ViewOf[F], tri *dense.TriangleOf[F], x *dense.PanelsOf[F]) {
	m, n := c.Rows, c.Cols
	if m <= 0 || n <= 0 {
		return
	}
	checkRows(c)
	checkView(&tri.View)
	s.checkVectors(x, m, n)
	if tri.Rows != m || tri.Cols != m {
		panic(outOfBounds)
	}
	if s.isa == portable {
		triangularGo(c, tri, x)
		return
	}
	// An upper triangle is a lower one whose rows and columns are counted from the end.
	first, step := 0, 1
	if tri.Part == dense.Upper {
		first, step = m-1, -1
	}
	size := step * dense.SizeOf[F]()
	diagonal := [tallest]F{1, 1, 1, 1, 1, 1, 1, 1}
	var t tileArgs
	t.n, t.aRow, t.aK, t.ldc = n, size*tri.RS, size*tri.CS, size*c.RS
	t.b, t.bK, t.bStep = unsafe.Pointer(&x.Data[first*x.RS]), size*x.RS, dense.SizeOf[F]()*x.Step
	t.alpha, t.lo, t.hi, t.diag = 1, -unbounded, unbounded, unsafe.Pointer(&diagonal)
	// The last rows go first, since no others need the rows of X that they may overwrite.
	for k := (m - 1) &^ (s.height - 1); k >= 0; k -= s.height {
		row := first + step*k
		t.m, t.k = min(s.height, m-k), k
		for i := 0; i < t.m && !tri.Unit; i++ {
			diagonal[i] = tri.Data[(row+step*i)*(tri.RS+tri.CS)]
		}
		t.a, t.c = unsafe.Pointer(&tri.Data[row*tri.RS+first*tri.CS]), unsafe.Pointer(&c.Data[row*c.RS])
		s.tile(&t) // for one row of tiles, it changes only t.m
	}
}

// Cholesky overwrites the upper triangle of a, whose order is at most Width,
// with U such that U′U = A, and sets inv to the reciprocals of U's diagonal. It
// returns the number of rows done, which is short of the order if the next
// pivot is not positive.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Cholesky(a *dense.View, inv []float64) int {
	n := a.Rows
	if n <= 0 {
		return 0
	}
	checkRows(a)
	if n != a.Cols || n > s.Width() || len(inv) < n {
		panic(outOfBounds)
	}
	if s.isa == portable || s.isa == neon {
		return choleskyGo(a, inv)
	}
	return s.leaf(&a.Data[0], 8*a.RS, n, &inv[0])
}

// Spin runs multiply-adds on registers alone for some tens of microseconds, and
// returns the number of floating-point operations. Timing it gives the peak rate.
func (s *Set) Spin() int {
	const rounds = 10000
	return rounds * s.peak(rounds)
}
