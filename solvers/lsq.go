package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// The methods of LeastSquares. Both work in a trust region that is scaled by the columns of the Jacobian.
const (
	// LevenbergMarquardt minimises the linear model of the residuals within the region. It is the default.
	LevenbergMarquardt Method = "levenberg-marquardt"
	// GaussNewton goes straight towards the model's minimiser, as far as the region allows.
	GaussNewton Method = "gauss-newton"
)

// LeastSquaresProblem is to minimise f(x) = Σ wᵢrᵢ(x)²/2, or a robust loss in its place. The functions must
// not change x, or keep their arguments. They may write NaN or Inf where r is not defined.
type LeastSquaresProblem struct {
	// Size is the number of residuals, which may be less than that of the parameters.
	Size int
	// Func writes the residuals at x to r. It is required.
	Func func(r, x []float64)
	// Jacobian writes ∂rᵢ/∂xⱼ to row i and column j of jac, which starts as zeros and keeps what the last
	// call wrote. If it is nil, Func is differenced.
	Jacobian func(jac *mat.Dense, x []float64)

	// Weights is nil, or holds each wᵢ: 1/σᵢ² for a residual of standard deviation σᵢ. A residual of weight
	// 0 is left out, and need not be finite.
	Weights []float64

	// Loss replaces the square of each weighted residual √wᵢ·rᵢ.
	Loss Loss
	// LossScale is the size of weighted residual at which a robust loss leaves the square; 0 means 1.
	LossScale float64

	// Lower and Upper bound x as in Problem. Equal bounds fix a parameter, and no function is evaluated
	// outside them.
	Lower, Upper []float64
}

// LeastSquares fits the parameters of p from x0, which it leaves unchanged. Errors are as for Minimize.
//
// Options.Method is Auto, LevenbergMarquardt or GaussNewton. A StepTolerance of 0 here means to go on
// until x has about 12 digits, or rounding allows no more. The settings of other methods are an error.
func LeastSquares(ctx context.Context, p LeastSquaresProblem, x0 []float64, opts Options) (LeastSquaresResult, error) {
	opts.Method = cmp.Or(opts.Method, LevenbergMarquardt)
	if err := cmp.Or(p.check(len(x0)), checkLeastSquaresOptions(&opts)); err != nil {
		return LeastSquaresResult{}, err
	}
	f, err := newFitter(ctx, p, x0, opts)
	if err == nil {
		err = f.fit()
	}
	if err != nil {
		return LeastSquaresResult{}, err
	}
	return f.report(), f.err
}

// maxJacobian is the most elements of a Jacobian: 64 GB, or what a 32-bit machine can address.
const maxJacobian = min(1<<33, math.MaxInt>>4)

func (p *LeastSquaresProblem) check(n int) error {
	switch {
	case p.Func == nil:
		return errors.New("solvers: LeastSquaresProblem.Func is nil")
	case p.Size < 1:
		return fmt.Errorf("solvers: LeastSquaresProblem.Size is %d; there must be at least one residual", p.Size)
	case float64(p.Size)*float64(n) > float64(maxJacobian):
		return fmt.Errorf("solvers: a %d×%d Jacobian is too large; the limit is %d elements", p.Size, n, maxJacobian)
	case p.Loss < SquaredLoss || p.Loss > CauchyLoss:
		return fmt.Errorf("solvers: unknown Loss %d", p.Loss)
	case p.LossScale < 0 || !finite(p.LossScale):
		return fmt.Errorf("solvers: LossScale is %v; it must be finite and not negative", p.LossScale)
	case p.LossScale != 0 && p.Loss == SquaredLoss:
		return errors.New("solvers: LossScale needs HuberLoss or CauchyLoss")
	case len(p.Weights) == 0:
		return nil
	case len(p.Weights) != p.Size:
		return fmt.Errorf("solvers: Weights has %d entries for %d residuals", len(p.Weights), p.Size)
	}
	if i := slices.IndexFunc(p.Weights, func(w float64) bool { return w < 0 || !finite(w) }); i >= 0 {
		return fmt.Errorf("solvers: Weights[%d] is %v; it must be finite and not negative", i, p.Weights[i])
	}
	if slices.Max(p.Weights) == 0 {
		return errors.New("solvers: every weight is 0")
	}
	return nil
}

func checkLeastSquaresOptions(o *Options) error {
	if o.Method != LevenbergMarquardt && o.Method != GaussNewton {
		return fmt.Errorf("solvers: %q is not a method of least squares; they are %v and %v", o.Method, LevenbergMarquardt, GaussNewton)
	}
	for _, d := range demands(&Problem{}, o) {
		if d.made && d.need != usesGradient {
			return fmt.Errorf("solvers: method %v cannot honour %s", o.Method, d.what)
		}
	}
	return nil
}
