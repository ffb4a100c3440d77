package trs

import "fmt"

// exact is Moré and Sorensen's iteration on the shift σ of a Cholesky factor, with each Newton step replaced by a
// Krylov solve, so that the first shift is usually the last.
//
//  1. firstShift chooses σ by Lanczos steps on A from g. The multiplier of the projected subproblem is a lower bound
//     on λ, so a factor at that shift proves optimality.
//  2. solveWithFactor finds the step at σ + δ for every δ at once, by a Lanczos run on B = (A + σI)⁻¹. If the basis
//     fills, or δ is large enough to magnify rounding errors, its estimate is the next σ.
//  3. If the factorisation fails, its pivot gives a direction of negative curvature. shiftAfterFailure turns that
//     into a lower bound on −λmin, and each further failure puts σ further above the bound.
//  4. If σ is above λ and A is not definite, locatePole finds λmin and its eigenvector. The next σ is the estimate of
//     λ or a point just above −λmin, whichever is greater.
//  5. In the hard case, σ is within rounding of −λmin and the step is still inside. finishAtPole carries it to the
//     boundary along the eigenvector.
//
// Estimates only choose shifts. A step is returned when its residual is small and its λ is, within rounding, at least
// the bracket's upper bound on the pole, so that A + λI is semidefinite.
//
// The iteration asks four things of A, dense or sparse: a product, a factorisation, a solve, and the direction of a
// failed pivot. Many eigenvalues close to λmin take four or five factorisations near the hard case: each brings σ
// about a thousand times nearer.
type exact struct {
	p       *problem
	radius  float64
	out     outcome
	bracket bracket

	// What is known about A.
	matrixID  uint64
	factor    cholesky
	hasPole   bool    // A is not definite, and margin is set
	margin    float64 // the rounding bound of the pole: no factorisation tells shifts this close apart
	minMargin float64 // a margin below this has proved too small
	located   bool    // a factor has been used to estimate the pole
	clustered bool    // that estimate fell short, so the least eigenvalues are close together

	// The run of failed factorisations in progress.
	failures int
	offset   float64 // how far the last shift was above the lower bound on the pole

	// singularShift is the last shift that noteSingular proposed in this solve.
	singularShift float64

	// Krylov spaces, and whether they belong to the present g.
	gradientID  uint64
	direct      ritzSpace // of A from g
	inverted    ritzSpace // of (A + σI)⁻¹ from the step at σ, or lent to a search for the pole
	hasDirect   bool
	hasInverted bool

	previous    warmStart
	leastVector []float64 // the unit direction of least curvature so far
	work        []float64
	spare       []float64 // for Estimate
}

// warmStart is the last solve's multiplier, lambda·2^exp in the caller's units.
type warmStart struct {
	lambda   float64
	exp      int
	definite bool // it met no sign of a pole
	interior bool
}

const (
	// maxShifts bounds the iteration; the hardest problems in the tests take under 10.
	maxShifts = 60
	// residualTolerance is the largest relative KKT residual that is returned, unless a row has over 90,000
	// entries. The roundings in a sum of m like terms need not cancel, and then come to nearly m·ε.
	residualTolerance = 2e-11
	// krylovTolerance is the relative error at which a Krylov solve is complete.
	krylovTolerance = 0x1p-45
	// maxAmplification limits how much a Krylov solve may magnify rounding errors. Beyond it a new
	// factor gives more digits, which matters for badly scaled H though the residual does not show it.
	maxAmplification = 1e3
)

func (e *exact) solve(p *problem, radius float64) (outcome, error) {
	e.begin(p, radius)
	if !e.search() || p.stop.Stopped() {
		e.previous = warmStart{}
		e.forgetMatrix()
		return e.out, fmt.Errorf("%w: no step was proven optimal after %d factorisations", ErrNotConverged, e.out.factorizations)
	}
	e.previous = warmStart{
		lambda:   e.out.lambda,
		exp:      p.a.exp - 2*p.metric.exp,
		definite: !e.hasPole,
		interior: e.out.kind == Interior,
	}
	return e.out, nil
}

func (e *exact) begin(p *problem, radius float64) {
	if len(e.work) != p.n {
		e.previous = warmStart{}
	}
	e.p, e.radius, e.out, e.failures, e.singularShift = p, radius, outcome{}, 0, 0
	e.leastVector, e.work = resize(e.leastVector, p.n), resize(e.work, p.n)
	if e.matrixID != p.matrixID {
		e.forgetMatrix()
	}
	if e.gradientID != p.gradientID {
		e.hasDirect, e.hasInverted = false, false
	}
	e.matrixID, e.gradientID = p.matrixID, p.gradientID
}

func (e *exact) forgetMatrix() {
	e.factor.valid, e.hasDirect, e.hasInverted, e.hasPole = false, false, false, false
	e.located, e.clustered = false, false
	e.margin, e.minMargin = 0, 0
	e.bracket.resetPole(e.p.a.normAbove, max(0, e.p.a.poleAbove))
}

// search reports whether it found the minimiser.
func (e *exact) search() bool {
	p := e.p
	if p.a.isDiagonal {
		root, ok := solveSecular(p.step, p.a.diagonal, p.g, e.radius, 0)
		return ok && e.accept(root.kind, root.lambda)
	}
	e.bracket.resetMultiplier(p.a.normAbove, p.gNorm, e.radius)
	shift, below, done := e.firstShift()
	if done {
		return true
	}
	for i := 0; i < maxShifts && !p.halted(); i++ {
		hasFactor := i == 0 && e.factor.valid // from an earlier solve
		if !hasFactor {
			hasFactor = e.factorize(shift)
		}
		if !hasFactor {
			shift = e.shiftAfterFailure()
			continue
		}
		shift, done = e.useFactor()
		if done {
			return true
		}
		if e.factor.shift < below {
			shift = max(shift, below)
		}
		shift = e.bracket.safeguard(shift)
	}
	return false
}

// factorize factors A + shift·I. If that is not definite, it raises the bound on the pole.
func (e *exact) factorize(shift float64) bool {
	p := e.p
	e.factor.valid, e.hasInverted = false, false
	if i := leastIndex(p.a.diagonal); p.a.diagonal[i]+shift <= 0 {
		clear(e.leastVector)
		e.leastVector[i] = 1
		e.raisePole(-p.a.diagonal[i])
		e.bracket.failedAt(shift)
		return false
	}
	e.out.factorizations++
	pivot := e.factor.factorize(p, shift)
	if pivot >= 0 {
		e.raisePole(shift - e.factor.failureDirection(p, pivot, e.leastVector))
		e.bracket.failedAt(shift)
		return false
	}
	e.bracket.definiteAt(shift)
	e.failures = 0
	return true
}

// useFactor finishes the problem with the factor at hand, or returns a better shift.
func (e *exact) useFactor() (next float64, done bool) {
	p, shift := e.p, e.factor.shift
	norm := e.shiftedStep()
	if !finite(norm) {
		return max(2*shift, p.gNorm/e.radius, 0x1p-500), false
	}
	if norm > e.radius {
		e.bracket.stepOutsideAt(shift)
		return e.fromBelow()
	}
	if shift == 0 {
		return epsilon, e.accept(Interior, 0)
	}
	e.bracket.stepInsideAt(shift)
	return e.fromAbove()
}

// shiftedStep sets the step to −(A + σI)⁻¹g and returns its norm.
func (e *exact) shiftedStep() float64 {
	p := e.p
	if e.hasInverted {
		copy(p.step, e.inverted.vector(0))
		p.scale(e.inverted.startNorm, p.step)
		return e.inverted.startNorm
	}
	e.factor.apply(p.step, p.g)
	p.scale(-1, p.step)
	return p.norm(p.step)
}

// fromBelow continues from a shift below λ, whose factor already proves optimality.
func (e *exact) fromBelow() (next float64, done bool) {
	shift := e.factor.shift
	sol := e.solveWithFactor()
	if sol.singular && shift < sol.roundingBound/2 {
		next, untried := e.noteSingular(sol)
		if untried {
			return next, false
		}
	}
	if e.acceptSolution(sol) {
		return 0, true
	}
	return max(shift+(sol.lambda-shift)*(1-undershoot), shift*(1+4*epsilon), 0x1p-1000), false
}

// undershoot keeps a new shift just below an estimate of λ, on the side where its factor is a proof.
const undershoot = 1e-6

// fromAbove continues from a shift above λ.
func (e *exact) fromAbove() (next float64, done bool) {
	p, shift := e.p, e.factor.shift
	if e.atPole() && shift > 4*e.margin && e.finishAtPole() {
		return 0, true
	}
	if e.shiftedStep() > 0 {
		sol := e.solveWithFactor()
		if sol.singular {
			next, untried := e.noteSingular(sol)
			if (untried && shift < next/2) || shift > 4*next {
				return next, false
			}
			return 2 * shift, e.finishSingular()
		}
		if e.acceptSolution(sol) {
			return 0, true
		}
		next = max(0, sol.lambda-undershoot*sol.gap)
	}
	if !e.hasPole || next >= e.bracket.poleUpper {
		return next, false
	}
	_, errorBound, next := e.locatePole(next, p.n)
	if e.atPole() && e.finishAtPole() {
		return 0, true
	}
	return max(next, e.shiftAbovePole(errorBound)), false
}

// accept takes the step and lambda as the answer if their residual is small. The caller has shown that
// A + lambda·I is semidefinite.
func (e *exact) accept(kind Case, lambda float64) bool {
	p := e.p
	p.fitStep(kind, e.radius)
	e.out.kind, e.out.lambda, e.out.residual = kind, lambda, p.residual(lambda, e.work)
	return e.out.residual <= max(residualTolerance, float64(p.a.terms)*epsilon)
}
