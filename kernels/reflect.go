package kernels

// Reflect applies I - tau·v·v′, with v = (1, v1, v2), to the first n columns of the
// three rows that start at a[0], a[stride] and a[2·stride]. A column's bits do not
// depend on n.
func (s *Set) Reflect(a []float64, stride, n int, v1, v2, tau float64) {
	if n <= 0 {
		return
	}
	if n > stride || reach(2, stride)+uint64(n) > uint64(len(a)) {
		panic(outOfBounds)
	}
	for ; n > piece; a, n = a[piece:], n-piece {
		s.reflect(a, stride, piece, v1, v2, tau)
	}
	s.reflect(a, stride, n, v1, v2, tau)
}

func reflectGo(a []float64, stride, n int, v1, v2, tau float64) {
	x, y, z := a[:n], a[stride:][:n], a[2*stride:][:n]
	for i := range x {
		sum := tau * (x[i] + v1*y[i] + v2*z[i])
		x[i] -= sum
		y[i] -= sum * v1
		z[i] -= sum * v2
	}
}

// ReflectColumns is Reflect for the first three columns of n rows.
func (s *Set) ReflectColumns(a []float64, stride, n int, v1, v2, tau float64) {
	if n <= 0 {
		return
	}
	if stride < 3 || reach(n-1, stride)+3 > uint64(len(a)) {
		panic(outOfBounds)
	}
	for ; n > piece; a, n = a[piece*stride:], n-piece {
		s.reflectColumns(a, stride, piece, v1, v2, tau)
	}
	s.reflectColumns(a, stride, n, v1, v2, tau)
}

func reflectColumnsGo(a []float64, stride, n int, v1, v2, tau float64) {
	for at := 0; n > 0; at, n = at+stride, n-1 {
		x := a[at : at+3 : at+3]
		sum := tau * (x[0] + v1*x[1] + v2*x[2])
		x[0] -= sum
		x[1] -= sum * v1
		x[2] -= sum * v2
	}
}
