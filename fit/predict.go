package fit

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/inference"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// Predict returns the fitted Response in each row of the columns, which must include the Predictors, and its 95%
// confidence band. For a model such as log(y) = a + b*x, that is log(y). A row in which the model has no value gets NaN.
//
// StdErr is √(gᵀCg), for the curve's gradient g in the parameters and their covariance C. A parameter at a bound counts
// as held there. That is the error of the curve. A new measurement scatters around the curve too: in an unweighted fit,
// its standard error is math.Hypot(StdErr, r.ResidualSD).
//
// The band is NaN if a parameter is undetermined, if both sides of the model have parameters, or if the parameters are
// so strongly correlated that gᵀCg cancels to rounding. Centring a predictor, as in x - 2000, mends the last.
//
// An error matches [solvers.ErrInvalid].
func (r Result) Predict(columns map[string][]float64) ([]Estimate, error) {
	estimates, err := r.predict(columns)
	if err != nil {
		return nil, named.Public("fit", err)
	}
	return estimates, nil
}

func (r *Result) predict(columns map[string][]float64) ([]Estimate, error) {
	if len(r.Names) == 0 {
		return nil, errors.New("the Result holds no fit to predict from")
	}
	e, err := parseEquation(r.Model)
	if err != nil {
		return nil, err
	}
	scope, err := r.scopeOf(columns)
	if err != nil {
		return nil, err
	}
	measured, predicted := e.sides(r.Names)
	tape, err := predicted.Bind(scope)
	if err != nil || scope.Rows == 0 {
		return nil, err
	}
	x, values := make([]float64, len(r.Names)), make([]float64, scope.Rows)
	for j, name := range r.Names {
		x[j] = r.Params[name].Value
	}
	tape.Values(values, x)
	stdErrs := slices.Repeat([]float64{math.NaN()}, scope.Rows)
	if !usesAny(measured, r.Names) && r.hasCovariance() {
		stdErrs = r.fittedErrors(tape, x, scope.Rows)
	}
	estimates, critical := make([]Estimate, scope.Rows), r.critical()
	for i, value := range values {
		if math.IsNaN(value) {
			stdErrs[i] = math.NaN()
		}
		estimates[i] = newEstimate(value, stdErrs[i], critical)
	}
	return estimates, nil
}

// scopeOf takes the Predictors from the columns. A model that has none gets a row for each of the longest column.
func (r *Result) scopeOf(columns map[string][]float64) (expression.Scope, error) {
	for _, name := range r.Predictors {
		if _, ok := columns[name]; !ok {
			return expression.Scope{}, fmt.Errorf("the column %s is missing; a prediction needs %s, and was given %s",
				expression.Quote(name), named.List(r.Predictors), named.List(slices.Sorted(maps.Keys(columns))))
		}
	}
	scope, err := newScope(r.Names, columns, r.Predictors)
	if len(r.Predictors) == 0 {
		for _, column := range columns {
			scope.Rows = max(scope.Rows, len(column))
		}
	}
	scope.Known = "it is in neither Names nor Predictors"
	return scope, err
}

// hasCovariance reports whether it covers every parameter that may vary. The square of a standard error below 1e-154
// is lost to underflow.
func (r *Result) hasCovariance() bool {
	const leastNormal = 0x1p-1022
	if r.Covariance == nil || r.Covariance.SymmetricDim() != len(r.Names) {
		return false
	}
	for j, name := range r.Names {
		if r.States[name] == solvers.Undetermined || r.Params[name].StdErr > 0 && r.Covariance.At(j, j) < leastNormal {
			return false
		}
	}
	return true
}

func (r *Result) fittedErrors(predicted *expression.Tape, x []float64, rows int) []float64 {
	var varying []int
	for j, name := range r.Names {
		if r.States[name] == solvers.Determined {
			varying = append(varying, j)
		}
	}
	jacobian := mat.NewDense(rows, len(x), nil)
	predicted.Jacobian(jacobian, x)
	return inference.FittedErrors(jacobian, r.Covariance, varying)
}
