package interior

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/saddle"
)

// This file has the equations in which the held constraints are equalities, and the others are left out.
// Where a function takes tau, that multiplies c and the sides: 1 for a minimiser, and 0 for a certificate or a ray.

func (s *Solver) guessActiveSet() {
	clear(s.held)
	for _, k := range s.equalities {
		s.held[k] = 1
	}
	for t := range s.sides {
		side := &s.sides[t]
		distant := s.primalSize < vanished*side.slack // its indicator is only noise
		if side.active && !distant && side.sign*s.Y[side.constraint] > 0 {
			s.held[side.constraint] = side.sign
		}
	}
}

// factorHeld factors the equations with proximal terms. Where the solution is not unique, these pick the
// one nearest to the iterate, which is well inside the optimal face.
func (s *Solver) factorHeld(proximal float64) bool {
	d, system := &s.scaled.Data, &s.System
	system.Balance = s.primalSize / s.dualSize
	vec.Fill(system.S, saddle.Absent)
	vec.Fill(system.H, proximal/system.Balance)
	for k, held := range s.held {
		if held != 0 && k < d.M {
			system.S[k] = proximal * system.Balance
		} else if held != 0 {
			system.H[k-d.M] = saddle.Absent
		}
	}
	return !s.stop.Stopped() && system.Factor()
}

// impose puts the held variables on their bounds, and clears the multipliers of what is not held.
func (s *Solver) impose(tau float64) {
	d, p := &s.scaled.Data, &s.polished
	for k, held := range s.held {
		if held == 0 {
			p.Y[k] = 0
		} else if k >= d.M {
			p.X[k-d.M] = tau * d.Side(k, held)
		}
	}
}

// refineHeld takes proximal steps until the residuals stop falling, and returns the larger relative one.
func (s *Solver) refineHeld() float64 {
	const mostSteps = 20
	d := &s.scaled.Data
	s.impose(1)
	lastDual, lastPrimal := math.Inf(1), math.Inf(1)
	for step := 0; ; step++ {
		s.loadHeldResiduals(1)
		dual, primal := vec.MaxAbs(s.correction[:d.N])/s.dualSize, vec.MaxAbs(s.correction[d.N:])/s.primalSize
		if step == mostSteps || !(dual < lastDual/2 || primal < lastPrimal/2) {
			return max(dual, primal)
		}
		lastDual, lastPrimal = min(dual, lastDual), min(primal, lastPrimal)
		s.correct()
	}
}

// loadHeldResiduals evaluates the polished point. It sets the correction to the residuals, and the multipliers of the held bounds.
func (s *Solver) loadHeldResiduals(tau float64) {
	d, p, v := &s.scaled.Data, &s.polished, s.correction
	p.Evaluate(d)
	for j, held := range s.held[d.M:] {
		v[j] = -p.Force[j] - tau*d.C[j]
		if held != 0 {
			p.Y[d.M+j], v[j] = v[j], 0
		}
	}
	for i, held := range s.held[:d.M] {
		v[d.N+i] = 0
		if held != 0 {
			v[d.N+i] = tau*d.Side(i, held) - p.Activity[i]
		}
	}
}

// correct solves for those residuals, and moves the polished point.
func (s *Solver) correct() {
	s.System.Solve(s.correction)
	s.moveHeld(s.correction)
}

// correctExactly solves the equations of a minimiser without their proximal terms, whose steps converge slowly
// where those equations are ill-conditioned.
func (s *Solver) correctExactly() {
	v := s.trial.vector
	s.loadHeldResiduals(1)
	s.System.SolveExactly(v, s.correction, vec.Epsilon*s.dualSize, vec.Epsilon*s.primalSize)
	s.moveHeld(v)
}

func (s *Solver) moveHeld(v []float64) {
	d, p := &s.scaled.Data, &s.polished
	for j, held := range s.held[d.M:] {
		if held == 0 {
			p.X[j] += v[j]
		}
	}
	for i, held := range s.held[:d.M] {
		if held != 0 {
			p.Y[i] += v[d.N+i]
		}
	}
}
