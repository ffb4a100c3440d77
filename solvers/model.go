package solvers

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/trs"
)

// maxDense is the most variables for which a matrix is formed that the Problem does not supply: 3 GB.
const maxDense = 20000

// newModel returns the model that the options ask for.
func newModel(r *run, o TrustRegionOptions) (model, error) {
	p := &r.problem
	secant := o.Model == SR1Model || o.Model == BFGSModel
	if o.Model == AutoModel && o.Step == trs.Exact && p.Hess == nil && r.n > denseLimit && !o.Scaled {
		o.Step = trs.CG
	}
	if o.Step.MatrixFree() && !secant && !o.Scaled && (p.Hess == nil || p.HessVec != nil) {
		return newProductModel(r, o.Step)
	}
	if r.n > maxDense && (secant || p.Hess == nil) {
		return nil, fmt.Errorf("solvers: these TrustRegion options need a %d×%[1]d matrix; the limit is %d variables", r.n, maxDense)
	}
	m, err := newMatrixModel(r, o)
	switch {
	case err != nil:
		return nil, err
	case secant:
		return newSecantModel(m, o.Model), nil
	case o.Model == AutoModel && p.Hess == nil && p.HessVec == nil && m.proves():
		r.audit.model = m
		return &refreshedModel{secantModel: newSecantModel(m, SR1Model)}, nil
	}
	if m.proves() {
		r.audit.adopt(r, m)
	}
	return m, nil
}

// subproblem is what the models share: a trs.Solver that is told only of what has changed, so that it
// keeps its factor or its Krylov space after a rejected step.
type subproblem struct {
	*run
	solver *trs.Solver
	method trs.Method
	// tolerance is that of a Krylov method; 0 means one that tightens as the gradient falls.
	tolerance float64

	held        []bool // the face that the solver has
	hasGradient bool   // the solver has the gradient at the current point
	linear      []float64
}

func newSubproblem(r *run, opts trs.Options) (subproblem, error) {
	opts.Backend = r.backend
	solver, err := trs.NewSolver(opts)
	if err != nil {
		return subproblem{}, fmt.Errorf("solvers: TrustRegion.Step: %w", err)
	}
	s := subproblem{run: r, solver: solver, method: opts.Method, linear: r.vector()}
	if r.box.present() {
		s.held = make([]bool, r.n)
	}
	return s, nil
}

// holdBinding makes the face that of the current point.
func (s *subproblem) holdBinding() {
	for i := range s.held {
		s.held[i] = s.box.binds(i, s.x[i], s.g[i])
	}
	s.hasGradient = false
}

// changeFace reports whether held is a new face.
func (s *subproblem) changeFace(held []bool) bool {
	if slices.Equal(held, s.held) {
		return false
	}
	copy(s.held, held)
	s.hasGradient = false
	return true
}

// mask clears the held entries of v, and its part across Ax = b.
func (s *subproblem) mask(v []float64) {
	for i, held := range s.held {
		if held {
			v[i] = 0
		}
	}
	if s.plane != nil {
		s.restrict(v)
	}
}

// solveFace is model.solve, once the solver has the matrix of the face in the variables Ds. The weights
// are the diagonal of D, or nil.
func (s *subproblem) solveFace(step, weights []float64, radius float64, multiply func(dst, v []float64)) (proposal, error) {
	shifted := false
	for i, held := range s.held {
		if !held {
			step[i] = 0
		}
		shifted = shifted || step[i] != 0
	}
	if shifted || !s.hasGradient {
		clear(s.linear)
		if shifted {
			multiply(s.linear, step)
		}
		s.axpy(1, s.pg, s.linear)
		s.mask(s.linear)
		divide(s.linear, weights)
		if err := errors.Join(s.solver.SetGradient(s.linear), s.setTolerance()); err != nil {
			return proposal{}, err
		}
		s.hasGradient = !shifted
	}
	res, estimated := s.solver.Estimate(radius, s.leeway)
	if !estimated {
		var err error
		res, err = s.solver.Solve(radius)
		if s.counts.Factorizations += res.Factorizations; err != nil {
			return proposal{}, err
		}
	}
	if s.held == nil {
		clear(step)
	}
	s.mask(res.Step)
	divide(res.Step, weights)
	s.axpy(1, res.Step, step)
	interior := res.Case == trs.Interior
	return proposal{res.Value, res.Norm, interior, interior && !estimated && !res.Limited && s.proves()}, nil
}

// softestOnFace is trueModel.softest, by one step of inverse iteration with the factor at hand.
func (s *subproblem) softestOnFace(v, weights []float64, radius float64) bool {
	s.mask(v)
	divide(v, weights)
	s.hasGradient = false
	if s.solver.SetGradient(v) != nil {
		return false
	}
	res, err := s.solver.Solve(radius)
	if s.counts.Factorizations += res.Factorizations; err != nil {
		return false
	}
	copy(v, res.Step)
	s.mask(v)
	divide(v, weights)
	return true
}

// proves reports whether an interior step is the model's global minimiser.
func (s *subproblem) proves() bool {
	return s.method == trs.Exact || s.method == trs.Eigen || s.method == trs.Lanczos && s.tolerance > 0
}

// setTolerance applies the forcing term √(‖g‖/‖g₀‖), for convergence of order 3/2.
func (s *subproblem) setTolerance() error {
	if !s.method.MatrixFree() {
		return nil
	}
	tolerance := s.tolerance
	if tolerance == 0 {
		tolerance = 0.1
		if s.gradNorm < s.firstGradNorm {
			tolerance = min(max(math.Sqrt(s.gradNorm/s.firstGradNorm), 1e-6), tolerance)
		}
	}
	return errors.Join(s.solver.SetTolerance(tolerance), s.solver.SetMaxIterations(min(10*s.n+20, 5000)))
}

func divide(v, weights []float64) {
	for i, w := range weights {
		v[i] /= w
	}
}

// productModel knows the Hessian only by its products.
type productModel struct {
	subproblem
	onFace  func(dst, v []float64)
	in, out []float64
	across  float64 // the curvature given to the directions that the constraints close
}

func newProductModel(r *run, method trs.Method) (*productModel, error) {
	s, err := newSubproblem(r, trs.Options{Method: method})
	m := &productModel{subproblem: s, out: r.vector()}
	m.onFace = m.multiply
	if r.constrained() {
		m.onFace, m.in = m.multiplyOnFace, r.vector()
	}
	return m, err
}

// multiply reports a failure by NaN, at which the solver gives up.
func (m *productModel) multiply(dst, v []float64) {
	if !m.hessVec(dst, m.x, m.g, v) {
		dst[0] = math.NaN()
	}
}

func (m *productModel) multiplyOnFace(dst, v []float64) {
	copy(m.in, v)
	m.mask(m.in)
	m.multiply(dst, m.in)
	failed := math.IsNaN(dst[0])
	m.mask(dst)
	for i := range dst {
		dst[i] += m.across * (v[i] - m.in[i])
	}
	if failed {
		dst[0] = math.NaN()
	}
}

// update spends a product where one is needed to check the start, or to weigh the closed directions.
func (m *productModel) update() error {
	m.holdBinding()
	if m.constrained() || !m.begun {
		v := m.linear
		scatter(v)
		m.mask(v)
		if !m.hessVec(m.out, m.x, m.g, v) {
			return errors.Join(errors.New("the Hessian's product with a vector is not finite"), checkFinite("Hv", m.out))
		}
		m.mask(m.out)
		m.across = maxAbs(m.out)
	}
	return m.solver.SetHessianProduct(m.onFace)
}

func (m *productModel) solve(step []float64, held []bool, radius float64) (proposal, error) {
	if m.changeFace(held) {
		if err := m.solver.SetHessianProduct(m.onFace); err != nil {
			return proposal{}, err
		}
	}
	return m.solveFace(step, nil, radius, m.multiply)
}

func (m *productModel) softest(v []float64, radius float64) bool {
	return m.softestOnFace(v, nil, radius)
}

func (m *productModel) curvature(s []float64) float64 {
	m.multiply(m.out, s)
	return m.dot(s, m.out)
}

func (m *productModel) length(s []float64) float64 { return m.norm(s) }
