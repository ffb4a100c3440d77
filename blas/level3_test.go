package blas_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// edges are the sizes on either side of every tile, strip and block boundary.
var edges = []int{47, 48, 49, 63, 64, 65, 95, 96, 97, 127, 128, 129, 191, 192, 193, 239, 240, 241, 255, 256, 257, 385, 513}

// trial is one random call.
type trial struct {
	testmat.Source
	t           *testing.T
	b           blas.Float64
	eps         float64 // of the precision in which b computes
	m, n, k     int
	alpha, beta float64
	tA, tB      blas.Transpose
	ul          blas.Uplo
	side        blas.Side
	diag        blas.Diag
}

func (c *trial) String() string {
	return fmt.Sprintf("m=%d n=%d k=%d alpha=%g beta=%g %c%c %c %c %c", c.m, c.n, c.k, c.alpha, c.beta, c.tA, c.tB, c.ul, c.side, c.diag)
}

// shapes has every small size and every edge in each of the three places, and
// shapes that are large in two, or very long in one.
func shapes(src testmat.Source) (all [][3]int) {
	small := func() int { return 1 + src.IntN(34) }
	for n := 0; n < 36; n++ {
		all = append(all, [3]int{n, n, n}, [3]int{n, small(), small()}, [3]int{small(), n, small()}, [3]int{small(), small(), n})
	}
	for i, n := range edges {
		if !testing.Short() || i%5 == 0 {
			all = append(all, [3]int{n, small(), small()}, [3]int{small(), n, small()}, [3]int{small(), small(), n})
		}
	}
	return append(all, [][3]int{
		{1, 700, 9}, {700, 1, 9}, {3, 1, 1000}, {1, 3, 1000}, {20, 17, 4500},
		{270, 290, 40}, {70, 530, 130}, {200, 100, 260},
	}...)
}

// trials runs check for every shape on every backend, with random flags, in both
// precisions.
func trials(t *testing.T, check func(c *trial)) {
	inBothPrecisions(t, func(t *testing.T, b blas.Float64, eps float64) {
		src := testmat.NewSource(t, 1)
		for _, s := range shapes(src) {
			check(&trial{
				Source: src, t: t, b: b, eps: eps, m: s[0], n: s[1], k: s[2], alpha: src.Scalar(), beta: src.Scalar(),
				tA:   []blas.Transpose{blas.NoTrans, blas.Trans}[src.IntN(2)],
				tB:   []blas.Transpose{blas.NoTrans, blas.ConjTrans}[src.IntN(2)],
				ul:   []blas.Uplo{blas.Upper, blas.Lower}[src.IntN(2)],
				side: []blas.Side{blas.Left, blas.Right}[src.IntN(2)],
				diag: []blas.Diag{blas.Unit, blas.NonUnit}[src.IntN(2)],
			})
		}
	})
}

// operand returns a stored matrix, and the r×c matrix that op makes of it.
func (c *trial) operand(op blas.Transpose, rows, cols int) (stored, used dense.View) {
	if op == blas.NoTrans {
		stored = c.Matrix(rows, cols)
		return stored, stored
	}
	stored = c.Matrix(cols, rows)
	return stored, stored.T()
}

// triangle returns a well-conditioned triangle with NaN wherever it must not be
// read, and the matrix op(A) that it stands for.
func (c *trial) triangle(n int) (stored, used dense.View) {
	stored = c.Matrix(n, n)
	testmat.Fill(stored, func(i, j int) float64 {
		if i == j {
			return math.Copysign(1, stored.At(i, i)) + stored.At(i, i)
		}
		return stored.At(i, j) / math.Sqrt(float64(n))
	})
	used = testmat.Keep(stored, args.Part(c.ul), 0)
	testmat.Blank(stored, args.Part(c.ul), math.NaN())
	for i := 0; i < n && c.diag == blas.Unit; i++ {
		stored.Set(i, i, math.NaN())
		used.Set(i, i, 1)
	}
	return stored, used.TIf(c.tA != blas.NoTrans)
}

// symmetric is triangle for a symmetric matrix.
func (c *trial) symmetric(n int) (stored, used dense.View) {
	stored = c.Symmetric(n)
	used = testmat.Clone(stored)
	testmat.Blank(stored, args.Part(c.ul), math.NaN())
	return stored, used
}

// updates checks that call sets a part of out to alpha·product + beta·out.
func (c *trial) updates(out dense.View, part dense.Part, product dense.View, call func()) {
	c.t.Helper()
	want := testmat.New(out.Rows, out.Cols, func(i, j int) float64 {
		if !testmat.In(part, i, j) {
			return out.At(i, j)
		}
		v := c.alpha*product.At(i, j) + c.beta*out.At(i, j)
		if c.beta == 0 {
			out.Set(i, j, math.NaN())
		}
		return v
	})
	call()
	c.agrees(out, want)
	if out.CS == 1 && out.RS > 0 {
		testmat.PaddingIntact(c.t, c.String(), out)
	}
}

func (c *trial) agrees(got, want dense.View) {
	c.t.Helper()
	testmat.Close(c.t, c.String(), got, want, 8*c.eps*float64(2+max(c.m, c.n, c.k)))
}

// sided returns the order of the square operand, and its product with b.
func (c *trial) sided() (order int, times func(a, b dense.View) dense.View) {
	if c.side == blas.Left {
		return c.m, func(a, b dense.View) dense.View { return testmat.Mul(a, b) }
	}
	return c.n, func(a, b dense.View) dense.View { return testmat.Mul(b, a) }
}

func sum(a, b dense.View) dense.View {
	return testmat.New(a.Rows, a.Cols, func(i, j int) float64 { return a.At(i, j) + b.At(i, j) })
}

func scaled(alpha float64, a dense.View) dense.View {
	return testmat.New(a.Rows, a.Cols, func(i, j int) float64 { return alpha * a.At(i, j) })
}

func TestDgemm(t *testing.T) {
	trials(t, func(c *trial) {
		a, opA := c.operand(c.tA, c.m, c.k)
		b, opB := c.operand(c.tB, c.k, c.n)
		out := c.Matrix(c.m, c.n)
		c.updates(out, dense.All, testmat.Mul(opA, opB), func() {
			c.b.Dgemm(c.tA, c.tB, c.m, c.n, c.k, c.alpha, a.Data, a.RS, b.Data, b.RS, c.beta, out.Data, out.RS)
		})
	})
}

func TestDsyrkAndDsyr2k(t *testing.T) {
	trials(t, func(c *trial) {
		a, opA := c.operand(c.tA, c.n, c.k)
		b, opB := c.operand(c.tA, c.n, c.k)
		out, ab := c.Matrix(c.n, c.n), testmat.Mul(opA, opB.T())
		c.updates(out, args.Part(c.ul), testmat.Mul(opA, opA.T()), func() {
			c.b.Dsyrk(c.ul, c.tA, c.n, c.k, c.alpha, a.Data, a.RS, c.beta, out.Data, out.RS)
		})
		out = c.Matrix(c.n, c.n)
		c.updates(out, args.Part(c.ul), sum(ab, ab.T()), func() {
			c.b.Dsyr2k(c.ul, c.tA, c.n, c.k, c.alpha, a.Data, a.RS, b.Data, b.RS, c.beta, out.Data, out.RS)
		})
	})
}

func TestDsymm(t *testing.T) {
	trials(t, func(c *trial) {
		order, times := c.sided()
		a, full := c.symmetric(order)
		b, out := c.Matrix(c.m, c.n), c.Matrix(c.m, c.n)
		c.updates(out, dense.All, times(full, b), func() {
			c.b.Dsymm(c.side, c.ul, c.m, c.n, c.alpha, a.Data, a.RS, b.Data, b.RS, c.beta, out.Data, out.RS)
		})
	})
}

func TestDtrmmAndDtrsm(t *testing.T) {
	trials(t, func(c *trial) {
		order, times := c.sided()
		a, opA := c.triangle(order)
		b := c.Matrix(c.m, c.n)
		want := scaled(c.alpha, b)
		c.b.Dtrsm(c.side, c.ul, c.tA, c.diag, c.m, c.n, c.alpha, a.Data, a.RS, b.Data, b.RS)
		c.agrees(times(opA, b), want)
		want = scaled(c.alpha, times(opA, b))
		c.b.Dtrmm(c.side, c.ul, c.tA, c.diag, c.m, c.n, c.alpha, a.Data, a.RS, b.Data, b.RS)
		c.agrees(b, want)
		testmat.PaddingIntact(c.t, c.String(), b)
	})
}

func TestDtrsmWithADiagonalWhoseReciprocalOverflows(t *testing.T) {
	testenv.EverySet(t, func(t *testing.T, b backend.Backend) {
		const tiny = 0x1p-1060
		x := []float64{tiny, 2 * tiny, 3, 6}
		b.BLAS().Dtrsm(blas.Left, blas.Lower, blas.NoTrans, blas.NonUnit, 2, 2, 1, []float64{tiny, 0, 1, 2}, 2, x, 2)
		testmat.Close(t, "X", dense.RowMajor(2, 2, x, 2), dense.RowMajor(2, 2, []float64{1, 2, 1, 2}, 2), 0)
	})
}
