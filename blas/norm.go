package blas

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// trusted reports whether a plain sum of squares has neither overflowed nor lost
// anything that matters to underflow.
func trusted[F dense.Float](sum F) bool {
	least := 0x1p-900
	if dense.SizeOf[F]() == 4 {
		least = 0x1p-70
	}
	return float64(sum) >= least && float64(sum) <= math.MaxFloat64
}

// Norm returns ‖x‖ without overflow or underflow on the way.
func (e *Engine) Norm(x dense.Vector) float64 {
	if sum := e.k.Dot(x, x); trusted(sum) {
		return math.Sqrt(sum)
	}
	return e.scaledNorm(x)
}

// scaledNorm sums the squares in float64, after an exact scaling by a power of two
// if the elements are of that type.
func (e *engine[F]) scaledNorm(x []F) float64 {
	scale := 0x1p600
	if dense.SizeOf[F]() == 4 {
		scale = 1
	} else if e.k.MaxAbs(x) > 1 {
		scale = 0x1p-600
	}
	var sum float64
	for _, v := range x {
		scaled := float64(v) * scale
		sum += scaled * scaled
	}
	return math.Sqrt(sum) / scale
}

// Largest returns the first index of the largest |x[i]| that is not NaN, or 0.
func (e *Engine) Largest(x dense.Vector) int { return e.largest(x) }

func (e *engine[F]) largest(x []F) int {
	// One pass finds the run that holds it, and only that run is searched.
	run := 64
	if len(x) > 4096 {
		run = 512
	}
	start, top := 0, F(0)
	for i := 0; i < len(x); i += run {
		if v := e.k.MaxAbs(x[i:min(i+run, len(x))]); v > top {
			start, top = i, v
		}
	}
	for i, v := range x[start:] {
		if math.Abs(float64(v)) == float64(top) {
			return start + i
		}
	}
	return 0
}
