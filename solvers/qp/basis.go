package qp

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// basis is the factorisation [L 0]·Q of the scaled rows of A, which is the QR factorisation of Aᵀ
// stored by rows. The first rank rows of Q span the rows of A, and the others are Zᵀ.
type basis struct {
	p     *problem
	valid bool // for the present A
	scale []float64
	lq    matrix
	tau   []float64
	order []int // the independent rows, then the others
	rank  int
	// least estimates the least singular value of the independent rows.
	least float64
	// combination has the coefficients that make each dependent row from the independent ones.
	combination matrix
}

// update factors A with the variables scaled by d, unless the factors at hand are as good.
func (b *basis) update(p *problem, d []float64) {
	if b.valid && len(b.scale) == p.n+p.m && alike(d, b.scale) {
		return
	}
	b.p, b.valid, b.scale = p, true, program.Resize(b.scale, p.n+p.m)
	if copy(b.scale, d); alike(d, nil) {
		program.Fill(b.scale, 1)
	}
	p.scaleRows(b.scale)
	b.order, b.rank = sequence(b.order, p.m), min(p.m, p.n)
	b.tau, b.least = program.Resize(b.tau, b.rank), 1
	if b.load(); b.rank == 0 {
		b.combination.Reshape(p.m, 0)
		return
	}
	if p.m <= p.n {
		p.lapack.Dgelqf(p.m, p.n, b.lq.Data, b.lq.RS, b.tau, p.work, len(p.work))
		if b.estimate(); b.sound() {
			return
		}
		b.load()
	}
	b.factorPivoted()
	b.estimate()
	b.combine()
}

// sound reports whether all the rows are independent by a wide margin.
func (b *basis) sound() bool { return b.rank == b.p.m && b.least > safeSingularValue }

// outdoes reports whether b is far better conditioned than other.
func (b *basis) outdoes(other *basis) bool { return b.least > 256*other.least }

func (b *basis) independent() []int { return b.order[:b.rank] }

// load copies A with rows of a length near 1, and adjusts the scaling to match.
func (b *basis) load() {
	p := b.p
	b.lq.Reshape(p.m, p.n)
	for i := range p.m {
		row := b.lq.Row(i)
		for j, v := range p.a.Row(i) {
			row[j] = v * b.scale[j] * b.scale[p.n+i]
		}
		s := reciprocal(p.norm(row))
		p.blas.Dscal(p.n, s, row, 1)
		b.scale[p.n+i] *= s
	}
}

func (b *basis) factorPivoted() {
	p, t := b.p, &b.combination // free until combine
	t.setTranspose(b.lq.View)
	program.Fill(b.order, -1)
	p.lapack.Dgeqp3(p.n, p.m, t.Data, t.RS, b.order, b.tau, p.work, len(p.work))
	b.lq.setTranspose(t.View)
	b.rank = 0
	for b.rank < len(b.tau) && math.Abs(b.lq.At(b.rank, b.rank)) > p.negligible() {
		b.rank++
	}
}

func (b *basis) estimate() { b.least = math.Sqrt(b.p.leastEigenvalue(b, b.rank)) }

// invert solves with LLᵀ.
func (b *basis) invert(v []float64) {
	b.p.substitute(blas.Lower, blas.NoTrans, &b.lq, v)
	b.p.substitute(blas.Lower, blas.Trans, &b.lq, v)
}

func (b *basis) combine() {
	t := &b.combination
	t.Reshape(b.p.m-b.rank, b.rank)
	for k := range t.Rows {
		copy(t.Row(k), b.lq.Row(b.rank+k))
	}
	b.divide(t)
}

// divide overwrites t with tL⁻¹.
func (b *basis) divide(t *matrix) {
	if !t.Empty() {
		b.p.blas.Dtrsm(blas.Right, blas.Lower, blas.NoTrans, blas.NonUnit, t.Rows, t.Cols, 1, b.lq.Data, b.lq.RS, t.Data, t.RS)
	}
}

// rotate multiplies x by Q or Qᵀ.
func (b *basis) rotate(t blas.Transpose, x []float64) { b.reflect(blas.Left, t, 1, x, 1) }

// reflect multiplies an n×cols matrix by Q or Qᵀ.
func (b *basis) reflect(side blas.Side, t blas.Transpose, cols int, c []float64, stride int) {
	if p := b.p; b.rank > 0 {
		p.lapack.Dormlq(side, t, p.n, cols, b.rank, b.lq.Data, b.lq.RS, b.tau[:b.rank], c, stride, p.work[2*p.n:], len(p.work)-2*p.n)
	}
}

// shortest sets x to the shortest scaled solution of the independent rows, whose right-hand sides are in v[n:].
func (b *basis) shortest(x, v []float64) {
	clear(x)
	b.p.gather(x, v, b.independent(), b.scale)
	b.p.substitute(blas.Lower, blas.NoTrans, &b.lq, x[:b.rank])
	b.rotate(blas.Trans, x)
	multiply(x, b.scale)
}

// gather packs the scaled elements of v that belong to the given rows of A.
func (p *problem) gather(packed, v []float64, rows []int, scale []float64) {
	for k, i := range rows {
		packed[k] = v[p.n+i] * scale[p.n+i]
	}
}

// scatter is the transpose of gather: the other rows get zero.
func (p *problem) scatter(v, packed []float64, rows []int, scale []float64) {
	clear(v[p.n:])
	for k, i := range rows {
		v[p.n+i] = packed[k] * scale[p.n+i]
	}
}
