// Package interior is a primal-dual interior-point method with Mehrotra's corrector, on the homogeneous
// embedding of the program. Proximal terms in both the variables and the multipliers (Friedlander and
// Orban, 2012; Schwan, Jiang, Kuhn and Jones, 2023) admit a singular G and dependent rows.
//
// Its iterates are the answer only as a last resort. Once they show which constraints are active, a polish solves for
// those as equalities, and the result is checked. Where there is no minimiser the iterates grow, and the
// same equations turn their direction into a certificate or a ray.
package interior

import (
	"math"

	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
	"github.com/ballast/ballast/solvers/qp/internal/saddle"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

const (
	mostIterations = 300
	// patience is the number of iterations in which the method must make progress. After each quarter of
	// it, it tries to finish from where it is.
	patience = 20
	// The polish is first tried at the relative error nearlySolved if the active set has settled, and else at
	// solved. It is tried again whenever the gap has fallen tenfold. Once that is exhausted and the residuals are
	// noise, more steps show it nothing new.
	nearlySolved, solved = 1e-3, 1e-8
	exhausted            = 1e-24
	// sparePolishes may fail at iterates that are optimal as they stand, before one of those is the answer.
	sparePolishes = 3
)

// Solver holds the memory of the method.
type Solver struct {
	// Iterations counts the steps of the last Solve.
	Iterations int
	// Started says that it has had an iterate.
	Started bool
	// MayStayInside lets an iterate be the answer, if its duality gap proves it optimal and no polish succeeds.
	// Inside says that it is.
	MayStayInside, Inside bool
	// Progress may be nil.
	Progress program.Progress
	// System must have analysed a program that is Compressed.
	System saddle.System

	scaled  units.Scaled
	checker *proof.Checker
	stop    interrupt.Check
	inside  program.Point

	iterate
	newton
	embedding
	history
	polish
}

// Solve solves d in the units u, and leaves the evidence in answer, or else the last iterate.
func (s *Solver) Solve(d *program.Data, u *units.Units, checker *proof.Checker, answer *program.Point, stop interrupt.Check) program.Outcome {
	s.checker, s.stop, s.Iterations, s.Inside = checker, stop, 0, false
	s.System.Context = stop.Context
	defer s.forget()
	s.scaled.Set(d, u)
	scaled := &s.scaled.Data
	s.System.Reset(scaled)
	s.iterate.reset(scaled)
	s.newton.reset(scaled, len(s.sides))
	s.polish.reset(scaled)
	s.history = history{growth: 1, damping: 1, remaining: 1, certificateTried: 1, rayTried: 1}
	s.Started = s.start()
	if !s.Started {
		return program.Undecided
	}
	outcome := s.follow(answer)
	s.Inside = s.Inside && outcome == program.Undecided && !stop.Stopped()
	if s.Inside {
		answer.Copy(&s.inside)
		return program.Optimal
	}
	if outcome == program.Undecided {
		s.measure(scaled)
		s.publish(answer)
	}
	return outcome
}

// forget drops what refers to the caller.
func (s *Solver) forget() { s.stop, s.System.Context, s.Progress = interrupt.Check{}, nil, nil }

func (s *Solver) report() {
	if s.Progress != nil {
		d := &s.scaled
		value := d.RestoreValue(d.Dot(s.X, s.GX)/2 + d.Dot(s.X, d.C))
		s.Progress(s.Iterations, value, program.Errors{Primal: s.primalError / s.primalSize, Dual: s.dualError / s.dualSize, Gap: s.relativeGap()})
	}
}

// follow follows the central path.
func (s *Solver) follow(answer *program.Point) program.Outcome {
	idle, polishBelow, spare := 0, math.Inf(1), sparePolishes
	for ; s.Iterations < mostIterations && idle <= patience; s.Iterations++ {
		s.measure(&s.scaled.Data)
		s.report()
		idle++
		if s.progresses() {
			idle = 0
		}
		stalled := idle > 0 && idle%(patience/4) == 0
		if s.looksSolved() && s.relativeGap() <= polishBelow || stalled {
			if outcome := s.polishPoint(answer); outcome != program.Undecided {
				return outcome
			}
			polishBelow = min(polishBelow, s.relativeGap()/10)
			if s.MayStayInside && s.keepIfOptimal(answer) {
				spare--
			}
		}
		if outcome := s.findDivergence(answer, stalled); outcome != program.Undecided {
			return outcome
		}
		if spare == 0 || s.relativeError() < noise && s.relativeGap() < exhausted || !s.step() {
			break
		}
	}
	return program.Undecided
}

// keepIfOptimal has the iterate checked as it stands, by its duality gap, and reports whether it passes.
func (s *Solver) keepIfOptimal(answer *program.Point) bool {
	if !(s.relativeError() <= s.checker.Tolerance) {
		return false
	}
	s.publish(answer)
	s.checker.MeasureInside(answer)
	if s.checker.Accepts(answer) {
		s.inside.Copy(answer)
		s.Inside = true
	}
	return s.checker.Accepts(answer)
}

func (s *Solver) publish(answer *program.Point) {
	s.scaled.RestoreVariables(answer.X, s.X)
	s.scaled.RestoreMultipliers(answer.Y, s.Y)
}

// looksSolved reports whether a polish is likely to succeed. One that fails costs as much as two steps.
func (s *Solver) looksSolved() bool {
	settled := s.flips <= 2+len(s.sides)/2000
	return len(s.sides) == 0 || s.relativeError() <= solved || settled && s.relativeError() <= nearlySolved
}
