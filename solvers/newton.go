package solvers

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
)

// modifiedNewton solves |H|·d = −g, where |H| has the eigenvectors of the Hessian and the magnitudes of
// its eigenvalues. So d leads away from a saddle or a maximum. From exactly such a point, where g is 0,
// the stopping tests make the move.
type modifiedNewton struct {
	steepest
	r            *run
	hess         *mat.SymDense
	a            []float64 // the factor or the eigenvectors
	values, work []float64
	along        []float64 // g in the basis of the eigenvectors
}

func solveNewton(r *run) error {
	n := r.n
	m := &modifiedNewton{r: r, hess: mat.NewSymDense(n, nil), a: make([]float64, n*n), values: r.vector(), along: r.vector()}
	r.backend.LAPACK().Dsyev(lapack.EVCompute, blas.Upper, n, m.a, n, m.values, m.along, -1)
	m.work = make([]float64, int(m.along[0]))
	return r.searchLines(m, looseSearch)
}

// lostHessian is for a Hessian that is not finite. That is an error at the start, and elsewhere calls for
// steepest descent. It returns false, for propose.
func (r *run) lostHessian() bool {
	if r.moves == 0 && !r.stopped() && (r.problem.Hess != nil || r.problem.HessVec != nil) {
		r.cancel(errStartHessian)
	}
	return false
}

var errStartHessian = errors.New("solvers: at the start, the Hessian is not finite")

func (m *modifiedNewton) propose(d []float64) bool {
	r := m.r
	if !r.hessian(m.hess, r.x, r.g) || !m.load() {
		return r.lostHessian()
	}
	r.counts.Factorizations++
	if r.backend.LAPACK().Dpotrf(blas.Upper, r.n, m.a, r.n) {
		copy(d, r.pg)
		r.scale(-1, d)
		r.blas.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, r.n, m.a, r.n, d, 1)
		r.blas.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, r.n, m.a, r.n, d, 1)
		return true
	}
	m.load()
	return m.absoluteStep(d)
}

// load copies the Hessian to the upper triangle of a, and reports whether it is finite.
func (m *modifiedNewton) load() bool {
	n, h := m.r.n, m.hess.RawSymmetric()
	for i := range n {
		row := m.a[i*n+i : (i+1)*n]
		copy(row, h.Data[i*h.Stride+i:])
		if !dense.Finite(row) {
			return false
		}
	}
	if m.r.plane != nil {
		m.reduce()
	}
	return true
}

// reduce replaces H in a by PHP + σ(I − P), where P projects along Ax = b. That has the Newton step of the
// constrained problem, and is positive definite if H is so along the constraints.
func (m *modifiedNewton) reduce() {
	r, n, a := m.r, m.r.n, m.a
	for i := range n {
		for j := range i {
			a[i*n+j] = a[j*n+i]
		}
	}
	for range 2 {
		for i := range n {
			r.plane.project(a[i*n:][:n])
		}
		for i := range n {
			for j := range i {
				a[i*n+j], a[j*n+i] = a[j*n+i], a[i*n+j]
			}
		}
	}
	r.blas.Dsyrk(blas.Upper, blas.Trans, n, len(r.plane.rows), maxAbs(a), r.plane.q, n, 1, a, n)
}

func (m *modifiedNewton) absoluteStep(d []float64) bool {
	r, n := m.r, m.r.n
	r.counts.Factorizations++
	if !r.backend.LAPACK().Dsyev(lapack.EVCompute, blas.Upper, n, m.a, n, m.values, m.work, len(m.work)) {
		return false
	}
	// An eigenvalue under the floor is near rounding error, as is g along it, and their ratio would be no step.
	floor := 1e3 * float64(n) * epsilon * maxAbs(m.values)
	r.blas.Dgemv(blas.Trans, n, n, 1, m.a, n, r.pg, 1, 0, m.along, 1)
	for i, v := range m.values {
		m.along[i] /= max(math.Abs(v), floor)
	}
	r.blas.Dgemv(blas.NoTrans, n, n, -1, m.a, n, m.along, 1, 0, d, 1)
	return floor > 0
}
