package solvers

import (
	"fmt"
	"math"
)

// Loss is what a weighted residual r adds to f. With s the LossScale, each is about r²/2 for |r| < s.
type Loss int

const (
	// SquaredLoss is r²/2.
	SquaredLoss Loss = iota
	// HuberLoss is r²/2 up to s, and s·(|r| − s/2) beyond, so that the pull of an outlier is bounded.
	HuberLoss
	// CauchyLoss is s²·log(1 + (r/s)²)/2, so that the pull of an outlier fades. It is not convex, and needs
	// a better start.
	CauchyLoss
)

// String returns "squared", "huber" or "cauchy".
func (l Loss) String() string {
	if l < SquaredLoss || l > CauchyLoss {
		return fmt.Sprintf("Loss(%d)", int(l))
	}
	return [...]string{"squared", "huber", "cauchy"}[l]
}

// value returns ρ(r), for a robust loss of scale s.
func (l Loss) value(r, s float64) float64 {
	r = math.Abs(r)
	switch z := r / s; {
	case l == HuberLoss && z > 1:
		return s * (r - s/2)
	case l == HuberLoss || z < sqrtEpsilon:
		return r * r / 2
	case z > 1/sqrtEpsilon:
		return s * s * (math.Log(r) - math.Log(s))
	default:
		return s * s * math.Log1p(z*z) / 2
	}
}

// slopes returns ρ′(r)/r and ρ″(r), for a robust loss of scale s.
func (l Loss) slopes(r, s float64) (secant, second float64) {
	switch z := math.Abs(r) / s; {
	case l == CauchyLoss:
		secant = 1 / (1 + z*z)
		return secant, secant * (2*secant - 1)
	case z > 1:
		return 1 / z, 0
	default:
		return 1, 1
	}
}
