package equality

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Cancelled is the share of the largest term below which what is left of a sum stands for zero.
const Cancelled = 16 * vec.Epsilon

// Convexified is a Hessian G − AᵀV − VᵀA that is semidefinite everywhere. In the scaled variables it is
// PGP + (I − P), where P projects on the null space of A.
type Convexified struct {
	// Hessian is an upper triangle. V has a row for each of Rows, the independent rows of A.
	Hessian, V dense.View
	Rows       []int
	// Scale has the units of the variables, and Uncertainty is how far a scaled eigenvalue may be below zero.
	Scale       []float64
	Uncertainty float64
}

// Convexify follows a Factor by NullSpace that was not Indefinite. It works in the given units if it can, and
// takes the memory of the factors.
//
// With Q·G·Qᵀ = [H₁₁ H₁₂; H₂₁ H₂₂], the new Hessian is Qᵀ·diag(I, H₂₂)·Q, and LᵀV = [(H₁₁ − I)/2, H₁₂]·Q.
func (s *Solver) Convexify(units []float64) Convexified {
	s.rescale(units)
	p, f, b := &s.problem, s.null, &s.null.basis
	n, h := p.N, f.h.View
	c := Convexified{Hessian: h, Rows: b.independent(), Scale: f.scale[:n], Uncertainty: f.uncertainty(p.frobenius(&f.coupling))}
	c.V = dense.RowMajor(b.rank, n, make([]float64, b.rank*n), n)
	for i := range b.rank {
		v := c.V.Row(i)
		copy(v, h.Row(i))
		v[i]--
		p.Scal(0.5, v[:b.rank])
		clear(h.Row(i))
		h.Set(i, i, 1)
	}
	for i := b.rank; i < n; i++ {
		clear(h.Row(i)[:b.rank])
	}
	b.reflect(blas.Left, blas.Trans, h)
	b.reflect(blas.Right, blas.NoTrans, h)
	if b.rank > 0 {
		b.reflect(blas.Right, blas.NoTrans, c.V)
		p.BLAS.Dtrsm(blas.Left, blas.Lower, blas.Trans, blas.NonUnit, b.rank, n, 1, b.lq.Data, b.lq.RS, c.V.Data, c.V.RS)
	}
	c.unscale(f.scale[n:], Cancelled*max(f.norm, 1))
	f.h, s.factors = vec.Matrix{}, nil
	return c
}

// rescale changes to the null space in other units, unless those hide a row.
func (s *Solver) rescale(units []float64) {
	other := s.otherScaling()
	other.basis.update(&s.problem, units)
	if other.basis.rank == s.rank && other.rotateHessian() {
		s.null = other
	}
}

// unscale returns to the caller's units, and drops the entries of the Hessian that are rounding errors.
func (c *Convexified) unscale(rowScale []float64, rounding float64) {
	for i, unit := range c.Scale {
		row := c.Hessian.Row(i)
		for j := i; j < len(row); j++ {
			if math.Abs(row[j]) <= rounding {
				row[j] = 0
			}
			row[j] = row[j] / unit / c.Scale[j]
		}
	}
	for k, i := range c.Rows {
		for j, unit := range c.Scale {
			c.V.Row(k)[j] *= rowScale[i] / unit
		}
	}
}
