package interior

import (
	"math"

	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// polishProximals are the relative weights of the proximal terms, in the order in which they are tried.
var polishProximals = [...]float64{1e-9, 1e-12, 1e-15}

// noise is the relative size of a violation, or of a multiplier, that rounding in the polish may cause.
const noise = 0x1p-42

// polish is a point at which the active constraints hold as equalities, and the others have no multiplier.
type polish struct {
	polished program.Point
	// held is, for each constraint, the sign of the side that it is held at, or 0.
	held       []float64
	correction []float64
}

func (p *polish) reset(d *program.Data) {
	p.polished.Reset(d)
	p.held, p.correction = program.Resize(p.held, d.M+d.N), program.Resize(p.correction, d.M+d.N)
}

// polishPoint solves for the active set that the iterate suggests, and mends that set a few times. It
// reports whether answer is then proved optimal.
func (s *Solver) polishPoint(answer *program.Point) bool {
	// The solution of inconsistent equations means little, unless it asks for no more than a few changes.
	const mostRounds, few = 4, 8
	s.guessActiveSet()
	copy(s.polished.X, s.X)
	copy(s.polished.Y, s.Y)
	last := math.MaxInt
	for range mostRounds {
		factored, consistent := s.solveActiveSet()
		if !factored {
			break
		}
		changes := s.mendActiveSet(noise*s.primalSize, noise*s.dualSize)
		if changes == 0 {
			if s.provesOptimal(answer) {
				return true
			}
			changes = s.mendActiveSet(0, 0) // what is small beside the whole may matter to its own part
		}
		if changes == 0 || changes > last || !consistent && changes > few {
			break
		}
		last = changes
	}
	return false
}

// solveActiveSet reports whether it could factor the equations, and whether they seem consistent.
//
// If refinement gets well beyond the iterate but not to rounding, they are ill-conditioned, and smaller
// proximal terms take over. Those come second because they need the stable factors, and let rounding
// push x and y along null vectors.
func (s *Solver) solveActiveSet() (factored, consistent bool) {
	const settled = 16 * program.Epsilon
	pivots := s.system.Pivots
	defer func() { s.system.Pivots = pivots }()
	for _, proximal := range polishProximals {
		if !s.factorHeld(proximal) {
			return false, false
		}
		if residual := s.refineHeld(); residual <= settled || !(residual < s.relativeError()/10) {
			return true, residual <= noise
		}
		s.system.Pivots = true
	}
	return true, true
}

// provesOptimal has the polished point checked, with zero for multipliers of the wrong sign. Equations
// whose terms are small can gain from more refinement, after the largest residual has stopped falling.
func (s *Solver) provesOptimal(answer *program.Point) bool {
	const mostSteps = 4
	last := math.Inf(1)
	for range mostSteps {
		copy(s.correction, s.polished.Y)
		for k, held := range s.held {
			if held*s.correction[k] < 0 && !s.scaled.IsEquality(k) {
				s.correction[k] = 0
			}
		}
		s.scaled.RestoreVariables(answer.X, s.polished.X)
		s.scaled.RestoreMultipliers(answer.Y, s.correction)
		s.checker.Measure(answer, true)
		if s.checker.Accepts(answer) || answer.Residual == last {
			break
		}
		last = answer.Residual
		s.refineHeld()
	}
	return s.checker.Accepts(answer)
}

// mendActiveSet holds the constraints that are violated by more than primal, and releases those whose
// multiplier has the wrong sign by more than dual. It returns how many they are.
func (s *Solver) mendActiveSet(primal, dual float64) (changes int) {
	d, p := &s.scaled.Data, &s.polished
	for k, held := range s.held {
		if violation := d.Violation(k, p.Activity[k]); held == 0 && math.Abs(violation) > primal {
			s.held[k], changes = math.Copysign(1, violation), changes+1
		} else if held*p.Y[k] < -dual && !d.IsEquality(k) {
			s.held[k], changes = 0, changes+1
		}
	}
	return changes
}
