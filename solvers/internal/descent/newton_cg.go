package descent

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/krylov"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// inexactNewton runs conjugate gradients on Hd = −g until the residual is η‖g‖. η falls as √‖g‖, which gives
// convergence of order 1.5 (Dembo, Eisenstat and Steihaug 1982).
type inexactNewton struct {
	steepest
	it      *iterate.Iterate
	hess    *mat.SymDense // nil unless Hess is supplied and HessVec is not
	hessAt  int           // 1 more than the count of moves when hess was evaluated
	cg      krylov.CG
	product []float64
	highest float64 // the largest ‖g‖ so far, which makes η a pure number
}

// NewtonCG returns the inexact Newton method.
func NewtonCG(it *iterate.Iterate, s Settings) (*Loop, error) {
	m := &inexactNewton{it: it, cg: krylov.CG{BLAS: it.BLAS, Residual: it.Vector(), Direction: it.Vector()}, product: it.Vector()}
	if it.HasHess() && !it.HasHessVec() {
		if err := model.CheckMemory(it.N, 1); err != nil {
			return nil, err
		}
		m.hess = mat.NewSymDense(it.N, nil)
	}
	vec.Scatter(m.cg.Direction, 0)
	if it.HasCurvature() && math.IsNaN(m.multiply()) {
		return nil, ErrHessian
	}
	return newLoop(it, m, looseSearch, s), nil
}

func (m *inexactNewton) propose(d []float64) bool {
	it := m.it
	norm := it.Norm(it.Projected)
	m.highest = max(m.highest, norm)
	// The iteration runs on g/‖g‖, whose squares cannot overflow.
	for i, g := range it.Projected {
		m.cg.Residual[i] = -g / norm
	}
	m.cg.X = d
	ok := m.solve(min(0.1, max(math.Sqrt(norm/m.highest), vec.SqrtEpsilon)))
	it.Scal(norm, d)
	return ok
}

// solve reports whether it took any step.
func (m *inexactNewton) solve(eta float64) bool {
	it, cg := m.it, &m.cg
	cg.Start(cg.Residual)
	stiffest := 0.0
	// Rounding takes an ill-conditioned system past n steps.
	for k := 0; k < 4*it.N+10 && cg.Squares > eta*eta; k++ {
		curvature := m.multiply()
		length := cg.Squares / math.Abs(curvature)
		stiffest = max(stiffest, 1/length)
		// Twice-differenced curvature that is this slight is error, and would send x far along a level valley.
		lost := !it.HasGrad() && !it.HasCurvature() && 1/length < it.ProductError()*stiffest
		if !vec.Finite(length) || length == 0 || lost {
			return k > 0
		}
		cg.Step(length, m.product)
		if curvature < 0 {
			// As in modifiedNewton, the step went downhill by the magnitude of the curvature.
			break
		}
		it.Set.Tangent(cg.Residual)
		cg.Turn(cg.Residual)
	}
	return true
}

// multiply sets the product Hp with the direction p, and returns pᵀHp, or NaN.
func (m *inexactNewton) multiply() float64 {
	it, p := m.it, m.cg.Direction
	if m.hess == nil {
		if !it.Product(m.product, it.X, it.G, p) {
			return math.NaN()
		}
	} else {
		if m.hessAt != it.Moves+1 && !it.Hessian(m.hess, it.X, it.F, it.G) {
			return math.NaN()
		}
		m.hessAt = it.Moves + 1
		h := m.hess.RawSymmetric()
		it.BLAS.Dsymv(blas.Upper, it.N, 1, h.Data, h.Stride, p, 1, 0, m.product, 1)
	}
	if !dense.Finite(m.product) {
		return math.NaN()
	}
	it.Restrict(m.product)
	return it.Dot(p, m.product)
}
