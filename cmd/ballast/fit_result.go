package main

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/inference"
	"github.com/ballast/ballast/solvers"
)

// fitResult is a model at the parameters that the solver found.
type fitResult struct {
	*model
	solvers.LeastSquaresResult
	measured, predicted *expression.Formula
	observed, fitted    []float64 // their values in each row
	absoluteSigma       bool      // StdErr and Covariance are not scaled by the scatter
	critical            float64   // the half-width of a confidence interval, in standard errors
}

func (m *model) result(r solvers.LeastSquaresResult, absoluteSigma bool) *fitResult {
	f := &fitResult{model: m, LeastSquaresResult: r, absoluteSigma: absoluteSigma}
	f.measured, f.predicted = m.sides()
	// Both sides are known to bind, since their difference did.
	f.observed, _ = evaluate(f.measured, m.scope, r.X)
	f.fitted, _ = evaluate(f.predicted, m.scope, r.X)
	f.critical = inference.Critical(r.DegreesOfFreedom)
	if absoluteSigma {
		f.critical = inference.Critical(inference.KnownVariance)
	}
	return f
}

// implicit reports whether both sides have parameters, so that neither is just a measurement.
func (f *fitResult) implicit() bool { return f.hasParameter(f.measured) }

// residuals returns observed − fitted in each row.
func (f *fitResult) residuals() []float64 {
	return floats.SubTo(make([]float64, len(f.observed)), f.observed, f.fitted)
}

// weightedResiduals returns the residuals times √w, which is in units of σ. A row of weight 0 has NaN.
func (f *fitResult) weightedResiduals() []float64 {
	residuals := f.residuals()
	for i, w := range f.weights {
		residuals[i] *= math.Sqrt(w)
		if w == 0 {
			residuals[i] = math.NaN()
		}
	}
	return residuals
}

// band returns the confidence interval of the predicted side in each row of the scope, where its values are
// fitted. It is NaN where the fit gives none. A parameter at a bound counts as held there.
func (f *fitResult) band(scope expression.Scope, fitted []float64) (low, high []float64) {
	low, high = slices.Repeat([]float64{math.NaN()}, scope.Rows), slices.Repeat([]float64{math.NaN()}, scope.Rows)
	tape, err := f.predicted.Bind(scope)
	if err != nil || f.Covariance == nil || f.implicit() || slices.Contains(f.States, solvers.Undetermined) {
		return low, high
	}
	var varying []int
	for j, state := range f.States {
		if state == solvers.Determined {
			varying = append(varying, j)
		}
	}
	jacobian := mat.NewDense(scope.Rows, len(f.names), nil)
	tape.Jacobian(jacobian, f.X)
	errors := inference.FittedErrors(jacobian, f.Covariance, varying)
	return floats.AddScaledTo(low, fitted, -f.critical, errors), floats.AddScaledTo(high, fitted, f.critical, errors)
}

// unscale takes the factor s² = rss/dof out of the uncertainty of r, which leaves the covariance (JᵀWJ)⁻¹ for
// σ that are absolute.
//
// An exact fit has no s to divide by. Its uncertainty comes from the same problem with one more residual, a
// constant 1, which changes neither the solution nor JᵀWJ.
func unscale(ctx context.Context, r *solvers.LeastSquaresResult, p solvers.LeastSquaresProblem, o solvers.Options) error {
	scaled := *r
	if r.Status == solvers.Converged && (r.RSS == 0 || r.DegreesOfFreedom == 0) {
		var err error
		scaled, err = solvers.LeastSquares(ctx, withUnitResidual(p), r.X, o)
		if err != nil {
			return err
		}
	}
	variance := scaled.RSS / float64(scaled.DegreesOfFreedom)
	r.StdErr, r.Covariance = scaled.StdErr, scaled.Covariance
	if !(variance > 0) || notFinite(variance) { // the run was cut short, and has no uncertainty
		return nil
	}
	floats.Scale(1/math.Sqrt(variance), r.StdErr)
	if r.Covariance != nil {
		r.Covariance.ScaleSym(1/variance, r.Covariance)
	}
	return nil
}

// withUnitResidual appends a residual that is always 1 to a weighted problem.
func withUnitResidual(p solvers.LeastSquaresProblem) solvers.LeastSquaresProblem {
	longer := p
	longer.Size, longer.Weights = p.Size+1, append(slices.Clone(p.Weights), 1)
	longer.Func = func(r, x []float64) {
		p.Func(r[:p.Size], x)
		r[p.Size] = 1
	}
	longer.Jacobian = func(j *mat.Dense, x []float64) {
		p.Jacobian(j.Slice(0, p.Size, 0, len(x)).(*mat.Dense), x)
		clear(j.RawRowView(p.Size))
	}
	return longer
}
