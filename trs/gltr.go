package trs

import "math"

// gltr solves the subproblem on the Krylov space of g (Gould, Lucidi, Roma and Toint, 1999). That space
// misses the least eigenvector in the hard case, so a second process, from a pseudo-random vector, either
// shows that A + λI is semidefinite or finds the eigenvector.
type gltr struct {
	candidates
	spaceFor      version
	space, probe  lanczos
	small, probed projected // on space and on probe
	leastVector   []float64 // the probe's least Ritz vector
	leastOrder    int       // the order that it belongs to
	limited       bool
}

func (m *gltr) solve(p *problem, radius float64) (outcome, error) {
	m.begin(p, radius)
	m.leastVector, m.limited = resize(m.leastVector, p.width()), false
	if m.spaceFor.update(p) {
		m.space.startAtGradient(p)
		p.randomPair(m.probe.resetUnlimited(p))
		m.leastOrder = 0
	}
	kind, lambda, gain := Interior, 0.0, 0.0
	if p.gNorm > 0 {
		kind, lambda = m.solveOnSpace()
		norm := p.norm(m.small.y) / radius
		gain = -p.gNorm/radius*(m.small.y[0]/radius) + lambda*norm*norm
	}
	// Curvature within slack of −λ could improve the value by at most slack·radius²/2, and the value is
	// −gain·radius²/2.
	least, hard := m.seekCurvature(lambda, p.free.tolerance*gain)
	if p.gNorm > 0 && len(m.small.y) > 1 {
		m.offerProjected(kind, lambda)
	}
	if hard {
		m.offerHardCase(least)
	}
	p.a.normBelow = max(p.a.normBelow, m.space.normBelow(), m.probe.normBelow())
	out := m.finish()
	out.limited = m.limited
	return out, nil
}

// offerProjected offers the solution on the space of g. With a singular A and a vast radius, rounding
// errors in the curvature can outweigh that step's gain; a shift just above them gives a step that is sound.
func (m *gltr) offerProjected(kind Case, lambda float64) {
	t := &m.small
	m.space.combine(m.trial, t.y)
	if m.offer(m.reportedCase(kind)) {
		return
	}
	if noise := 64 * epsilon * t.bound; lambda < noise && finite(t.stepAt(lambda+noise)) {
		m.space.combine(m.trial, t.y)
		m.offer(Interior)
	}
}

// reportedCase withholds the name HardCase from an unfinished solve.
func (m *gltr) reportedCase(kind Case) Case {
	if m.limited {
		return min(kind, Boundary)
	}
	return kind
}

// nextOrder spaces the tests of convergence so that they cost less than the products between them.
func (m *gltr) nextOrder(k int) int {
	return min(k+1+min(k/8, 256*k/m.p.n), m.p.free.limit)
}

// solveOnSpace grows the space of g until the projected solution, m.small.y, meets the tolerance.
func (m *gltr) solveOnSpace() (kind Case, lambda float64) {
	p, t := m.p, &m.small
	for k := 1; ; k = m.nextOrder(k) {
		k = m.space.extend(k)
		t.load(&m.space, k)
		kind, lambda = t.minimize(m.radius, lambda*(1-undershoot)) // λ rises with k
		if m.space.exhausted(k) || t.lanczosResidual(t.y) <= p.free.tolerance*p.gNorm+epsilon*t.bound*p.norm(t.y) {
			return kind, lambda
		}
		if k == p.free.limit {
			m.limited = true
			return kind, lambda
		}
	}
}

// seekCurvature reports whether A has an eigenvalue below −lambda − slack. If so it returns the least, and
// leaves its eigenvector on the probe in m.probed.w.
func (m *gltr) seekCurvature(lambda, slack float64) (least float64, found bool) {
	p, t := m.p, &m.probed
	// A random unit vector has less than risk/√n along a given direction with a probability of about risk.
	risk := min(max(p.free.tolerance, 1e-8), 1e-3)
	for k := 1; ; k = m.nextOrder(k) {
		k = m.probe.extend(k)
		t.load(&m.probe, k)
		noise := 16*epsilon*t.bound + 0x1p-1000
		shift := lambda + slack + noise
		_, definite := t.weightBelow(shift)
		converged := true
		found = !definite
		if found {
			least = t.leastPair()
			shift = -least*(1+p.free.tolerance) + noise
			converged = t.lanczosResidual(t.w) <= -least*p.free.tolerance+noise
		}
		// An eigenvalue that has converged need not be the least, so this test applies to it too.
		weight, _ := t.weightBelow(shift)
		if m.probe.exhausted(k) || converged && weight*math.Sqrt(float64(p.n)) <= risk {
			return least, found
		}
		if k == p.free.limit {
			m.limited = true
			return least, found
		}
	}
}

// offerHardCase offers the step for λ = −least, carried to the boundary by the eigenvector. A greater λ
// only shortens the step on the space of g, and shrinks its residual.
func (m *gltr) offerHardCase(least float64) {
	p := m.p
	if k := len(m.probed.w); k != m.leastOrder {
		m.probe.combine(m.leastVector, m.probed.w)
		p.normalizePair(m.leastVector)
		m.leastOrder = k
	}
	if p.gNorm > 0 && finite(m.small.stepAt(-least)) {
		m.space.combine(m.trial, m.small.y)
	} else {
		clear(m.trial)
	}
	m.offerAlong(m.leastVector, least, m.reportedCase(HardCase))
}
