package equality

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// problem holds K = [G Aᵀ; A 0] in the caller's units and, where it can, in the caller's memory. The
// optimality conditions are Kv = (−c, b), with v = (x, y).
type problem struct {
	// Data has no bounds. Its c and sides are those of the latest Solve.
	program.Data

	g     dense.View // only the upper triangle is read
	parts parts      // known once A has needed a basis
	work  []float64  // for one step at a time
}

// setVectors copies c and b, which may be slices of the last Result.
func (p *problem) setVectors(c, b []float64) {
	p.C = append(p.C[:0], c...)
	p.Lower, p.Upper = vec.Resize(p.Lower, p.M+p.N), vec.Resize(p.Upper, p.M+p.N)
	copy(p.Lower, b)
	copy(p.Upper, b)
	vec.Fill(p.Lower[p.M:], math.Inf(-1))
	vec.Fill(p.Upper[p.M:], math.Inf(1))
}

// residual sets gx = Gx and r = rhs − Kv.
func (p *problem) residual(r, gx, rhs, v []float64) {
	n, m := p.N, p.M
	copy(r, rhs)
	p.Curve(gx, v)
	p.Axpy(-1, gx, r)
	p.AddProduct(r[:n], -1, blas.Trans, &p.A, v[n:n+m])
	p.AddProduct(r[n:], -1, blas.NoTrans, &p.A, v[:n])
}

// terms returns element k of |K||v|, or a part of that sum which is at least enough.
func (p *problem) terms(k int, v []float64, enough float64) float64 {
	if k >= p.N {
		return p.Terms(k-p.N, v, enough)
	}
	sum := addTerms(0, enough, p.g.Row(k)[k:], 1, v[k:p.N])
	if p.M > 0 {
		sum = addTerms(sum, enough, p.A.Data[k:], p.A.RS, v[p.N:])
	}
	return addTerms(sum, enough, p.g.Data[k:], p.g.RS, v[:k])
}

func addTerms(sum, enough float64, a []float64, stride int, v []float64) float64 {
	for i := 0; i < len(v) && sum < enough; i++ {
		sum += math.Abs(a[i*stride] * v[i])
	}
	return sum
}

// normalize scales x to the length |sign| = 1, and turns it round if sign is negative.
func (p *problem) normalize(x []float64, sign float64) {
	norm := math.Copysign(p.Norm(x), sign)
	for i := range x {
		x[i] = x[i]/norm + 0 // turns −0 into 0
	}
}
