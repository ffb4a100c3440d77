package interior

import "github.com/ballast/ballast/solvers/internal/vec"

// The relative weight of the proximal terms is proximalShare·μ/(‖x‖‖y‖), within these limits. A bound at
// the distance ‖x‖ has the weight μ/‖x‖², so they never hold a step back as much as the barrier does.
const (
	proximalShare = 0.03
	leastProximal = 1e-13
	mostProximal  = 1e-6
)

// A step that is shorter than longStep gets up to mostCorrectors of Gondzio's correctors.
const longStep, mostCorrectors = 0.9, 2

// history is what one step leaves for the next.
type history struct {
	// growth is 1/τ of the last step. Dividing by τ magnifies the error that the proximal terms leave,
	// so they shrink by damping, the product of growth² over the latest run of steps that doubled the iterate.
	growth, damping float64
	// proximalFloor is raised where the equations could not be solved, and then sinks again.
	proximalFloor float64
	// remaining is the share of the embedding's residuals that is left since it was last set to 1.
	remaining float64
	// errors are those of the iterate, and marked what they were at that time.
	errors, marked outcomeErrors
	// These are the errors at which the iterate was last tried as a certificate, and as a ray.
	certificateTried, rayTried float64
}

// outcomeErrors say how far an iterate is from being a minimiser, a certificate and a ray.
type outcomeErrors struct{ minimiser, certificate, ray float64 }

// progresses reports whether the steps since it last did so were to halve the residuals, and have halved an error.
func (s *Solver) progresses() bool {
	now, then := outcomeErrors{s.relativeError(), s.certificateError(), s.rayError()}, s.marked
	s.errors = now
	halved := now.minimiser < then.minimiser/2 || now.certificate < then.certificate/2 || now.ray < then.ray/2
	if s.Iterations > 0 && !(halved && s.remaining < 0.5) {
		return false
	}
	s.remaining, s.marked = 1, now
	return true
}

// step takes one predictor-corrector step, and reports whether it could. While the equations cannot be
// solved accurately, it turns first to pivoting and then to larger proximal terms.
func (s *Solver) step() bool {
	s.proximalFloor = max(s.proximalFloor/10, leastProximal)
	wanted := proximalShare * s.mu / (s.primalSize * s.dualSize) / s.damping
	for !s.stop.Stopped() {
		proximal := min(max(wanted, s.proximalFloor), mostProximal)
		s.weigh(proximal)
		if s.System.Factor() {
			if share, accurate := s.findDirection(); accurate {
				s.move(share)
				return vec.Finite(s.scaled.SumAbs(s.X))
			}
		}
		if !s.System.Pivots && !s.scaled.Compressed() {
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
	v := &s.best
	for t := range s.sides {
		v.moves[t].aim = -s.sides[t].slack
	}
	v.kappaAim = -s.kappa
	s.solveEmbedded(v, 1)

	// The second-order terms of a predictor that is cut off early say little about the step.
	const trusted = 0.3
	reach := (min(v.primalReach, 1) + min(v.dualReach, 1)) / 2
	centring, second := (1-reach)*(1-reach)*(1-reach), min(reach/trusted, 1)
	target := centring * s.mu
	v.kappaAim = target - second*v.dTau*v.dKappa - s.kappa
	for t := range s.sides {
		side, m := &s.sides[t], &v.moves[t]
		term := (m.slack + v.dTau*side.slack) * (m.dual + v.dTau*side.dual)
		m.aim = (target-second*term)/side.dual - side.slack
	}
	share = 1 - centring
	s.solveEmbedded(v, share)
	for range mostCorrectors {
		if min(v.primalReach, v.dualReach) > longStep || !s.centre(target, share) {
			break
		}
	}
	return share, s.refine(share)
}

// centre tries Gondzio's corrector (1996): it aims at a longer step, and moves the products that would be far
// from the target there towards it. It reports whether the step has grown enough to try again.
func (s *Solver) centre(target, share float64) bool {
	v, trial := &s.best, &s.trial
	const further, worthwhile = 0.3, 0.06
	primal, dual := min(v.primalReach+further, 1), min(v.dualReach+further, 1)
	least, most := target/10, target*10
	correction := func(product float64) float64 {
		switch {
		case product < least:
			return least - product
		case product > most:
			return max(most-product, -most)
		}
		return 0
	}
	trial.kappaAim = v.kappaAim + correction((1+primal*v.dTau)*(s.kappa+dual*v.dKappa))
	for t := range s.sides {
		side, m := &s.sides[t], &v.moves[t]
		product := (side.slack + primal*(m.slack+v.dTau*side.slack)) * (side.dual + dual*(m.dual+v.dTau*side.dual))
		trial.moves[t].aim = m.aim + correction(product)/side.dual
	}
	s.solveEmbedded(trial, share)
	gain := min(trial.primalReach, 1) + min(trial.dualReach, 1) - min(v.primalReach, 1) - min(v.dualReach, 1)
	if gain > 0 {
		*v, *trial = *trial, *v
	}
	return gain > worthwhile
}

// refine aims at a hundredth of the residuals, or else of what the barrier hides. A tenth will do.
func (s *Solver) refine(share float64) (accurate bool) {
	const wanted, tolerated, rounding = 0.01, 10, 64 * vec.Epsilon
	v := &s.best
	dual := max(wanted*s.dualError, wanted*s.mu/s.primalSize, rounding*s.dualSize)
	primal := max(wanted*s.primalError, wanted*s.mu/s.dualSize, rounding*s.primalSize)
	excess, changed := s.System.Refine(v.vector, v.right, dual, primal)
	if changed {
		s.recoverMoves(v, share+v.dTau)
	}
	return excess <= tolerated
}

// move goes most of the way to the boundary: more of it near the end, and less if the step is short, since an
// iterate that is close to the boundary has only short steps to follow.
func (s *Solver) move(share float64) {
	short := 1 - min(s.best.primalReach, s.best.dualReach, 1)
	fraction := min(max(0.99, 1-s.relativeError()), 0.999) - 0.2*short
	primal, dual := min(1, fraction*s.best.primalReach), min(1, fraction*s.best.dualReach)
	s.remaining *= 1 - min(primal, dual)*share
	s.growth = s.advance(primal, dual)
	if s.growth < 2 {
		s.damping = 1
	} else {
		s.damping *= s.growth * s.growth
	}
}
