package solvers

import (
	"errors"
	"fmt"

	"github.com/ballast/ballast/trs"
)

// TrustRegionOptions are the settings of the method TrustRegion.
type TrustRegionOptions struct {
	// Step solves the subproblem. With AutoModel, more than 100 variables and no Hess, the zero value
	// stands for trs.CG, so that no matrix is formed. Without constraints, trs.Mixed ranks its points by f.
	Step trs.Method
	// Model is the source of the curvature.
	Model Model
	// Rule says what follows a step that f does not bear out.
	Rule RadiusRule
	// Radius is the first radius; 0 means one that is taken from the start and the model.
	Radius float64
	// Scaled makes the region ‖Ds‖ ≤ radius, where Dᵢ² follows the largest |Hᵢᵢ| so far, which frees the
	// steps from the units of the variables. It needs a matrix, and cannot be used with Ax = b.
	Scaled bool
}

// Model is the source of the matrix in a trust region's quadratic model.
type Model int

const (
	// AutoModel picks a model from the derivatives and the size of the problem.
	AutoModel Model = iota
	// ExactModel is the Hessian at each point, from Hess or HessVec, or else by differences.
	ExactModel
	// SR1Model is built by symmetric rank-one updates, and may be indefinite.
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
	// RadiusByBacktracking shortens a rejected step until f falls, as Nocedal and Yuan do, and makes that
	// length the radius.
	RadiusByBacktracking
	// RadiusByLineSearch searches each step by golden section. If f is least short of the end, where the
	// model is least, it moves there and makes that length the radius.
	RadiusByLineSearch
)

func (o TrustRegionOptions) check(p *Problem) error {
	switch {
	case o.Model < AutoModel || o.Model > BFGSModel:
		return fmt.Errorf("solvers: unknown TrustRegion.Model %d", o.Model)
	case o.Rule < RadiusByRatio || o.Rule > RadiusByLineSearch:
		return fmt.Errorf("solvers: unknown TrustRegion.Rule %d", o.Rule)
	case o.Radius < 0 || !finite(o.Radius):
		return fmt.Errorf("solvers: TrustRegion.Radius is %v; it must be finite and not negative", o.Radius)
	case o.Scaled && p.A != nil:
		return errors.New("solvers: TrustRegion.Scaled cannot be used with Ax = b")
	}
	return nil
}
