package saddle

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// byVariables factors G + diag(h) + Aᵀdiag(s)⁻¹A, of order N.
type byVariables struct{}

func (*byVariables) factor(k *System, boost float64) bool {
	k.factors.Reshape(k.data.N, k.data.N)
	k.eliminateRows(k.S)
	boostDiagonal(&k.factors, boost)
	return k.data.Cholesky(&k.factors)
}

// eliminateRows sets the leading block of the factors to G + diag(h) + Aᵀdiag(s)⁻¹A.
func (k *System) eliminateRows(s []float64) {
	// Rows are scaled and added a block at a time, which is still in the cache when it is read.
	const block = 256
	d, f, w := k.data, &k.factors, &k.scaled
	d.LoadHessian(f, d.N, k.H)
	if d.Sparse() {
		for i, soft := range s {
			if soft < Absent {
				columns, values := d.Row(i)
				addOuter(f, 1/soft, columns, values)
			}
		}
		return
	}
	w.Reshape(min(block, d.M), d.N)
	for i := 0; i < d.M; {
		count := 0
		for ; i < d.M && count < block; i++ {
			if s[i] < Absent {
				copy(w.Row(count), d.A.Row(i))
				d.Scal(1/math.Sqrt(s[i]), w.Row(count))
				count++
			}
		}
		d.BLAS.Dsyrk(blas.Upper, blas.Trans, d.N, count, 1, w.Data, w.RS, 1, f.Data, f.RS)
	}
}

func (*byVariables) solve(k *System, x, y []float64) {
	k.foldRows(k.S, x, y)
	k.data.SolveCholesky(&k.factors, x)
	k.recoverRows(k.S, x, y)
}

// foldRows adds Aᵀdiag(s)⁻¹g to f.
func (k *System) foldRows(s, f, g []float64) {
	for i, soft := range s {
		k.work[i] = g[i] / soft
	}
	k.data.AddTransposed(f, k.work)
}

// recoverRows overwrites g with y = diag(s)⁻¹(Ax − g).
func (k *System) recoverRows(s, x, g []float64) {
	k.data.Apply(k.work, x)
	for i, soft := range s {
		g[i] = (k.work[i] - g[i]) / soft
	}
}
