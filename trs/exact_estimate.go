package trs

import (
	"context"
	"math"

	"github.com/ballast/ballast/internal/krylov"
)

// Estimate is a cheap stand-in for Solve after a small change in H, as between the last iterations of
// Newton's method. It finds the step −H⁻¹g, to the given relative error in the norm of H, by conjugate
// gradients that are preconditioned with the factor of an earlier H. It never factors, and so does not
// prove that H is positive definite, or that the step is the global minimiser.
//
// It reports false, and Solve should follow, unless the method is Exact, the last Solve factored a definite
// H, the step lies inside the region, and finding it takes less time than a factorisation would. That
// needs at least 600 variables or a sparse H of the same pattern, and a metric that is not dense. The error is
// estimated with the old factor, so it holds only while H stays near the H of that factor.
func (s *Solver) Estimate(radius, tolerance float64) (Result, bool) {
	return s.EstimateContext(context.Background(), radius, tolerance)
}

// EstimateContext is Estimate that reports false soon after ctx ends. The SolveContext that follows gives
// the error.
func (s *Solver) EstimateContext(ctx context.Context, radius, tolerance float64) (Result, bool) {
	e, ok := s.method.(*exact)
	p := &s.problem
	budget := estimateBudget(p.a.denseOrder)
	if !ok || budget == 0 || len(e.work) != len(p.gradient) || !e.factor.valid || e.factor.shift != 0 || !e.previous.interior || !(tolerance > 0) {
		return Result{}, false
	}
	// Changing variables for a new H would overwrite the factor, and costs more than making a new one.
	if p.metric.kind == denseMetric && !p.matrixDone {
		return Result{}, false
	}
	p.watch(ctx)
	defer p.unwatch()
	p.a.products = 0
	if !(radius > 0 && finite(radius)) || p.standardize() != nil || p.gNorm == 0 || !e.factor.intact() {
		return Result{}, false
	}
	units := p.unitsFor(radius)
	if !e.conjugateGradients(tolerance, budget) || !(p.norm(p.step) < units.radius) || units.excess != 0 {
		return Result{}, false
	}
	r, err := p.restore(outcome{kind: Interior, residual: p.residual(0, e.work)}, units)
	r.Storage, r.FactorEntries = p.storageUsed()
	return r, err == nil
}

// estimateBudget returns the most iterations that Estimate may take, or 0 if they are too few to try.
// A dense factorisation of order n takes as long as n/120 of them.
func estimateBudget(n int) int {
	if n < 600 {
		return 0
	}
	return min(n/150, 40)
}

// conjugateGradients sets p.step. It gives up at curvature that is not positive, and as soon as its rate
// would not reach the tolerance within the budget.
func (e *exact) conjugateGradients(tolerance float64, budget int) bool {
	p := e.p
	e.spare = resize(e.spare, 2*p.n)
	cg := krylov.CG{BLAS: p.blas, X: p.step, Residual: e.spare[:p.n], Direction: e.spare[p.n:]}
	p.scaleTo(cg.Residual, -1, p.g)
	e.factor.apply(e.work, cg.Residual)
	cg.Start(e.work)
	first := cg.Squares
	for k := 1; k <= budget; k++ {
		p.a.apply(e.work, cg.Direction)
		curvature := p.dot(cg.Direction, e.work)
		if !(curvature > 0) {
			return false
		}
		cg.Step(cg.Squares/curvature, e.work)
		e.factor.apply(e.work, cg.Residual)
		if p.stop.Stopped() {
			return false
		}
		cg.Turn(e.work)
		left := math.Sqrt(cg.Squares / first)
		if left <= tolerance {
			return true
		}
		if k >= 3 && !(math.Pow(left, float64(budget)/float64(k)) <= tolerance) {
			return false
		}
	}
	return false
}
