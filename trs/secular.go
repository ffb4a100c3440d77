package trs

import (
	"math"

	"github.com/ballast/ballast/internal/secular"
)

// secularRoot describes the solution of a diagonal subproblem.
type secularRoot struct {
	kind   Case
	lambda float64
	gap    float64 // min(d) + lambda, free of cancellation
}

// solveSecular solves the subproblem for H = diag(d): it finds the least λ ≥ floor with d + λ ≥ 0 for
// which y = −g/(d + λ) has ‖y‖ ≤ radius. In the hard case it fills y up to the radius along the least d.
// The floor is 0 unless d is already shifted. It reports false if the iteration does not converge.
//
// The unknown is the gap t = min(d) + λ, which keeps its relative accuracy however near the pole is.
func solveSecular(y, d, g []float64, radius, floor float64) (secularRoot, bool) {
	lowest := leastIndex(d)
	least := d[lowest]
	start := max(0, least+floor)
	t := start
	for i, di := range d { // no single component may exceed the radius
		t = max(t, math.Abs(g[i])/radius-(di-least))
	}
	evaluate := func(t float64) secular.Point { return diagonalStep(y, d, g, least, t, radius) }
	at, ok := secular.Search{Upper: math.Inf(1), MaxRatio: 1 + 2*epsilon}.Solve(evaluate(t), evaluate)
	t = at.Lambda
	switch {
	case !ok:
		return secularRoot{}, false
	case t != start || at.Ratio > 1:
		return secularRoot{Boundary, max(floor, t-least), t}, true
	case least+floor >= 0:
		return secularRoot{Interior, floor, t}, true
	}
	y[lowest] = radius * math.Sqrt((1-at.Ratio)*(1+at.Ratio))
	return secularRoot{HardCase, -least, 0}, true
}

// diagonalStep sets y for the gap t, which is the multiplier for diag(d − least).
func diagonalStep(y, d, g []float64, least, t, radius float64) secular.Point {
	var squares, slope float64
	perRadius := 1 / radius
	for i, di := range d {
		shifted := di - least + t
		if shifted < 0x1p-1000 { // g[i] is zero or negligible, by the choice of t
			y[i] = 0
			continue
		}
		y[i] = -g[i] / shifted
		w := y[i] * perRadius
		squares += w * w
		slope += w * w / shifted
	}
	return secular.Point{Lambda: t, Ratio: math.Sqrt(squares), Rate: slope / squares}
}

// crossings returns the two t, back ≤ 0 ≤ forth, at which s + tz meets the boundary, for a unit z with
// sᵀz = along and ‖s‖ = norm ≤ radius. Neither root suffers cancellation.
func crossings(along, norm, radius float64) (back, forth float64) {
	along, norm = along/radius, norm/radius
	slack := max(0, (1-norm)*(1+norm))
	far := math.Abs(along) + math.Sqrt(along*along+slack)
	switch {
	case far == 0:
		return 0, 0
	case along < 0:
		return -radius * slack / far, radius * far
	}
	return -radius * far, radius * slack / far
}
