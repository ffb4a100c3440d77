package trs

import "github.com/ballast/ballast/internal/supernodal"

// cholesky is the factor of A + shift·I. It lives in A's storage.
type cholesky struct {
	p     *problem
	shift float64
	valid bool

	// Where it was made.
	held   storage
	sparse *supernodal.Factor
}

// intact reports whether the factor has outlasted a change of A, as it does in the same storage and pattern.
func (c *cholesky) intact() bool {
	return c.valid && c.held == c.p.a.held && c.sparse == c.p.a.sparse.factor
}

// factorize returns the row of the first pivot that is not positive, or −1. It fails at 0 if the
// context has ended.
func (c *cholesky) factorize(p *problem, shift float64) int {
	if p.progress != nil {
		p.progress()
	}
	pivot := p.a.held.factorize(p, shift)
	if p.stop.Stopped() {
		pivot = 0
	}
	*c = cholesky{p: p, shift: shift, valid: pivot < 0, held: p.a.held, sparse: p.a.sparse.factor}
	return pivot
}

// apply sets dst = (A + shift·I)⁻¹x.
func (c *cholesky) apply(dst, x []float64) { c.p.a.held.solve(c.p, dst, x) }

// failureDirection turns a failure in row k into a unit vector u, and returns uᵀ(A + shift·I)u ≤ 0.
func (c *cholesky) failureDirection(p *problem, k int, u []float64) (curvature float64) {
	pivot := p.a.held.failure(p, k, c.shift, u)
	norm := p.normalize(u)
	if !finite(norm) || !finite(pivot) {
		clear(u)
		u[k] = 1
		return 0
	}
	return min(0, pivot/norm/norm)
}
