package solvers

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"
)

// plane is the set Ax = b, with a factorisation L·Q of a largest independent set of the rows of A: Q has
// orthonormal rows, and L is lower triangular. It takes O(mn) memory, so it serves matrix-free methods too.
type plane struct {
	e    *evaluator
	a    *mat.Dense
	b    []float64
	rows []int // the independent rows
	q    []float64
	l    []float64 // its stride is len(work)
	work []float64
}

func newPlane(e *evaluator, a mat.Matrix, b []float64) (*plane, error) {
	if a == nil {
		if len(b) > 0 {
			return nil, errors.New("solvers: Problem.B is set without Problem.A")
		}
		return nil, nil
	}
	if d, ok := a.(*mat.Dense); ok && (d == nil || d.IsEmpty()) {
		return nil, errors.New("solvers: Problem.A is an empty matrix; leave it nil for no constraints")
	}
	m, n := a.Dims()
	switch {
	case e.box.present():
		return nil, errors.New("solvers: no method takes both bounds and Ax = b")
	case n != e.n || m != len(b) || m == 0:
		return nil, fmt.Errorf("solvers: A is %d×%d, for %d entries of B and %d variables", m, n, len(b), e.n)
	}
	most := min(m, n)
	p := &plane{e: e, a: mat.DenseCopyOf(a), b: b, work: make([]float64, most)}
	p.q, p.l = make([]float64, (most+1)*n), make([]float64, most*most)
	for i := range m {
		if err := checkFinite(fmt.Sprintf("A[%d]", i), p.a.RawRowView(i)); err != nil {
			return nil, err
		}
		p.addRow(i)
	}
	e.counts.Factorizations++
	return p, checkFinite("B", b)
}

// addRow extends the factorisation by row i, unless it depends on the rows before it. Gram-Schmidt is
// orthogonal to rounding when it is done twice.
func (p *plane) addRow(i int) {
	e, k := p.e, len(p.rows)
	if k == len(p.work) {
		return
	}
	v, l := p.q[k*e.n:][:e.n], p.l[k*len(p.work):][:k+1]
	copy(v, p.a.RawRowView(i))
	clear(l)
	length := e.norm(v)
	for range 2 {
		p.project(v)
		e.axpy(1, p.work[:k], l[:k])
	}
	if l[k] = e.norm(v); l[k] > p.tolerance()*length {
		for j := range v {
			v[j] /= l[k]
		}
		p.rows = append(p.rows, i)
	}
}

// tolerance is the relative rounding error of a row's product with a vector, with room to spare.
func (p *plane) tolerance() float64 { return 256 * epsilon * math.Sqrt(float64(p.e.n)) }

// project removes from v its part across the plane, and leaves the coordinates of that part in p.work.
func (p *plane) project(v []float64) {
	if k, n := len(p.rows), len(v); k > 0 {
		p.e.blas.Dgemv(blas.NoTrans, k, n, 1, p.q, n, v, 1, 0, p.work, 1)
		p.e.blas.Dgemv(blas.Trans, k, n, -1, p.q, n, p.work, 1, 1, v, 1)
	}
}

// gap returns, in p.work, the coordinates along Q of the shortest step from x to the plane.
func (p *plane) gap(x []float64) []float64 {
	for j, i := range p.rows {
		p.work[j] = p.b[i] - p.e.dot(p.a.RawRowView(i), x)
	}
	p.e.blas.Dtrsv(blas.Lower, blas.NoTrans, blas.NonUnit, len(p.rows), p.l, len(p.work), p.work, 1)
	return p.work[:len(p.rows)]
}

// restore moves x to the nearest point that satisfies the independent rows.
func (p *plane) restore(x []float64) {
	if k, n := len(p.rows), len(x); k > 0 {
		p.e.blas.Dgemv(blas.Trans, k, n, 1, p.q, n, p.gap(x), 1, 1, x, 1)
	}
}

// violation returns the largest residual of a row, relative to the terms that make it up. Rounding
// spreads from any variable to all, so each term counts with a small share of the largest variable.
func (p *plane) violation(x []float64) (worst float64) {
	spread := max(1e-4*maxAbs(x), epsilon*maxAbs(p.e.peak))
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

// multipliers returns the y that makes g + Aᵀy least.
func (p *plane) multipliers(g []float64) []float64 {
	y := make([]float64, len(p.b))
	if k, n := len(p.rows), len(g); k > 0 {
		p.e.blas.Dgemv(blas.NoTrans, k, n, -1, p.q, n, g, 1, 0, p.work, 1)
		p.e.blas.Dtrsv(blas.Lower, blas.Trans, blas.NonUnit, k, p.l, len(p.work), p.work, 1)
	}
	for j, i := range p.rows {
		y[i] = p.work[j]
	}
	return y
}
