package kernels

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// vectorKernels take their length from x. The methods of Precision see to it that y
// is as long.
type vectorKernels[F dense.Float] struct {
	dot    func(x, y []F) F
	sumAbs func(x []F) F
	maxAbs func(x []F) F
	axpy   func(x, y []F, alpha F)
	scale  func(x, y []F, alpha F)
	rotate func(x, y []F, c, s F)
	swap   func(x, y []F)
}

// piece is the most elements in one call: about 0.1 ms from memory. Each method
// handles a longer vector by halves, so that the runtime can preempt it between
// calls, and so that long sums are added pairwise.
const piece = 1 << 16

func half[F dense.Float](x []F) int { return len(x) / 2 &^ 7 }

// Dot returns Σ x[i]·y[i] over the indices of x.
func (s *Precision[F]) Dot(x, y []F) F {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		return s.dot(x, y)
	}
	h := half(x)
	return s.Dot(x[:h], y) + s.Dot(x[h:], y[h:])
}

// SumAbs returns Σ |x[i]|.
func (s *Precision[F]) SumAbs(x []F) F {
	if len(x) <= piece {
		return s.sumAbs(x)
	}
	h := half(x)
	return s.SumAbs(x[:h]) + s.SumAbs(x[h:])
}

// MaxAbs returns the largest |x[i]| that is not NaN, or 0 if there is none.
func (s *Precision[F]) MaxAbs(x []F) F {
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
func (s *Precision[F]) Axpy(y []F, alpha F, x []F) {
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
func (s *Precision[F]) Scale(y []F, alpha F, x []F) {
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
func (s *Precision[F]) Rotate(x, y []F, cos, sin F) {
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
func (s *Precision[F]) Swap(x, y []F) {
	y = y[:len(x):len(y)]
	if len(x) <= piece {
		s.swap(x, y)
		return
	}
	h := half(x)
	s.Swap(x[:h], y)
	s.Swap(x[h:], y[h:])
}

func goVectors[F dense.Float]() vectorKernels[F] {
	return vectorKernels[F]{
		dot: dotGo[F], sumAbs: sumAbsGo[F], maxAbs: maxAbsGo[F],
		axpy: axpyGo[F], scale: scaleGo[F], rotate: rotateGo[F], swap: swapGo[F],
	}
}

// dotGo sums in float64. Its four sums would lose more in float32 than the many
// lanes of a vector kernel do.
func dotGo[F dense.Float](x, y []F) F {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 8 && len(y) >= 8; x, y = x[8:], y[8:] {
		s0 += float64(x[0]*y[0] + x[4]*y[4])
		s1 += float64(x[1]*y[1] + x[5]*y[5])
		s2 += float64(x[2]*y[2] + x[6]*y[6])
		s3 += float64(x[3]*y[3] + x[7]*y[7])
	}
	for i, v := range x {
		s0 += float64(v) * float64(y[i])
	}
	return F((s0 + s1) + (s2 + s3))
}

func sumAbsGo[F dense.Float](x []F) F {
	var sum float64
	for _, v := range x {
		sum += math.Abs(float64(v))
	}
	return F(sum)
}

func maxAbsGo[F dense.Float](x []F) F {
	var top float64
	for _, v := range x {
		if size := math.Abs(float64(v)); size > top {
			top = size
		}
	}
	return F(top)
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

func axpyGo[F dense.Float](x, y []F, alpha F) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func scaleGo[F dense.Float](x, y []F, alpha F) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] = alpha * v
	}
}

func rotateGo[F dense.Float](x, y []F, c, s F) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = c*v+s*y[i], c*y[i]-s*v
	}
}

func swapGo[F dense.Float](x, y []F) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = y[i], v
	}
}
