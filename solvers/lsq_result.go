package solvers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/enum"
	"github.com/ballast/ballast/solvers/internal/lsq"
)

// LeastSquaresResult is a fit and its uncertainty. In Result, F is the sum of the losses, which is RSS/2 for
// SquaredLoss, and GradEvaluations counts the calls of Jacobian.
//
// The uncertainty is that of the linear model at X, and is sound only if the run converged. A run that was
// canceled or ran out of evaluations has none: Rank is 0, StdErr is NaN, and Covariance is nil.
type LeastSquaresResult struct {
	Result
	// RSS is Σ wᵢrᵢ² at X, whatever the loss.
	RSS float64
	// Rank is that of the Jacobian in the parameters that are neither fixed nor at a bound. It does not depend on
	// their units: columns count as dependent when their own errors, from rounding or from differences, could make
	// them so.
	Rank int
	// DegreesOfFreedom is the number of residuals of positive weight, less Rank.
	DegreesOfFreedom int
	// States says, for each parameter, what settles its value.
	States []ParameterState
	// StdErr holds the standard errors: +Inf for a parameter that is Undetermined, NaN for one AtBound, and 0 for one
	// that is Fixed. Without degrees of freedom, those of the rest are NaN, but for AbsoluteSigma. They are also NaN
	// if the mean second derivative of a robust loss is not positive: LossScale is then far too small.
	StdErr []float64
	// Covariance is s²(JᵀWJ)⁻¹, where s² is RSS/DegreesOfFreedom, Huber's counterpart for a robust loss, or 1
	// for AbsoluteSigma. Its diagonal is the square of StdErr, and the rest of the row of a parameter that is
	// Undetermined or AtBound is NaN. It is nil if there are fewer residuals than parameters that are not fixed.
	Covariance *mat.SymDense
}

// ParameterState says what settles the value of a parameter.
type ParameterState int

const (
	// Determined means that the data settle it.
	Determined ParameterState = iota
	// Undetermined means that nothing does: it can change, alone or with others, and leave the residuals as
	// they are, to first order.
	Undetermined
	// AtBound means that it lies on a bound. The others' uncertainty is that with this one held there.
	AtBound
	// Fixed means that its bounds are equal.
	Fixed
)

var stateNames = [...]string{"determined", "undetermined", "at-bound", "fixed"}

// String returns "determined", "undetermined", "at-bound" or "fixed".
func (s ParameterState) String() string { return enum.Name("ParameterState", s, stateNames[:]) }

// describeFit adds to a result what the residuals say about its uncertainty.
func describeFit(result Result, r *lsq.Residuals, size int) LeastSquaresResult {
	n := len(result.X)
	res := LeastSquaresResult{Result: result, RSS: r.RSS(result.X), StdErr: slices.Repeat([]float64{math.NaN()}, n), States: make([]ParameterState, n)}
	active, free := make([]bool, n), n
	for j, x := range res.X {
		if lower, upper := r.Bounds.Limits(j); lower == upper {
			res.States[j] = Fixed
			free--
		} else if x == lower || x == upper {
			res.States[j] = AtBound
		}
		active[j] = res.States[j] != Determined
	}
	if spread, ok := r.Spread(res.X, active); ok {
		res.setErrors(spread, r.BLAS)
		if size >= free {
			res.setCovariance(spread, r.BLAS)
		}
	}
	return res
}

func (res *LeastSquaresResult) setErrors(spread lsq.Spread, kernel blas.Float64) {
	res.Rank, res.DegreesOfFreedom = spread.Rank, spread.Used-spread.Rank
	for j := range res.States {
		if spread.Undetermined[j] {
			res.States[j] = Undetermined
		}
		res.StdErr[j] = [...]float64{Undetermined: math.Inf(1), AtBound: math.NaN(), Fixed: 0}[res.States[j]]
		if root := spread.Root; res.States[j] == Determined {
			res.StdErr[j] = spread.Deviation * kernel.Dnrm2(root.Rows, root.Data[j:], root.RS)
		}
	}
}

func (res *LeastSquaresResult) setCovariance(spread lsq.Spread, kernel blas.Float64) {
	n, root := len(res.X), spread.Root
	for i := range root.Data {
		root.Data[i] *= spread.Deviation
	}
	res.Covariance = mat.NewSymDense(n, nil)
	if c := res.Covariance.RawSymmetric(); root.Rows > 0 {
		kernel.Dsyrk(blas.Upper, blas.Trans, n, root.Rows, 1, root.Data, root.RS, 0, c.Data, c.Stride)
	}
	res.markUnknown()
}

// markUnknown fills the rows of the covariance of the parameters that the data do not settle.
func (res *LeastSquaresResult) markUnknown() {
	for j, state := range res.States {
		if state == Determined {
			continue
		}
		for k, other := range res.States {
			value := math.NaN()
			if state == Fixed || other == Fixed {
				value = 0
			}
			res.Covariance.SetSym(j, k, value)
		}
		res.Covariance.SetSym(j, j, res.StdErr[j])
	}
}
