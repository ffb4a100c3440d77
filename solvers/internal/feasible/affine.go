package feasible

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/rank"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Affine is the set Ax = b, with a factorisation L·Q of a largest independent set of the rows of A: Q has
// orthonormal rows, and L is lower triangular. It takes O(mn) memory, so it serves matrix-free methods too.
type Affine struct {
	vec.Space
	a    *mat.Dense
	b    []float64
	rows []int // the independent rows
	q    []float64
	l    []float64

	work, qh, core []float64
}

// NewAffine factors the finite matrix a, which it keeps.
func NewAffine(space vec.Space, a *mat.Dense, b []float64) *Affine {
	m, n := a.Dims()
	transposed := make([]float64, n*m)
	for i := range m {
		norm := cmp.Or(space.Norm(a.RawRowView(i)), 1)
		for j, v := range a.RawRowView(i) {
			transposed[j*m+i] = v / norm
		}
	}
	var finder rank.Finder
	k := finder.Find(&space, dense.RowMajor(n, m, transposed, m), rank.Rounding(m+n))
	p := &Affine{Space: space, a: a, b: b, rows: finder.Order[:k], q: transposed[:k*n], l: make([]float64, k*k), work: make([]float64, k)}
	if k == 0 {
		return p
	}
	slices.Sort(p.rows)
	for r, i := range p.rows {
		copy(p.q[r*n:], a.RawRowView(i))
	}
	const block = 64 // of LAPACK's reflectors
	work := make([]float64, block*(k+block))
	space.LAPACK.Dgelqf(k, n, p.q, n, p.work, work, len(work))
	for r := range k {
		copy(p.l[r*k:][:r+1], p.q[r*n:])
	}
	space.LAPACK.Dorglq(k, n, k, p.q, n, p.work, work, len(work))
	return p
}

// project removes from v its part in the span of Q, and leaves the coordinates of that part in p.work.
func (p *Affine) project(v []float64) {
	if k := len(p.rows); k > 0 {
		p.BLAS.Dgemv(blas.NoTrans, k, p.N, 1, p.q, p.N, v, 1, 0, p.work, 1)
		p.BLAS.Dgemv(blas.Trans, k, p.N, -1, p.q, p.N, p.work, 1, 1, v, 1)
	}
}

// gap returns, in p.work, the coordinates along Q of the shortest step from x to the set.
func (p *Affine) gap(x []float64) []float64 {
	for j, i := range p.rows {
		p.work[j] = p.b[i] - p.Dot(p.a.RawRowView(i), x)
	}
	p.BLAS.Dtrsv(blas.Lower, blas.NoTrans, blas.NonUnit, len(p.rows), p.l, len(p.work), p.work, 1)
	return p.work[:len(p.rows)]
}

// restore moves x to the nearest point that satisfies the independent rows.
func (p *Affine) restore(x []float64) {
	if k := len(p.rows); k > 0 {
		p.BLAS.Dgemv(blas.Trans, k, p.N, 1, p.q, p.N, p.gap(x), 1, 1, x, 1)
	}
}

// Whole implements Set.
func (*Affine) Whole() bool { return false }

// Place implements Set.
func (p *Affine) Place(dst, x []float64, t float64, d []float64) bool {
	moved := Box{}.Place(dst, x, t, d)
	if moved {
		p.restore(dst)
	}
	return moved
}

// Tangent implements Set.
func (p *Affine) Tangent(v []float64) {
	// Near a solution the gradient is nearly all in the span of Q, and one pass leaves its rounding.
	p.project(v)
	p.project(v)
	if len(p.rows) == p.N {
		clear(v)
	}
}

// Restrict implements Set.
func (p *Affine) Restrict(v, _, _ []float64) { p.Tangent(v) }

// Reduce replaces H by PHP + σQᵀQ, where P = I − QᵀQ projects on the tangent space. That is H − QᵀV − VᵀQ
// for V = QH − (QHQᵀ + σI)Q/2.
func (p *Affine) Reduce(h blas64.Symmetric, sigma float64) {
	k, n := len(p.rows), p.N
	if k == 0 {
		return
	}
	if p.qh == nil {
		p.qh, p.core = make([]float64, k*n), make([]float64, k*k)
	}
	p.BLAS.Dsymm(blas.Right, blas.Upper, k, n, 1, h.Data, h.Stride, p.q, n, 0, p.qh, n)
	p.BLAS.Dgemm(blas.NoTrans, blas.Trans, k, k, n, 1, p.qh, n, p.q, n, 0, p.core, k)
	for i := range k {
		p.core[i*k+i] += sigma
	}
	p.BLAS.Dgemm(blas.NoTrans, blas.NoTrans, k, n, k, -0.5, p.core, k, p.q, n, 1, p.qh, n)
	p.BLAS.Dsyr2k(blas.Upper, blas.Trans, n, k, -1, p.q, n, p.qh, n, 1, h.Data, h.Stride)
}

// Violation returns the largest residual of a row, relative to the terms that make it up. Rounding spreads
// from any variable to all, so each term counts with a small share of the largest variable.
func (p *Affine) Violation(x []float64, scale *objective.Scale) (worst float64) {
	spread := max(1e-4*vec.MaxAbs(x), vec.Epsilon*scale.Top())
	for i, b := range p.b {
		residual, terms := -b, math.Abs(b)
		for j, a := range p.a.RawRowView(i) {
			residual += a * x[j]
			terms += math.Abs(a) * max(math.Abs(x[j]), spread)
		}
		if residual != 0 {
			worst = max(worst, math.Abs(residual)/terms)
		}
	}
	return worst
}

// Multipliers returns the y that makes g + Aᵀy least, with 0 for the dependent rows.
func (p *Affine) Multipliers(_, g []float64) []float64 {
	y := make([]float64, len(p.b))
	if k := len(p.rows); k > 0 {
		p.BLAS.Dgemv(blas.NoTrans, k, p.N, -1, p.q, p.N, g, 1, 0, p.work, 1)
		p.BLAS.Dtrsv(blas.Lower, blas.Trans, blas.NonUnit, k, p.l, len(p.work), p.work, 1)
	}
	for j, i := range p.rows {
		y[i] = p.work[j]
	}
	return y
}
