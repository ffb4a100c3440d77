package solvers

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

// planeNewton finds the steps along Ax = b. Newton's step is a quadratic program. Where that has no single
// minimiser within the radius, the subproblem of the projected Hessian takes over.
type planeNewton struct {
	*run
	solver   *qp.Solver
	solved   bool
	newton   []float64 // nil if the program has no single minimiser
	minimum  float64
	zero     []float64
	qh, core []float64
}

func newPlaneNewton(r *run) (*planeNewton, error) {
	solver, err := qp.NewSolver(qp.Options{Backend: r.backend})
	if err != nil {
		return nil, err
	}
	k := len(r.plane.rows)
	p := &planeNewton{run: r, solver: solver, zero: make([]float64, k), qh: make([]float64, k*r.n), core: make([]float64, k*k)}
	if k == 0 {
		return p, nil
	}
	return p, solver.SetConstraints(mat.NewDense(k, r.n, r.plane.q[:k*r.n]))
}

func (p *planeNewton) forget() { p.solved = false }

// solve writes Newton's step, if there is one within the radius.
func (p *planeNewton) solve(step []float64, h *mat.SymDense, radius float64) (proposal, bool) {
	if !p.solved {
		p.solved, p.newton = true, nil
		p.counts.Factorizations++
		if curvature, err := p.solver.Factor(h); err != nil || curvature != qp.Definite {
			return proposal{}, false
		}
		if res, err := p.solver.Solve(p.pg, p.zero); err == nil && res.Status == qp.Optimal {
			p.newton, p.minimum = res.X, p.dot(p.pg, res.X)/2
		}
	}
	length := p.norm(p.newton)
	if p.newton == nil || length > radius {
		return proposal{}, false
	}
	copy(step, p.newton)
	return proposal{p.minimum, length, true, true}, true
}

// reduce replaces H by PHP + σQᵀQ, where P = I − QᵀQ projects on the plane. That is H − QᵀV − VᵀQ for
// V = QH − (QHQᵀ + σI)Q/2.
func (p *planeNewton) reduce(h blas64.Symmetric, sigma float64) {
	k, n, q := len(p.zero), p.n, p.plane.q
	if k == 0 {
		return
	}
	p.blas.Dsymm(blas.Right, blas.Upper, k, n, 1, h.Data, h.Stride, q, n, 0, p.qh, n)
	p.blas.Dgemm(blas.NoTrans, blas.Trans, k, k, n, 1, p.qh, n, q, n, 0, p.core, k)
	for i := range k {
		p.core[i*k+i] += sigma
	}
	p.blas.Dgemm(blas.NoTrans, blas.NoTrans, k, n, k, -0.5, p.core, k, q, n, 1, p.qh, n)
	p.blas.Dsyr2k(blas.Upper, blas.Trans, n, k, -1, q, n, p.qh, n, 1, h.Data, h.Stride)
}
