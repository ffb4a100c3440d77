package objective

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// Rounding returns the change in a value f that its own rounding may explain.
func Rounding(f float64) float64 { return 16*vec.Epsilon*math.Abs(f) + vec.Underflow }

// measuredNoise is a noise level, and the value of f at which it was measured.
type measuredNoise struct{ level, f float64 }

// Noise returns the change in f, near the value f, that may be no more than error. It is the rounding of f,
// unless more has been measured at about that value.
func (o *Objective) Noise(f float64) float64 {
	if math.Abs(f-o.noise.f) <= 1e3*o.noise.level {
		return max(Rounding(f), o.noise.level)
	}
	return Rounding(f)
}

// SetNoise records the noise level that has been measured at the value f.
func (o *Objective) SetNoise(f, level float64) { o.noise = measuredNoise{level, f} }

// MeasureNoise returns the noise level of a function along a line, where change(t) is its change over a
// relative distance t. Terms that cancel inside a function make that level far higher than its rounding.
//
// It takes two spacings, since a short one may not change some term of the function at all. The longer may span a
// kink, which is on one side only, whereas noise is on both.
func MeasureNoise(change func(t float64) float64) float64 {
	const short, long = 1e-11, 1e-7
	level, more := noiseAtSpacing(change, short), noiseAtSpacing(change, long)
	if more > 10*level {
		more = min(more, 4*noiseAtSpacing(change, -long))
	}
	return max(level, more)
}

// noiseAtSpacing takes the fourth differences of closely spaced values, which are all noise, with 70 times its
// variance (Moré and Wild, "Estimating computational noise", 2011). It leaves out t = 0, where there may be a kink.
func noiseAtSpacing(change func(t float64) float64, spacing float64) float64 {
	const deviations = 8 // the level covers the difference of two values, and the error of so small a sample
	var table [6]float64
	for k := range table {
		table[k] = change(float64(k+1) * spacing)
	}
	for order := 1; order <= 4; order++ {
		for k := range len(table) - order {
			table[k] = table[k+1] - table[k]
		}
	}
	if level := deviations * math.Hypot(table[0], table[1]) / math.Sqrt(2*70); vec.Finite(level) {
		return level
	}
	return 0
}
