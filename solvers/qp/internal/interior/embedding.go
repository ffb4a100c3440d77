package interior

// embedding is the part of a step that belongs to the homogeneous embedding (Andersen and Ye, 1999). That
// multiplies c and the sides by a new unknown τ, and gives the duality gap a slack κ, with τκ → 0 like any
// other product. It has a solution whatever the program is, and the iterates can grow to any size in a few steps.
//
// The iterate is divided by τ after each step, so τ = 1. Write a step of the embedding as d + dτ·(the iterate).
// If it removes the share η of the residuals r, then d is an ordinary Newton step that removes the share
// η + dτ, with 2·dτ·slack taken from each aim. And with S = Σ slack·dual + κ, the equation of the gap is
//
//	dτ·S = dxᵀr_dual − dyᵀr_primal + (what the aims ask of S, beyond removing the share η).
//
// The system is symmetric, so one solve for (r_dual, −r_primal), the adjoint, turns the inner products on
// the right into one with any right-hand side.
type embedding struct {
	// adjoint is the adjoint's inner product with the residuals. The sides have its entries for their duals.
	adjoint float64
	// pivot is the coefficient of dτ, once d is eliminated.
	pivot float64
}

func (s *Solver) solveAdjoint() {
	v := &s.trial
	clear(v.moves)
	v.dTau = 0
	s.solve(v, -1, 1)
	adjoint, slacks := s.scaled.Dot(s.gradient, v.vector), 0.0
	for _, k := range s.equalities {
		adjoint += s.equalityMove(v, k) * (s.Activity[k] - s.scaled.Lower[k])
	}
	for t := range s.sides {
		side := &s.sides[t]
		side.adjoint = v.moves[t].dual
		adjoint, slacks = adjoint+side.adjoint*side.residual, slacks+side.adjoint*side.slack
	}
	s.adjoint, s.pivot = adjoint, max(s.products()+adjoint-2*slacks, s.kappa) // κ bounds it, rounding aside
}

// solveEmbedded finds the direction for its aims, which removes a share of the residuals.
func (s *Solver) solveEmbedded(v *direction, share float64) {
	moves, sum := v.moves[:len(s.sides)], v.kappaAim+share*(s.products()-s.adjoint)
	for t := range s.sides {
		side := &s.sides[t]
		sum += (side.dual - side.adjoint) * moves[t].aim
	}
	v.dTau = sum / s.pivot
	v.dKappa = v.kappaAim - s.kappa*v.dTau
	s.solve(v, share+v.dTau, share+v.dTau)
}

// advance takes the best direction with these lengths, and divides each half of the iterate by its new τ
// (Xu, Hung and Ye, 1996). It returns the larger 1/τ.
func (s *Solver) advance(primal, dual float64) (growth float64) {
	d, v := &s.scaled.Data, &s.best
	primalGrowth, dualGrowth := 1/(1+primal*v.dTau), 1/(1+dual*v.dTau)
	s.kappa = (s.kappa + dual*v.dKappa) * dualGrowth
	primal, dual = primal*primalGrowth, dual*dualGrowth
	s.flips = 0
	d.Axpy(primal, v.vector[:d.N], s.X)
	for _, k := range s.equalities {
		s.Y[k] += dual * s.equalityMove(v, k)
	}
	for t := range s.sides {
		side, m := &s.sides[t], &v.moves[t]
		if active := m.slack < m.dual*side.ratio; active != side.active {
			side.active = active
			s.flips++
		}
		side.slack += primal * m.slack
		side.dual += dual * m.dual
	}
	return max(primalGrowth, dualGrowth)
}
