package solvers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

// feasibility is the largest relative residual of Ax = b that counts as none.
const feasibility = 1e-10

// reachPlane moves the start to Ax = b, or ends the run as Infeasible.
func (r *run) reachPlane() error {
	if r.plane.violation(r.x) <= 4*epsilon {
		return nil
	}
	nearest := slices.Clone(r.x)
	for range 3 {
		r.plane.restore(nearest)
	}
	if v := r.plane.violation(nearest); !(v <= feasibility) {
		r.stop(Infeasible, Reason{"relative residual of Ax = b", v, feasibility})
		return nil
	}
	g := r.vector()
	if !r.defined(g, nearest) && r.n <= maxDense && r.defined(g, r.x) {
		return r.approachPlane(g)
	}
	copy(r.x, nearest)
	r.notePeak()
	return nil
}

// defined writes the gradient at x, which may be off the plane, and reports whether it and f are finite.
func (r *run) defined(g, x []float64) bool {
	f := r.sample(x)
	return finite(f) && r.gradient(g, x, f)
}

// approachPlane is for a start whose nearest feasible point is outside the domain of f. It takes Newton
// steps that would satisfy Ax = b, each cut short to stay in the domain, until a whole one does (Boyd and
// Vandenberghe, Convex Optimization, 10.3). The curvature of a barrier steers them from its edge.
func (r *run) approachPlane(g []float64) error {
	solver, err := qp.NewSolver(qp.Options{Backend: r.backend})
	if err != nil {
		return err
	}
	k := len(r.plane.rows)
	if err := solver.SetConstraints(mat.NewDense(k, r.n, r.plane.q[:k*r.n])); err != nil {
		return err
	}
	h, trial, gap := mat.NewSymDense(r.n, nil), r.vector(), make([]float64, k)
	for range 200 {
		r.counts.Factorizations++
		if !r.hessian(h, r.x, g) {
			break
		}
		copy(gap, r.plane.gap(r.x))
		step := newtonTowards(solver, h, g, gap)
		share := r.shareInDomain(trial, g, step)
		if share == 0 {
			break
		}
		copy(r.x, trial)
		r.notePeak()
		if share == 1 {
			r.plane.restore(r.x)
			return nil
		}
	}
	r.stop(Infeasible, Reason{"f is not finite on the way to Ax = b; relative residual", r.plane.violation(r.x), feasibility})
	return nil
}

// newtonTowards returns the minimiser of the model that closes the gap, or some step that does, or nil.
func newtonTowards(solver *qp.Solver, h *mat.SymDense, g, gap []float64) []float64 {
	if _, err := solver.Factor(h); err != nil {
		return nil
	}
	res, err := solver.Solve(g, gap)
	if err != nil {
		return nil
	}
	return res.X
}

// shareInDomain returns 1, or a share of the step that stops well short of the edge of the domain, or 0.
// It leaves the point in trial, and the gradient there in g.
func (r *run) shareInDomain(trial, g, step []float64) float64 {
	inside := false // the share before this one was in the domain
	for halvings := 0; halvings < 50 && step != nil; halvings++ {
		share := math.Ldexp(1, -halvings)
		r.along(trial, r.x, share, step)
		ok := r.defined(g, trial)
		if ok && (inside || halvings == 0) {
			return share
		}
		inside = ok
	}
	return 0
}
