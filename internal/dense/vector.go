package dense

import "math"

// Vector is a contiguous vector.
type Vector []float64

// Finite reports whether x has no NaN and no infinity.
func Finite(x []float64) bool {
	for _, v := range x {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// SetNaN marks x as holding no answer.
func SetNaN(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}
