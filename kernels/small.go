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

// holds reports whether a slice has room for an r×c matrix, or its transpose. All sizes are modest and positive.
func holds(length, r, c, stride int, transposed bool) bool {
	if transposed {
		r, c = c, r
	}
	return c <= stride && (r-1)*stride+c <= length
}

// Small computes p and reports true, if p is valid, small, and best left to the tile kernel as it is. Otherwise it does
// nothing.
//
// Only this module can call it: an operand has an internal type.
func (s *Precision[F]) Small(p *dense.GemmOf[F]) bool {
	m, n, k := p.M, p.N, p.K
	if uint((m-1)|(n-1)|(k-1)) >= smallOrder || !modest(p.LDA|p.LDB|p.LDC) || !holds(len(p.C), m, n, p.LDC, false) {
		return false
	}
	// A single row or column has kernels of its own, and rows of B that lie far apart may fall into few cache sets.
	if p.Alpha == 0 || (n|k) >= 16 && (min(m, n) == 1 || p.LDB > 256) {
		return false
	}
	aRow, aK := p.LDA, 1
	if p.TransA {
		aRow, aK = 1, p.LDA
	}
	if !holds(len(p.A), m, k, p.LDA, p.TransA) || !holds(len(p.B), k, n, p.LDB, p.TransB) {
		return false
	}
	if p.TransB && !p.TransA && s.prefersRows(m*n*k, p.Part) {
		multiplyRows(p)
		return true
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
	switch {
	case p.TransB && !p.TransA && p.Part != dense.All && n <= s.rowsOrder:
		t.b, t.bStep = unsafe.Pointer(unsafe.SliceData(p.B)), size*p.LDB
		s.rows(&t)
	case !p.TransB:
		t.b, t.bK = unsafe.Pointer(unsafe.SliceData(p.B)), size*p.LDB
		if s.leavesLone(n, k, aK) && p.Part == dense.All {
			t.n--
			t.lone = unsafe.Pointer(&p.B[t.n])
		}
		if p.Part == dense.All && t.lone == nil {
			s.plain(&t)
		} else {
			s.tile(&t)
		}
	case k*s.padded(n) <= nearLen:
		var near [nearLen]F
		t.b, t.bK = unsafe.Pointer(&near), size*s.padded(n)
		s.tileTransposed(&t, p)
	default:
		scratch := dense.BorrowOf[F](k * s.padded(n))
		t.b, t.bK = unsafe.Pointer(&scratch.Data[0]), size*s.padded(n)
		s.tileTransposed(&t, p)
		scratch.Release()
	}
	return true
}

// prefersRows reports whether plain loops are fastest for so many multiplications of A·B′. They need no transposed copy,
// and do just half of them for a triangle. A kernel of rows has those merits too, and is faster still.
func (s *Precision[F]) prefersRows(multiplications int, part dense.Part) bool {
	const order5, order7 = 5 * 5 * 5, 7 * 7 * 7
	if s.isa == portable {
		return multiplications <= order5 || part != dense.All && multiplications <= order7
	}
	return s.rowsOrder == 0 && part != dense.All && multiplications <= order5
}

// padded rounds n up to whole vectors.
func (s *Precision[F]) padded(n int) int { return (n + s.Width() - 1) & -s.Width() }

// tileTransposed copies the transpose of p.B to where t expects its B, and calls the tile kernel.
func (s *Precision[F]) tileTransposed(t *tileArgs, p *dense.GemmOf[F]) {
	size := dense.SizeOf[F]()
	var m moveArgs
	m.rows, m.cols, m.transpose, m.padded = t.n, t.k, true, true
	m.src, m.srcRow, m.srcRight = unsafe.Pointer(unsafe.SliceData(p.B)), size*p.LDB, t.bStep
	m.dst, m.dstRow, m.dstRight = t.b, t.bK, t.bK*s.Width()
	m.dstDown[0], m.dstDown[1] = size*s.height, size*s.height
	s.move(&m)
	if p.Part == dense.All {
		s.plain(t)
	} else {
		s.tile(t)
	}
}

// smallGo is Small in Go, given the strides of op(A).
func (s *Precision[F]) smallGo(p *dense.GemmOf[F], aRow, aK int) {
	if p.M*p.N*p.K <= 4*tinyProduct { // the portable tile is no faster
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
			row[j] = dense.Blend(p.Alpha, sum, p.Beta, row[j])
		}
	}
}

// multiplyRows is multiplyLoops for A·B′, where each sum runs over two contiguous rows.
func multiplyRows[F dense.Float](p *dense.GemmOf[F]) {
	for i := range p.M {
		lo, hi := p.Part.Span(i, p.N)
		x, row := p.A[i*p.LDA:][:p.K], p.C[i*p.LDC:][:hi]
		for j := lo; j < len(row); j++ {
			var sum F
			for k, v := range p.B[j*p.LDB:][:len(x)] {
				sum += x[k] * v
			}
			row[j] = dense.Blend(p.Alpha, sum, p.Beta, row[j])
		}
	}
}
