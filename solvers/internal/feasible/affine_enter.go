package feasible

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp"
)

// Enter moves x to the nearest solution of Ax = b, or if f is not defined there, to another.
func (p *Affine) Enter(o *objective.Objective, x []float64) error {
	if p.Violation(x, &o.Scale) <= 4*vec.Epsilon {
		return nil
	}
	nearest := slices.Clone(x)
	for range 3 {
		p.restore(nearest)
	}
	if v := p.Violation(nearest, &o.Scale); !(v <= Tolerance) {
		return &Unreachable{"relative residual of Ax = b", v}
	}
	g := p.Vector()
	if !vec.Finite(evaluate(o, g, nearest)) && memory.Check("a Hessian", 3*float64(p.N)*float64(p.N)) == nil {
		o.Refine()
		if f := evaluate(o, g, x); vec.Finite(f) {
			return p.approach(o, x, f, g)
		}
	}
	copy(x, nearest)
	return nil
}

// evaluate writes the gradient at x, which need not be feasible, and returns f, or NaN unless both are finite.
func evaluate(o *objective.Objective, g, x []float64) float64 {
	if f := o.Sample(x); vec.Finite(f) && o.Gradient(g, x, f) {
		return f
	}
	return math.NaN()
}

// approach takes Newton steps that would satisfy Ax = b, each cut short to stay in the domain of f, until a
// whole one does (Boyd and Vandenberghe, Convex Optimization, 10.3). The curvature of a barrier steers them
// from its edge.
func (p *Affine) approach(o *objective.Objective, x []float64, f float64, g []float64) error {
	const maxSteps = 200
	solver, err := qp.NewSolver(qp.Options{Backend: p.Backend})
	if err != nil {
		return err
	}
	k := len(p.rows)
	if err := solver.SetConstraints(mat.NewDense(k, p.N, p.q[:k*p.N])); err != nil {
		return err
	}
	h := mat.NewSymDense(p.N, nil)
	for steps := 0; steps < maxSteps && o.WholeHessian(h, x, f, g); steps++ {
		o.Counts.Factorizations++
		var share float64
		share, f = stepInDomain(o, x, g, newtonStep(solver, h, g, p.gap(x)))
		if share == 0 {
			break
		}
		o.Scale.Visit(x)
		if share == 1 {
			p.restore(x)
			return nil
		}
	}
	return &Unreachable{"f is not finite on the way to Ax = b; relative residual", p.Violation(x, &o.Scale)}
}

// newtonStep returns the minimiser of the model that closes the gap, or some step that does, or nil.
func newtonStep(solver *qp.Solver, h *mat.SymDense, g, gap []float64) []float64 {
	if _, err := solver.Factor(h); err != nil {
		return nil
	}
	res, err := solver.Solve(g, gap)
	if err != nil {
		return nil
	}
	return res.X
}

// stepInDomain moves x by the whole step, or by a share that stops well short of the edge of the domain, and
// writes the gradient there. It returns the share, which is 0 if none will do, and the value.
func stepInDomain(o *objective.Objective, x, g, step []float64) (share, f float64) {
	trial := o.Vector()
	inside := false // the share before this one was in the domain
	for halvings := 0; halvings < 50 && step != nil; halvings++ {
		share = math.Ldexp(1, -halvings)
		Box{}.Place(trial, x, share, step)
		f = evaluate(o, g, trial)
		if vec.Finite(f) && (inside || halvings == 0) {
			copy(x, trial)
			return share, f
		}
		inside = vec.Finite(f)
	}
	return 0, f
}
