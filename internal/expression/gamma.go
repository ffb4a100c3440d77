package expression

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

var (
	gamma = unary(math.Gamma,
		func(x, v float64) float64 { return v * digamma(x) },
		func(x, v, d float64) float64 { return d*digamma(x) + v*trigamma(x) })
	// logGamma is log|Γ|.
	logGamma = unary(func(x float64) float64 { v, _ := math.Lgamma(x); return v },
		func(x, _ float64) float64 { return digamma(x) },
		func(x, _, _ float64) float64 { return trigamma(x) })
)

// digamma is ψ = Γ′/Γ. gonum's has ten digits for a small x and all of them from 20, so the recurrence
// ψ(x) = ψ(x+1) − 1/x leads there. A negative x is reflected: ψ(x) = ψ(1−x) − π/tan πx.
func digamma(x float64) float64 {
	if x <= 0 {
		return digamma(1-x) - math.Pi/math.Tan(math.Pi*(x-math.Round(x)))
	}
	sum := 0.0
	for ; x < 20; x++ {
		sum += 1 / x
	}
	return mathext.Digamma(x) - sum
}

// trigamma is ψ′, which is Hurwitz's ζ(2, x). A negative x is reflected: ψ′(x) = (π/sin πx)² − ψ′(1−x).
func trigamma(x float64) float64 {
	if x <= 0 {
		ratio := math.Pi / math.Sin(math.Pi*(x-math.Round(x)))
		return ratio*ratio - trigamma(1-x)
	}
	if math.IsNaN(x) {
		return x
	}
	return mathext.Zeta(2, x)
}
