package convex

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/solvers/internal/rank"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// basis is a pivoted factorisation Eᵀ = QR of the equalities, in the variables x[j]/scale[j].
type basis struct {
	// equalities are the independent ones, and norms the lengths that their rows were divided by.
	equalities []int
	norms      []float64
	r          vec.Matrix
	// q has the columns of Q as its rows: those of the row space, and then those of the null space.
	q vec.Matrix
}

func newBasis(d *program.Data, scale []float64) *basis {
	var all []int
	for k := range d.Lower {
		if d.IsEquality(k) {
			all = append(all, k)
		}
	}
	b, norms := new(basis), make([]float64, len(all))
	b.r.Reshape(d.N, len(all))
	b.r.Zero()
	for t, k := range all {
		places, values := d.Constraint(k)
		norms[t] = max(scaledLength(places, values, scale), math.SmallestNonzeroFloat64)
		for s, j := range places {
			b.r.Set(int(j), t, values[s]*scale[j]/norms[t])
		}
	}
	b.q.Reshape(d.N, d.N)
	b.q.Zero()
	for j := range d.N {
		b.q.Set(j, j, 1)
	}
	var rows rank.Finder
	count := rows.Find(&d.Space, b.r.View, rank.Rounding(d.N))
	for _, t := range rows.Order[:count] {
		b.equalities, b.norms = append(b.equalities, all[t]), append(b.norms, norms[t])
	}
	if count > 0 {
		work := make([]float64, 64*(d.N+len(all)+66))
		d.LAPACK.Dormqr(blas.Left, blas.Trans, d.N, d.N, count, b.r.Data, b.r.RS, rows.Tau[:count], b.q.Data, b.q.RS, work, len(work))
	}
	return b
}

// examineOnNullSpace judges a G that is not semidefinite as it stands.
func (a *Analysis) examineOnNullSpace(d *program.Data) {
	b := newBasis(d, a.scale)
	var g vec.Matrix
	defer g.Release()
	g.Reshape(d.N, d.N)
	share := noise(d.N)
	if !a.definiteOn(d, b, &g, share) {
		a.Verdict, share = Nearly, DataRounding
		if a.definiteWith(d, share) { // it needs no rewriting
			for j, w := range a.weight {
				a.Shift[j] = share * w
			}
			return
		}
		if !a.definiteOn(d, b, &g, share) {
			a.Verdict, a.Direction = NotConvex, a.steepestDown(d, b, &g)
			return
		}
	}
	a.loadScaled(d, &g, 0)
	a.Rewrite = newRewrite(d, b, &g, a.scale)
	for j, s := range a.scale {
		a.Shift[j] = share / s / s
	}
}

// loadScaled sets both triangles of g to the scaled G + share·diag(weight).
func (a *Analysis) loadScaled(d *program.Data, g *vec.Matrix, share float64) {
	g.Zero()
	for i, s := range a.scale {
		for j := i + 1; j < d.G.Rows; j++ {
			v := s * d.G.At(i, j) * a.scale[j]
			g.Set(i, j, v)
			g.Set(j, i, v)
		}
		g.Set(i, i, s*d.Diagonal[i]*s+share*s*a.weight[i]*s)
	}
}

// reduce sets a.factor to ZᵀgZ, where Z spans the null space.
func (a *Analysis) reduce(d *program.Data, b *basis, g *vec.Matrix) {
	z := b.q.RowRange(len(b.equalities), d.N)
	var zg vec.Matrix
	defer zg.Release()
	zg.Reshape(z.Rows, d.N)
	a.factor.Reshape(z.Rows, z.Rows)
	d.BLAS.Dgemm(blas.NoTrans, blas.NoTrans, z.Rows, d.N, d.N, 1, z.Data, z.RS, g.Data, g.RS, 0, zg.Data, zg.RS)
	d.BLAS.Dgemm(blas.NoTrans, blas.Trans, z.Rows, z.Rows, d.N, 1, zg.Data, zg.RS, z.Data, z.RS, 0, a.factor.Data, a.factor.RS)
}

// definiteOn is definiteWith on the null space. It allows for the rounding of the basis.
func (a *Analysis) definiteOn(d *program.Data, b *basis, g *vec.Matrix, share float64) bool {
	if len(b.equalities) == d.N {
		return true
	}
	a.loadScaled(d, g, share)
	a.reduce(d, b, g)
	for i := range a.factor.Rows {
		a.factor.Row(i)[i] += noise(d.N)
	}
	return d.Cholesky(&a.factor)
}

// steepestDown returns the direction of least curvature of g, as definiteOn left it.
func (a *Analysis) steepestDown(d *program.Data, b *basis, g *vec.Matrix) []float64 {
	a.reduce(d, b, g)
	h, z := &a.factor, b.q.RowRange(len(b.equalities), d.N)
	values, work := make([]float64, h.Rows), make([]float64, 66*h.Rows)
	d.LAPACK.Dsyev(lapack.EVCompute, blas.Upper, h.Rows, h.Data, h.RS, values, work, len(work))
	direction := make([]float64, d.N)
	for i := range h.Rows {
		d.Axpy(h.At(i, 0), z.Row(i), direction)
	}
	for j, v := range direction {
		if direction[j] = 0; math.Abs(v) > vec.Epsilon {
			direction[j] = v * a.scale[j]
		}
	}
	d.Scal(1/d.Norm(direction), direction)
	return direction
}
