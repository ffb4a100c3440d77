//go:build purego || !amd64

package kernels

func (s *Set) reflect(a []float64, stride, n int, v1, v2, tau float64) {
	reflectGo(a, stride, n, v1, v2, tau)
}

func (s *Set) reflectColumns(a []float64, stride, n int, v1, v2, tau float64) {
	reflectColumnsGo(a, stride, n, v1, v2, tau)
}
