package secant

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
)

// system is a small symmetric indefinite matrix, factored after a scaling of its
// rows and columns that takes out the units of s and y.
type system struct {
	lapack   lapack.Float64
	n        int
	a, scale []float64 // the caller fills scale, and the upper triangle of a with stride n
	pivots   []int
}

func newSystem(l lapack.Float64, most int) system {
	return system{lapack: l, a: make([]float64, most*most), scale: make([]float64, most), pivots: make([]int, most)}
}

func (s *system) factor(n int) bool {
	s.n = n
	for i := range n {
		for j := i; j < n; j++ {
			v := s.a[i*n+j] * s.scale[i] * s.scale[j]
			s.a[i*n+j], s.a[j*n+i] = v, v
		}
	}
	return s.lapack.Dgetrf(n, n, s.a, n, s.pivots[:n])
}

// solve replaces x by A⁻¹x.
func (s *system) solve(x []float64) {
	for i := range s.n {
		x[i] *= s.scale[i]
	}
	s.lapack.Dgetrs(blas.NoTrans, s.n, 1, s.a, s.n, s.pivots[:s.n], x, 1)
	for i := range s.n {
		x[i] *= s.scale[i]
	}
}

// invert sets dst to A⁻¹, with stride n.
func (s *system) invert(dst []float64) {
	n := s.n
	clear(dst)
	for i := range n {
		dst[i*n+i] = s.scale[i]
	}
	s.lapack.Dgetrs(blas.NoTrans, n, n, s.a, n, s.pivots[:n], dst, n)
	for i := range dst[:n*n] {
		dst[i] *= s.scale[i/n]
	}
}
