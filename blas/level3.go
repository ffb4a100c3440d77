package blas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// operand checks a matrix that is r×c after op, and returns its two strides. Its
// length is checked only if it will be used.
func operand(name string, t blas.Transpose, r, c int, a []float64, stride int, used bool) (rs, cs int) {
	rs, cs = stride, 1
	if args.Trans(t) {
		r, c, rs, cs = c, r, 1, stride
	}
	if r|c < 0 {
		args.Fail("negative size of", name)
	}
	args.Stride(name, c, stride)
	if used && r > 0 && c > 0 && !args.Holds(r, c, a, stride) {
		panic("blas: insufficient length of " + name) // gonum's mat tests expect these words
	}
	return rs, cs
}

// Dgemm sets C = alpha·op(A)·op(B) + beta·C.
func (b *Implementation) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	used := m > 0 && n > 0
	ars, acs := operand("a", tA, m, k, a, lda, used)
	brs, bcs := operand("b", tB, k, n, bm, ldb, used)
	operand("c", blas.NoTrans, m, n, c, ldc, used)
	if used && alpha != 0 && k > 0 {
		var p dense.Product
		p.Alpha, p.Beta, p.K = alpha, beta, k
		p.A.Data, p.A.RS, p.A.CS = a, acs, ars
		p.B.Data, p.B.RS, p.B.CS = bm, brs, bcs
		p.C.Data, p.C.Rows, p.C.Cols, p.C.RS, p.C.CS = c, m, n, ldc, 1
		if b.e.small(&p) {
			return
		}
	}
	b.e.Gemm(alpha,
		dense.View{Data: a, Rows: m, Cols: k, RS: ars, CS: acs},
		dense.View{Data: bm, Rows: k, Cols: n, RS: brs, CS: bcs},
		beta, dense.RowMajor(m, n, c, ldc))
}

// factor checks an operand of a rank-k update, and returns it as n×k.
func factor(name string, t blas.Transpose, n, k int, a []float64, stride int) dense.View {
	rs, cs := operand(name, t, n, k, a, stride, true)
	return dense.View{Data: a, Rows: n, Cols: k, RS: rs, CS: cs}
}

// Dsyrk sets a triangle of C to alpha·op(A)·op(A)′ + beta·C.
func (b *Implementation) Dsyrk(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	if uint(n|k) <= 2 && n*k != 0 && tA == blas.NoTrans { // over before a product is described
		gonum.Implementation{}.Dsyrk(ul, tA, n, k, alpha, a, lda, beta, c, ldc)
		return
	}
	rs, cs := operand("a", tA, n, k, a, lda, true)
	operand("c", blas.NoTrans, n, n, c, ldc, true)
	var p dense.Product
	p.Alpha, p.Beta, p.K, p.Part = alpha, beta, k, args.Part(ul)
	p.A.Data, p.A.RS, p.A.CS = a, cs, rs
	p.B.Data, p.B.RS, p.B.CS = a, cs, rs
	p.C.Data, p.C.Rows, p.C.Cols, p.C.RS, p.C.CS = c, n, n, ldc, 1
	if n == 0 || alpha == 0 || k == 0 || !b.e.small(&p) {
		av := dense.View{Data: a, Rows: n, Cols: k, RS: rs, CS: cs}
		b.e.GemmPart(alpha, av, av.T(), beta, p.C, p.Part)
	}
}

// Dsyr2k sets a triangle of C to alpha·(op(A)·op(B)′ + op(B)·op(A)′) + beta·C.
func (b *Implementation) Dsyr2k(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	av, bv := factor("a", tA, n, k, a, lda), factor("b", tA, n, k, bm, ldb)
	t := args.Triangle("c", ul, blas.NonUnit, n, c, ldc)
	b.e.GemmPart(alpha, av, bv.T(), beta, t.View, t.Part)
	b.e.GemmPart(alpha, bv, av.T(), 1, t.View, t.Part)
}

// sided checks the triangle and the m×n matrix B of a routine that has a side.
// It returns both transposed for the right side, and ok if there is work to do.
func sided(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, a []float64, lda int, b []float64, ldb int) (t dense.Triangle, bv dense.View, ok bool) {
	right, ok := args.Right(s), m > 0 && n > 0
	order := m
	if right {
		order = n
	}
	t.Part, t.Unit = args.Part(ul), args.Unit(d)
	t.Data, t.Rows, t.Cols = a, order, order
	t.RS, t.CS = operand("a", blas.NoTrans, order, order, a, lda, ok)
	if args.Trans(tA) != right {
		t.RS, t.CS, t.Part = 1, lda, t.Part.T()
	}
	bv = args.Matrix("b", m, n, b, ldb)
	if right {
		bv.Rows, bv.Cols, bv.RS, bv.CS = n, m, 1, ldb
	}
	return t, bv, ok
}

// Dtrsm overwrites B with alpha·op(A)⁻¹B or alpha·B·op(A)⁻¹, for a triangular A.
func (b *Implementation) Dtrsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int) {
	if t, bv, ok := sided(s, ul, tA, d, m, n, a, lda, bm, ldb); ok {
		b.e.Scale(alpha, bv, dense.All)
		if alpha != 0 {
			b.e.Trsm(t, bv)
		}
	}
}

// Dtrmm overwrites B with alpha·op(A)·B or alpha·B·op(A), for a triangular A.
func (b *Implementation) Dtrmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int) {
	if t, bv, ok := sided(s, ul, tA, d, m, n, a, lda, bm, ldb); ok {
		if alpha != 0 {
			b.e.Trmm(t, bv)
		}
		b.e.Scale(alpha, bv, dense.All)
	}
}

// Dsymm sets C = alpha·A·B + beta·C or alpha·B·A + beta·C, for a symmetric A.
func (b *Implementation) Dsymm(s blas.Side, ul blas.Uplo, m, n int, alpha float64, a []float64, lda int, bm []float64, ldb int, beta float64, c []float64, ldc int) {
	t, bv, ok := sided(s, ul, blas.NoTrans, blas.NonUnit, m, n, a, lda, bm, ldb)
	cv := args.Matrix("c", m, n, c, ldc)
	if ok {
		b.e.Symm(alpha, t, bv, beta, cv.TIf(s == blas.Right))
	}
}
