package blas

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// operand checks a matrix that is r×c after op, and returns its two strides. Its
// length is checked only if it will be used.
func operand(name string, transposed bool, r, c, length, stride int, used bool) (rs, cs int) {
	rs, cs = stride, 1
	if transposed {
		r, c, rs, cs = c, r, 1, stride
	}
	if r|c < 0 {
		args.Fail("negative size of", name)
	}
	args.Stride(name, c, stride)
	if used && r > 0 && c > 0 && !args.Fits(r, c, length, stride) {
		panic("blas: insufficient length of " + name) // gonum's mat tests expect these words
	}
	return rs, cs
}

// gemm checks and computes a product that the kernels have not taken as small.
func (b *routines[F]) gemm(p *dense.GemmOf[F]) {
	m, n, k := p.M, p.N, p.K
	used := m > 0 && n > 0
	ars, acs := operand("a", p.TransA, m, k, len(p.A), p.LDA, used)
	brs, bcs := operand("b", p.TransB, k, n, len(p.B), p.LDB, used)
	operand("c", false, m, n, len(p.C), p.LDC, used)
	b.e.GemmPart(p.Alpha,
		dense.ViewOf[F]{Data: p.A, Rows: m, Cols: k, RS: ars, CS: acs},
		dense.ViewOf[F]{Data: p.B, Rows: k, Cols: n, RS: brs, CS: bcs},
		p.Beta, dense.RowMajor(m, n, p.C, p.LDC), p.Part)
}

// factor checks an operand of a rank-k update, and returns it as n×k.
func factor[F dense.Float](name string, t blas.Transpose, n, k int, a []F, stride int) dense.ViewOf[F] {
	rs, cs := operand(name, args.Trans(t), n, k, len(a), stride, true)
	return dense.ViewOf[F]{Data: a, Rows: n, Cols: k, RS: rs, CS: cs}
}

func (b *routines[F]) syr2k(ul blas.Uplo, tA blas.Transpose, n, k int, alpha F, a []F, lda int, bm []F, ldb int, beta F, c []F, ldc int) {
	av, bv := factor("a", tA, n, k, a, lda), factor("b", tA, n, k, bm, ldb)
	t := args.Triangle("c", ul, blas.NonUnit, n, c, ldc)
	b.e.GemmPart(alpha, av, bv.T(), beta, t.View, t.Part)
	b.e.GemmPart(alpha, bv, av.T(), 1, t.View, t.Part)
}

// sided is the operands of a routine that has a side, both transposed for the right one.
type sided[F dense.Float] struct {
	t dense.TriangleOf[F]
	b dense.ViewOf[F]
}

// set checks the triangle and the m×n matrix B, and reports whether there is work to do.
func (o *sided[F]) set(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, a []F, lda int, b []F, ldb int) bool {
	right, used := args.Right(s), m > 0 && n > 0
	t, bv := &o.t, &o.b
	bv.Data, bv.Rows, bv.Cols, bv.RS, bv.CS = b, m, n, ldb, 1
	if right {
		bv.Rows, bv.Cols, bv.RS, bv.CS = n, m, 1, ldb
	}
	t.Part, t.Unit = args.Part(ul), args.Unit(d)
	t.Data, t.Rows, t.Cols = a, bv.Rows, bv.Rows
	t.RS, t.CS = operand("a", false, t.Rows, t.Rows, len(a), lda, used)
	if args.Trans(tA) != right {
		t.RS, t.CS, t.Part = 1, lda, t.Part.T()
	}
	args.Matrix("b", m, n, b, ldb)
	return used
}

func (b *routines[F]) trsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha F, a []F, lda int, bm []F, ldb int) {
	var o sided[F]
	if !o.set(s, ul, tA, d, m, n, a, lda, bm, ldb) {
		return
	}
	if alpha != 1 {
		b.e.Scale(alpha, o.b, dense.All)
	}
	if alpha != 0 && !b.e.smallTriangular(solving, &o.t, &o.b) {
		b.e.Trsm(o.t, o.b)
	}
}

func (b *routines[F]) trmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha F, a []F, lda int, bm []F, ldb int) {
	var o sided[F]
	if !o.set(s, ul, tA, d, m, n, a, lda, bm, ldb) {
		return
	}
	if alpha != 0 && !b.e.smallTriangular(multiplying, &o.t, &o.b) {
		b.e.Trmm(o.t, o.b)
	}
	if alpha != 1 {
		b.e.Scale(alpha, o.b, dense.All)
	}
}

func (b *routines[F]) symm(s blas.Side, ul blas.Uplo, m, n int, alpha F, a []F, lda int, bm []F, ldb int, beta F, c []F, ldc int) {
	var o sided[F]
	used := o.set(s, ul, blas.NoTrans, blas.NonUnit, m, n, a, lda, bm, ldb)
	cv := args.Matrix("c", m, n, c, ldc)
	if used {
		b.e.Symm(alpha, o.t, o.b, beta, cv.TIf(s == blas.Right))
	}
}
