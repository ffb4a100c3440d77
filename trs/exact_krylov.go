package trs

import "math"

// krylovSolution is the solution of the subproblem projected on a Krylov space. The projection is a Gauss
// quadrature that underestimates ‖s(λ)‖, so its multiplier is a lower bound on the true one.
type krylovSolution struct {
	lambda        float64
	gap           float64 // from lambda down to the nearest pole that the space shows
	roundingBound float64 // how far rounding may move that pole
	err           float64 // the step's relative residual
	usable        bool    // lambda is proven, and rounding leaves the step accurate
	singular      bool    // lambda and the least eigenvalue of A are both zero within rounding
	space         *ritzSpace
	beyond        float64 // the step's coordinate along the Lanczos vector that follows the space
}

// acceptSolution takes a converged, usable solution as the answer.
func (e *exact) acceptSolution(sol krylovSolution) bool {
	if !sol.usable || !(sol.err <= krylovTolerance) {
		return false
	}
	sol.space.expand(e.p.step)
	e.p.axpy(sol.beyond, sol.space.vector(sol.space.order()), e.p.step)
	if sol.gap <= sol.roundingBound {
		return e.accept(HardCase, sol.lambda)
	}
	return e.accept(Boundary, sol.lambda)
}

// shortRunSteps is the length of a Lanczos run that only chooses a shift. It costs about half a
// factorisation for large n.
func shortRunSteps(n int) int { return min(max(n/16, 8), 24) }

// These are the residuals at which an estimate is good enough to be a shift: the error in its multiplier is
// about their square.
const (
	shiftTolerance     = 5e-3 // for the first shift
	nextShiftTolerance = 1e-4 // for one that replaces a factor
)

// firstShift returns a shift to factor and a lower bound on λ, from products with A alone. Where λ is
// large enough to need no new proof, those products finish the problem.
func (e *exact) firstShift() (shift, below float64, done bool) {
	p := e.p
	if p.gNorm == 0 && e.bracket.poleUpper == 0 {
		clear(p.step)
		return 0, 0, e.accept(Interior, 0)
	}
	if p.gNorm == 0 || e.previous.interior && e.previous.definite && !e.factor.valid && e.radius > p.gNorm {
		return 0, 0, false
	}
	sol, ok := e.solveDirect()
	if !ok {
		return 0, 0, false
	}
	if e.acceptSolution(sol) {
		return 0, 0, true
	}
	below = max(0, sol.lambda-e.ritzNoise())
	if e.factor.valid {
		return below, below, false
	}
	shift = below
	errorBound, raised := e.notePole(&e.direct)
	if raised {
		e.offset = e.margin + e.ritzNoise()
		if sol.err > shiftTolerance {
			e.offset = max(e.offset, min(errorBound, growth*e.bracket.poleLower, e.sureOffset()))
		}
		shift = max(shift, e.bracket.poleLower+e.offset)
	}
	// A last multiplier that merely confirms the estimate is no better, and may be above λ.
	if warm := e.warmShift(); sol.err > shiftTolerance && warm > 1.25*shift {
		shift = warm
	}
	return shift, below, false
}

// warmShift is the last multiplier if that may serve again, or 0. Far from a pole it aims low, since
// only a shift below λ is a proof.
func (e *exact) warmShift() float64 {
	p := e.p
	shift := math.Ldexp(e.previous.lambda, e.previous.exp-p.a.exp+2*p.metric.exp)
	if e.previous.definite {
		shift /= 2
	}
	if shift > e.bracket.upper {
		return 0
	}
	return shift
}

// solveDirect projects the subproblem on the Krylov space of A and g.
func (e *exact) solveDirect() (sol krylovSolution, ok bool) {
	p, l := e.p, &e.direct
	if !e.hasDirect {
		l.start(p, &p.a, p.g)
		e.hasDirect = l.grow()
	}
	for e.hasDirect {
		for i := range l.g {
			l.g[i] = l.startNorm * l.ritz.first[i]
		}
		p.a.normBelow = max(p.a.normBelow, maxAbs(l.ritz.values))
		root, ok := solveSecular(l.y, l.ritz.values, l.g, e.radius, 0)
		if !ok {
			return sol, false
		}
		sol = krylovSolution{
			lambda: root.lambda, gap: root.gap, roundingBound: e.ritzNoise(), space: l,
			err:    l.lanczosResidual() / (p.gNorm + min(root.lambda, root.gap)*e.radius),
			usable: root.lambda >= e.bracket.poleUpper && root.lambda*maxAmplification >= p.a.normBelow,
		}
		tolerance, most := e.directGoal(sol)
		if sol.err <= tolerance || l.closed || l.order() >= most || sol.usable && l.tooSlow(sol.err, most) {
			return sol, true
		}
		e.hasDirect = l.growToReduce(root.lambda, 1, tolerance/sol.err, most)
	}
	return sol, false
}

// directGoal returns the error and the order at which the Lanczos run on A ends, whichever comes first.
func (e *exact) directGoal(sol krylovSolution) (tolerance float64, most int) {
	l, most := &e.direct, shortRunSteps(e.p.n)
	if sol.usable {
		// A longer run than this, with its second pass, costs more than a sparse factor and its solves.
		return krylovTolerance, min(l.limit(), max(basisLimit(e.p.n), e.p.a.denseOrder/24))
	}
	// While the pole may lie above the estimate of λ, the first shift is likely to miss the range between
	// them. A longer run costs less than the search for the pole and the second factorisation.
	if e.poleInDoubt(l, sol.gap) {
		most = max(3*most, e.p.a.cheapProducts)
	}
	return shiftTolerance, min(most, l.limit())
}

// poleInDoubt reports whether a run on A has shown a pole, and may be out by more than gap, and whether going on
// could bound it better than Gershgorin's discs do.
func (e *exact) poleInDoubt(l *ritzSpace, gap float64) bool {
	least, errorBound := l.extremeRitz(-1)
	return least < 0 && errorBound > gap && !(e.p.a.isSparse && e.p.a.poleAbove+least < errorBound)
}

// tooSlow reports whether the error, at its rate so far, will be well short of krylovTolerance at the
// order most. The rate tends to improve, so the test is lenient.
func (l *ritzSpace) tooSlow(err float64, most int) bool {
	k := l.order()
	return k >= 12 && most < l.p.n && err > math.Pow(krylovTolerance, 0.5*float64(k)/float64(most))
}

// poleComesFirst reports whether a run on B is to give way to locatePole: its λ is unproven, and far closer to a
// pole than the run knows that pole.
func (e *exact) poleComesFirst(sol krylovSolution) bool {
	if !e.hasPole || sol.usable || sol.space.order() < 6 {
		return false
	}
	theta, errorBound := sol.space.extremeRitz(1)
	return errorBound/theta/theta > 10*sol.gap
}

// correct takes the step s ← b − δBs of a fixed-point iteration on (I + δB)s = b, if that converges. It
// multiplies the error by δ/gap, nearly as one more Lanczos vector would, and needs no solve: the residual
// that it subtracts lies along the next vector, which is known already.
func (sol *krylovSolution) correct(delta float64) {
	if gain := math.Abs(delta) / sol.gap; gain < 1 {
		sol.beyond, sol.err = -delta*sol.space.overhang(), gain*sol.err
	}
}

// solveWithFactor projects the subproblem on the Krylov space of B = (A + σI)⁻¹ and the step b = −Bg,
// which p.step must hold. In those terms s(σ + δ) solves (I + δB)s = b, and a Ritz value θ of B stands
// for the eigenvalue 1/θ of A + σI. With one vector this is Moré and Sorensen's Newton step.
func (e *exact) solveWithFactor() krylovSolution {
	l, shift := &e.inverted, e.factor.shift
	failed := krylovSolution{lambda: max(2*shift, epsilon), err: 1}
	if !e.hasInverted {
		l.start(e.p, &e.factor, e.p.step)
		e.hasInverted = l.grow()
	}
	if !e.hasInverted {
		return failed
	}
	margin := e.p.a.rounding(l.vector(0), e.bracket.poleUpper)
	l.firstImageDirection(e.work) // Bb leans towards the eigenvector of the nearest pole
	roundingBound := e.p.a.rounding(e.work, shift)
	resolvesZero := roundingBound <= 2*e.p.a.rounding(e.work, 0)           // the shift adds little to the rounding bound
	poleIsZero := e.bracket.poleLower <= 4*max(roundingBound, e.minMargin) // also one that the space of g does not show
	for e.hasInverted {
		largest := maxAbs(l.ritz.values)
		for i, theta := range l.ritz.values {
			l.d[i] = 1 / max(theta, epsilon*epsilon*largest)
			l.g[i] = -l.startNorm * l.ritz.first[i] * l.d[i]
		}
		root, ok := solveSecular(l.y, l.d, l.g, e.radius, -shift)
		if !ok {
			return failed
		}
		delta, lambda := root.lambda, shift+root.lambda
		sol := krylovSolution{
			lambda: lambda, gap: root.gap, roundingBound: roundingBound, space: l,
			err:      math.Abs(delta) * (l.lanczosResidual() / e.radius),
			singular: resolvesZero && poleIsZero && lambda < roundingBound && root.gap < roundingBound,
			usable: root.kind != Interior && lambda >= e.bracket.poleUpper-margin &&
				delta*largest <= maxAmplification && shift <= maxAmplification*lambda,
		}
		tolerance := nextShiftTolerance
		if sol.usable {
			tolerance = krylovTolerance
			sol.correct(delta)
		}
		// A re-solve fills the basis before it gives up the factor.
		slow := e.out.factorizations > 0 && l.tooSlow(sol.err, l.limit())
		if sol.err <= tolerance || l.full() || slow || e.poleComesFirst(sol) {
			return sol
		}
		e.hasInverted = l.growToReduce(1, delta, tolerance/sol.err, l.limit())
	}
	return failed
}
