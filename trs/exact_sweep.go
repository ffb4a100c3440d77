package trs

import "math"

// poleSteps ends a run of findPole. Among close eigenvalues a new factor gains more than further solves would.
const poleSteps = 12

// findPole returns −λmin(A), of either sign, and leaves its rounding bound in e.margin. A Ritz value shows that
// it is no lower, and a factorisation within that margin that it is no higher.
func (e *exact) findPole(p *problem) (float64, bool) {
	e.begin(p, 0)
	e.forgetMatrix()
	defer e.forgetPole()
	least := leastIndex(p.a.diagonal)
	clear(e.leastVector)
	e.leastVector[least] = 1
	e.bracket.poleLower, e.bracket.poleUpper = math.Inf(-1), p.a.poleAbove
	e.raisePole(-p.a.diagonal[least])
	shift := min(0, p.a.poleAbove+e.margin)
	for i := 0; i < maxShifts && !p.halted(); i++ {
		if !e.factorize(shift) {
			shift = e.shiftAfterFailure()
			continue
		}
		pole, errorBound, _ := e.locatePole(math.Inf(-1), poleSteps)
		if e.atPole() {
			return pole, !p.stop.Stopped()
		}
		shift = e.shiftAbovePole(errorBound)
	}
	return 0, false
}

// forgetPole returns to what the solves expect, whose pole is never below 0.
func (e *exact) forgetPole() {
	e.hasPole = e.bracket.poleLower+e.margin > 0
	e.bracket.poleLower, e.bracket.poleUpper = max(0, e.bracket.poleLower), max(0, e.bracket.poleUpper)
	e.bracket.factored = max(0, e.bracket.factored)
}

// factorFor makes e.factor that of A + shift·I, unless it is so already, and reports whether that is definite.
func (e *exact) factorFor(p *problem, shift float64) bool {
	if e.factor.valid && e.factor.shift == shift {
		return true
	}
	e.hasInverted = false
	return e.factor.factorize(p, shift) < 0
}

// solveFrom is solve for a problem whose λ is known to be near shift.
func (e *exact) solveFrom(p *problem, radius, shift float64) (outcome, error) {
	e.factorFor(p, shift)
	return e.solve(p, radius)
}
