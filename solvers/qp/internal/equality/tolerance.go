package equality

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/rank"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
)

// Every threshold is relative: to the terms of a sum, or to a matrix equilibrated to a norm near 1.
const (
	// settled is the backward error at which refinement leaves an equation alone.
	settled = 16 * vec.Epsilon
	// acceptable is the largest Residual of a minimiser.
	acceptable = 0x1p-32
	// dataError is the error that c and b may have and still count as consistent. It is well above ε
	// because they are often sums that have cancelled. A larger gap is a contradiction or a slope, once it also
	// exceeds the negligible share of the products that meet c and b.
	dataError = proof.Margin
	// safeEigenvalue is the least eigenvalue of G and of AG⁻¹Aᵀ that Auto trusts to the range space.
	safeEigenvalue = 0x1p-30
	// safeSingularValue is the least singular value at which A needs no pivoting and no other scaling.
	safeSingularValue = 0x1p-20
	// surelyCurved is an eigenvalue of the reduced Hessian that counts however ill-conditioned A is.
	surelyCurved = 0x1p-26
)

// noise is the relative error to expect of a stable factorisation of order n.
func noise(n int) float64 { return (16 + math.Sqrt(float64(n))) * vec.Epsilon }

// negligible is the relative size below which what is left of a row, after others have been
// subtracted, is rounding error.
func (p *problem) negligible() float64 { return rank.Rounding(p.N + p.M) }

// inverter solves with a symmetric matrix, in place.
type inverter interface{ invert(v []float64) }

// leastEigenvalue estimates, from above, the least magnitude of an eigenvalue of an equilibrated
// matrix of order n, by inverse iteration. It returns 0 if a solve is not finite.
//
// One solve does for a well-conditioned matrix, where LAPACK's estimator takes five: to hide an
// eigenvalue at rounding level, the start would have to be orthogonal to its vector to 11 digits.
func (p *problem) leastEigenvalue(m inverter, n int) float64 {
	if n == 0 {
		return 1
	}
	v := p.work[:n]
	vec.Scatter(v, n)
	growth := p.Norm(v)
	for range 4 {
		p.Scal(1/growth, v)
		m.invert(v)
		growth = p.Norm(v)
		if !(growth > 0 && vec.Finite(growth)) {
			return 0
		}
		if growth < 0x1p10 {
			break
		}
	}
	return 1 / growth
}
