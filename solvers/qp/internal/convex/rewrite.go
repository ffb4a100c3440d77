package convex

import (
	"math"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/equality"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Rewrite is an objective that is convex everywhere, and equals the given one wherever the equalities
// Ex = e hold: it has the Hessian G − EᵀV − VᵀE and the linear term c + Vᵀe.
//
// For a dense program that Hessian is an [equality.Convexified]. A compressed one adds a multiple of EᵀE, which
// stays sparse, but may not suffice if G is singular on the null space of E.
type Rewrite struct {
	equalities []int
	scale      []float64
	v          program.Lines
	// The Hessian is in the storage of the program.
	hessian    dense.View
	compressed *csc.Symmetric
}

// newRewrite takes G + diag(shift), convexified by some of the equalities. It takes the shift off the Hessian
// again, and raises it by what rounding may have left.
func newRewrite(d *program.Data, equalities []int, c equality.Convexified, shift []float64) *Rewrite {
	r := &Rewrite{scale: c.Scale, hessian: c.Hessian}
	for j, unit := range c.Scale {
		r.hessian.Row(j)[j] -= shift[j]
		shift[j] += max(noise(d.N), c.Uncertainty) / unit / unit
	}
	r.v.Clear()
	for t, i := range c.Rows {
		r.equalities = append(r.equalities, equalities[i])
		r.v.Extend(d.AllPlaces(), c.V.Row(t), 0)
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
	to.SetHessian(r.hessian)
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
		if math.Abs(c[j])*s <= equality.Cancelled*top {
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
