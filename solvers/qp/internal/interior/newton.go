package interior

import (
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/saddle"
)

// newton is Newton's equations with the sides eliminated: the multiplier of constraint k changes by
// weight[k]·(the change in its value) + offset[k].
type newton struct {
	weight []float64
	// change is that of the value of each constraint, along the direction that was recovered last.
	change []float64
	// best is the direction of the step, and trial one that may replace it.
	best, trial direction
}

// direction is one solution of the equations.
type direction struct {
	offset []float64
	// vector is the change in x and then in the multipliers of the rows, and right what it was solved for.
	vector, right []float64
	moves         []move
	// kappaAim is the change wanted in τκ.
	kappaAim, dTau, dKappa float64
	// These are the lengths at which τ or a slack first reaches zero, and τ, κ or a dual; or else 2.
	primalReach, dualReach float64
}

// move is the step of one side.
type move struct {
	aim         float64 // (the change wanted in slack·dual)/dual
	slack, dual float64
}

func (n *newton) reset(d *program.Data, sides int) {
	n.weight, n.change = vec.Resize(n.weight, d.M+d.N), vec.Resize(n.change, d.M+d.N)
	for _, v := range [2]*direction{&n.best, &n.trial} {
		v.offset, v.vector, v.right = vec.Resize(v.offset, d.M+d.N), vec.Resize(v.vector, d.M+d.N), vec.Resize(v.right, d.M+d.N)
		v.moves = vec.Resize(v.moves, mostSides(d))[:sides]
	}
}

// weigh sets the diagonals of the system. The proximal terms are ρ = proximal·‖y‖/‖x‖ on the variables,
// and δ = proximal·‖x‖/‖y‖ on the multipliers.
func (s *Solver) weigh(proximal float64) {
	s.System.Balance = s.primalSize / s.dualSize
	delta := proximal * s.System.Balance
	clear(s.weight)
	for _, k := range s.equalities {
		s.weight[k] = 1 / delta
	}
	for t := range s.sides {
		side := &s.sides[t]
		side.ratio = side.slack / side.dual
		side.weight = 1 / (side.ratio + delta)
		s.weight[side.constraint] += side.weight
	}
	s.setDiagonals(proximal / s.System.Balance)
}

func (s *Solver) setDiagonals(rho float64) {
	m := s.scaled.M
	for i, w := range s.weight[:m] {
		s.System.S[i] = saddle.Absent
		if w > 1/saddle.Absent {
			s.System.S[i] = 1 / w
		}
	}
	for j, w := range s.weight[m:] {
		s.System.H[j] = w + rho
	}
}

// solve finds the direction for its aims and its dτ, which removes these shares of the dual and the primal residuals.
func (s *Solver) solve(v *direction, dual, primal float64) {
	offset, moves, twice := v.offset, v.moves[:len(s.sides)], 2*v.dTau
	clear(offset)
	for _, k := range s.equalities {
		offset[k] = s.weight[k] * primal * (s.Activity[k] - s.scaled.Lower[k])
	}
	for t := range s.sides {
		side := &s.sides[t]
		offset[side.constraint] += side.sign * side.weight * (primal*side.residual + moves[t].aim - twice*side.slack)
	}
	s.solveForOffsets(v, dual)
	s.recoverMoves(v, primal)
}

func (s *Solver) solveForOffsets(v *direction, dual float64) {
	m, n := s.scaled.M, s.scaled.N
	right, offset := v.right[:len(s.gradient)], v.offset[m:][:len(s.gradient)]
	for j, g := range s.gradient {
		right[j] = -dual*g - offset[j]
	}
	for i, soft := range s.System.S {
		v.right[n+i] = -v.offset[i] * soft
	}
	copy(v.vector, v.right)
	s.System.Solve(v.vector)
}

// recoverMoves finds the step of each side, and how far the direction can go. A row's change comes from its
// multiplier and not from A·dx, whose rounding the weight would magnify.
func (s *Solver) recoverMoves(v *direction, primal float64) {
	m, n, change := s.scaled.M, s.scaled.N, s.change
	for i, soft := range s.System.S {
		change[i] = (v.vector[n+i] - v.offset[i]) * soft
	}
	copy(change[m:], v.vector[:n])
	moves, dTau := v.moves[:len(s.sides)], v.dTau
	primalReach := shorten(2, 1, dTau)
	dualReach := shorten(primalReach, s.kappa, v.dKappa)
	for t := range s.sides {
		side, move := &s.sides[t], &moves[t]
		aim := move.aim - 2*dTau*side.slack
		move.dual = side.weight * (side.sign*change[side.constraint] + primal*side.residual + aim)
		move.slack = aim - side.ratio*move.dual
		primalReach = shorten(primalReach, side.slack, move.slack+dTau*side.slack)
		dualReach = shorten(dualReach, side.dual, move.dual+dTau*side.dual)
	}
	v.primalReach, v.dualReach = primalReach, dualReach
}

// shorten returns the length, or that at which a positive value reaches zero if that is less.
func shorten(length, value, move float64) float64 {
	if value+length*move < 0 {
		return -value / move
	}
	return length
}

// equalityMove returns the step of the multiplier of an equality.
func (s *Solver) equalityMove(v *direction, k int) float64 {
	if k < s.scaled.M {
		return v.vector[s.scaled.N+k]
	}
	return s.weight[k]*v.vector[k-s.scaled.M] + v.offset[k]
}
