package blas

import (
	"unsafe"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// A complex product is one real product with no wasted operation (known as the 1m
// method). Read as pairs of reals, A is m×2k and C is m×2n where they lie. Since
// (x + iy)·b = x·b + y·(ib), the real factor that takes B's place has two rows for
// each row b of B: b itself, and ib. It is formed a block at a time, as B is packed.

// Zgemm sets C = alpha·op(A)·op(B) + beta·C.
func (b *Implementation) Zgemm(tA, tB blas.Transpose, m, n, k int, alpha complex128, a []complex128, lda int, bm []complex128, ldb int, beta complex128, c []complex128, ldc int) {
	if tinyComplex(m, n, k) {
		gonum.Implementation{}.Zgemm(tA, tB, m, n, k, alpha, a, lda, bm, ldb, beta, c, ldc)
		return
	}
	av, bv, cv := complexOperand("a", tA, m, k, reals[float64](a), lda), complexOperand("b", tB, k, n, reals[float64](bm), ldb), complexOperand("c", blas.NoTrans, m, n, reals[float64](c), ldc)
	b.double.e.gemmComplex(number[float64]{real(alpha), imag(alpha)}, av, bv, number[float64]{real(beta), imag(beta)}, cv)
}

// Cgemm is Zgemm in complex64.
func (b *Implementation) Cgemm(tA, tB blas.Transpose, m, n, k int, alpha complex64, a []complex64, lda int, bm []complex64, ldb int, beta complex64, c []complex64, ldc int) {
	if tinyComplex(m, n, k) {
		gonum.Implementation{}.Cgemm(tA, tB, m, n, k, alpha, a, lda, bm, ldb, beta, c, ldc)
		return
	}
	av, bv, cv := complexOperand("a", tA, m, k, reals[float32](a), lda), complexOperand("b", tB, k, n, reals[float32](bm), ldb), complexOperand("c", blas.NoTrans, m, n, reals[float32](c), ldc)
	b.single.e.gemmComplex(number[float32]{real(alpha), imag(alpha)}, av, bv, number[float32]{real(beta), imag(beta)}, cv)
}

// tinyComplex reports whether a product is empty, or cannot repay the packing of B.
func tinyComplex(m, n, k int) bool {
	return m <= 1 || n <= 0 || k <= 0 || dense.Multiplied(m, n, k) <= 2*5*tinyProduct
}

// reals returns the real and imaginary parts of z in turn, with no copy. F is the
// type of those parts.
func reals[F dense.Float, C complex64 | complex128](z []C) []F {
	return unsafe.Slice((*F)(unsafe.Pointer(unsafe.SliceData(z))), 2*len(z))
}

// number is a complex number. The language has no generic real and imag.
type number[F dense.Float] struct{ re, im F }

func (z number[F]) times(re, im F) (F, F) { return z.re*re - z.im*im, z.re*im + z.im*re }

// complexView is a matrix whose element (i, j) has its real part at data[i*rs+j*cs]
// and its imaginary part, to be multiplied by sign, just after.
type complexView[F dense.Float] struct {
	data               []F
	rows, cols, rs, cs int
	sign               F
}

// complexOperand checks a matrix that is r×c after op, and returns op of it.
func complexOperand[F dense.Float](name string, t blas.Transpose, r, c int, a []F, stride int) complexView[F] {
	rs, cs := operand(name, args.Trans(t), r, c, len(a)/2, stride, true)
	v := complexView[F]{a, r, c, 2 * rs, 2 * cs, 1}
	if t == blas.ConjTrans {
		v.sign = -1
	}
	return v
}

// sub returns the r×c block whose first element is (i, j).
func (v complexView[F]) sub(i, j, r, c int) complexView[F] {
	v.data, v.rows, v.cols = v.data[i*v.rs+j*v.cs:], r, c
	return v
}

// pairs returns a row-major v as a real matrix of twice the columns, without its sign.
func (v complexView[F]) pairs() dense.ViewOf[F] {
	return dense.RowMajor(v.rows, 2*v.cols, v.data, v.rs)
}

// gemmComplex sets C = alpha·A·B + beta·C. None of them is empty.
func (e *engine[F]) gemmComplex(alpha number[F], a, b complexView[F], beta number[F], c complexView[F]) {
	out, keep := c.pairs(), beta.re
	if beta.im != 0 {
		for i := range out.Rows {
			for row := out.Row(i); len(row) >= 2; row = row[2:] {
				row[0], row[1] = beta.times(row[0], row[1])
			}
		}
		keep = 1
	}
	if alpha == (number[F]{}) {
		e.Scale(keep, out, dense.All)
		return
	}
	// The kernel applies a real alpha, and the packing any other.
	scale := F(1)
	if alpha.im == 0 {
		scale, alpha.re = alpha.re, 1
	}
	if a.cs != 2 {
		e = e.afterCopy(4 * dense.Multiplied(c.rows, c.cols, a.cols))
	}
	pieces := dense.CeilDiv(2*a.cols, e.depth)
	for i := range pieces {
		lo, hi := dense.Share(i, pieces, a.cols, 4)
		left, held := e.rowMajorPairs(a.sub(0, lo, a.rows, hi-lo))
		u := e.newUpdate()
		u.p = dense.ProductOf[F]{Alpha: scale, Beta: keep, A: left.T().Panels(e.w), K: left.Cols, C: out}
		u.z = complexFactor[F]{b.sub(lo, 0, hi-lo, b.cols), alpha, a.sign}
		e.run(u)
		held.Release()
		keep = 1
	}
}

// rowMajorPairs is pairs for any a. It returns the scratch that holds the copy of a
// transposed one.
func (e *engine[F]) rowMajorPairs(a complexView[F]) (dense.ViewOf[F], *dense.ScratchOf[F]) {
	if a.cs == 2 {
		return a.pairs(), nil
	}
	to, held := dense.BorrowMatrixOf[F](a.rows, 2*a.cols)
	e.loops.turn.Run(e.streamThreads(to.Rows, to.Cols), dense.CeilDiv(a.rows, turnRows), turnJob[F]{to, a})
	return to, held
}

// turnJob copies a transposed complex matrix, turnRows rows to a task.
type turnJob[F dense.Float] struct {
	to   dense.ViewOf[F]
	from complexView[F]
}

const turnRows = 16

func (j turnJob[F]) Do(task int) {
	first := task * turnRows
	turn(j.to.Data[first*j.to.RS:], j.to.RS, j.from.sub(first, 0, min(turnRows, j.from.rows-first), j.from.cols))
}

// turn copies the transposed matrix from, without its sign, to rows that are stride apart.
func turn[F dense.Float](to []F, stride int, from complexView[F]) {
	for j := range from.cols {
		column := from.data[j*from.cs:][:2*from.rows]
		for i, at := 1, 2*j; i < len(column); i, at = i+2, at+stride {
			to[at+1], to[at] = column[i], column[i-1]
		}
	}
}

// complexFactor is the real matrix that takes the place of alpha·B.
type complexFactor[F dense.Float] struct {
	complexView[F]
	alpha number[F]
	signA F // the sign of the left factor's imaginary parts
}

// packComplex forms the real columns for the columns first to end-1 of B.
func (e *engine[F]) packComplex(dst dense.PanelsOf[F], z *complexFactor[F], first, end int) {
	b, even := z.sub(0, first, z.rows, end-first), dst
	even.RS *= 2
	if b.cs == 2 {
		e.Pack(even, b.pairs())
	}
	for j, panel := 0, 0; j < b.cols; j, panel = j+e.w/2, panel+1 {
		rows := dst.Data[panel*dst.Step:][:b.rows*even.RS]
		if b.cs != 2 {
			turn(rows, even.RS, b.sub(0, j, b.rows, min(e.w/2, b.cols-j)))
		}
		e.k.Twist(rows, z.alpha.re, z.alpha.im, b.sign, z.signA)
	}
}
