package interior

import (
	"math"

	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
)

// polishProximals are the relative weights of the proximal terms, in the order in which they are tried.
var polishProximals = [...]float64{1e-9, 1e-12, 1e-15}

// noise is the relative size of a violation, or of a multiplier, that rounding in the polish may cause.
const noise = 0x1p-42

// diverged is the relative residual of a polish whose factors have broken down. Its point has run so far away that
// it may satisfy any constraints to the rounding of their terms.
const diverged = 1 / vec.Epsilon

// polish is a point at which the active constraints hold as equalities, and the others have no multiplier.
type polish struct {
	polished program.Point
	// held is, for each constraint, the sign of the side that it is held at, or 0.
	held       []float64
	correction []float64
}

func (p *polish) reset(d *program.Data) {
	p.polished.Reset(d)
	p.held, p.correction = vec.Resize(p.held, d.M+d.N), vec.Resize(p.correction, d.M+d.N)
}

// polishPoint solves for the active set that the iterate suggests. That proves answer optimal, or may meet a ray or a certificate.
func (s *Solver) polishPoint(answer *program.Point) program.Outcome {
	s.guessActiveSet()
	copy(s.polished.X, s.X)
	copy(s.polished.Y, s.Y)
	if s.relativeError() < noise { // on a nearly degenerate face, solving would only move it off
		s.impose(1)
		if s.check(answer) && answer.Residual <= proof.Settled {
			return program.Optimal
		}
	}
	return s.settle(answer)
}

// Resume follows a Solve that polished a minimiser, for the same matrices and units. It solves for that active set
// with the present c and sides, and reports whether answer is then proved optimal.
func (s *Solver) Resume(d *program.Data, answer *program.Point, stop interrupt.Check) bool {
	s.stop, s.System.Context = stop, stop.Context
	defer s.forget()
	s.scaled.SetVectors(d)
	scaled := &s.scaled.Data
	s.aimless = isAimless(scaled)
	for k, held := range s.held {
		switch {
		case scaled.IsEquality(k):
			s.held[k] = math.Copysign(1, s.polished.Y[k])
		case !vec.Finite(scaled.Side(k, held)):
			s.held[k] = 0
		}
	}
	return s.settle(answer) == program.Optimal
}

// settle solves for the held constraints, and mends that set a few times.
func (s *Solver) settle(answer *program.Point) program.Outcome {
	// The solution of inconsistent equations means little, unless it asks for no more than a few changes.
	const mostRounds, few = 4, 8
	last := math.MaxInt
	for range mostRounds {
		residual, outcome := s.solveActiveSet(answer)
		if outcome != program.Undecided || math.IsInf(residual, 1) {
			return outcome
		}
		changes := s.mendActiveSet(func(k int) float64 { return s.wanted(k, noise) })
		if changes == 0 {
			changes = s.mendActiveSet(func(k int) float64 { return s.wanted(k, 0) }) // what is small beside the whole may matter to its own part
		}
		if changes == 0 || changes > last || residual > noise && changes > few {
			break
		}
		last = changes
	}
	return program.Undecided
}

// solveActiveSet returns the relative residual of the equations, which is +Inf if their factors are of no use.
//
// If refinement does not get well beyond the iterate, the active set is a wrong guess. If it stops short of rounding
// otherwise, they are ill-conditioned, and smaller proximal terms take over. Those come second because they need the
// stable factors, and let rounding push x and y along null vectors. Sparse factors are not stable, so there a Krylov
// method takes over.
//
// But refinement also stalls where the equations have no solution, and those means would then pass off a slight slope,
// or contradiction, as the rounding of huge unknowns. So those are looked for first.
func (s *Solver) solveActiveSet(answer *program.Point) (residual float64, _ program.Outcome) {
	const settled = 16 * vec.Epsilon
	pivots := s.System.Pivots
	defer func() { s.System.Pivots = pivots }()
	for stage, proximal := range polishProximals {
		if stage > 0 && s.scaled.Compressed() {
			s.correctExactly()
		} else if !s.factorHeld(proximal) {
			return math.Inf(1), program.Undecided
		}
		residual = s.refineHeld()
		if residual <= noise && s.fits() && s.provesOptimal(answer) {
			return residual, program.Optimal
		}
		if !(residual < diverged) {
			return math.Inf(1), program.Undecided
		}
		if stage == 0 && residual > noise && s.fits() {
			if outcome := s.followDrift(answer); outcome != program.Undecided {
				return residual, outcome
			}
		}
		wrongGuess := len(s.sides) > 0 && !(residual < s.relativeError()/10)
		if residual <= settled || wrongGuess {
			break
		}
		s.System.Pivots = true
	}
	if residual > noise && s.fits() && s.provesOptimal(answer) {
		return residual, program.Optimal
	}
	return residual, program.Undecided
}

// provesOptimal has the polished point checked. Equations whose terms are small can gain from more
// refinement, after the largest residual has stopped falling.
func (s *Solver) provesOptimal(answer *program.Point) bool {
	const mostSteps = 3
	for range mostSteps {
		if s.check(answer) {
			return true
		}
		s.refineHeld()
	}
	return s.check(answer)
}

// check gives the checker the polished point, with zero for multipliers of the wrong sign.
func (s *Solver) check(answer *program.Point) bool {
	copy(s.correction, s.polished.Y)
	for k, held := range s.held {
		if held*s.correction[k] < 0 && !s.scaled.IsEquality(k) {
			s.correction[k] = 0
		}
	}
	if s.aimless {
		clear(s.correction)
	}
	s.scaled.RestoreVariables(answer.X, s.polished.X)
	s.scaled.RestoreMultipliers(answer.Y, s.correction)
	s.checker.Measure(answer, true)
	return s.checker.Accepts(answer)
}

// wanted returns the side that constraint k should be held at, or 0: that of a violation, and none for a
// multiplier of the wrong sign, unless they are within this share of the size of x or y.
func (s *Solver) wanted(k int, share float64) float64 {
	d, p, held := &s.scaled.Data, &s.polished, s.held[k]
	if violation := d.Violation(k, p.Activity[k]); held == 0 && math.Abs(violation) > share*s.primalSize {
		return math.Copysign(1, violation)
	}
	if held*p.Y[k] < -share*s.dualSize && !d.IsEquality(k) {
		return 0
	}
	return held
}

// fits reports whether the active set needs no change, but for noise.
func (s *Solver) fits() bool {
	for k, held := range s.held {
		if s.wanted(k, noise) != held {
			return false
		}
	}
	return true
}

// mendActiveSet returns the number of changes that it makes.
func (s *Solver) mendActiveSet(wanted func(k int) float64) (changes int) {
	for k, held := range s.held {
		s.held[k] = wanted(k)
		if s.held[k] != held {
			changes++
		}
	}
	return changes
}
