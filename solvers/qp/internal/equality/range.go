package equality

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

var (
	errNotDefinite = fmt.Errorf("%w: G is not positive definite to working precision; use auto, null or ldl", ErrNotApplicable)
	errSchur       = fmt.Errorf("%w: AG⁻¹Aᵀ is too ill-conditioned; use auto, null or ldl", ErrNotApplicable)
)

// cholesky is M = UᵀU. The factorisation is blind to scaling, so only the estimate of M's least
// eigenvalue applies any.
type cholesky struct {
	p    *problem
	u    vec.Matrix
	root []float64 // of M's diagonal
}

// factor overwrites the upper triangle of u. It returns the least eigenvalue of M scaled to a unit
// diagonal, or 0 if M is not definite or not finite.
func (c *cholesky) factor(p *problem) float64 {
	n := c.u.Rows
	c.p, c.root = p, vec.Resize(c.root, n)
	for i := range n {
		c.root[i] = math.Sqrt(c.u.At(i, i))
	}
	if n > 0 && !p.LAPACK.Dpotrf(blas.Upper, n, c.u.Data, c.u.RS) {
		return 0
	}
	return p.leastEigenvalue(c, n)
}

func (c *cholesky) invert(v []float64) {
	multiply(v, c.root)
	c.p.SolveCholesky(&c.u, v)
	multiply(v, c.root)
}

// rangeSpace holds G = UᵀU, W = AU⁻¹ for some scaled rows of A, and the factor of WWᵀ = AG⁻¹Aᵀ.
type rangeSpace struct {
	p        *problem
	scale    []float64
	rows     []int
	g, schur cholesky
	w        vec.Matrix
}

// factorHessian returns the least eigenvalue of the scaled G, as cholesky.factor does.
func (f *rangeSpace) factorHessian(p *problem) float64 {
	f.p = p
	f.g.u.Reshape(p.N, p.N)
	for i := range p.N {
		if !(p.g.At(i, i) > 0) {
			return 0
		}
	}
	loadLoop.Run(p.threadsFor(p.N/2*p.N), dense.CeilDiv(p.N, loadRows), load{f, false})
	return f.g.factor(p)
}

// factorRows follows factorHessian, and returns the least eigenvalue of the scaled AG⁻¹Aᵀ.
func (f *rangeSpace) factorRows(rows []int) float64 {
	p, n, m := f.p, f.p.N, len(rows)
	f.rows, f.scale = rows, vec.Resize(f.scale, n+p.M)
	for j, v := range f.g.root {
		f.scale[j] = units.Reciprocal(v)
	}
	if m < p.M { // loading finds the scales of the rows that it takes
		p.scaleRows(f.scale)
	}
	w, s, u := &f.w, &f.schur.u, &f.g.u
	w.Reshape(m, n)
	s.Reshape(m, m)
	if m == 0 {
		return 1
	}
	loadLoop.Run(p.threadsFor(m*n), dense.CeilDiv(m, loadRows), load{f, true})
	p.BLAS.Dtrsm(blas.Right, blas.Upper, blas.NoTrans, blas.NonUnit, m, n, 1, u.Data, u.RS, w.Data, w.RS)
	p.BLAS.Dsyrk(blas.Upper, blas.NoTrans, m, n, 1, w.Data, w.RS, 0, s.Data, s.RS)
	return f.schur.factor(p)
}

// load copies G, or the scaled rows of A, to where they are factored. On one thread that would take a tenth of a
// large solve.
type load struct {
	*rangeSpace
	constraints bool
}

const loadRows = 32 // in one task

// threadsFor returns the number of threads for a pass over so many entries.
func (p *problem) threadsFor(entries int) int {
	const threaded = 200_000
	if entries < threaded {
		return 1
	}
	return p.Backend.Threads()
}

var loadLoop pool.Loop[load]

func (f load) Do(task int) {
	p, first := f.p, task*loadRows
	if !f.constraints {
		for i := first; i < min(first+loadRows, p.N); i++ {
			copy(f.g.u.Row(i)[i:], p.g.Row(i)[i:])
		}
		return
	}
	for k := first; k < min(first+loadRows, len(f.rows)); k++ {
		i := f.rows[k]
		p.scaleRow(f.scale, i)
		copy(f.w.Row(k), p.A.Row(i))
		p.Scal(f.scale[p.N+i], f.w.Row(k))
	}
}

func (f *rangeSpace) scaling() []float64 { return f.scale }

// solve takes (f, h) to (x, y) by t = U⁻ᵀf, WWᵀy = Wt − h, Ux = t − Wᵀy.
func (f *rangeSpace) solve(v []float64) {
	p := f.p
	t, y := v[:p.N], p.work[:len(f.rows)]
	p.gather(y, v, f.rows, f.scale)
	p.Substitute(blas.Trans, &f.g.u, t)
	p.AddProduct(y, -1, blas.NoTrans, &f.w.View, t)
	p.SolveCholesky(&f.schur.u, y)
	p.Scal(-1, y)
	p.AddProduct(t, -1, blas.Trans, &f.w.View, y)
	p.Substitute(blas.NoTrans, &f.g.u, t)
	p.scatter(v, y, f.rows, f.scale)
}
