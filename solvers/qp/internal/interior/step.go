package interior

import "github.com/ballast/ballast/solvers/internal/vec"

// The relative weight of the proximal terms is proximalShare·μ/(‖x‖‖y‖), within these limits. A bound at
// the distance ‖x‖ has the weight μ/‖x‖², so they never hold a step back as much as the barrier does.
const (
	proximalShare = 0.03
	leastProximal = 1e-13
	mostProximal  = 1e-6
)

// history is what one step leaves for the next.
type history struct {
	// growth is 1/τ of the last step. Dividing by τ magnifies the error that the proximal terms leave,
	// so they shrink by damping, the product of growth² over the latest run of steps that doubled the iterate.
	growth, damping float64
	// proximalFloor is raised where the equations could not be solved, and then sinks again.
	proximalFloor float64
	// remaining is the share of the embedding's residuals that is left since it was last set to 1.
	remaining float64
}

// step takes one predictor-corrector step, and reports whether it could. While the equations cannot be
// solved accurately, it turns first to pivoting and then to larger proximal terms.
func (s *Solver) step() bool {
	s.proximalFloor = max(s.proximalFloor/10, leastProximal)
	wanted := proximalShare * s.mu / (s.primalSize * s.dualSize) / s.damping
	for !s.stop.Stopped() {
		proximal := min(max(wanted, s.proximalFloor), mostProximal)
		if s.weigh(proximal); s.System.Factor() {
			if share, accurate := s.findDirection(); accurate {
				s.move(share)
				return vec.Finite(s.scaled.SumAbs(s.X))
			}
		}
		if !s.System.Pivots {
			s.System.Pivots = true
			continue
		}
		if !(proximal < mostProximal) {
			break
		}
		s.proximalFloor = 100 * proximal
	}
	return false
}

// findDirection solves for Mehrotra's predictor and then for his corrector, which removes the given share
// of the residuals.
func (s *Solver) findDirection() (share float64, accurate bool) {
	s.solveAdjoint()
	for t := range s.sides {
		s.moves[t].aim = -s.sides[t].slack
	}
	s.loadEmbedded(1, -s.kappa, 0)
	s.System.Solve(s.direction)
	s.recoverMoves()

	short := 1 - min(s.stepToBoundary(), 1)
	centring := short * short * short
	secondOrder := s.dTau * s.dKappa
	kappaAim := centring*s.mu - secondOrder - s.kappa
	for t := range s.sides {
		side, m := &s.sides[t], &s.moves[t]
		term := (m.slack + s.dTau*side.slack) * (m.dual + s.dTau*side.dual)
		m.aim, secondOrder = (centring*s.mu-term)/side.dual-side.slack, secondOrder+term
	}
	s.loadEmbedded(1-centring, kappaAim, secondOrder)
	// Refinement aims at a hundredth of the residuals, or else of what the barrier hides. A tenth will do.
	const wanted, tolerated, rounding = 0.01, 10, 64 * vec.Epsilon
	dual := max(wanted*s.dualError, wanted*s.mu/s.primalSize, rounding*s.dualSize)
	primal := max(wanted*s.primalError, wanted*s.mu/s.dualSize, rounding*s.primalSize)
	excess := s.System.SolveWithin(s.direction, dual, primal)
	s.recoverMoves()
	return 1 - centring, excess <= tolerated
}

// move goes most of the way to the boundary, and more of it near the end.
func (s *Solver) move(share float64) {
	length := min(1, s.stepToBoundary()*min(max(0.99, 1-s.relativeError()), 0.999))
	s.remaining *= 1 - length*share
	s.growth = s.advance(length)
	if s.growth < 2 {
		s.damping = 1
	} else {
		s.damping *= s.growth * s.growth
	}
}
