package descent

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// ErrHessian is the error of a supplied Hessian that is not finite at the start. Elsewhere such a Hessian calls
// for steepest descent.
var ErrHessian = errors.New("the Hessian is not finite")

// modifiedNewton solves |H|·d = −g, where |H| has the eigenvectors of the Hessian and the magnitudes of its
// eigenvalues. So d leads away from a saddle or a maximum. From exactly such a point, where g is 0, the
// convergence test finds the way.
type modifiedNewton struct {
	steepest
	it           *iterate.Iterate
	hess         *mat.SymDense
	a            []float64 // the factor or the eigenvectors
	values, work []float64
	along        []float64 // g in the basis of the eigenvectors
	fresh        bool      // hess is that of the start, and has not been used
}

// Newton returns Newton's method.
func Newton(it *iterate.Iterate, s Settings) (*Loop, error) {
	n := it.N
	if err := model.CheckMemory(n, 4); err != nil { // the eigensolver needs two more
		return nil, err
	}
	m := &modifiedNewton{it: it, hess: mat.NewSymDense(n, nil), a: make([]float64, n*n), values: it.Vector(), along: it.Vector()}
	it.Backend.LAPACK().Dsyev(lapack.EVCompute, blas.Upper, n, m.a, n, m.values, m.along, -1)
	m.work = make([]float64, int(m.along[0]))
	if it.HasCurvature() {
		m.fresh = it.WholeHessian(m.hess, it.X, it.F, it.G) && m.load()
		if !m.fresh {
			return nil, ErrHessian
		}
	}
	return newLoop(it, m, looseSearch, s), nil
}

func (m *modifiedNewton) forget() { m.fresh = false }

func (m *modifiedNewton) propose(d []float64) bool {
	it := m.it
	ready := m.fresh || it.WholeHessian(m.hess, it.X, it.F, it.G) && m.load()
	m.fresh = false
	if !ready {
		return false
	}
	it.Counts.Factorizations++
	if it.Backend.LAPACK().Dpotrf(blas.Upper, it.N, m.a, it.N) {
		copy(d, it.Projected)
		it.Scal(-1, d)
		it.BLAS.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, it.N, m.a, it.N, d, 1)
		it.BLAS.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, it.N, m.a, it.N, d, 1)
		return true
	}
	m.load()
	return m.absoluteStep(d)
}

// load writes the Hessian along the constraints to the upper triangle of a, and reports whether it is finite.
func (m *modifiedNewton) load() bool {
	n, h, across := m.it.N, m.hess.RawSymmetric(), 0.0
	for i := range n {
		row := m.a[i*n+i : (i+1)*n]
		copy(row, h.Data[i*h.Stride+i:])
		if !dense.Finite(row) {
			return false
		}
		across = max(across, math.Abs(row[0]))
	}
	m.it.Set.Reduce(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: m.a}, across)
	return true
}

func (m *modifiedNewton) absoluteStep(d []float64) bool {
	it, n := m.it, m.it.N
	it.Counts.Factorizations++
	if !it.Backend.LAPACK().Dsyev(lapack.EVCompute, blas.Upper, n, m.a, n, m.values, m.work, len(m.work)) {
		return false
	}
	// An eigenvalue under the floor is near rounding error, as is g along it, and their ratio would be no step.
	floor := 1e3 * float64(n) * vec.Epsilon * vec.MaxAbs(m.values)
	it.BLAS.Dgemv(blas.Trans, n, n, 1, m.a, n, it.Projected, 1, 0, m.along, 1)
	for i, v := range m.values {
		m.along[i] /= max(math.Abs(v), floor)
	}
	it.BLAS.Dgemv(blas.NoTrans, n, n, -1, m.a, n, m.along, 1, 0, d, 1)
	return floor > 0
}
