package interior

import (
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/saddle"
)

// newton is Newton's equations with the sides eliminated: the multiplier of constraint k changes by
// weight[k]·(the change in its value) + offset[k].
type newton struct {
	weight, offset []float64
	// direction is the change in x, and then in the multipliers of the rows.
	direction []float64
	// change is that of the value of each constraint.
	change []float64
	moves  []move
}

// move is the step of one side.
type move struct {
	weight      float64 // 1/(slack/dual + δ)
	aim         float64 // (the change wanted in slack·dual)/dual
	right       float64 // the aim, plus the residual to be removed
	slack, dual float64
	adjoint     float64 // see embedding
}

func (n *newton) reset(d *program.Data, sides int) {
	for _, v := range []*[]float64{&n.weight, &n.offset, &n.direction, &n.change} {
		*v = vec.Zeros(*v, d.M+d.N)
	}
	n.moves = vec.Resize(n.moves, 2*(d.M+d.N))[:sides]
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
		w := side.dual / (side.slack + delta*side.dual)
		s.moves[t].weight = w
		s.weight[side.constraint] += w
	}
	s.setDiagonals(proximal / s.System.Balance)
}

func (s *Solver) setDiagonals(rho float64) {
	m := s.scaled.M
	for i, w := range s.weight[:m] {
		if s.System.S[i] = saddle.Absent; w > 1/saddle.Absent {
			s.System.S[i] = 1 / w
		}
	}
	for j, w := range s.weight[m:] {
		s.System.H[j] = w + rho
	}
}

// loadAims sets the right-hand side for the aims of the sides, and for removing these shares of the dual
// and the primal residuals.
func (s *Solver) loadAims(dual, primal float64) {
	clear(s.offset)
	for _, k := range s.equalities {
		s.offset[k] = s.weight[k] * primal * (s.Activity[k] - s.scaled.Lower[k])
	}
	for t := range s.sides {
		side, m := &s.sides[t], &s.moves[t]
		m.right = primal*side.residual + m.aim
		s.offset[side.constraint] += side.sign * m.weight * m.right
	}
	s.loadOffsets(dual)
}

func (s *Solver) loadOffsets(dual float64) {
	m, n := s.scaled.M, s.scaled.N
	for j, g := range s.gradient {
		s.direction[j] = -dual*g - s.offset[m+j]
	}
	for i, soft := range s.System.S {
		s.direction[n+i] = -s.offset[i] * soft
	}
}

// recoverMoves finds the step of each side. A row's change comes from its multiplier and not from A·dx,
// whose rounding the weight would magnify.
func (s *Solver) recoverMoves() {
	m, n := s.scaled.M, s.scaled.N
	for i, soft := range s.System.S {
		s.change[i] = (s.direction[n+i] - s.offset[i]) * soft
	}
	copy(s.change[m:], s.direction[:n])
	for t := range s.sides {
		side, move := &s.sides[t], &s.moves[t]
		move.dual = move.weight * (side.sign*s.change[side.constraint] + move.right)
		move.slack = move.aim - side.slack/side.dual*move.dual
	}
}

// equalityMove returns the step of the multiplier of an equality.
func (s *Solver) equalityMove(k int) float64 {
	if k < s.scaled.M {
		return s.direction[s.scaled.N+k]
	}
	return s.weight[k]*s.change[k] + s.offset[k]
}
