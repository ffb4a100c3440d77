package trs

import "math"

// growth is the factor by which a shift may outrun the bound on the pole. It is raised to the number of
// failures in a row, so that any scale is reached in a few. Overshooting costs little, because a factor
// above the pole locates it.
const growth = 8

// raisePole records a lower bound on the pole, and e.low as the direction that shows it.
func (e *exact) raisePole(bound float64) {
	e.hasPole, e.pole = true, max(e.pole, bound)
	e.margin = max(e.finest, e.p.a.rounding(e.low, e.pole))
}

// noteSingular returns the shift at which to solve a singular problem. Below it, rounding errors in the
// null space can swamp the step, even if the factorisation happens to succeed. A shift that has been tried
// led back here, since its factor did not see the problem as singular, and would do so again.
func (e *exact) noteSingular(est estimate) (shift float64, untried bool) {
	e.hasPole, e.finest = true, max(e.finest, est.blur)
	e.margin = e.finest
	shift = e.pole + e.margin
	untried = shift > 2*e.retreat || shift < e.retreat/2
	e.retreat = shift
	return shift, untried
}

// ritzNoise is the rounding error in a Ritz value of A.
func (e *exact) ritzNoise() float64 { return 8 * epsilon * e.p.a.normBelow }

// notePole raises the bound on the pole to the least Ritz value in a Krylov space of A, and reports
// whether that was a gain. Some eigenvalue lies within doubt of that value.
func (e *exact) notePole(l *ritzSpace) (doubt float64, raised bool) {
	e.p.a.normBelow = max(e.p.a.normBelow, maxAbs(l.ritz.values))
	bound := -l.selectRitz(-1) - e.ritzNoise()
	doubt = l.leak()
	if bound <= e.pole {
		return doubt, false
	}
	l.expand(e.low)
	e.raisePole(bound)
	return doubt, true
}

// shiftAfterFailure sharpens the bound on the pole by a Lanczos run from the direction in which the
// factorisation failed, and returns a shift that is probably above the pole.
func (e *exact) shiftAfterFailure() float64 {
	p, l := e.p, &e.solved
	e.failures++
	e.p.randomDirection(e.work) // leads out of an invariant subspace
	p.scale(0.01, e.work)
	p.axpy(1, e.low, e.work)
	l.start(p, &p.a, e.work)
	doubt := math.Inf(1)
	if l.growTo(scoutSteps(p.n)) {
		var raised bool
		if doubt, raised = e.notePole(l); raised {
			doubt += e.ritzNoise()
		}
	}
	reach := math.Pow(growth, float64(e.failures))
	stride := min(doubt, reach*e.pole)
	if e.failures > 1 {
		stride = max(stride, reach*e.stride)
	}
	if room := e.proven - e.pole; room > 0 {
		stride = min(stride, room/2)
		if e.located { // the miss was narrow, but by how much is unknown: bisect its logarithm
			stride = min(stride, math.Sqrt(room*max(e.stride, e.margin)))
		}
	}
	if e.located {
		e.crowded, e.finest = true, e.margin
	}
	if e.retreat > 0 { // the null vector that set the margin was not the stiffest
		e.finest = max(e.margin, growth*e.finest)
		e.margin = e.finest
	}
	e.stride = max(stride, e.margin)
	return e.pole + e.stride
}

// locatePole finds the least eigenvalue of A and its vector e.low, by a Lanczos run on (A + σI)⁻¹. It
// returns the pole, and how much higher that may be. It stops early if the pole is clearly below
// candidate.
func (e *exact) locatePole(candidate float64) (pole, doubt float64) {
	l, shift := &e.solved, e.factor.shift
	e.hasSolved, e.located = false, true
	pole, doubt = e.pole, shift
	// One solve first keeps the stiff directions of a badly scaled A out of e.low, and so out of the margin.
	e.p.randomDirection(e.low)
	e.factor.apply(e.work, e.low)
	l.start(e.p, &e.factor, e.work)
	for !l.full() && l.grow() {
		theta := l.selectRitz(1)
		distance, r := 1/theta, l.leak()/theta
		l.expand(e.low)
		relative, noise := r, 8*epsilon*shift
		if !e.crowded { // the error is r² over the gap to the next eigenvalue, taken to be 1e-3 or more
			relative = min(r, 1e3*r*r)
		}
		pole, doubt = shift-distance, distance*relative+2*noise
		e.raisePole(pole - noise)
		distant := l.order() >= 8 && r < 0.01 && pole+distance*r < candidate
		if distant || doubt <= e.margin/2+2*noise {
			break
		}
	}
	return max(pole, 0), doubt
}

// atPole reports whether the factor's shift is within rounding of the pole.
func (e *exact) atPole() bool { return e.hasPole && e.factor.shift-e.pole <= 4*e.margin }

// finishAtPole solves the problem when the shift is within rounding of the pole and its step is inside
// the region, so that λ is the pole.
func (e *exact) finishAtPole() bool {
	pole, _ := e.locatePole(0)
	if !e.atPole() { // the eigenvector has shown that the margin is finer
		return false
	}
	if e.factor.shift <= 4*e.margin {
		return e.finishSingular()
	}
	e.factor.apply(e.work, e.low) // removes the last of the other eigenvectors
	e.shiftedStep()
	e.reachBoundary(e.work)
	return e.accept(HardCase, pole)
}

// finishSingular solves the problem for an A that is semidefinite within rounding.
func (e *exact) finishSingular() bool {
	p, shift := e.p, e.factor.shift
	norm := e.shiftedStep()
	null := e.low // σ(A + σI)⁻¹ projects on the null space
	e.factor.apply(null, p.step)
	p.scale(shift, null)
	if p.norm(null) > norm/2 && significant(p.g, null) { // the model falls all the way to the boundary
		e.reachBoundary(null)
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

// reachBoundary normalises z and moves the step to the boundary along ±z, by the shorter way, which
// gives the lower value.
func (e *exact) reachBoundary(z []float64) {
	p := e.p
	p.normalize(z)
	back, forth := crossings(p.dot(p.step, z), p.norm(p.step), e.radius)
	if -back < forth {
		forth = back
	}
	p.axpy(forth, z, p.step)
}
