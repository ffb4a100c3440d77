package trs

import (
	"fmt"
	"math"
)

// exact is Moré and Sorensen's iteration on the shift σ of a Cholesky factor, with each Newton step
// replaced by a Krylov solve that usually finishes the problem. docs/subproblems.md explains it.
//
// The "pole" is max(0, −λmin(A)), the least shift at which A + σI is semidefinite. Estimates only choose
// shifts. A step is returned when its residual is small and its λ is, within rounding, at least e.proven.
type exact struct {
	p            *problem
	radius       float64
	out          outcome
	lower, upper float64 // a bracket on λ

	// What is known about A.
	matrixID uint64
	factor   cholesky
	proven   float64 // A + proven·I is definite
	hasPole  bool    // A is not definite, and the next two are set
	pole     float64 // a lower bound on the pole
	margin   float64 // how far rounding blurs the pole
	finest   float64 // a margin below this has proved too fine
	located  bool    // a factor has been used to estimate the pole
	crowded  bool    // that estimate fell short, so the least eigenvalues are clustered

	// The run of failed factorisations in progress.
	failures int
	stride   float64 // how far above e.pole the last shift was

	// retreat is the last shift that noteSingular proposed in this solve.
	retreat float64

	// Krylov spaces, and whether they belong to the present g.
	gradientID     uint64
	direct, solved ritzSpace // of A from g; of (A + σI)⁻¹ from the step at σ, or lent to a search for the pole
	hasDirect      bool
	hasSolved      bool

	previous  warmStart
	low, work []float64 // low is a unit direction of low curvature
	spare     []float64 // for Estimate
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
	// residualTolerance is the largest relative KKT residual that is returned.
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
	e.p, e.radius, e.out, e.failures, e.retreat = p, radius, outcome{}, 0, 0
	e.low, e.work = resize(e.low, p.n), resize(e.work, p.n)
	if e.matrixID != p.matrixID {
		e.forgetMatrix()
	}
	if e.gradientID != p.gradientID {
		e.hasDirect, e.hasSolved = false, false
	}
	e.matrixID, e.gradientID = p.matrixID, p.gradientID
}

func (e *exact) forgetMatrix() {
	e.factor.valid, e.hasDirect, e.hasSolved, e.hasPole = false, false, false, false
	e.located, e.crowded = false, false
	e.proven, e.pole, e.margin, e.finest = e.p.a.normAbove, 0, 0, 0
}

// search reports whether it found the minimiser.
func (e *exact) search() bool {
	p := e.p
	if p.a.isDiagonal {
		root, ok := solveSecular(p.step, p.a.diagonal, p.g, e.radius, 0)
		return ok && e.accept(root.kind, root.lambda)
	}
	e.lower, e.upper = 0, p.a.normAbove+p.gNorm/e.radius
	shift, below, done := e.firstShift()
	if done {
		return true
	}
	for i := 0; i < maxShifts && !p.stop.Stopped(); i++ {
		if reuse := i == 0 && e.factor.valid; !reuse && !e.factorize(shift) {
			shift = e.shiftAfterFailure()
			continue
		}
		if shift, done = e.useFactor(); done {
			return true
		}
		if e.factor.shift < below {
			shift = max(shift, below)
		}
		shift = e.bracketed(shift)
	}
	return false
}

// bracketed replaces a shift that is known to be too high by the geometric middle of the bracket on λ.
// Only a factor that is singular far beyond working precision proposes one. A bracket that is narrow, or
// within rounding of zero, is left to the rules for rounding.
func (e *exact) bracketed(shift float64) float64 {
	if lower := max(e.lower, e.pole, 1024*epsilon); shift >= e.upper && e.upper > 1.001*lower {
		return math.Sqrt(lower * e.upper)
	}
	return shift
}

// factorize factors A + shift·I. If that is not definite, it raises the bound on the pole.
func (e *exact) factorize(shift float64) bool {
	p := e.p
	e.factor.valid, e.hasSolved = false, false
	if i := leastIndex(p.a.diagonal); p.a.diagonal[i]+shift <= 0 {
		clear(e.low)
		e.low[i] = 1
		e.raisePole(-p.a.diagonal[i])
		return false
	}
	e.out.factorizations++
	if pivot := e.factor.factorize(p, shift); pivot >= 0 {
		e.raisePole(shift - e.factor.witness(p, pivot, e.low))
		return false
	}
	e.proven, e.pole, e.failures = min(e.proven, shift), min(e.pole, shift), 0
	return true
}

// useFactor finishes the problem with the factor at hand, or returns a better shift.
func (e *exact) useFactor() (next float64, done bool) {
	p, shift := e.p, e.factor.shift
	norm := e.shiftedStep()
	switch {
	case !finite(norm):
		return max(2*shift, p.gNorm/e.radius, 0x1p-500), false
	case norm > e.radius:
		e.lower = max(e.lower, shift)
		return e.fromBelow()
	case shift == 0:
		return epsilon, e.accept(Interior, 0)
	}
	e.upper = min(e.upper, shift)
	return e.fromAbove()
}

// shiftedStep sets the step to −(A + σI)⁻¹g and returns its norm.
func (e *exact) shiftedStep() float64 {
	p := e.p
	if e.hasSolved {
		copy(p.step, e.solved.vector(0))
		p.scale(e.solved.startNorm, p.step)
		return e.solved.startNorm
	}
	e.factor.apply(p.step, p.g)
	p.scale(-1, p.step)
	return p.norm(p.step)
}

// fromBelow continues from a shift below λ, whose factor already proves optimality.
func (e *exact) fromBelow() (next float64, done bool) {
	shift := e.factor.shift
	est := e.solveWithFactor()
	if est.singular && shift < est.blur/2 {
		if next, untried := e.noteSingular(est); untried {
			return next, false
		}
	}
	if e.acceptEstimate(est) {
		return 0, true
	}
	return max(shift+(est.lambda-shift)*(1-undershoot), shift*(1+4*epsilon), 0x1p-1000), false
}

// undershoot keeps a new shift just below an estimate of λ, on the side where its factor is a proof.
const undershoot = 1e-6

// fromAbove continues from a shift above λ.
func (e *exact) fromAbove() (next float64, done bool) {
	shift := e.factor.shift
	if e.atPole() && shift > 4*e.margin && e.finishAtPole() {
		return 0, true
	}
	if e.shiftedStep() > 0 {
		est := e.solveWithFactor()
		if est.singular {
			if next, untried := e.noteSingular(est); untried && shift < next/2 || shift > 4*next {
				return next, false
			}
			return 2 * shift, e.finishSingular()
		}
		if e.acceptEstimate(est) {
			return 0, true
		}
		next = max(0, est.lambda-undershoot*est.gap)
	}
	if !e.hasPole || next >= e.proven {
		return next, false
	}
	_, doubt := e.locatePole(next)
	if e.atPole() && e.finishAtPole() {
		return 0, true
	}
	e.stride = max(e.margin, min(doubt, (shift-e.pole)/2))
	return max(next, e.pole+e.stride), false
}

// accept takes the step and lambda as the answer if their residual is small. The caller has shown that
// A + lambda·I is semidefinite.
func (e *exact) accept(kind Case, lambda float64) bool {
	p := e.p
	// The residual is that of the step as it will be returned: on the boundary, or inside it.
	if norm := p.norm(p.step); kind != Interior || norm > e.radius {
		p.scale(e.radius/norm, p.step)
	}
	e.out.kind, e.out.lambda, e.out.residual = kind, lambda, p.residual(lambda, e.work)
	return e.out.residual <= residualTolerance
}
