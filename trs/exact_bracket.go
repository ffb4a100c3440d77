package trs

import "math"

// bracket is what the exact method has proved about the multiplier λ, and about the pole of the secular
// equation, max(0, −λmin(A)), which is the least shift at which A + σI is semidefinite. These are the
// safeguards of Moré and Sorensen ("Computing a trust region step", 1983).
//
// The invariant, to within the rounding errors of a factorisation, is
//
//	poleLower ≤ pole ≤ poleUpper  and  max(lower, poleLower) ≤ λ ≤ upper.
//
// Only evidence narrows it: a factorisation, the length of a step, or the curvature along a direction.
// The bounds on the pole last as long as A does, and those on λ for one solve.
type bracket struct {
	lower, upper         float64
	poleLower, poleUpper float64
	factored             float64 // the bound on the pole from ‖A‖ and factorisations alone
}

// resetPole starts afresh for a matrix with ‖A‖₂ ≤ norm, whose entries show that the pole is at most bound.
func (b *bracket) resetPole(norm, bound float64) {
	b.poleLower, b.poleUpper, b.factored = 0, bound, norm
}

// resetMultiplier starts afresh for a solve with ‖A‖₂ ≤ norm.
func (b *bracket) resetMultiplier(norm, gNorm, radius float64) {
	b.lower, b.upper = 0, norm+gNorm/radius
}

// definiteAt records that A + shift·I has been factored. That overrules a lower bound on the pole which
// rounding made too high.
func (b *bracket) definiteAt(shift float64) {
	b.factored = min(b.factored, shift)
	b.poleLower, b.poleUpper = min(b.poleLower, shift), min(b.poleUpper, shift)
}

// failedAt records that A + shift·I could not be factored. Rounding can do that at the bound from A's entries,
// which then has to give way.
func (b *bracket) failedAt(shift float64) {
	if shift >= b.poleUpper {
		b.poleUpper = b.factored
	}
}

// indefiniteBelow records that A has a direction of curvature −shift or less.
func (b *bracket) indefiniteBelow(shift float64) { b.poleLower = max(b.poleLower, shift) }

// stepOutsideAt records that the step for a definite shift is longer than the radius.
func (b *bracket) stepOutsideAt(shift float64) { b.lower = max(b.lower, shift) }

// stepInsideAt records that the step for a definite shift lies in the region.
func (b *bracket) stepInsideAt(shift float64) { b.upper = min(b.upper, shift) }

// safeguard replaces a shift that is known to be too high by the geometric middle of the bounds on λ. Only
// a factor that is singular far beyond working precision proposes one. Bounds that are close together, or
// within rounding of zero, are left to the rules for rounding.
func (b *bracket) safeguard(shift float64) float64 {
	lower := max(b.lower, b.poleLower, 1024*epsilon)
	if shift >= b.upper && b.upper > 1.001*lower {
		return math.Sqrt(lower * b.upper)
	}
	return shift
}
