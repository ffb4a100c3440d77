package bench

import "gonum.org/v1/gonum/blas"

// singleGroup is the group whose peak is twice that of float64.
const singleGroup = "float32"

// singleTolerance is how closely the sides agree in single precision.
const singleTolerance = 1e-4

func singleBenchmarks() []benchmark {
	sizes := []int{32, 128, 512, 1500}
	return []benchmark{
		{"sgemm", singleGroup, sizes, cubic(2), sgemm},
		{"ssyrk", singleGroup, sizes, cubic(1), ssyrk},
		{"strsm", singleGroup, sizes, cubic(1), strsm},
		{"sgemv", singleGroup, variantSizes, square(2), sgemv(blas.NoTrans)},
		{"sgemv-t", singleGroup, variantSizes, square(2), sgemv(blas.Trans)},
		{"sdot", singleGroup, variantSizes, twice, sdot},
		{"saxpy", singleGroup, variantSizes, twice, saxpy},
		{"cgemm", singleGroup, complexSizes, cubic(8), cgemm},
	}
}

func converted[To, From float32 | float64](x []From) []To {
	y := make([]To, len(x))
	for i, v := range x {
		y[i] = To(v)
	}
	return y
}

func normal32(r, c int, seed uint64) []float32 { return converted[float32](normal(r, c, seed)) }

// filling32 is filling in float32.
func filling32(n int, run func(out []float32)) *trial {
	t := overwriting32(make([]float64, n), run)
	t.reset = nil
	return t
}

// overwriting32 is overwriting for a rounded to float32.
func overwriting32(a []float64, run func(a []float32)) *trial {
	start, work := converted[float32](a), converted[float32](a)
	return &trial{
		reset:     func() { copy(work, start) },
		run:       func() { run(work) },
		answer:    func() []float64 { return converted[float64](work) },
		tolerance: singleTolerance,
	}
}

func sgemm(s side, n int) *trial {
	on, a, b := s.blas.(blas.Float32), normal32(n, n, 1), normal32(n, n, 2)
	return filling32(n*n, func(c []float32) { on.Sgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, b, n, 0, c, n) })
}

func ssyrk(s side, n int) *trial {
	on, a := s.blas.(blas.Float32), normal32(n, n, 1)
	return filling32(n*n, func(c []float32) { on.Ssyrk(blas.Upper, blas.NoTrans, n, n, 1, a, n, 0, c, n) })
}

func strsm(s side, n int) *trial {
	on, a := s.blas.(blas.Float32), converted[float32](definite(n))
	return overwriting32(normal(n, n, 2), func(b []float32) {
		on.Strsm(blas.Left, blas.Lower, blas.NoTrans, blas.NonUnit, n, n, 1, a, n, b, n)
	})
}

func sgemv(tA blas.Transpose) func(side, int) *trial {
	return func(s side, n int) *trial {
		on, a, x := s.blas.(blas.Float32), normal32(n, n, 1), normal32(n, 1, 2)
		return filling32(n, func(y []float32) { on.Sgemv(tA, n, n, 1, a, n, x, 1, 0, y, 1) })
	}
}

// sdot has positive terms, since sides need not agree on a sum that cancels.
func sdot(s side, n int) *trial {
	on, x, y := s.blas.(blas.Float32), normal32(n, 1, 1), normal32(n, 1, 1)
	return filling32(1, func(out []float32) { out[0] = on.Sdot(n, x, 1, y, 1) })
}

func saxpy(s side, n int) *trial {
	on, x := s.blas.(blas.Float32), normal32(n, 1, 1)
	return accumulating(overwriting32(normal(n, 1, 2), func(y []float32) { on.Saxpy(n, 0.5, x, 1, y, 1) }))
}
