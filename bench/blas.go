package bench

import "gonum.org/v1/gonum/blas"

var (
	// coreSizes has odd sizes and powers of two, small, medium and large.
	coreSizes    = []int{32, 64, 97, 128, 150, 511, 512, 2000, 2048}
	variantSizes = []int{32, 128, 512, 2000}
)

func blasBenchmarks() []benchmark {
	const no, tr = blas.NoTrans, blas.Trans
	return []benchmark{
		{"dgemm", "core", coreSizes, cubic(2), dgemm(no, no)},
		{"dsyrk", "core", coreSizes, cubic(1), dsyrk(blas.Upper, no)},
		{"dtrsm", "core", coreSizes, cubic(1), dtrsm(blas.Left, blas.Lower, no)},
		{"dpotrf", "core", coreSizes, cubic(1.0 / 3), dpotrf(blas.Upper)},
		{"dgemm-tn", "variants", variantSizes, cubic(2), dgemm(tr, no)},
		{"dgemm-nt", "variants", variantSizes, cubic(2), dgemm(no, tr)},
		{"dsyrk-lower-t", "variants", variantSizes, cubic(1), dsyrk(blas.Lower, tr)},
		{"dtrsm-upper-t", "variants", variantSizes, cubic(1), dtrsm(blas.Left, blas.Upper, tr)},
		{"dtrsm-right", "variants", variantSizes, cubic(1), dtrsm(blas.Right, blas.Upper, no)},
		{"dpotrf-lower", "variants", variantSizes, cubic(1.0 / 3), dpotrf(blas.Lower)},
		{"dsymm", "variants", variantSizes, cubic(2), dsymm},
		{"dtrmm", "variants", variantSizes, cubic(1), dtrmm},
		{"dsyr2k", "variants", variantSizes, cubic(2), dsyr2k},
		{"dgemv", "vector", variantSizes, square(2), dgemv(no)},
		{"dgemv-t", "vector", variantSizes, square(2), dgemv(tr)},
		{"dsymv", "vector", variantSizes, square(2), dsymv},
		{"dtrsv", "vector", variantSizes, square(1), dtrsv},
		{"dger", "vector", variantSizes, square(2), dger},
		{"ddot", "vector", variantSizes, twice, ddot},
		{"daxpy", "vector", variantSizes, twice, daxpy},
		{"dnrm2", "vector", variantSizes, twice, dnrm2},
	}
}

func twice(n float64) float64 { return 2 * n }

func dgemm(tA, tB blas.Transpose) func(side, int) *trial {
	return func(s side, n int) *trial {
		a, b := normal(n, n, 1), normal(n, n, 2)
		return filling(n*n, func(c []float64) { s.blas.Dgemm(tA, tB, n, n, n, 1, a, n, b, n, 0, c, n) })
	}
}

func dsyrk(ul blas.Uplo, tA blas.Transpose) func(side, int) *trial {
	return func(s side, n int) *trial {
		a := normal(n, n, 1)
		return filling(n*n, func(c []float64) { s.blas.Dsyrk(ul, tA, n, n, 1, a, n, 0, c, n) })
	}
}

func dtrsm(from blas.Side, ul blas.Uplo, tA blas.Transpose) func(side, int) *trial {
	return func(s side, n int) *trial {
		a := definite(n)
		return overwriting(normal(n, n, 2), func(b []float64) { s.blas.Dtrsm(from, ul, tA, blas.NonUnit, n, n, 1, a, n, b, n) })
	}
}

func dpotrf(ul blas.Uplo) func(side, int) *trial {
	return func(s side, n int) *trial {
		if s.raw != nil {
			flipped := map[blas.Uplo]byte{blas.Upper: 'L', blas.Lower: 'U'}[ul]
			return overwriting(definite(n), func(a []float64) { s.raw.ColumnDpotrf(flipped, n, a, n) })
		}
		return overwriting(definite(n), func(a []float64) { s.lapack.Dpotrf(ul, n, a, n) })
	}
}

func dsymm(s side, n int) *trial {
	a, b := indefinite(n), normal(n, n, 2)
	return filling(n*n, func(c []float64) { s.blas.Dsymm(blas.Left, blas.Upper, n, n, 1, a, n, b, n, 0, c, n) })
}

func dtrmm(s side, n int) *trial {
	a := definite(n)
	return overwriting(normal(n, n, 2), func(b []float64) {
		s.blas.Dtrmm(blas.Left, blas.Upper, blas.NoTrans, blas.NonUnit, n, n, 1, a, n, b, n)
	})
}

func dsyr2k(s side, n int) *trial {
	a, b := normal(n, n, 1), normal(n, n, 2)
	return filling(n*n, func(c []float64) { s.blas.Dsyr2k(blas.Upper, blas.NoTrans, n, n, 1, a, n, b, n, 0, c, n) })
}

func dgemv(tA blas.Transpose) func(side, int) *trial {
	return func(s side, n int) *trial {
		a, x := normal(n, n, 1), normal(n, 1, 2)
		return filling(n, func(y []float64) { s.blas.Dgemv(tA, n, n, 1, a, n, x, 1, 0, y, 1) })
	}
}

func dsymv(s side, n int) *trial {
	a, x := indefinite(n), normal(n, 1, 2)
	return filling(n, func(y []float64) { s.blas.Dsymv(blas.Upper, n, 1, a, n, x, 1, 0, y, 1) })
}

func dtrsv(s side, n int) *trial {
	a := definite(n)
	return overwriting(normal(n, 1, 2), func(x []float64) { s.blas.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, n, a, n, x, 1) })
}

func dger(s side, n int) *trial {
	x, y := normal(n, 1, 2), normal(n, 1, 3)
	return accumulating(overwriting(normal(n, n, 1), func(a []float64) { s.blas.Dger(n, n, 1, x, 1, y, 1, a, n) }))
}

func ddot(s side, n int) *trial {
	x, y := normal(n, 1, 1), normal(n, 1, 2)
	return filling(1, func(out []float64) { out[0] = s.blas.Ddot(n, x, 1, y, 1) })
}

func daxpy(s side, n int) *trial {
	x := normal(n, 1, 1)
	return accumulating(overwriting(normal(n, 1, 2), func(y []float64) { s.blas.Daxpy(n, 0.5, x, 1, y, 1) }))
}

func dnrm2(s side, n int) *trial {
	x := normal(n, 1, 1)
	return filling(1, func(out []float64) { out[0] = s.blas.Dnrm2(n, x, 1) })
}
