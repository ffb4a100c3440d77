package bench

import "gonum.org/v1/gonum/blas"

var complexSizes = []int{32, 128, 900}

func complexBenchmarks() []benchmark {
	return []benchmark{
		{"zgemm", "complex", complexSizes, cubic(8), zgemm(blas.NoTrans, blas.NoTrans)},
		{"zgemm-cn", "complex", complexSizes, cubic(8), zgemm(blas.ConjTrans, blas.NoTrans)},
		{"zgemm-nc", "complex", complexSizes, cubic(8), zgemm(blas.NoTrans, blas.ConjTrans)},
	}
}

// complexProduct returns a trial that multiplies two n×n matrices with normal parts.
func complexProduct[C complex64 | complex128](n int, multiply func(a, b, c []C)) *trial {
	matrix := func(seed uint64) []C {
		parts, z := normal(n*n, 2, seed), make([]C, n*n)
		for i := range z {
			z[i] = C(complex(parts[2*i], parts[2*i+1]))
		}
		return z
	}
	a, b, c := matrix(1), matrix(2), matrix(3)
	return &trial{
		run: func() { multiply(a, b, c) },
		answer: func() (parts []float64) {
			for _, z := range c {
				parts = append(parts, real(complex128(z)), imag(complex128(z)))
			}
			return parts
		},
	}
}

func zgemm(tA, tB blas.Transpose) func(side, int) *trial {
	return func(s side, n int) *trial {
		on := s.blas.(blas.Complex128)
		return complexProduct(n, func(a, b, c []complex128) { on.Zgemm(tA, tB, n, n, n, 1, a, n, b, n, 0, c, n) })
	}
}

func cgemm(s side, n int) *trial {
	on := s.blas.(blas.Complex64)
	t := complexProduct(n, func(a, b, c []complex64) { on.Cgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, b, n, 0, c, n) })
	t.tolerance = singleTolerance
	return t
}
