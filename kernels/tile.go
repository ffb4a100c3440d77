package kernels

import "github.com/ballast/ballast/internal/dense"

// tileArgs describes a call of the tile kernel, which overwrites it. Strides are
// in bytes, and may be negative. With w the vector width,
//
//	A(i, p) is at a + (i/w)·aStep + (i%w)·aRow + p·aK,
//	B(p, j) is at b + (j/w)·bStep + (j%w)·8 + p·bK,
//	C(i, j) is at c + i·ldc + j·8.
//
// If inv is nil, it sets C = alpha·A·B + beta·C where lo ≤ j-i < hi, and does
// not read C if beta is 0. Each sum runs over p from 0 to k-1 in order, whatever
// the shape of its tile, so the bits do not depend on how a product is split.
//
// If lone is not nil it is one more column of B, at most loneMost long, for column
// n of C. That column is made of dot products, for which aK must be 8.
//
// If inv is not nil, for i from 0 to m-1, it sets row k+i of B to
// (B(k+i, :) - Σ A(i, p)·B(p, :))·inv[i], summing over p < k+i.
type tileArgs struct {
	m, n, k         int
	a               *float64
	aRow, aK, aStep int
	b               *float64
	bK, bStep       int
	c               *float64
	ldc             int
	alpha, beta     float64
	lo, hi          int
	lone            *float64
	inv             *float64
	ahead           int  // tiles in a row that prefetch the next rows of A
	cold            bool // C is worth prefetching
}

// loneMost is the length of the kernel's buffer for a lone column.
const loneMost = 128

// unbounded is a band edge that no block reaches.
const unbounded = 1 << 30

// Multiply computes the product p. The columns of B and C must be contiguous.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Multiply(p *dense.Product) {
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
	var t tileArgs
	t.m, t.n, t.k = m, n, p.K
	t.a, t.aRow, t.aK, t.aStep = &p.A.Data[0], 8*p.A.CS, 8*p.A.RS, 8*p.A.Step
	t.b, t.bK, t.bStep = &p.B.Data[0], 8*p.B.RS, 8*p.B.Step
	t.c, t.ldc = &p.C.Data[0], 8*p.C.RS
	t.alpha, t.beta, t.cold = p.Alpha, p.Beta, p.Cold
	t.lo, t.hi = -unbounded, unbounded
	if p.Cold && p.A.RS == 1 {
		t.ahead = s.Width() / 2
	}
	switch p.Part {
	case dense.All:
		// A last column would leave all but one lane of its tiles idle.
		if s.isa != neon && n&(s.Width()-1) == 1 && p.A.RS == 1 && uint(p.K-16) <= loneMost-16 {
			t.n--
			t.lone = &p.B.Data[t.n>>s.shift*p.B.Step]
		}
	case dense.Upper:
		t.lo = p.Diagonal
	case dense.Lower:
		t.hi = p.Diagonal + 1
	}
	s.tile(&t)
}

// Forward continues a forward substitution on the n columns of x. The rows of l
// are the last l.Rows of a lower triangle of order l.Cols, the rows of x before
// them are solved already, and inv holds the reciprocals of their diagonal,
// which is not read.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Forward(l *dense.View, inv []float64, x *dense.Panels, n int) {
	s.substitute(l, inv, x, n, false)
}

// Backward is Forward from the other end: u is the first rows of an upper
// triangle, and inv starts with the reciprocal for the last of them.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) Backward(u *dense.View, inv []float64, x *dense.Panels, n int) {
	s.substitute(u, inv, x, n, true)
}

func (s *Set) substitute(a *dense.View, inv []float64, x *dense.Panels, n int, backward bool) {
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
	var t tileArgs
	t.m, t.n, t.k = m, n, order-m
	t.a, t.aRow, t.aK = &a.Data[0], 8*a.RS, 8*a.CS
	t.b, t.bK, t.bStep = &x.Data[0], 8*x.RS, 8*x.Step
	if backward {
		t.a, t.aRow, t.aK = &a.Data[(m-1)*a.RS+(order-1)*a.CS], -t.aRow, -t.aK
		t.b, t.bK = &x.Data[(order-1)*x.RS], -t.bK
	}
	t.aStep = t.aRow * s.Width()
	t.lo, t.hi, t.inv = -unbounded, unbounded, &inv[0]
	s.tile(&t)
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
