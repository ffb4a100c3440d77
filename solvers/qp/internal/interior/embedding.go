package interior

// embedding is the part of a step that belongs to the homogeneous embedding (Andersen and Ye, 1999). That
// multiplies c and the sides by a new unknown τ, and gives the duality gap a slack κ, with τκ → 0 like any
// other product. It has a solution whatever the program is, and the iterates can grow to any size in a few steps.
//
// The iterate is divided by τ after each step, so τ = 1. Write a step of the embedding as d + dτ·(the iterate).
// If it removes the share η of the residuals r, then d is an ordinary Newton step that removes the share
// η + dτ, with 2·dτ·slack taken from each aim. And with S = Σ slack·dual + κ, the equation of the gap is
//
//	dτ·S = dxᵀr_dual − dyᵀr_primal − (the corrector's second-order terms).
//
// The system is symmetric, so one solve for (r_dual, −r_primal), the adjoint, turns the inner products on
// the right into one with any right-hand side.
type embedding struct {
	dTau, dKappa float64
	// adjoint is the adjoint's inner product with the residuals. The moves have its entries for the sides.
	adjoint float64
}

func (s *Solver) solveAdjoint() {
	for t := range s.moves {
		s.moves[t].aim = 0
	}
	s.loadAims(-1, 1)
	s.System.Solve(s.direction)
	s.recoverMoves()
	s.adjoint = s.scaled.Dot(s.gradient, s.direction)
	for _, k := range s.equalities {
		s.adjoint += s.equalityMove(k) * (s.Activity[k] - s.scaled.Lower[k])
	}
	for t := range s.sides {
		m := &s.moves[t]
		m.adjoint = m.dual
		s.adjoint += m.dual * s.sides[t].residual
	}
}

// loadEmbedded finds dτ and dκ for the aims of the sides and of τκ, and sets the right-hand side for d.
func (s *Solver) loadEmbedded(share, kappaAim, secondOrder float64) {
	fixed, perTau := -share*s.adjoint, -s.adjoint
	for t := range s.sides {
		m := &s.moves[t]
		fixed -= m.adjoint * m.aim
		perTau += 2 * m.adjoint * s.sides[t].slack
	}
	s.dTau = (fixed - secondOrder) / max(s.mu*float64(len(s.sides)+1)-perTau, s.kappa) // κ bounds it, rounding aside
	s.dKappa = kappaAim - s.kappa*s.dTau
	for t := range s.sides {
		s.moves[t].aim -= 2 * s.dTau * s.sides[t].slack
	}
	s.loadAims(share+s.dTau, share+s.dTau)
}

// stepToBoundary returns the length of step at which τ, κ, a slack or a dual first reaches zero, or 2.
func (s *Solver) stepToBoundary() float64 {
	length := 2.0
	limit := func(value, move float64) {
		if value+length*move < 0 {
			length = -value / move
		}
	}
	limit(1, s.dTau)
	limit(s.kappa, s.dKappa)
	for t := range s.sides {
		side, m := &s.sides[t], &s.moves[t]
		limit(side.slack, m.slack+s.dTau*side.slack)
		limit(side.dual, m.dual+s.dTau*side.dual)
	}
	return length
}

// advance takes the step, and divides by the new τ. It returns 1/τ.
func (s *Solver) advance(length float64) (growth float64) {
	d := &s.scaled.Data
	growth = 1 / (1 + length*s.dTau)
	s.kappa = (s.kappa + length*s.dKappa) * growth
	length *= growth
	d.Axpy(length, s.direction[:d.N], s.X)
	for _, k := range s.equalities {
		s.Y[k] += length * s.equalityMove(k)
	}
	for t := range s.sides {
		side, m := &s.sides[t], &s.moves[t]
		side.active = m.slack*side.dual < m.dual*side.slack
		side.slack += length * m.slack
		side.dual += length * m.dual
	}
	return growth
}
