package solvers

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/lsq"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/trustregion"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/trs"
)

// TrustRegionOptions are the settings of the method TrustRegion.
type TrustRegionOptions struct {
	// Step solves the subproblem. With AutoModel, more than 100 variables and no Hess, the zero value stands for
	// trs.CG, so that no matrix is formed. Without constraints, trs.Mixed ranks its points by f. trs.CG, trs.Lanczos
	// and trs.Cauchy form no matrix.
	Step trs.Method
	// Model is the source of the curvature.
	Model Model
	// Rule says what follows a step that f does not bear out.
	Rule RadiusRule
	// Radius is the first radius, in the Euclidean norm. 0 means one that admits Newton's step, if that is not far
	// longer than x and the Cauchy step.
	Radius float64
	// Scaled makes the region ‖Ds‖ ≤ radius, where Dᵢ² follows the largest |Hᵢᵢ| so far, which frees the
	// steps from the units of the variables. It needs a matrix, and cannot be used with Ax = b.
	Scaled bool
}

// Model is the source of the matrix in a trust region's quadratic model.
type Model int

const (
	// AutoModel picks a model from the derivatives and the size of the problem. Where no Hessian is supplied, it
	// learns one by SR1 updates, with a BFGS update where SR1 would lose definiteness, and differences a fresh one
	// after 2 + n/4 poor steps.
	AutoModel Model = iota
	// ExactModel is the Hessian at each point, from Hess or HessVec, or else by differences.
	ExactModel
	// SR1Model is built by symmetric rank-one updates, and may be indefinite. It learns from rejected steps too.
	SR1Model
	// BFGSModel is built by BFGS updates, with Powell's damping to keep it definite.
	BFGSModel
)

// RadiusRule is a way to set the radius after a step.
type RadiusRule int

const (
	// RadiusByRatio follows the ratio of the actual decrease to the predicted one. After a rejection it
	// solves the subproblem again, from the factor at hand.
	RadiusByRatio RadiusRule = iota
	// RadiusByBacktracking shortens a rejected step until f falls, as Nocedal and Yuan do, and makes that length the
	// radius. It suits a cheap f and dear subproblems.
	RadiusByBacktracking
	// RadiusByLineSearch searches each step by golden section. If f is least short of the end, where the
	// model is least, it moves there and makes that length the radius.
	RadiusByLineSearch
)

func (o TrustRegionOptions) check(p *Problem) error {
	switch {
	case !slices.Contains(trs.Methods(), o.Step):
		return fmt.Errorf("unknown TrustRegion.Step %d", o.Step)
	case o.Model < AutoModel || o.Model > BFGSModel:
		return fmt.Errorf("unknown TrustRegion.Model %d", o.Model)
	case o.Rule < RadiusByRatio || o.Rule > RadiusByLineSearch:
		return fmt.Errorf("unknown TrustRegion.Rule %d", o.Rule)
	case o.Radius < 0 || !vec.Finite(o.Radius):
		return fmt.Errorf("TrustRegion.Radius is %v; it must be finite and not negative", o.Radius)
	case o.Scaled && p.A != nil:
		return errors.New("TrustRegion.Scaled cannot be used with Ax = b")
	}
	return nil
}

// trustRegionSpec is the row of the method table for TrustRegion.
var trustRegionSpec = methodSpec{
	build: buildTrustRegion,
	iterations: func(n int, o *Options) int {
		if o.TrustRegion.Step == trs.Cauchy {
			return usualIterations + 20*min(n, 1e6)
		}
		return 3000 + 20*min(n, 1e6)
	},
	can: usesGradient | takesBounds | takesEquality | takesTrustRegion,
}

func buildTrustRegion(d *driver) (iterate.Method, error) {
	it, o := d.it, d.opts.TrustRegion
	if o.Model == AutoModel && o.Step == trs.Exact && !it.HasHess() && it.N > model.DenseLimit && !o.Scaled {
		o.Step = trs.CG
	}
	m, hessian, err := newModel(it, o)
	if err != nil {
		return nil, d.refuseSettings(err)
	}
	d.hessian = hessian
	_, matrixFree := m.(*model.Products)
	loop, err := trustregion.New(it, m, trustregion.Settings{Rule: trustregion.Rule(o.Rule), Radius: o.Radius, Slide: matrixFree && o.Step == trs.CG})
	if err != nil {
		return nil, fmt.Errorf("at the start: %w", err)
	}
	return loop, nil
}

// newModel returns the model that the options ask for. If the convergence test can share its Hessian and its
// factor, it also returns those.
func newModel(it *iterate.Iterate, o TrustRegionOptions) (model.Model, model.Exact, error) {
	secant := o.Model == SR1Model || o.Model == BFGSModel
	if o.Step.MatrixFree() && !secant && !o.Scaled && (!it.HasHess() || it.HasHessVec()) {
		m, err := model.NewProducts(it, o.Step)
		return m, nil, err
	}
	norm := model.DefaultNorm(it)
	if o.Scaled {
		norm = model.ByCurvature
	} else if o.Radius > 0 {
		norm = model.Euclidean // which the caller's radius is in
	}
	m, err := model.NewMatrix(it, o.Step, norm)
	switch {
	case err != nil:
		return nil, nil, err
	case o.Model == SR1Model:
		return model.NewSecant(m, model.SR1), nil, nil
	case o.Model == BFGSModel:
		return model.NewSecant(m, model.BFGS), nil, nil
	case !m.Proves():
		return m, nil, nil
	case o.Model == AutoModel && !it.HasCurvature():
		return model.NewHybrid(m), m, nil
	}
	return m, m, nil
}

// radiusOf returns the radius of a method's trust region, or 0 if it has none.
func radiusOf(m iterate.Method) float64 {
	switch m := m.(type) {
	case *trustregion.Loop:
		return m.Radius
	case *lsq.Fit:
		return m.Radius()
	}
	return 0
}
