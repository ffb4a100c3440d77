package blas_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
)

// vec is a strided vector with NaN between its elements.
type vec struct {
	data   []float64
	n, inc int
}

func (c *trial) vector(n int) vec {
	inc := c.Pick(1, 1, 1, -1, 3, -2)
	step := max(inc, -inc)
	v := vec{c.Vector(max(0, (n-1)*step+1)), n, inc}
	for i := range v.data {
		if i%step != 0 {
			v.data[i] = math.NaN()
		}
	}
	return v
}

// stored returns the elements in the order of memory, as a column that shares them.
func (v vec) stored() dense.View { return dense.RowMajor(v.n, 1, v.data, max(v.inc, -v.inc)) }

// flip converts a column between the order of memory and that of the vector.
func (v vec) flip(col dense.View) dense.View {
	return testmat.New(v.n, 1, func(i, _ int) float64 {
		if v.inc < 0 {
			i = v.n - 1 - i
		}
		return col.At(i, 0)
	})
}

func (v vec) column() dense.View { return v.flip(v.stored()) }

func TestDgemvAndDsymv(t *testing.T) {
	trials(t, func(c *trial) {
		if c.m == 0 || c.k == 0 {
			return
		}
		a, opA := c.operand(c.tA, c.m, c.k)
		x, y := c.vector(c.k), c.vector(c.m)
		c.updates(y.stored(), dense.All, y.flip(testmat.Mul(opA, x.column())), func() {
			c.b.Dgemv(c.tA, a.Rows, a.Cols, c.alpha, a.Data, a.RS, x.data, x.inc, c.beta, y.data, y.inc)
		})
		a, opA = c.symmetric(c.m)
		x = c.vector(c.m)
		c.updates(y.stored(), dense.All, y.flip(testmat.Mul(opA, x.column())), func() {
			c.b.Dsymv(c.ul, c.m, c.alpha, a.Data, a.RS, x.data, x.inc, c.beta, y.data, y.inc)
		})
	})
}

func TestDtrmvAndDtrsv(t *testing.T) {
	trials(t, func(c *trial) {
		a, opA := c.triangle(c.n)
		x := c.vector(c.n)
		want := x.column()
		c.b.Dtrsv(c.ul, c.tA, c.diag, c.n, a.Data, a.RS, x.data, x.inc)
		c.agrees(testmat.Mul(opA, x.column()), want)
		c.b.Dtrmv(c.ul, c.tA, c.diag, c.n, a.Data, a.RS, x.data, x.inc)
		c.agrees(x.column(), want)
		testmat.PaddingIntact(c.t, c.String(), x.stored())
	})
}

func TestRankOneAndTwoUpdates(t *testing.T) {
	trials(t, func(c *trial) {
		c.beta = 1
		x, y, z := c.vector(c.m), c.vector(c.n), c.vector(c.n)
		a := c.Matrix(c.m, c.n)
		c.updates(a, dense.All, testmat.Mul(x.column(), y.column().T()), func() {
			c.b.Dger(c.m, c.n, c.alpha, x.data, x.inc, y.data, y.inc, a.Data, a.RS)
		})
		a, _ = c.symmetric(c.n)
		c.updates(a, args.Part(c.ul), testmat.Mul(y.column(), y.column().T()), func() {
			c.b.Dsyr(c.ul, c.n, c.alpha, y.data, y.inc, a.Data, a.RS)
		})
		yz := testmat.Mul(y.column(), z.column().T())
		c.updates(a, args.Part(c.ul), sum(yz, yz.T()), func() {
			c.b.Dsyr2(c.ul, c.n, c.alpha, y.data, y.inc, z.data, z.inc, a.Data, a.RS)
		})
	})
}

func TestDgerWithNegativeIncrements(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for inc, want := range map[[2]int][]float64{{1, -1}: {4, 3, 2}, {-1, 1}: {10, 15, 20}, {-1, -1}: {20, 15, 10}} {
			a := make([]float64, 15)
			b.BLAS().Dger(5, 3, 1, []float64{1, 2, 3, 4, 5}, inc[0], []float64{2, 3, 4}, inc[1], a, 3)
			if !slices.Equal(a[:3], want) {
				t.Errorf("increments %v: first row %v, want %v", inc, a[:3], want)
			}
		}
	})
}

func number(x float64) dense.View { return dense.RowMajor(1, 1, []float64{x}, 1) }

func TestLevel1(t *testing.T) {
	trials(t, func(c *trial) {
		n := c.k
		x, y := c.vector(n), c.vector(n)
		x0, y0 := x.column(), y.column()
		c.agrees(number(c.b.Ddot(n, x.data, x.inc, y.data, y.inc)), testmat.Mul(x0.T(), y0))
		c.b.Dswap(n, x.data, x.inc, y.data, y.inc)
		c.b.Drot(n, y.data, y.inc, x.data, x.inc, 0.6, 0.8)
		c.agrees(y.column(), sum(scaled(0.6, x0), scaled(0.8, y0)))
		c.agrees(x.column(), sum(scaled(0.6, y0), scaled(-0.8, x0)))
		c.b.Dcopy(n, x0.Data, 1, x.data, x.inc)
		want := sum(y.column(), scaled(c.alpha, x0))
		c.b.Daxpy(n, c.alpha, x.data, x.inc, y.data, y.inc)
		c.agrees(y.column(), want)
		if x.inc < 0 || n == 0 {
			return
		}
		c.agrees(number(c.b.Dnrm2(n, x.data, x.inc)), number(math.Sqrt(testmat.Mul(x0.T(), x0).Data[0])))
		var total float64
		for _, v := range x0.Data {
			total += math.Abs(v)
		}
		c.agrees(number(c.b.Dasum(n, x.data, x.inc)), number(total))
		if i := c.b.Idamax(n, x.data, x.inc); math.Abs(x0.At(i, 0)) != testmat.MaxAbs(x0) {
			c.t.Fatalf("%v: Idamax gives %d", c, i)
		}
		c.b.Dscal(n, c.alpha, x.data, x.inc)
		c.agrees(x.column(), scaled(c.alpha, x0))
		testmat.PaddingIntact(c.t, c.String(), x.stored())
	})
}

func TestDnrm2AtTheEndsOfTheRange(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for _, size := range []float64{0, 0x1p-1074, 0x1p-540, 0x1p-460, 0x1p510, 0x1p1000, math.Inf(1), math.NaN()} {
			for _, root := range []int{1, 2, 5, 400} {
				x := slices.Repeat([]float64{-size}, root*root)
				testmat.Close(t, "norm", number(b.BLAS().Dnrm2(len(x), x, 1)), number(size*float64(root)), 0)
			}
		}
	})
}

// Operands this large are cut into several kernel calls, and several partial sums.
func TestLargeMatrixVectorProducts(t *testing.T) {
	inBothPrecisions(t, func(t *testing.T, b blas.Float64, eps float64) {
		c := &trial{Source: testmat.NewSource(t, 2), t: t, b: b, eps: eps, k: 1100, alpha: 0.7, beta: 1}
		for _, c.ul = range []blas.Uplo{blas.Upper, blas.Lower} {
			a, full := c.symmetric(c.k)
			x, y := c.vector(c.k), c.vector(c.k)
			c.updates(y.stored(), dense.All, y.flip(testmat.Mul(full, x.column())), func() {
				c.b.Dsymv(c.ul, c.k, c.alpha, a.Data, a.RS, x.data, x.inc, c.beta, y.data, y.inc)
			})
		}
		c.k = 17001
		a := c.Matrix(35, c.k)
		for _, c.tA = range []blas.Transpose{blas.NoTrans, blas.Trans} {
			opA := a.TIf(c.tA == blas.Trans)
			x, y := c.vector(opA.Cols), c.vector(opA.Rows)
			c.updates(y.stored(), dense.All, y.flip(testmat.Mul(opA, x.column())), func() {
				c.b.Dgemv(c.tA, a.Rows, a.Cols, c.alpha, a.Data, a.RS, x.data, x.inc, c.beta, y.data, y.inc)
			})
		}
	})
}
