package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/inference"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// Result is a fit and its uncertainty. It keeps nothing of the caller's, and many goroutines may share it. It prints as a
// table, and marshals to JSON as a [solvers.Result] does. One that is read back can still predict.
type Result struct {
	// Status says why the run ended, and Reason by which test. Only [solvers.Converged] claims a best fit, and a local
	// one at that. Otherwise the parameters are the best that were found, or NaN if a search ended before it tried any.
	Status solvers.Status
	Reason solvers.Reason
	// Method and Counts are those of the run that is reported, or of the whole search.
	Method solvers.Method
	solvers.Counts

	// Model is the equation, as it was given. Response is its measured side: the left, unless only that has parameters.
	// Predictors lists the columns of the other side.
	Model, Response string
	Predictors      []string

	// Names lists the parameters in order of first use.
	Names []string
	// Params has each one's value and uncertainty.
	Params map[string]Estimate
	// States says what settles each value. StdErr is +Inf for a parameter that is undetermined, NaN for one at a bound,
	// and 0 for one that is fixed.
	States map[string]solvers.ParameterState
	// Covariance and Correlation are in the order of Names. A correlation is NaN unless both parameters are determined.
	// Both are nil if the run was cut short, or if there are fewer rows than free parameters.
	Covariance, Correlation *mat.SymDense
	// AbsoluteSigma is that of the options. The intervals then take the normal quantile, and not Student's.
	AbsoluteSigma bool

	// RSS is the weighted sum of the squared residuals, whatever the loss. With Sigma it is χ².
	RSS float64
	// ResidualSD is √(RSS/DegreesOfFreedom), or NaN if there are none.
	ResidualSD float64
	// RSquared is 1 − RSS/Σw(y − ȳ)², where y is the Response and ȳ its weighted mean. It is negative for a fit that is
	// worse than the mean, and NaN if y is constant or has parameters.
	RSquared float64
	// Rank is the number of independent parameters that are neither fixed nor at a bound, and DegreesOfFreedom that of
	// the rows with weight, less Rank. Both are 0 if the run was cut short.
	Rank, DegreesOfFreedom int

	// These have an entry for each row: the Response, the other side, and the first less the second.
	Observed, Fitted, Residuals []float64
	// Weights has those of the squared residuals, or is nil if there are none and no row was skipped.
	Weights []float64

	// Multistart is nil unless this fit came from a search. Its points are in the order of Names.
	Multistart *solvers.MultistartResult
	// Rival is nil, or a different fit from the search that the data cannot tell from this one.
	Rival *Rival
	// Notes say what a reader of the numbers alone might miss, such as a parameter that the data do not determine.
	Notes []string
}

// Estimate is the value of a parameter or a prediction, its standard error, and its 95% confidence interval. The last
// three are NaN where the fit cannot give them, as with no degree of freedom.
type Estimate struct{ Value, StdErr, Low, High float64 }

func newEstimate(value, stdErr, critical float64) Estimate {
	return Estimate{value, stdErr, value - critical*stdErr, value + critical*stdErr}
}

// Rival is a local minimum whose loss exceeds that of the best by less than the rise at the end of a 95% interval.
type Rival struct {
	// Params may serve as Options.Start, to see the whole of that fit.
	Params map[string]float64
	// RSS is as in a Result.
	RSS float64
}

// critical returns the half-width of an interval, in standard errors.
func (r *Result) critical() float64 {
	if r.AbsoluteSigma {
		return inference.Critical(inference.KnownVariance)
	}
	return inference.Critical(r.DegreesOfFreedom)
}

// describe gives a fit its names and its statistics.
func (c *curve) describe(found solvers.LeastSquaresResult) Result {
	if found.Status == solvers.Canceled || found.Status == solvers.EvaluationLimit { // it may have seen only a sample, or no row
		found.RSS = c.rss(found.X)
	}
	measured, predicted := c.sides(c.Names)
	r := Result{
		Status: found.Status, Reason: found.Reason, Method: found.Method, Counts: found.Counts,
		Model: c.text, Response: measured.String(), Predictors: c.columnsOf(predicted),
		Names: c.Names, Params: map[string]Estimate{}, States: map[string]solvers.ParameterState{},
		Covariance: found.Covariance, Correlation: correlations(found.Covariance), AbsoluteSigma: c.opts.AbsoluteSigma,
		RSS: found.RSS, ResidualSD: math.NaN(), RSquared: math.NaN(), Rank: found.Rank, DegreesOfFreedom: found.DegreesOfFreedom,
		Observed: evaluate(measured, c.scope, found.X), Fitted: evaluate(predicted, c.scope, found.X), Weights: c.weights,
		Multistart: found.Multistart,
	}
	r.Residuals = floats.SubTo(make([]float64, c.scope.Rows), r.Observed, r.Fitted)
	critical := r.critical()
	for j, name := range c.Names {
		r.Params[name], r.States[name] = newEstimate(found.X[j], found.StdErr[j], critical), found.States[j]
	}
	if r.DegreesOfFreedom > 0 {
		r.ResidualSD = math.Sqrt(r.RSS / float64(r.DegreesOfFreedom))
	}
	if !usesAny(measured, c.Names) {
		r.RSquared = inference.RSquared(r.Observed, c.weights, r.RSS)
	}
	r.Notes = slices.Concat(c.Notes, r.uncertaintyNotes(), c.lossScaleNote(&r), c.overflowNote(found, r.Predictors))
	if x := c.rival(found, critical); x != nil {
		r.Rival = &Rival{named.ByName(c.Names, x), c.rss(x)}
		r.Notes = append(r.Notes, fmt.Sprintf("a different fit is nearly as good, with rss %.6g; to see it, start from %s", r.Rival.RSS, named.Spell(c.Names, x)))
	}
	return r
}

func correlations(covariance *mat.SymDense) *mat.SymDense {
	if covariance == nil {
		return nil
	}
	n := covariance.SymmetricDim()
	correlation := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			correlation.SetSym(i, j, inference.Correlation(covariance, i, j))
		}
	}
	return correlation
}

// inState lists the parameters that have a state.
func (r *Result) inState(state solvers.ParameterState) []string {
	return slices.DeleteFunc(slices.Clone(r.Names), func(name string) bool { return r.States[name] != state })
}

// rival returns the point of the Rival. There is none if the best fit is not one point itself.
func (c *curve) rival(best solvers.LeastSquaresResult, critical float64) []float64 {
	if best.Multistart == nil || len(best.Multistart.Others) == 0 || best.Status != solvers.Converged || slices.Contains(best.States, solvers.Undetermined) {
		return nil
	}
	variance := 2 * best.F / float64(best.DegreesOfFreedom)
	if c.opts.AbsoluteSigma {
		variance = 1
	}
	if next := best.Multistart.Others[0]; 2*(next.F-best.F) <= critical*critical*variance {
		return next.X
	}
	return nil
}
