//go:build !purego

package kernels

//go:noescape
func reflectAVX512(a *float64, stride, n int, v1, v2, tau float64)

//go:noescape
func reflectAVX2(a *float64, stride, n int, v1, v2, tau float64)

func (s *Set) reflect(a []float64, stride, n int, v1, v2, tau float64) {
	switch {
	case s.isa == portable:
		reflectGo(a, stride, n, v1, v2, tau)
	case s.isa == avx512 && n >= 8:
		reflectAVX512(&a[0], stride, n, v1, v2, tau)
	default:
		reflectAVX2(&a[0], stride, n, v1, v2, tau)
	}
}

//go:noescape
func reflectColumnsAVX2(a *float64, stride, n int, v1, v2, tau float64)

func (s *Set) reflectColumns(a []float64, stride, n int, v1, v2, tau float64) {
	if s.isa == portable {
		reflectColumnsGo(a, stride, n, v1, v2, tau)
	} else {
		reflectColumnsAVX2(&a[0], stride, n, v1, v2, tau)
	}
}
