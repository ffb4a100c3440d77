// Package secular solves the secular equation of a trust region, ‖s(λ)‖ = radius with (H + λI)s(λ) = −g.
//
// It is Newton's method on 1/‖s(λ)‖ = 1/radius, kept within a bracket (Moré and Sorensen, "Computing a trust
// region step", 1983). Where H + λI is definite, 1/‖s‖ is concave and nearly linear, so from below the root
// the iterates rise to it and never pass it. The caller finds s(λ), by whatever factorisation suits its H.
package secular

import "math"

// Point describes the step at one multiplier.
type Point struct {
	Lambda float64
	// Ratio is ‖s‖/radius. It is +Inf or NaN if λ is too small to have a step.
	Ratio float64
	// Rate is −d log‖s‖/dλ = sᵀ(H + λI)⁻¹s/sᵀs. It is not read if Ratio is accepted.
	Rate float64
}

// Search is where to look for a root, and what to take for one.
type Search struct {
	// Lower ≤ λ ≤ Upper, with Lower ≥ 0. Upper may be +Inf if the start is below the root.
	Lower, Upper float64
	// A Ratio from MinRatio to MaxRatio is accepted. From a start below the root only rounding makes a
	// step too short, so MinRatio can then be 0.
	MinRatio, MaxRatio float64
}

// maxIterations bounds Newton's method. Next to a pole with a tiny weight it gains only a constant factor a
// step, but that weight is lost to rounding within about 50 of them.
const maxIterations = 200

// Solve iterates from a point that the caller has evaluated, and returns the last point evaluated, so the
// caller's s belongs to it. It reports true if that point is accepted, or if it has a step and the iteration
// cannot move λ any more in float64. It does not allocate.
func (s Search) Solve(at Point, evaluate func(lambda float64) Point) (Point, bool) {
	lower, upper := s.Lower, s.Upper
	for range maxIterations {
		switch {
		case at.Ratio < s.MinRatio:
			upper = min(upper, at.Lambda)
		case at.Ratio <= s.MaxRatio:
			return at, true
		case at.Lambda > lower:
			lower = at.Lambda
		}
		next := at.Lambda + (at.Ratio-1)/at.Rate
		if !(next > lower && next < upper) {
			next = middle(lower, upper)
			if !(next > lower && next < upper) {
				return at, at.Ratio <= math.MaxFloat64
			}
		}
		at = evaluate(next)
	}
	return at, false
}

// middle is geometric, since a bracket may span many decades. From 0 it goes down four of them at a time.
func middle(lower, upper float64) float64 {
	if lower == 0 {
		return upper / 1e4
	}
	return math.Sqrt(lower) * math.Sqrt(upper)
}
