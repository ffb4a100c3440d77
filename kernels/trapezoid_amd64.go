//go:build !purego

package kernels

//go:noescape
func forwardTrapezoidAVX2(x, u, inv *float64, stride, rows, cols int)

//go:noescape
func backwardTrapezoidAVX2(x, u, inv *float64, stride, rows, cols int)

func (s *Set) forwardTrapezoid(x, u, inv []float64, stride, rows, cols int) {
	if s.isa == portable {
		s.forwardTrapezoidGo(x, u, inv, stride, rows, cols)
	} else {
		forwardTrapezoidAVX2(&x[0], &u[0], &inv[0], stride, rows, cols)
	}
}

func (s *Set) backwardTrapezoid(x, u, inv []float64, stride, rows, cols int) {
	if s.isa == portable {
		s.backwardTrapezoidGo(x, u, inv, stride, rows, cols)
	} else {
		backwardTrapezoidAVX2(&x[0], &u[0], &inv[0], stride, rows, cols)
	}
}
