package convex

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// cancelled is the share of the largest term below which what is left of a sum stands for zero.
const cancelled = 16 * vec.Epsilon

// Rewrite is an objective that is convex everywhere, and equals the given one wherever the equalities
// Ex = e hold: it has the Hessian G − EᵀV − VᵀE and the linear term c + Vᵀe.
//
// For a dense program that Hessian is PGP + (I − P) in scaled variables, where P projects on the null space of E.
// A compressed one adds a multiple of EᵀE, which stays sparse, but may not suffice if PGP is singular there.
type Rewrite struct {
	equalities []int
	scale      []float64
	v          program.Lines
	// The Hessian is in the storage of the program.
	hessian    vec.Matrix
	compressed *csc.Symmetric
}

// newRewrite takes the scaled G. With Q the basis of the row space and T = QG − (QGQᵀ + I)Q/2, the new
// Hessian is G − QᵀT − TᵀQ, and V = R⁻¹T.
func newRewrite(d *program.Data, b *basis, g *vec.Matrix, scale []float64) *Rewrite {
	r := &Rewrite{equalities: b.equalities, scale: scale}
	n, rank, q, t, h := d.N, len(b.equalities), &b.q, new(vec.Matrix), &r.hessian
	defer t.Release()
	t.Reshape(rank, n)
	h.Reshape(n, n)
	size := 0.0
	for i := range n {
		copy(h.Row(i), g.Row(i))
		size = max(size, d.Norm(g.Row(i)))
	}
	if rank > 0 {
		var inner vec.Matrix
		defer inner.Release()
		inner.Reshape(rank, rank)
		d.BLAS.Dgemm(blas.NoTrans, blas.NoTrans, rank, n, n, 1, q.Data, q.RS, g.Data, g.RS, 0, t.Data, t.RS)
		d.BLAS.Dgemm(blas.NoTrans, blas.Trans, rank, rank, n, 1, t.Data, t.RS, q.Data, q.RS, 0, inner.Data, inner.RS)
		for i := range rank {
			inner.Row(i)[i]++
		}
		d.BLAS.Dgemm(blas.NoTrans, blas.NoTrans, rank, n, rank, -0.5, inner.Data, inner.RS, q.Data, q.RS, 1, t.Data, t.RS)
		d.BLAS.Dsyr2k(blas.Upper, blas.Trans, n, rank, -1, q.Data, q.RS, t.Data, t.RS, 1, h.Data, h.RS)
		d.BLAS.Dtrsm(blas.Left, blas.Upper, blas.NoTrans, blas.NonUnit, rank, n, 1, b.r.Data, b.r.RS, t.Data, t.RS)
	}
	for i := range n {
		for j := i; j < n; j++ {
			v := h.At(i, j)
			if math.Abs(v) <= cancelled*size {
				v = 0
			}
			h.Set(i, j, v/scale[i]/scale[j])
		}
	}
	r.v.Clear()
	for i, norm := range b.norms {
		for j, s := range scale {
			t.Row(i)[j] /= norm * s
		}
		r.v.Extend(d.AllPlaces(), t.Row(i), 0)
		r.v.End()
	}
	return r
}

// newPenalty takes the rows e of the equalities, each in a scale of its own, and G + penalty·eᵀe.
func newPenalty(d *program.Data, equalities []int, e *program.Lines, penalty float64, hessian *csc.Symmetric, scale []float64) *Rewrite {
	for t, k := range equalities {
		_, given := d.Constraint(k)
		_, row := e.Line(t)
		d.Scal(-penalty/2*row[0]/given[0], row)
	}
	return &Rewrite{equalities: equalities, scale: scale, v: *e, compressed: hessian}
}

// Set makes to the program d with the new Hessian. The two share their sides, and Linear is still to be called.
func (r *Rewrite) Set(to, d *program.Data) {
	to.Space, to.C, to.Lower, to.Upper = d.Space, vec.Resize(to.C, d.N), d.Lower, d.Upper
	if d.Compressed() {
		to.SetCompressed(r.compressed, d.Columns())
		return
	}
	to.SetRows(d.A)
	to.SetHessian(r.hessian.View)
}

// Linear sets c to the new linear term.
func (r *Rewrite) Linear(c []float64, d *program.Data) {
	copy(c, d.C)
	for t, k := range r.equalities {
		places, values := r.v.Line(t)
		for s, j := range places {
			c[j] += d.Lower[k] * values[s]
		}
	}
	top := 0.0
	for j, s := range r.scale {
		top = max(top, math.Abs(c[j]-d.C[j])*s)
	}
	for j, s := range r.scale {
		if math.Abs(c[j])*s <= cancelled*top {
			c[j] = 0
		}
	}
}

// Restore turns the multipliers for the new objective into those for the given one.
func (r *Rewrite) Restore(p *program.Point) {
	for t, k := range r.equalities {
		places, values := r.v.Line(t)
		for s, j := range places {
			p.Y[k] -= values[s] * p.X[j]
		}
	}
}
