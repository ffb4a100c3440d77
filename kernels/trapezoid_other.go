//go:build purego || !amd64

package kernels

func (s *Set) forwardTrapezoid(x, u, inv []float64, stride, rows, cols int) {
	s.forwardTrapezoidGo(x, u, inv, stride, rows, cols)
}

func (s *Set) backwardTrapezoid(x, u, inv []float64, stride, rows, cols int) {
	s.backwardTrapezoidGo(x, u, inv, stride, rows, cols)
}
