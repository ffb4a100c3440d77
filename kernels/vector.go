package kernels

import "math"

// vectorKernels take their length from x. The methods of Set see to it that y
// is as long.
type vectorKernels struct {
	dot    func(x, y []float64) float64
	sumAbs func(x []float64) float64
	maxAbs func(x []float64) float64
	addAbs func(x, y []float64) float64
	axpy   func(x, y []float64, alpha float64)
	scale  func(x, y []float64, alpha float64)
	rotate func(x, y []float64, c, s float64)
	swap   func(x, y []float64)
}

// piece is the most elements in one call: about 0.1 ms from memory. Each method
// handles a longer vector by halves, so that the runtime can preempt it between
// calls, and so that long sums are added pairwise.
const piece = 1 << 16

func half(x []float64) int { return len(x) / 2 &^ 7 }

// Dot returns Σ x[i]·y[i] over the indices of x.
func (s *Set) Dot(x, y []float64) float64 {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		return s.dot(x, y)
	}
	h := half(x)
	return s.Dot(x[:h], y) + s.Dot(x[h:], y[h:])
}

// SumAbs returns Σ |x[i]|.
func (s *Set) SumAbs(x []float64) float64 {
	if len(x) <= piece {
		return s.sumAbs(x)
	}
	h := half(x)
	return s.SumAbs(x[:h]) + s.SumAbs(x[h:])
}

// MaxAbs returns the largest |x[i]| that is not NaN, or 0 if there is none.
func (s *Set) MaxAbs(x []float64) float64 {
	if len(x) <= piece {
		return s.maxAbs(x)
	}
	h := half(x)
	return max(s.MaxAbs(x[:h]), s.MaxAbs(x[h:]))
}

// AddAbs adds |x[i]| to y[i], and returns Σ |x[i]|.
func (s *Set) AddAbs(y, x []float64) float64 {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		return s.addAbs(x, y)
	}
	h := half(x)
	return s.AddAbs(y, x[:h]) + s.AddAbs(y[h:], x[h:])
}

// Axpy adds alpha·x[i] to y[i].
func (s *Set) Axpy(y []float64, alpha float64, x []float64) {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		s.axpy(x, y, alpha)
		return
	}
	h := half(x)
	s.Axpy(y, alpha, x[:h])
	s.Axpy(y[h:], alpha, x[h:])
}

// Scale sets y[i] to alpha·x[i]. x and y may be the same slice.
func (s *Set) Scale(y []float64, alpha float64, x []float64) {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		s.scale(x, y, alpha)
		return
	}
	h := half(x)
	s.Scale(y, alpha, x[:h])
	s.Scale(y[h:], alpha, x[h:])
}

// Rotate replaces x[i] and y[i] by cos·x[i] + sin·y[i] and cos·y[i] - sin·x[i].
func (s *Set) Rotate(x, y []float64, cos, sin float64) {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		s.rotate(x, y, cos, sin)
		return
	}
	h := half(x)
	s.Rotate(x[:h], y, cos, sin)
	s.Rotate(x[h:], y[h:], cos, sin)
}

// Swap exchanges x[i] and y[i].
func (s *Set) Swap(x, y []float64) {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		s.swap(x, y)
		return
	}
	h := half(x)
	s.Swap(x[:h], y)
	s.Swap(x[h:], y[h:])
}

var goVectors = vectorKernels{
	dot: dotGo, sumAbs: sumAbsGo, maxAbs: maxAbsGo, addAbs: addAbsGo,
	axpy: axpyGo, scale: scaleGo, rotate: rotateGo, swap: swapGo,
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 8 && len(y) >= 8; x, y = x[8:], y[8:] {
		s0 += x[0]*y[0] + x[4]*y[4]
		s1 += x[1]*y[1] + x[5]*y[5]
		s2 += x[2]*y[2] + x[6]*y[6]
		s3 += x[3]*y[3] + x[7]*y[7]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func sumAbsGo(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}

func maxAbsGo(x []float64) (top float64) {
	for _, v := range x {
		if v = math.Abs(v); v > top {
			top = v
		}
	}
	return top
}

func addAbsGo(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		v = math.Abs(v)
		y[i] += v
		sum += v
	}
	return sum
}

func axpyGo(x, y []float64, alpha float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func scaleGo(x, y []float64, alpha float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] = alpha * v
	}
}

func rotateGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = c*v+s*y[i], c*y[i]-s*v
	}
}

func swapGo(x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = y[i], v
	}
}
