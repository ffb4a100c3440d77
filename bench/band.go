package bench

import (
	"gonum.org/v1/gonum/blas"
)

// bandWidth is the number of diagonals on each side of the main one.
const bandWidth = 100

// definiteBand returns the upper band of a diagonally dominant matrix. In column-major
// order the same values are its lower band.
func definiteBand(n int) []float64 {
	ab := normal(n, bandWidth+1, 1)
	for i := range n {
		ab[i*(bandWidth+1)] = 4 * bandWidth
	}
	return ab
}

func factorBand(s side, n int, ab []float64) {
	if s.raw != nil {
		s.raw.ColumnDpbtrf('L', n, bandWidth, ab, bandWidth+1)
	} else {
		s.lapack.Dpbtrf(blas.Upper, n, bandWidth, ab, bandWidth+1)
	}
}

func dpbtrf(s side, n int) *trial {
	return overwriting(definiteBand(n), func(ab []float64) { factorBand(s, n, ab) })
}

// dpbtrs solves for one right-hand side.
func dpbtrs(s side, n int) *trial {
	factor := definiteBand(n)
	factorBand(s, n, factor)
	return overwriting(normal(n, 1, 2), func(b []float64) {
		if s.raw != nil {
			s.raw.ColumnDpbtrs('L', n, bandWidth, 1, factor, bandWidth+1, b, n)
		} else {
			s.lapack.Dpbtrs(blas.Upper, n, bandWidth, 1, factor, bandWidth+1, b, 1)
		}
	})
}
