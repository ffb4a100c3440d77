package feasible

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Box is the set of the points within bounds.
type Box struct {
	vec.Bounds
	given bool // there are bounds, though they may all be infinite
}

// NewBox returns the box between two complete sides, which it keeps.
func NewBox(lower, upper []float64) Box {
	b := Box{given: true}
	if slices.ContainsFunc(lower, vec.Finite) || slices.ContainsFunc(upper, vec.Finite) {
		b.Bounds = vec.Bounds{Lower: lower, Upper: upper}
	}
	return b
}

// Whole implements Set.
func (b Box) Whole() bool { return b.Lower == nil }

// Enter implements Set.
func (b Box) Enter(_ *objective.Objective, x []float64) error {
	for i, lower := range b.Lower {
		x[i] = min(max(x[i], lower), b.Upper[i])
	}
	return nil
}

// Place implements Set.
func (b Box) Place(dst, x []float64, t float64, d []float64) (moved bool) {
	for i, from := range x {
		step := t * d[i]
		to := from + step
		if b.Lower != nil {
			// x + (bound − x) may round to just short of the bound.
			switch lower, upper := b.Lower[i], b.Upper[i]; {
			case step <= lower-from || to < lower:
				to = lower
			case step >= upper-from || to > upper:
				to = upper
			}
		}
		dst[i], moved = to, moved || to != from
	}
	return moved
}

// Tangent implements Set.
func (Box) Tangent([]float64) {}

// Restrict implements Set.
func (b Box) Restrict(v, x, g []float64) {
	for i := range b.Lower {
		if b.Presses(i, x[i], g[i]) {
			v[i] = 0
		}
	}
}

// Reduce implements Set.
func (Box) Reduce(blas64.Symmetric, float64) {}

// Violation implements Set.
func (Box) Violation([]float64, *objective.Scale) float64 { return 0 }

// Multipliers returns the y with g + y = 0 in the variables whose bounds are active, and 0 in the others.
func (b Box) Multipliers(x, g []float64) []float64 {
	if !b.given {
		return nil
	}
	y := make([]float64, len(x))
	for i := range b.Lower {
		if b.Presses(i, x[i], g[i]) {
			y[i] -= g[i]
		}
	}
	return y
}

// MultipliersOrUnknown is Multipliers for a g that may be nil. Then only those of the variables inside their bounds
// are known, and the others are NaN.
func (b Box) MultipliersOrUnknown(x, g []float64) []float64 {
	if g != nil || !b.given {
		return b.Multipliers(x, g)
	}
	y := make([]float64, len(x))
	for i, lower := range b.Lower {
		if !(lower < x[i] && x[i] < b.Upper[i]) {
			y[i] = math.NaN()
		}
	}
	return y
}
