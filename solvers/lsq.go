package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/lsq"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// The methods of LeastSquares. Both work in a trust region that is scaled by the columns of the Jacobian.
const (
	// LevenbergMarquardt minimises the linear model of the residuals within the region. It is the default.
	LevenbergMarquardt Method = "levenberg-marquardt"
	// GaussNewton goes straight towards the model's minimiser, as far as the region allows. It suits nearly linear
	// problems, and is poor where the Jacobian is nearly singular.
	GaussNewton Method = "gauss-newton"
)

// LeastSquaresProblem is to minimise f(x) = Σ wᵢrᵢ(x)²/2, or a robust loss in its place. The functions must
// not change x, or keep their arguments. They may write NaN or Inf where r is not defined.
type LeastSquaresProblem struct {
	// Size is the number of residuals, which may be less than that of the parameters.
	Size int
	// Func writes the residuals at x to r. Exactly one of Func and FuncErr is set.
	Func func(r, x []float64)
	// FuncErr is Func for residuals that can fail, as in Problem.
	FuncErr func(r, x []float64) error
	// Jacobian writes ∂rᵢ/∂xⱼ to row i and column j of jac, which starts as zeros and keeps what the last
	// call wrote. If it is nil, Func is differenced.
	Jacobian func(jac *mat.Dense, x []float64)

	// Weights is nil, or holds each wᵢ: 1/σᵢ² for a residual of standard deviation σᵢ. A residual of weight
	// 0 is left out, and need not be finite.
	Weights []float64
	// AbsoluteSigma takes those σᵢ for the true errors, so that the uncertainty of the fit is not scaled by the scatter
	// of the residuals. Otherwise only the ratios of the weights matter to it. It needs Weights and SquaredLoss.
	AbsoluteSigma bool

	// Loss replaces the square of each weighted residual √wᵢ·rᵢ.
	Loss Loss
	// LossScale is the size of weighted residual at which a robust loss leaves the square; 0 means 1.
	LossScale float64

	// Lower and Upper bound x as in Problem. Equal bounds fix a parameter, and no function is evaluated
	// outside them.
	Lower, Upper []float64
	// Names, which is optional, is what a Reason or an error calls the parameters, as in Problem.
	Names []string

	// Linear lists parameters in which, all together, the residuals are affine: a and c in a·exp(−b·t) + c.
	// [Multistart] solves for those and searches only the others, which is far more reliable. It has no other use.
	Linear []int
	// Sample, if not nil, is the same problem on a few of the rows. [Multistart] searches on it, and then fits all
	// the rows from the best points. Only its Size, functions and Weights are used.
	Sample *LeastSquaresProblem
}

// LeastSquares fits the parameters of p from x0, which it leaves unchanged. Errors are as for Minimize.
// With [Options.Multistart] it returns the best fit from many starts, and x0 may hold NaN.
//
// Options.Method is Auto, LevenbergMarquardt or GaussNewton. A StepTolerance of 0 here means to go on
// until x has about 12 digits, or rounding allows no more. A StepTolerance of 1e-6 saves up to half of the iterations.
// The settings of other methods are an error.
//
// Each Jacobian is factored once, by QR, and JᵀJ is never formed. The memory is that of one Jacobian, and the
// iterations allocate nothing. JᵀJ would take a saddle or a plateau for a minimum, so before it claims convergence
// the fit tries f along the Jacobian's null space, and along parameters that have no effect or never moved. Those
// trials may be far from x: give bounds if Func must not see some values.
func LeastSquares(ctx context.Context, p LeastSquaresProblem, x0 []float64, opts Options) (LeastSquaresResult, error) {
	opts.Method = cmp.Or(opts.Method, LevenbergMarquardt)
	if err := cmp.Or(p.check(len(x0)), checkLeastSquaresOptions(&opts)); err != nil {
		return LeastSquaresResult{}, refuse(ErrInvalid, err)
	}
	if opts.Multistart != nil {
		return fitFromMany(ctx, p, x0, opts)
	}
	return fitLocally(ctx, p, x0, nil, opts)
}

// fitLocally makes one run on a problem that has been checked. If x0 is where another run ended, origin is where that
// began, and else nil: the convergence test tells a parameter that runs off by how far it has come.
func fitLocally(ctx context.Context, p LeastSquaresProblem, x0, origin []float64, opts Options) (LeastSquaresResult, error) {
	s, err := newSetup(ctx, &Problem{Lower: p.Lower, Upper: p.Upper, Names: p.Names}, x0, opts)
	if err != nil {
		return LeastSquaresResult{}, refuse(ErrInvalid, err)
	}
	r := lsq.NewResiduals(p.internal(), s.newObjective)
	d := &driver{opts: s.opts, box: s.box, boundedBelow: true, limit: cmp.Or(opts.MaxIterations, usualIterations+20*min(len(x0), 1e6))}
	if opts.Callback != nil {
		d.opts.Callback = func(it Iteration) error {
			it.F, it.GradientNorm, it.Radius = r.Unscaled(it.F), r.Unscaled(it.GradientNorm), r.UnscaledLength(it.Radius)
			return opts.Callback(it)
		}
	}
	if d.it, err = s.begin(r.Objective, true); err == nil {
		if origin != nil {
			d.it.SetOrigin(origin)
		}
		d.method, err = lsq.NewFit(d.it, r, opts.Method == GaussNewton, opts.StepTolerance)
	}
	end := halted(r.Objective)
	if err != nil && end.status == 0 {
		return LeastSquaresResult{}, refuse(ErrNotFinite, cmp.Or(r.Explain(d.it.X), err))
	}
	if end.status == 0 {
		end = d.run()
	}
	res := describeFit(d.result(end), r, p.Size)
	res.Counts = d.counts()
	if late := halted(r.Objective); late.status != 0 { // a fit is not complete without its uncertainty
		end, res.Status, res.Reason = late, late.status, late.reason
	}
	res.F, res.GradientNorm = r.Unscaled(res.F), r.Unscaled(res.GradientNorm)
	for _, v := range [...][]float64{res.Gradient, res.Multipliers, res.BoundMultipliers} {
		for j := range v {
			v[j] = r.Unscaled(v[j])
		}
	}
	return res, end.err
}

// internal returns p as the internal packages take it.
func (p *LeastSquaresProblem) internal() lsq.Problem {
	return lsq.Problem{
		Size: p.Size, Func: p.residuals(), Jacobian: p.Jacobian,
		Weights: p.Weights, AbsoluteSigma: p.AbsoluteSigma, Loss: lsq.Loss(p.Loss), LossScale: p.LossScale,
	}
}

// residuals returns Func or FuncErr, whichever is set.
func (p *LeastSquaresProblem) residuals() func(r, x []float64) error {
	f := p.Func
	if f == nil {
		return p.FuncErr
	}
	return func(r, x []float64) error {
		f(r, x)
		return nil
	}
}

// maxJacobian is the most elements of a Jacobian: 64 GB, or what a 32-bit machine can address.
const maxJacobian = min(1<<33, math.MaxInt>>4)

func (p *LeastSquaresProblem) check(n int) error {
	switch {
	case p.Func == nil && p.FuncErr == nil:
		return errors.New("LeastSquaresProblem.Func is nil")
	case p.Func != nil && p.FuncErr != nil:
		return errors.New("only one of LeastSquaresProblem.Func and FuncErr may be set")
	case p.Size < 1:
		return fmt.Errorf("LeastSquaresProblem.Size is %d; there must be at least one residual", p.Size)
	case float64(p.Size)*float64(n) > float64(maxJacobian):
		return refuse(ErrTooLarge, fmt.Errorf("a %d×%d Jacobian is too large; the limit is %d elements", p.Size, n, maxJacobian))
	case p.Loss < SquaredLoss || p.Loss > CauchyLoss:
		return fmt.Errorf("unknown Loss %d", p.Loss)
	case p.LossScale < 0 || !vec.Finite(p.LossScale):
		return fmt.Errorf("LossScale is %v; it must be finite and not negative", p.LossScale)
	case p.LossScale != 0 && p.Loss == SquaredLoss:
		return errors.New("LossScale needs HuberLoss or CauchyLoss")
	case p.AbsoluteSigma && p.Loss != SquaredLoss:
		return fmt.Errorf("AbsoluteSigma trusts the σ of every residual, and the %v loss does not; set only one of them", p.Loss)
	case p.AbsoluteSigma && len(p.Weights) == 0:
		return errors.New("AbsoluteSigma needs Weights")
	case len(p.Weights) == 0:
		return nil
	case len(p.Weights) != p.Size:
		return fmt.Errorf("the slice Weights has %d entries for %d residuals", len(p.Weights), p.Size)
	}
	if i := slices.IndexFunc(p.Weights, func(w float64) bool { return w < 0 || !vec.Finite(w) }); i >= 0 {
		return fmt.Errorf("the weight Weights[%d] is %v; it must be finite and not negative", i, p.Weights[i])
	}
	if slices.Max(p.Weights) == 0 {
		return errors.New("every weight is 0")
	}
	return nil
}

func checkLeastSquaresOptions(o *Options) error {
	if o.Method != LevenbergMarquardt && o.Method != GaussNewton {
		return fmt.Errorf("%q is not a method of least squares; they are %v and %v", o.Method, LevenbergMarquardt, GaussNewton)
	}
	for _, d := range demands(&Problem{}, o) {
		if d.made && d.need != usesGradient && (d.need != takesSeed || o.Multistart == nil) {
			return fmt.Errorf("method %v cannot honour %s", o.Method, d.what)
		}
	}
	return nil
}
