package trs

import "gonum.org/v1/gonum/blas"

// cholesky is the factor U of A + shift·I = UᵀU. It lives in A's storage.
type cholesky struct {
	p     *problem
	shift float64
	valid bool
}

// factorize returns the index of the first pivot that is not positive, or −1. It fails at 0 if the
// context has ended.
func (c *cholesky) factorize(p *problem, shift float64) int {
	p.a.loadShifted(p.stop, shift)
	pivot := p.factorUpper(p.n, &p.a.storage, p.a.stride)
	if p.stop.Stopped() {
		pivot = 0
	}
	*c = cholesky{p: p, shift: shift, valid: pivot < 0}
	return pivot
}

// apply sets dst = (A + shift·I)⁻¹x.
func (c *cholesky) apply(dst, x []float64) {
	copy(dst, x)
	c.solveTriangle(blas.Trans, dst)
	c.solveTriangle(blas.NoTrans, dst)
}

// solveTriangle solves with the leading block of U that matches x.
func (c *cholesky) solveTriangle(t blas.Transpose, x []float64) {
	if p := c.p; !p.stop.Stopped() {
		p.blas.Dtrsv(blas.Upper, t, blas.NonUnit, len(x), p.a.storage, p.a.stride, x, 1)
	}
}

// failureDirection turns a failure at pivot k into a unit vector u, and returns uᵀ(A + shift·I)u ≤ 0. With B the
// leading k×k block and b the column beside it, u is along (−B⁻¹b, 1, 0, …), where the quadratic form is
// the failed pivot.
func (c *cholesky) failureDirection(p *problem, k int, u []float64) (curvature float64) {
	clear(u)
	head := u[:k]
	for i := range head {
		head[i] = -p.a.at(i, k)
	}
	c.solveTriangle(blas.Trans, head)
	pivot := p.a.diagonal[k] + c.shift - p.dot(head, head)
	c.solveTriangle(blas.NoTrans, head)
	u[k] = 1
	norm := p.normalize(u)
	if !finite(norm) || !finite(pivot) {
		clear(head)
		u[k] = 1
		return 0
	}
	return min(0, pivot/norm/norm)
}
