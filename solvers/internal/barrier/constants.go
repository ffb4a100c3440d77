package barrier

import "github.com/ballast/ballast/solvers/internal/feasible"

// The settings of the method. μ, shifts and errors are relative to the unit of f, which is about its change when
// one variable moves by its extent. A step is relative to those extents, and a violation to the size of each row.
//
// On the CUTEst problems, ten times firstMu, solvedWithin or firstCeiling moves the number solved by under 1%, and
// the calls by about 5%. A larger firstMu more often draws a good start away to another minimiser.
const (
	// firstPush is how far inside its bounds a variable or a slack starts.
	firstPush = 1e-2
	// firstMu is the first weight of the barriers, and firstMultiplier the first multiplier of each side.
	firstMu, firstMultiplier = 0.01, 0.03
	// μ falls by muFactor or more, once the error in the barrier problem is within solvedWithin times it.
	muFactor, solvedWithin = 0.2, 10
	// firstCeiling is the most violation that the filter admits at first, unless the start has more than 1.
	firstCeiling = 10
	// restartMu and restartPush take the place of firstMu and firstPush on a later path.
	restartMu, restartPush = 1e-3, 1e-3
	// leastMu is where the barriers are lost in the rounding of f.
	leastMu = 1e-15
	// firstReach is how many times its first distance from a lone side a barrier can push a constraint. Without a
	// limit, it would push whatever f ignores to infinity.
	firstReach = 10

	// longestSpan limits a step, where nothing else does.
	longestSpan = 5
	// leap is a growth in the multipliers of the equalities that is not believed.
	leap = 1e3
	// divergence is how many times the gradient of f a multiplier may be. Beyond that, a violation that counts as none
	// could change f by its whole size.
	divergence = 1 / feasible.Tolerance
	// reweighEvery is how many steps at one μ may pass before f and the rows are measured again.
	reweighEvery = 10
	// The method is stuck after patience steps at one μ, or after maxJammed in a row that are shorter than
	// jammedStep of Newton's while the rows are violated. The multipliers then grow without bound.
	patience, maxJammed, jammedStep = 150, 6, 0.02

	// The finish is tried once the error is below ripeError. If each of its Hessians takes more than a hundred
	// gradients, or takes n² values, it waits for ripeErrorDear.
	ripeError, ripeErrorDear = 0.1, 1e-5
	// finishSpan is the longest first step of the finish, which has no line search to guard it.
	finishSpan = 1
	// stepsPerValue is how many steps of the finish make one iteration, if they need no value of f. From finishSpan,
	// that many reach the tolerance.
	stepsPerValue = 6
	// corrections is how many constraints a step of the finish may add to those that are active, or drop.
	corrections = 8
)
