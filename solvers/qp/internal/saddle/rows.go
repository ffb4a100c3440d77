package saddle

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// byRows factors H = G + diag(h), most of which is often diagonal, and AH⁻¹Aᵀ + diag(s), of order M.
type byRows struct {
	block   vec.Matrix // the factor U of the block of H that is not diagonal
	inverse []float64  // of the diagonal of H, after that block
	roots   []float64
}

func (r *byRows) factor(k *System, boost float64) bool {
	d, f, w := k.data, &k.factors, &k.scaled
	order := d.G.Rows
	r.block.Reshape(order, order)
	d.LoadHessian(&r.block, order, k.H)
	boostDiagonal(&r.block, boost)
	if !d.Cholesky(&r.block) {
		return false
	}
	r.inverse = vec.Resize(r.inverse, d.N)
	for j := order; j < d.N; j++ {
		r.inverse[j] = 1 / (d.Diagonal[j] + k.H[j])
	}
	f.Reshape(d.M, d.M)
	if d.M == 0 {
		return true
	}
	width := d.N // of the columns that take the dense product
	if d.Sparse() {
		width = order
	}
	r.scaleColumns(k, width)
	d.BLAS.Dsyrk(blas.Upper, blas.NoTrans, d.M, width, 1, w.Data, w.RS, 0, f.Data, f.RS)
	_, columns := d.Lists()
	for j := width; j < d.N; j++ {
		if k.H[j] < Absent {
			rows, values := columns.Line(j)
			addOuter(f, r.inverse[j], rows, values)
		}
	}
	for i, s := range k.S {
		f.Data[i*f.RS+i] += s
	}
	boostDiagonal(f, boost)
	return d.Cholesky(f)
}

// scaleColumns sets k.scaled to the leading columns of AU⁻¹, where UᵀU = H.
func (r *byRows) scaleColumns(k *System, width int) {
	d, w, order := k.data, &k.scaled, r.block.Rows
	w.Reshape(d.M, width)
	r.roots = vec.Resize(r.roots, width-order)
	for t := range r.roots {
		r.roots[t] = math.Sqrt(r.inverse[order+t])
	}
	for i := range d.M {
		row, from := w.Row(i), d.A.Row(i)
		copy(row[:order], from)
		row, from = row[order:width], from[order:width]
		for t, root := range r.roots {
			row[t] = from[t] * root
		}
	}
	if order > 0 {
		d.BLAS.Dtrsm(blas.Right, blas.Upper, blas.NoTrans, blas.NonUnit, d.M, order, 1, r.block.Data, r.block.RS, w.Data, w.RS)
	}
}

// solve finds y from (AH⁻¹Aᵀ + diag(s))y = AH⁻¹f − g, and then x = H⁻¹(f − Aᵀy).
func (r *byRows) solve(k *System, x, y []float64) {
	d := k.data
	free, negated := k.work[:d.N], k.work[d.N:]
	copy(free, x)
	r.divide(d, free)
	d.Apply(negated, free)
	d.Axpy(-1, negated, y)
	d.SolveCholesky(&k.factors, y)
	d.AddTransposed(x, y)
	d.Scal(-1, y)
	r.divide(d, x)
}

// divide overwrites x with H⁻¹x.
func (r *byRows) divide(d *program.Data, x []float64) {
	d.SolveCholesky(&r.block, x[:r.block.Rows])
	for j := r.block.Rows; j < len(x); j++ {
		x[j] *= r.inverse[j]
	}
}
