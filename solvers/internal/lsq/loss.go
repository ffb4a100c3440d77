package lsq

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// Loss is what a weighted residual adds to f. Its values are those of the public type of that name.
type Loss int

// The losses.
const (
	Squared Loss = iota
	Huber
	Cauchy
)

// Value returns ρ(r), for a robust loss of scale s.
func (l Loss) Value(r, s float64) float64 {
	r = math.Abs(r)
	switch z := r / s; {
	case l == Huber && z > 1:
		return s * (r - s/2)
	case l == Huber || z < vec.SqrtEpsilon:
		return r * r / 2
	case z > 1/vec.SqrtEpsilon:
		return s * s * (math.Log(r) - math.Log(s))
	default:
		return s * s * math.Log1p(z*z) / 2
	}
}

// Slopes returns ρ′(r)/r and ρ″(r), for a robust loss of scale s.
func (l Loss) Slopes(r, s float64) (secant, second float64) {
	switch z := math.Abs(r) / s; {
	case l == Cauchy:
		secant = 1 / (1 + z*z)
		return secant, secant * (2*secant - 1)
	case z > 1:
		return 1 / z, 0
	default:
		return 1, 1
	}
}
