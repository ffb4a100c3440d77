package kernels

// secularKernels serve the divide-and-conquer eigenvalue and singular value
// solvers, whose time outside matrix products goes on divisions. Their vectors
// are as long as the order of a matrix, and need no cutting into pieces.
type secularKernels struct {
	gaps      func(x, y []float64, origin, slope, offset float64)
	poleSums  func(x, y []float64, at float64) (sum, slope float64)
	quotients func(x, y []float64, at float64)
	ratios    func(x, y []float64) float64
}

// Gaps sets dst[i] to d[i] - origin, or if squared to d[i]² - origin², with a
// small relative error.
func (s *Set) Gaps(dst, d []float64, origin float64, squared bool) {
	slope, offset := 0.0, 1.0
	if squared {
		slope, offset = 1, origin
	}
	s.gaps(d, dst[:len(d):len(dst)], origin, slope, offset)
}

// PoleSums returns Σ w[i]/(poles[i] - at) and its derivative. at must not be 0.
func (s *Set) PoleSums(poles, w []float64, at float64) (sum, slope float64) {
	return s.poleSums(poles, w[:len(poles):len(w)], at)
}

// Quotients replaces poles[i] by z[i]/(poles[i] - at).
func (s *Set) Quotients(poles, z []float64, at float64) {
	s.quotients(z, poles[:len(z):len(poles)], at)
}

// Ratios returns the product of x[i]/y[i].
func (s *Set) Ratios(x, y []float64) float64 {
	y = y[:len(x):len(y)]
	whole := len(x) &^ 7
	return s.ratios(x[:whole], y) * ratiosGo(x[whole:], y[whole:])
}

var goSecular = secularKernels{gaps: gapsGo, poleSums: poleSumsGo, quotients: quotientsGo, ratios: ratiosGo}

func gapsGo(x, y []float64, origin, slope, offset float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] = (v - origin) * (slope*v + offset)
	}
}

func poleSumsGo(x, y []float64, at float64) (sum, slope float64) {
	y = y[:len(x)]
	for i, v := range x {
		r := 1 / (v - at)
		term := y[i] * r
		sum += term
		slope += term * r
	}
	return sum, slope
}

func quotientsGo(x, y []float64, at float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] = v / (y[i] - at)
	}
}

func ratiosGo(x, y []float64) float64 {
	y = y[:len(x)]
	product := 1.0
	for i, v := range x {
		product *= v / y[i]
	}
	return product
}
