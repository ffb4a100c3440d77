package kernels

import (
	"unsafe"

	"github.com/ballast/ballast/internal/dense"
)

// A small product takes some tens of nanoseconds. So its way to the tile kernel has one check and one description.

const (
	// smallOrder bounds the three sizes of a small product.
	smallOrder = 64
	// tinyProduct is the number of multiplications up to which plain loops beat the call of a kernel.
	tinyProduct = 8
	// nearLen is the size up to which clearing room on the stack is quicker than borrowing some.
	nearLen = 64
)

// holds reports whether a slice has room for r rows of c elements, stride apart. All three are modest and positive.
func holds(length, r, c, stride int) bool { return c <= stride && (r-1)*stride+c <= length }

// Small computes p and reports true, if p is valid, small, and best left to the tile kernel as it is. Otherwise it does
// nothing.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Small(p *dense.GemmOf[F]) bool {
	m, n, k := p.M, p.N, p.K
	if uint((m-1)|(n-1)|(k-1)) >= smallOrder || !modest(p.LDA|p.LDB|p.LDC) || !holds(len(p.C), m, n, p.LDC) {
		return false
	}
	// A single row or column has kernels of its own, and rows of B that lie far apart may fall into few cache sets.
	if p.Alpha == 0 || n == 1 && k >= 16 || m == 1 && n >= 16 || p.LDB > 256 && k > 8 {
		return false
	}
	aRow, aK, aRows, aCols := p.LDA, 1, m, k
	if p.TransA {
		// A single row or column has kernels of its own, and rows of B that lie far apart may fall into few cache sets.
		if p.Alpha == 0 || n == 1 && k >= 16 || m == 1 && n >= 16 || p.LDB > 256 && k > 8 {
			return false
		}
		aRow, aK, aRows, aCols = 1, p.LDA, k, m
	}
	bRows, bCols := k, n
	if p.TransB {
		bRows, bCols = n, k
	}
	if !holds(len(p.A), aRows, aCols, p.LDA) || !holds(len(p.B), bRows, bCols, p.LDB) {
		return false
	}
	if s.isa == portable || m*n*k <= tinyProduct {
		s.smallGo(p, aRow, aK)
		return true
	}
	size := dense.SizeOf[F]()
	var t tileArgs
	t.m, t.n, t.k, t.alpha, t.beta = m, n, k, float64(p.Alpha), float64(p.Beta)
	t.a, t.aRow, t.aK = unsafe.Pointer(unsafe.SliceData(p.A)), size*aRow, size*aK
	t.aDown[0], t.aDown[1] = t.aRow*s.height, t.aRow*s.height
	t.c, t.ldc, t.bStep = unsafe.Pointer(unsafe.SliceData(p.C)), size*p.LDC, size*s.Width()
	t.setBand(p.Part, 0)
	switch padded := (n + s.Width() - 1) & -s.Width(); {
	case !p.TransB:
		t.b, t.bK = unsafe.Pointer(unsafe.SliceData(p.B)), size*p.LDB
		if s.leavesLone(n, k, aK) && p.Part == dense.All {
			t.n--
			t.lone = unsafe.Pointer(&p.B[t.n])
		}
		s.tile(&t)
	case k*padded <= nearLen:
		var near [nearLen]F
		t.b, t.bK = unsafe.Pointer(&near), size*padded
		s.tileTransposed(&t, p)
	default:
		scratch := dense.BorrowOf[F](k * padded)
		t.b, t.bK = unsafe.Pointer(&scratch.Data[0]), size*padded
		s.tileTransposed(&t, p)
		scratch.Release()
	}
	return true
}

// tileTransposed copies the transpose of p.B to where t expects its B, and calls the tile kernel.
func (s *Precision[F]) tileTransposed(t *tileArgs, p *dense.GemmOf[F]) {
	size := dense.SizeOf[F]()
	var m moveArgs
	m.rows, m.cols, m.transpose, m.padded = t.n, t.k, true, true
	m.src, m.srcRow, m.srcRight = unsafe.Pointer(unsafe.SliceData(p.B)), size*p.LDB, t.bStep
	m.dst, m.dstRow, m.dstRight = t.b, t.bK, t.bK*s.Width()
	m.dstDown[0], m.dstDown[1] = size*s.height, size*s.height
	s.move(&m)
	s.tile(t)
}

// smallGo is Small in Go, given the strides of op(A).
func (s *Precision[F]) smallGo(p *dense.GemmOf[F], aRow, aK int) {
	const loopsMost = 128 // multiplications, beyond which the portable tile is faster
	if size := p.M * p.N * p.K; size <= loopsMost/4 || p.TransB && size <= loopsMost {
		multiplyLoops(p, aRow, aK)
		return
	}
	var q dense.ProductOf[F]
	q.Alpha, q.Beta, q.K, q.Part, q.C = p.Alpha, p.Beta, p.K, p.Part, dense.RowMajor(p.M, p.N, p.C, p.LDC)
	q.A = dense.PanelsOf[F]{Data: p.A, RS: aK, CS: aRow, Step: goWidth * aRow}
	q.B = dense.PanelsOf[F]{Data: p.B, RS: p.LDB, CS: 1, Step: goWidth}
	if p.TransB {
		packed, scratch := dense.BorrowPanelsOf[F](p.K, p.N, goWidth)
		defer scratch.Release()
		moveGo(&packed, &q.B, p.N, p.K, true)
		q.B = packed
	}
	multiplyGo(&q)
}

func multiplyLoops[F dense.Float](p *dense.GemmOf[F], aRow, aK int) {
	a, b, bK, bCol := p.A, p.B, p.LDB, 1
	if p.TransB {
		bK, bCol = 1, p.LDB
	}
	for i := range p.M {
		lo, hi := p.Part.Span(i, p.N)
		row := p.C[i*p.LDC:]
		for j := lo; j < hi; j++ {
			var sum F
			for x, y, k := i*aRow, j*bCol, p.K; k > 0; x, y, k = x+aK, y+bK, k-1 {
				sum += a[x] * b[y]
			}
			if p.Beta == 0 {
				row[j] = p.Alpha * sum
			} else {
				row[j] = p.Alpha*sum + p.Beta*row[j]
			}
		}
	}
}
