package solvers

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
)

// inexactNewton runs conjugate gradients on Hd = −g until the residual is η‖g‖. η falls as √‖g‖, which
// gives convergence of order 1.5 (Dembo, Eisenstat and Steihaug 1982).
type inexactNewton struct {
	steepest
	r               *run
	hess            *mat.SymDense // nil unless the Problem has Hess and no HessVec
	residual, p, hp []float64
	highest         float64 // the largest ‖g‖ so far, which makes η a pure number
}

func solveNewtonCG(r *run) error {
	m := &inexactNewton{r: r, residual: r.vector(), p: r.vector(), hp: r.vector()}
	if r.problem.Hess != nil && r.problem.HessVec == nil {
		m.hess = mat.NewSymDense(r.n, nil)
	}
	return r.searchLines(m, looseSearch)
}

func (m *inexactNewton) propose(d []float64) bool {
	r := m.r
	norm := r.norm(r.pg)
	if norm == 0 || m.hess != nil && !r.hessian(m.hess, r.x, r.g) {
		return false
	}
	m.highest = max(m.highest, norm)
	// The iteration runs on g/‖g‖, whose squares cannot overflow.
	for i, g := range r.pg {
		m.residual[i] = -g / norm
	}
	ok := m.solve(d, min(0.1, max(math.Sqrt(norm/m.highest), sqrtEpsilon)))
	r.scale(norm, d)
	return ok
}

// solve reports whether it took any step.
func (m *inexactNewton) solve(d []float64, eta float64) bool {
	r := m.r
	clear(d)
	copy(m.p, m.residual)
	rr, stiffest := 1.0, 0.0
	// Rounding takes an ill-conditioned system past n steps.
	for k := range 4*r.n + 10 {
		curvature := m.multiply()
		if k == 0 && math.IsNaN(curvature) {
			return r.lostHessian()
		}
		alpha := rr / math.Abs(curvature)
		stiffest = max(stiffest, 1/alpha)
		// Twice-differenced curvature that is this slight is error, and would send x far along a level valley.
		lost := r.problem.Grad == nil && r.problem.HessVec == nil && m.hess == nil && 1/alpha < r.gradientStep()*stiffest
		if !finite(alpha) || alpha == 0 || lost {
			return k > 0
		}
		r.axpy(alpha, m.p, d)
		if curvature < 0 {
			// As in modifiedNewton, the step went downhill by the magnitude of the curvature.
			break
		}
		r.axpy(-alpha, m.hp, m.residual)
		if r.plane != nil {
			r.plane.project(m.residual)
		}
		next := r.dot(m.residual, m.residual)
		if next <= eta*eta {
			break
		}
		beta := next / rr
		for i, v := range m.residual {
			m.p[i] = v + beta*m.p[i]
		}
		rr = next
	}
	return true
}

// multiply sets hp = Hp and returns pᵀHp, or NaN.
func (m *inexactNewton) multiply() float64 {
	r := m.r
	if m.hess != nil && !r.stopped() {
		h := m.hess.RawSymmetric()
		r.blas.Dsymv(blas.Upper, r.n, 1, h.Data, h.Stride, m.p, 1, 0, m.hp, 1)
	} else if !r.hessVec(m.hp, r.x, r.g, m.p) {
		return math.NaN()
	}
	if m.hess != nil && !dense.Finite(m.hp) {
		return math.NaN()
	}
	r.restrict(m.hp)
	return r.dot(m.p, m.hp)
}
