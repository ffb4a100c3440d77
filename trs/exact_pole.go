package trs

import "math"

// growth is the factor by which a shift may exceed the bound on the pole. It is raised to the number of
// failures in a row, so that any scale is reached in a few. Overshooting costs little, because a factor
// above the pole locates it.
const growth = 8

// raisePole records a lower bound on the pole, and e.leastVector as the direction that shows it.
func (e *exact) raisePole(bound float64) {
	e.hasPole = true
	e.bracket.indefiniteBelow(bound)
	e.margin = max(e.minMargin, e.p.a.rounding(e.leastVector, e.bracket.poleLower))
}

// noteSingular returns the shift at which to solve a singular problem. Below it, rounding errors in the
// null space can swamp the step, even if the factorisation happens to succeed. A shift that has been tried
// led back here, since its factor did not see the problem as singular, and would do so again.
func (e *exact) noteSingular(sol krylovSolution) (shift float64, untried bool) {
	e.hasPole, e.minMargin = true, max(e.minMargin, sol.roundingBound)
	e.margin = e.minMargin
	shift = e.bracket.poleLower + e.margin
	untried = shift > 2*e.singularShift || shift < e.singularShift/2
	e.singularShift = shift
	return shift, untried
}

// ritzNoise is the rounding error in a Ritz value of A.
func (e *exact) ritzNoise() float64 { return 8 * epsilon * e.p.a.normBelow }

// notePole raises the bound on the pole to the least Ritz value in a Krylov space of A, and reports
// whether that raised it. Some eigenvalue lies within the Ritz error bound of that value.
func (e *exact) notePole(l *ritzSpace) (errorBound float64, raised bool) {
	e.p.a.normBelow = max(e.p.a.normBelow, maxAbs(l.ritz.values))
	bound := -l.selectRitz(-1) - e.ritzNoise()
	errorBound = l.lanczosResidual()
	if bound <= e.bracket.poleLower {
		return errorBound, false
	}
	l.sketch(e.leastVector)
	e.raisePole(bound)
	return errorBound, true
}

// shiftAfterFailure improves the bound on the pole by a Lanczos run from the direction in which the
// factorisation failed, and returns a shift that is probably above the pole.
func (e *exact) shiftAfterFailure() float64 {
	p, l := e.p, &e.inverted
	e.failures++
	e.p.randomDirection(e.work) // leads out of an invariant subspace
	p.scale(0.01, e.work)
	p.axpy(1, e.leastVector, e.work)
	l.reserve(p.n) // as the factor that follows will need
	l.start(p, &p.a, e.work)
	ok := l.growTo(shortRunSteps(p.n))
	for ok && l.order() < p.a.cheapProducts && !l.closed && e.poleInDoubt(l, e.margin) {
		ok = l.grow()
	}
	errorBound := math.Inf(1)
	if ok {
		var raised bool
		errorBound, raised = e.notePole(l)
		if raised {
			errorBound += e.ritzNoise()
		}
	}
	factor := math.Pow(growth, float64(e.failures))
	offset := min(errorBound, factor*math.Abs(e.bracket.poleLower))
	if e.failures > 1 {
		offset = max(offset, factor*e.offset)
	}
	if sure := e.sureOffset(); e.failures == 1 && !e.located && sure < growth*offset {
		offset = sure
	} else if width := e.bracket.poleUpper - e.bracket.poleLower; width > 0 {
		offset = min(offset, width/2)
		if e.located { // the miss was narrow, but by how much is unknown: bisect its logarithm
			offset = min(offset, math.Sqrt(width*max(e.offset, e.margin)))
		}
	}
	if e.located {
		e.clustered, e.minMargin = true, e.margin
	}
	if e.singularShift > 0 { // the null vector that set the margin was not the one with most rounding error
		e.minMargin = max(e.margin, growth*e.minMargin)
		e.margin = e.minMargin
	}
	e.offset = max(offset, e.margin)
	return e.bracket.poleLower + e.offset
}

// sureOffset returns an offset from the lower bound on the pole that Gershgorin's discs show to clear it. They
// are often close for a sparse A, and are not found for a dense one.
func (e *exact) sureOffset() float64 {
	if !e.p.a.isSparse {
		return math.Inf(1)
	}
	return max(0, e.p.a.poleAbove-e.bracket.poleLower) + e.margin
}

// locatePole finds the least eigenvalue of A and its vector e.leastVector, by a Lanczos run on (A + σI)⁻¹.
// It returns the pole, how much higher that may be, and lambda, an estimate from below that it raises if that is
// positive. It stops early if the pole is clearly below lambda, and in any case after so many steps.
func (e *exact) locatePole(lambda float64, steps int) (pole, errorBound, raised float64) {
	l, shift := &e.inverted, e.factor.shift
	e.hasInverted, e.located = false, true
	pole, errorBound = e.bracket.poleLower, shift
	// One solve first keeps the large eigenvalues of a badly scaled A out of e.leastVector, and so out of
	// the margin.
	e.p.randomDirection(e.leastVector)
	e.factor.apply(e.work, e.leastVector)
	l.start(e.p, &e.factor, e.work)
	for !l.full() && l.order() < steps && l.grow() {
		theta := l.selectRitz(1)
		distance, r := 1/theta, l.lanczosResidual()/theta
		l.expand(e.leastVector)
		relative, noise := r, 8*epsilon*math.Abs(shift)
		if !e.clustered { // the error is r² over the gap to the next eigenvalue, taken to be 1e-3 or more
			relative = min(r, 1e3*r*r)
		}
		pole, errorBound = shift-distance, distance*relative+2*noise
		e.raisePole(pole - noise)
		if lambda > 0 { // the step's part along the eigenvector fits in the region; its angle is taken to be within 30r
			along := math.Abs(e.p.dot(e.p.g, e.leastVector)) - 30*r*e.p.gNorm
			lambda = max(lambda, pole+along/e.radius)
		}
		distant := l.order() >= 8 && r < 0.01 && pole+distance*r < lambda
		if distant || errorBound <= e.margin/2+2*noise {
			break
		}
	}
	return pole, errorBound, lambda
}

// shiftAbovePole returns the shift to try after locatePole.
func (e *exact) shiftAbovePole(errorBound float64) float64 {
	e.offset = max(e.margin, min(errorBound, (e.factor.shift-e.bracket.poleLower)/2))
	return e.bracket.poleLower + e.offset
}

// atPole reports whether the factor's shift is within rounding of the pole.
func (e *exact) atPole() bool { return e.hasPole && e.factor.shift-e.bracket.poleLower <= 4*e.margin }

// finishAtPole solves the problem when the shift is within rounding of the pole and its step is inside
// the region, so that λ is the pole.
func (e *exact) finishAtPole() bool {
	pole, _, _ := e.locatePole(0, e.p.n)
	if !e.atPole() { // the eigenvector has shown that the margin is smaller
		return false
	}
	if e.factor.shift <= 4*e.margin {
		return e.finishSingular()
	}
	e.factor.apply(e.work, e.leastVector) // removes the last of the other eigenvectors
	e.shiftedStep()
	e.moveToBoundary(e.work)
	return e.accept(HardCase, max(pole, 0))
}

// finishSingular solves the problem for an A that is semidefinite within rounding.
func (e *exact) finishSingular() bool {
	p, shift := e.p, e.factor.shift
	norm := e.shiftedStep()
	null := e.leastVector // σ(A + σI)⁻¹ projects on the null space
	e.factor.apply(null, p.step)
	p.scale(shift, null)
	if p.norm(null) > norm/2 && significant(p.g, null) { // the model falls all the way to the boundary
		e.moveToBoundary(null)
		return e.accept(HardCase, min(shift, math.Abs(p.dot(p.g, null))/e.radius))
	}
	p.axpy(-1, null, p.step)
	if p.norm(p.step) > norm { // rounding has made an eigenvalue negative enough to spoil the projection
		e.shiftedStep()
	}
	return e.accept(Interior, 0)
}

// significant reports whether gᵀz is more than rounding errors in g could make it.
func significant(g, z []float64) bool {
	var sum, size float64
	for i, v := range g {
		sum += v * z[i]
		size += math.Abs(v * z[i])
	}
	return math.Abs(sum) > 32*epsilon*size
}

// moveToBoundary normalises z and moves the step to the boundary along ±z, by the shorter way, which
// gives the lower value.
func (e *exact) moveToBoundary(z []float64) {
	p := e.p
	p.normalize(z)
	back, forth := crossings(p.dot(p.step, z), p.norm(p.step), e.radius)
	if -back < forth {
		forth = back
	}
	p.axpy(forth, z, p.step)
}
