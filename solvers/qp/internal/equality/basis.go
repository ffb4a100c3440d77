package equality

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/rank"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// basis is the factorisation [L 0]·Q of the scaled rows of A, which is the QR factorisation of Aᵀ
// stored by rows. The first rank rows of Q span the rows of A, and the others are Zᵀ.
type basis struct {
	p     *problem
	valid bool // for the present A
	scale []float64
	lq    vec.Matrix
	rank.Finder
	rank int
	// least estimates the least singular value of the independent rows.
	least float64
	// combination has the coefficients that make each dependent row from the independent ones.
	combination vec.Matrix
}

// update factors A with the variables scaled by d, unless the factors at hand are as good.
func (b *basis) update(p *problem, d []float64) {
	if b.valid && len(b.scale) == p.N+p.M && alike(d, b.scale) {
		return
	}
	b.p, b.valid, b.scale = p, true, vec.Resize(b.scale, p.N+p.M)
	copy(b.scale, d)
	if alike(d, nil) {
		vec.Fill(b.scale, 1)
	}
	p.scaleRows(b.scale)
	b.Order, b.rank = vec.Sequence(b.Order, p.M), min(p.M, p.N)
	b.Tau, b.least = vec.Resize(b.Tau, b.rank), 1
	b.load()
	if b.rank == 0 {
		b.combination.Reshape(p.M, 0)
		return
	}
	if p.M <= p.N {
		p.LAPACK.Dgelqf(p.M, p.N, b.lq.Data, b.lq.RS, b.Tau, p.work, len(p.work))
		b.estimate()
		if b.sound() {
			return
		}
		b.load()
	}
	b.factorPivoted()
	b.estimate()
	b.combine()
}

// sound reports whether all the rows are independent by a wide margin.
func (b *basis) sound() bool { return b.rank == b.p.M && b.least > safeSingularValue }

// outdoes reports whether b is far better conditioned than other.
func (b *basis) outdoes(other *basis) bool { return b.least > 256*other.least }

func (b *basis) independent() []int { return b.Order[:b.rank] }

// load copies A with rows of a length near 1, and adjusts the scaling to match.
func (b *basis) load() {
	p := b.p
	b.lq.Reshape(p.M, p.N)
	for i := range p.M {
		row := b.lq.Row(i)
		for j, v := range p.A.Row(i) {
			row[j] = v * b.scale[j] * b.scale[p.N+i]
		}
		s := units.Reciprocal(p.Norm(row))
		p.Scal(s, row)
		b.scale[p.N+i] *= s
	}
}

func (b *basis) factorPivoted() {
	p, t := b.p, &b.combination // free until combine
	setTranspose(t, b.lq.View)
	b.rank = b.Find(&p.Space, t.View, p.negligible())
	setTranspose(&b.lq, t.View)
}

func (b *basis) estimate() { b.least = math.Sqrt(b.p.leastEigenvalue(b, b.rank)) }

// substitute overwrites x, of length rank, with L⁻¹x or L⁻ᵀx.
func (b *basis) substitute(t blas.Transpose, x []float64) {
	if len(x) > 0 {
		b.p.BLAS.Dtrsv(blas.Lower, t, blas.NonUnit, len(x), b.lq.Data, b.lq.RS, x, 1)
	}
}

// invert solves with LLᵀ.
func (b *basis) invert(v []float64) {
	b.substitute(blas.NoTrans, v)
	b.substitute(blas.Trans, v)
}

func (b *basis) combine() {
	t := &b.combination
	t.Reshape(b.p.M-b.rank, b.rank)
	for k := range t.Rows {
		copy(t.Row(k), b.lq.Row(b.rank+k))
	}
	b.divide(t)
}

// divide overwrites t with tL⁻¹.
func (b *basis) divide(t *vec.Matrix) {
	if !t.Empty() {
		b.p.BLAS.Dtrsm(blas.Right, blas.Lower, blas.NoTrans, blas.NonUnit, t.Rows, t.Cols, 1, b.lq.Data, b.lq.RS, t.Data, t.RS)
	}
}

// rotate multiplies x by Q or Qᵀ.
func (b *basis) rotate(t blas.Transpose, x []float64) {
	b.reflect(blas.Left, t, dense.RowMajor(b.p.N, 1, x, 1))
}

// reflect multiplies c by Q or Qᵀ.
func (b *basis) reflect(side blas.Side, t blas.Transpose, c dense.View) {
	if b.rank > 0 {
		work := b.p.work[2*b.p.N:]
		b.p.LAPACK.Dormlq(side, t, c.Rows, c.Cols, b.rank, b.lq.Data, b.lq.RS, b.Tau[:b.rank], c.Data, c.RS, work, len(work))
	}
}

// shortest sets x to the shortest scaled solution of the independent rows, whose right-hand sides are in v[n:].
func (b *basis) shortest(x, v []float64) {
	clear(x)
	b.p.gather(x, v, b.independent(), b.scale)
	b.substitute(blas.NoTrans, x[:b.rank])
	b.rotate(blas.Trans, x)
	multiply(x, b.scale)
}

// gather packs the scaled elements of v that belong to the given rows of A.
func (p *problem) gather(packed, v []float64, rows []int, scale []float64) {
	for k, i := range rows {
		packed[k] = v[p.N+i] * scale[p.N+i]
	}
}

// scatter is the transpose of gather: the other rows get zero.
func (p *problem) scatter(v, packed []float64, rows []int, scale []float64) {
	clear(v[p.N:])
	for k, i := range rows {
		v[p.N+i] = packed[k] * scale[p.N+i]
	}
}
