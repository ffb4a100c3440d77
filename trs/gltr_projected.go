package trs

import (
	"math"

	"github.com/ballast/ballast/internal/secular"
)

// projected is the subproblem on a Krylov space: its matrix is the tridiagonal T of a Lanczos process, and its
// gradient is gNorm·e₀. It works by factoring T + λI = LDLᵀ, so time and memory are linear in the order,
// which may run to thousands.
type projected struct {
	p           *problem
	alpha, beta []float64
	bound       float64   // at least ‖T‖₂
	pivots      []float64 // D
	y, w        []float64 // the solution, and scratch
}

// bisections is enough to narrow a bracket from ‖T‖ to ε²‖T‖.
const bisections = 110

// load takes the leading block of order k.
func (t *projected) load(l *lanczos, k int) {
	t.p, t.alpha, t.beta = l.p, l.alpha[:k], l.beta[:k]
	t.reserve(cap(l.alpha))
	t.pivots, t.y, t.w = t.pivots[:k], t.y[:k], t.w[:k]
	t.bound = maxAbs(t.alpha) + 2*maxAbs(t.beta[:k-1])
}

// factorize reports whether T + shift·I is definite.
func (t *projected) factorize(shift float64) bool {
	fill := 0.0
	for i, alpha := range t.alpha {
		pivot := alpha + shift - fill
		if !(pivot > 0) {
			return false
		}
		t.pivots[i], fill = pivot, t.beta[i]*(t.beta[i]/pivot)
	}
	return true
}

// solve overwrites x with (LDLᵀ)⁻¹x.
func (t *projected) solve(x []float64) {
	x[0] /= t.pivots[0]
	for i := 1; i < len(x); i++ {
		x[i] = (x[i] - t.beta[i-1]*x[i-1]) / t.pivots[i]
	}
	for i := len(x) - 2; i >= 0; i-- {
		x[i] -= t.beta[i] / t.pivots[i] * x[i+1]
	}
}

// stepAt sets y to the step for the multiplier shift. It returns the step's norm, or +Inf if T + shift·I is
// not definite.
func (t *projected) stepAt(shift float64) float64 {
	if !t.factorize(shift) {
		return math.Inf(1)
	}
	clear(t.y)
	t.y[0] = -t.p.gNorm
	t.solve(t.y)
	if norm := t.p.norm(t.y); finite(norm) {
		return norm
	}
	return math.Inf(1)
}

// lanczosResidual returns the part of the residual of x that lies along the next Lanczos vector.
func (t *projected) lanczosResidual(x []float64) float64 {
	return math.Abs(x[len(x)-1]) * t.beta[len(x)-1]
}

// minimize sets y to the minimiser. below is a lower bound on its multiplier.
func (t *projected) minimize(radius, below float64) (kind Case, lambda float64) {
	linear := t.p.gNorm / radius // the multiplier for T = 0
	lo, hi := max(0, below, linear-t.alpha[0]), 2*(t.bound+linear)
	norm := t.stepAt(lo)
	if lo == 0 && norm <= radius {
		return Interior, 0
	}
	if finite(norm) {
		return Boundary, t.solveFromBelow(lo, norm, radius)
	}
	for range bisections {
		mid := lo + (hi-lo)/2
		if mid == lo || mid == hi {
			break
		}
		norm = t.stepAt(mid)
		if finite(norm) && norm >= radius { // mid lies between the pole and λ
			return Boundary, t.solveFromBelow(mid, norm, radius)
		}
		if finite(norm) {
			hi = mid
		} else {
			lo = mid
		}
	}
	// No shift separates λ from the pole.
	norm = t.stepAt(hi)
	t.inverseIteration()
	t.moveToBoundary(norm, radius)
	return HardCase, hi
}

// solveFromBelow solves the secular equation from a lambda below its root, whose step, of the given norm,
// is in y.
func (t *projected) solveFromBelow(lambda, norm, radius float64) float64 {
	const tolerance = 4 * epsilon
	p := t.p
	describe := func(lambda float64) secular.Point {
		at := secular.Point{Lambda: lambda, Ratio: norm / radius}
		if math.Abs(at.Ratio-1) > tolerance {
			p.scaleTo(t.w, 1/norm, t.y)
			t.solve(t.w)
			size := p.normalize(t.w)
			at.Rate = size * (p.dot(t.w, t.y) / norm)
		}
		return at
	}
	search := secular.Search{Upper: math.Inf(1), MaxRatio: 1 + tolerance}
	at, _ := search.Solve(describe(lambda), func(lambda float64) secular.Point {
		norm = t.stepAt(lambda)
		return describe(lambda)
	})
	if math.Abs(at.Ratio-1) > tolerance { // λ has run out of digits; w is the tangent of the path y(λ)
		t.moveToBoundary(norm, radius)
	}
	return at.Lambda
}

// moveToBoundary moves y, of the given norm, to the nearer point of the boundary along the unit vector ±w.
func (t *projected) moveToBoundary(norm, radius float64) {
	along := t.p.dot(t.y, t.w) / radius
	slack := (1 - norm/radius) * (1 + norm/radius)
	if square := along*along + slack; square > 0 && finite(square) {
		t.p.axpy(radius*slack/(along+math.Copysign(math.Sqrt(square), along)), t.w, t.y)
	}
}

// leastPair returns the least eigenvalue of T, from below within rounding, and sets w to its eigenvector.
func (t *projected) leastPair() float64 {
	lo, hi := -t.bound, 2*t.bound
	for i := 0; i < bisections && hi-lo > epsilon*max(math.Abs(hi), epsilon*t.bound); i++ {
		if mid := lo + (hi-lo)/2; t.factorize(mid) {
			hi = mid
		} else {
			lo = mid
		}
	}
	t.factorize(hi)
	t.inverseIteration()
	return -hi
}

// inverseIteration sets w to the least eigenvector, given a nearly singular factor. Since β > 0, that
// vector alternates in sign, and so is not orthogonal to the start.
func (t *projected) inverseIteration() {
	for i := range t.w {
		t.w[i] = float64(1 - 2*(i%2))
	}
	for range 3 {
		t.solve(t.w)
		t.p.normalize(t.w)
	}
}

// weightBelow bounds the part of q₀ that lies along eigenvectors of A with eigenvalues at or below −shift.
// The next Lanczos vector is π(A)q₀ and has length 1, and |π| is at least Π pivot/β left of −shift.
// It reports false if T itself has such an eigenvalue.
func (t *projected) weightBelow(shift float64) (weight float64, ok bool) {
	if !t.factorize(shift) {
		return 1, false
	}
	weight = 1
	for i, pivot := range t.pivots {
		weight *= t.beta[i] / pivot
	}
	return weight, true
}
