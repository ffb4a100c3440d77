package feasible

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/objective"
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
	l    []float64 // its stride is len(work)

	work, qh, core []float64
}

// NewAffine factors a copy of a.
func NewAffine(space vec.Space, a mat.Matrix, b []float64) (*Affine, error) {
	if d, ok := a.(*mat.Dense); ok && (d == nil || d.IsEmpty()) {
		return nil, errors.New("Problem.A is an empty matrix; leave it nil for no constraints")
	}
	m, n := a.Dims()
	if n != space.N || m != len(b) || m == 0 {
		return nil, fmt.Errorf("the matrix A is %d×%d, for %d entries of B and %d variables", m, n, len(b), space.N)
	}
	most := min(m, n)
	p := &Affine{Space: space, a: mat.DenseCopyOf(a), b: b, work: make([]float64, most)}
	p.q, p.l = make([]float64, most*n), make([]float64, most*most)
	for i := range m {
		if err := vec.CheckFinite(fmt.Sprintf("A[%d]", i), p.a.RawRowView(i)); err != nil {
			return nil, err
		}
		p.addRow(i)
	}
	return p, vec.CheckFinite("B", b)
}

// addRow extends the factorisation by row i, unless it depends on the rows before it. Gram-Schmidt is
// orthogonal to rounding when it is done twice.
func (p *Affine) addRow(i int) {
	k := len(p.rows)
	if k == len(p.work) {
		return
	}
	v, l := p.q[k*p.N:][:p.N], p.l[k*len(p.work):][:k+1]
	copy(v, p.a.RawRowView(i))
	clear(l)
	// This is the rounding error of the row's product with a vector, with room to spare.
	negligible := 256 * vec.Epsilon * math.Sqrt(float64(p.N)) * p.Norm(v)
	for range 2 {
		p.project(v)
		p.Axpy(1, p.work[:k], l[:k])
	}
	l[k] = p.Norm(v)
	if l[k] > negligible {
		for j := range v {
			v[j] /= l[k]
		}
		p.rows = append(p.rows, i)
	}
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
