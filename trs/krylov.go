package trs

import "math"

// estimate is the solution of the subproblem projected on a Krylov space. The projection is a Gauss
// quadrature that underestimates ‖s(λ)‖, so its multiplier is a lower bound on the true one.
type estimate struct {
	lambda   float64
	gap      float64 // from lambda down to the nearest pole that the space shows
	blur     float64 // how far rounding may move that pole
	err      float64 // the step's relative residual
	usable   bool    // lambda is proven, and rounding leaves the step accurate
	singular bool    // lambda and the least eigenvalue of A are both zero within rounding
	space    *ritzSpace
}

// acceptEstimate takes a converged, usable estimate as the answer.
func (e *exact) acceptEstimate(est estimate) bool {
	if !est.usable || !(est.err <= krylovTolerance) {
		return false
	}
	est.space.expand(e.p.step)
	if est.gap <= est.blur {
		return e.accept(HardCase, est.lambda)
	}
	return e.accept(Boundary, est.lambda)
}

// scoutSteps is the length of a Lanczos run that only chooses a shift. It costs about half a
// factorisation for large n.
func scoutSteps(n int) int { return min(max(n/16, 8), 24) }

// guideTolerance is the residual at which an estimate is good enough to be the next shift: the error in
// its multiplier is about the square of this.
const guideTolerance = 1e-3

// firstShift returns a shift to factor and a lower bound on λ, from products with A alone. Where λ is
// large enough to need no new proof, those products finish the problem.
func (e *exact) firstShift() (shift, below float64, done bool) {
	p := e.p
	if p.gNorm == 0 || e.previous.interior && e.previous.definite && !e.factor.valid && e.radius > p.gNorm {
		return 0, 0, false
	}
	est, ok := e.solveDirect()
	if !ok {
		return 0, 0, false
	}
	if e.acceptEstimate(est) {
		return 0, 0, true
	}
	below = max(0, est.lambda-e.ritzNoise())
	if e.factor.valid {
		return below, below, false
	}
	shift = below
	if doubt, ok := e.notePole(&e.direct); ok {
		e.stride = e.margin + e.ritzNoise()
		if est.err > guideTolerance {
			e.stride = max(e.stride, min(doubt, growth*e.pole))
		}
		shift = max(shift, e.pole+e.stride)
	}
	// A last multiplier that merely confirms the estimate is no better, and may be above λ.
	if warm := e.warmShift(); est.err > guideTolerance && warm > 1.25*shift {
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
	if shift > e.upper {
		return 0
	}
	return shift
}

// solveDirect projects the subproblem on the Krylov space of A and g.
func (e *exact) solveDirect() (est estimate, ok bool) {
	p, l := e.p, &e.direct
	if !e.hasDirect {
		l.start(p, &p.a, p.g)
		if e.hasDirect = l.grow(); !e.hasDirect {
			return est, false
		}
	}
	for {
		for i := range l.g {
			l.g[i] = l.startNorm * l.ritz.first[i]
		}
		p.a.normBelow = max(p.a.normBelow, maxAbs(l.ritz.values))
		root, ok := solveSecular(l.y, l.ritz.values, l.g, e.radius, 0)
		if !ok {
			return est, false
		}
		est = estimate{
			lambda: root.lambda, gap: root.gap, blur: e.ritzNoise(), space: l,
			err:    l.leak() / (p.gNorm + min(root.lambda, root.gap)*e.radius),
			usable: root.lambda >= e.proven && root.lambda*maxAmplification >= p.a.normBelow,
		}
		if l.full() || e.directIsDone(est) {
			return est, true
		}
		if e.hasDirect = l.grow(); !e.hasDirect {
			return est, false
		}
	}
}

func (e *exact) directIsDone(est estimate) bool {
	if est.usable {
		return est.err <= krylovTolerance || e.direct.tooSlow(est.err)
	}
	return est.err <= guideTolerance || e.direct.order() >= scoutSteps(e.p.n)
}

// tooSlow reports whether the error, at its rate so far, will be well short of krylovTolerance when the
// basis is full. The rate tends to improve, so the test is lenient.
func (l *ritzSpace) tooSlow(err float64) bool {
	k := l.order()
	return k >= 12 && l.limit() < l.p.n && err > math.Pow(krylovTolerance, 0.5*float64(k)/float64(l.limit()))
}

// solveWithFactor projects the subproblem on the Krylov space of B = (A + σI)⁻¹ and the step b = −Bg,
// which p.step must hold. In those terms s(σ + δ) solves (I + δB)s = b, and a Ritz value θ of B stands
// for the eigenvalue 1/θ of A + σI. With one vector this is Moré and Sorensen's Newton step.
func (e *exact) solveWithFactor() estimate {
	l, shift := &e.solved, e.factor.shift
	failed := estimate{lambda: max(2*shift, epsilon), err: 1}
	if !e.hasSolved {
		l.start(e.p, &e.factor, e.p.step)
		if e.hasSolved = l.grow(); !e.hasSolved {
			return failed
		}
	}
	margin := e.p.a.rounding(l.vector(0), e.proven)
	l.firstImageDirection(e.work) // Bb leans towards the eigenvector of the nearest pole
	blur := e.p.a.rounding(e.work, shift)
	resolvesZero := blur <= 2*e.p.a.rounding(e.work, 0) // the shift is not what blurs the pole
	poleIsZero := e.pole <= 4*max(blur, e.finest)       // also one that the space of g does not show
	for {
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
		est := estimate{
			lambda: lambda, gap: root.gap, blur: blur, space: l,
			err:      math.Abs(delta) * (l.leak() / e.radius),
			singular: resolvesZero && poleIsZero && lambda < blur && root.gap < blur,
			usable: root.kind != Interior && lambda >= e.proven-margin &&
				delta*largest <= maxAmplification && shift <= maxAmplification*lambda,
		}
		tolerance := guideTolerance / 10
		if est.usable {
			tolerance = krylovTolerance
		}
		// A re-solve fills the basis before it gives up the factor.
		if est.err <= tolerance || l.full() || e.out.factorizations > 0 && l.tooSlow(est.err) {
			return est
		}
		if e.hasSolved = l.grow(); !e.hasSolved {
			return failed
		}
	}
}
