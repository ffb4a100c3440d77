package interior

import (
	"math"

	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
)

// The errors at which an iterate looks enough like a certificate or a ray to be worth a factorisation:
// in any case, and if it is growing fast. After an attempt, the error must fall before the next.
const (
	convincing = 1e-5
	suggestive = 0.1
)

// findDivergence looks for a certificate in y, and for a ray in x.
func (s *Solver) findDivergence(answer *program.Point, stalled bool) program.Outcome {
	due := func(e float64, tried *float64) bool {
		if stalled && e < 1 || e < *tried/4 && (e < convincing || e < suggestive && s.growth > 5) {
			*tried = e
			return true
		}
		return false
	}
	if due(s.errors.certificate, &s.certificateTried) && s.findCertificate(answer) {
		return program.Infeasible
	}
	if due(s.errors.ray, &s.rayTried) && s.findRay(answer) {
		return program.Descent
	}
	return program.Undecided
}

// contradiction returns −Σ y·side over the sides that there are, which is positive for a certificate.
func (s *Solver) contradiction(p *program.Point) (sum float64) {
	for k, y := range p.Y {
		if side := s.scaled.Side(k, y); vec.Finite(side) {
			sum -= y * side
		}
	}
	return sum
}

// heldContradiction is the same over the sides that are held.
func (s *Solver) heldContradiction(p *program.Point) (sum float64) {
	for k, held := range s.held {
		if held != 0 {
			sum -= p.Y[k] * s.scaled.Side(k, held)
		}
	}
	return sum
}

// descent returns −cᵀx, which is positive for a ray.
func (s *Solver) descent(p *program.Point) float64 { return -s.scaled.Dot(s.scaled.C, p.X) }

// certificateError is ‖x‖ over the distance −Σ y·side/‖Aᵀy‖ within which y proves that nothing is feasible.
func (s *Solver) certificateError() float64 {
	d := &s.scaled.Data
	gap, residual := s.contradiction(&s.Point), 0.0
	if gap <= 0 {
		return math.Inf(1)
	}
	for j, force := range s.Force {
		residual = max(residual, math.Abs(force-s.GX[j]+s.Y[d.M+j]))
	}
	return residual * min(s.primalSize, s.primalUnit) / gap
}

// rayError is the same for x as a ray: ‖y‖ over the size up to which it proves that no multipliers exist.
func (s *Solver) rayError() float64 {
	d := &s.scaled.Data
	descent, residual := s.descent(&s.Point), 0.0
	if descent <= 0 {
		return math.Inf(1)
	}
	for k, v := range s.Activity {
		if math.Abs(v) > residual && vec.Finite(d.Side(k, v)) {
			residual = math.Abs(v)
		}
	}
	return max(residual*min(s.dualSize, s.dualUnit), vec.MaxAbs(s.GX)*s.primalUnit) / descent
}

// findCertificate starts from y, and lets go of the inequalities whose multipliers change sign. Their other side
// has no say, since it may be absent or very far away.
func (s *Solver) findCertificate(answer *program.Point) bool {
	d, p := &s.scaled.Data, &s.polished
	clear(p.X)
	copy(p.Y, s.Y)
	return s.purify(answer, s.heldContradiction, s.provesInfeasible, func(k int) float64 {
		if s.held[k]*p.Y[k] < 0 && !d.IsEquality(k) {
			return 0
		}
		return s.held[k]
	})
}

// findRay starts from x, and holds the constraints that it would cross.
func (s *Solver) findRay(answer *program.Point) bool {
	d, p := &s.scaled.Data, &s.polished
	copy(p.X, s.X)
	clear(p.Y)
	return s.purify(answer, s.descent, s.provesDescent, func(k int) float64 {
		if rate := p.Activity[k]; s.held[k] == 0 && rate != 0 && vec.Finite(d.Side(k, rate)) {
			return math.Copysign(1, rate)
		}
		return s.held[k]
	})
}

// followDrift follows a refineHeld that has stalled. If the equations have no solution, each further proximal step is
// the same: a ray in x, or a certificate in y. It has those checked, and leaves the polished point as it is.
func (s *Solver) followDrift(answer *program.Point) program.Outcome {
	const mostSteps = 3
	d, v := &s.scaled.Data, s.correction
	x, y := v[:d.N], v[d.N:]
	for range mostSteps { // of inverse iteration, which keeps what only the proximal terms resist
		s.System.Solve(v)
		for k, held := range s.held {
			if k < d.M && held == 0 {
				y[k] = 0
			} else if k >= d.M && held != 0 {
				x[k-d.M] = 0
			}
		}
		s.scaled.RestoreMultipliers(answer.Y, y)
		if s.checker.Infeasible(answer.Y) {
			return program.Infeasible
		}
		s.scaled.RestoreVariables(answer.Ray, x)
		falls := -d.Dot(d.C, x) > proof.Margin*vec.MaxAbs(d.C)*vec.MaxAbs(x) // rounding drifts along level rays too
		if falls && s.checker.Descends(answer.Ray) {
			return program.Descent
		}
		for j, h := range s.System.H {
			x[j] *= h
		}
		for i, soft := range s.System.S {
			y[i] *= -soft
		}
	}
	return program.Undecided
}

// purify takes proximal steps from the polished point on the equations of the active set, with zeros for c
// and the sides, until it proves what is asked. That projects it on their null space. Small entries may change
// their signs on the way, so after each round the active set becomes what is wanted, unless the
// projection has lost nearly all the merit.
func (s *Solver) purify(answer *program.Point, merit func(*program.Point) float64, proves func(*program.Point) bool, wanted func(k int) float64) bool {
	const mostRounds, mostSteps, lost = 5, 3, 1e-3
	if proves(answer) {
		return true
	}
	s.guessActiveSet()
	least := lost * merit(&s.polished)
	for range mostRounds {
		if !s.factorHeld(polishProximals[0]) {
			return false
		}
		s.impose(0)
		s.loadHeldResiduals(0)
		for range mostSteps {
			s.correct()
			if proves(answer) {
				return true
			}
			s.loadHeldResiduals(0)
		}
		if merit(&s.polished) < least || s.mendActiveSet(wanted) == 0 {
			break
		}
	}
	return false
}

func (s *Solver) provesInfeasible(answer *program.Point) bool {
	s.scaled.RestoreMultipliers(answer.Y, s.polished.Y)
	return s.checker.Infeasible(answer.Y)
}

func (s *Solver) provesDescent(answer *program.Point) bool {
	s.scaled.RestoreVariables(answer.Ray, s.polished.X)
	return s.checker.Descends(answer.Ray)
}

// Classify follows a Solve that was Optimal, of a program that has equalities alone. It projects a random point
// on the null space of the optimality conditions. What is left of y shows that the rows depend on each other,
// and what is left of x goes to ray, to be checked as a flat direction.
func (s *Solver) Classify(ray []float64, stop interrupt.Check) (independent, unique bool) {
	const mostSteps, nothing = 20, 1e-8
	d, p := &s.scaled.Data, &s.polished
	s.stop, s.System.Context = stop, stop.Context
	defer s.forget()
	s.guessActiveSet()
	if !s.factorHeld(polishProximals[0]) {
		return false, false
	}
	vec.Scatter(p.X, 1)
	vec.Scatter(p.Y, 2)
	s.impose(0)
	for step := 0; step < mostSteps && (!independent || !unique); step++ {
		s.loadHeldResiduals(0)
		s.correct()
		independent, unique = vec.MaxAbs(p.Y[:d.M]) < nothing, vec.MaxAbs(p.X) < nothing
	}
	s.scaled.RestoreVariables(ray, p.X)
	return independent, unique
}
