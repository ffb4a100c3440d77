package solvers

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/linear"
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
	// Rank is that of the Jacobian in the parameters that are neither fixed nor at a bound.
	Rank int
	// DegreesOfFreedom is the number of residuals of positive weight, less Rank.
	DegreesOfFreedom int
	// States says, for each parameter, what settles its value.
	States []ParameterState
	// StdErr holds the standard errors: +Inf for a parameter that is Undetermined, NaN for one AtBound, and
	// 0 for one that is Fixed. Without degrees of freedom, those of the rest are NaN.
	StdErr []float64
	// Covariance is s²(JᵀWJ)⁻¹, where s² is RSS/DegreesOfFreedom, or Huber's counterpart for a robust loss.
	// Its diagonal is the square of StdErr, and the rest of the row of a parameter that is Undetermined or
	// AtBound is NaN. It is nil if there are fewer residuals than parameters that are not fixed.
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

// String returns "determined", "undetermined", "at-bound" or "fixed".
func (s ParameterState) String() string {
	if s < Determined || s > Fixed {
		return fmt.Sprintf("ParameterState(%d)", int(s))
	}
	return [...]string{"determined", "undetermined", "at-bound", "fixed"}[s]
}

// report describes the run, which has stopped.
func (f *fitter) report() LeastSquaresResult {
	status, reason := f.status, f.reason
	res := LeastSquaresResult{RSS: math.NaN(), StdErr: slices.Repeat([]float64{math.NaN()}, f.n), States: make([]ParameterState, f.n)}
	x := f.result().X
	for j, v := range x {
		if lower, upper := f.box.limits(j); lower == upper {
			res.States[j] = Fixed
		} else if v == lower || v == upper {
			res.States[j] = AtBound
		}
	}
	if status != Canceled && status != EvaluationLimit {
		f.status = 0
	}
	if w := f.residualsAt(x); w != nil {
		res.RSS = f.unscaled(f.dot(w.r, w.r))
		if f.status == 0 && f.plainModel(x, w.r) {
			f.estimateSpread(&res, w.r)
		}
	}
	// What ends the run now costs it only its uncertainty.
	if status != Canceled {
		f.err = nil
	}
	f.status, f.reason = status, reason
	res.Result = f.result()
	res.F, res.GradientNorm = f.unscaled(res.F), f.unscaled(res.GradientNorm)
	for _, v := range [...][]float64{res.Gradient, res.Multipliers} {
		for j := range v {
			v[j] = f.unscaled(v[j])
		}
	}
	return res
}

// plainModel makes the linear model that of x with the problem's own weights, whatever the loss.
func (f *fitter) plainModel(x, r []float64) bool {
	if f.rough {
		f.careful, f.linearAt[0] = true, math.NaN()
	}
	if !f.linearize(x) {
		return false
	}
	if f.given.Loss != SquaredLoss {
		f.counts.Factorizations++
		if !f.linear.Factor(linear.Rows{J: f.rows.J, Weight: f.jacobianWeights(), RHS: r, Skip: f.rows.Skip}) {
			return false
		}
	}
	copy(f.linear.Scale, f.linear.Norm)
	return true
}

func (f *fitter) estimateSpread(res *LeastSquaresResult, r []float64) {
	for j, state := range res.States {
		f.held[j] = state != Determined
	}
	spread, used := f.linear.Spread(f.held), len(r)
	for _, root := range f.root {
		if root == 0 {
			used--
		}
	}
	res.Rank, res.DegreesOfFreedom = spread.Rank, used-spread.Rank
	root, deviation := spread.Root, f.deviation(r, used, spread.Rank)
	for j := range res.States {
		if spread.Undetermined[j] {
			res.States[j] = Undetermined
		}
		res.StdErr[j] = [...]float64{Undetermined: math.Inf(1), AtBound: math.NaN(), Fixed: 0}[res.States[j]]
		if res.States[j] == Determined {
			res.StdErr[j] = deviation * f.blas.Dnrm2(root.Rows, root.Data[j:], root.RS)
		}
	}
	if len(r) < f.n-len(f.rows.Skip) {
		return
	}
	for i := range root.Data {
		root.Data[i] *= deviation
	}
	res.Covariance = mat.NewSymDense(f.n, nil)
	if c := res.Covariance.RawSymmetric(); root.Rows > 0 {
		f.blas.Dsyrk(blas.Upper, blas.Trans, f.n, root.Rows, 1, root.Data, root.RS, 0, c.Data, c.Stride)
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

// deviation returns the s of the covariance, from the residuals r, of which so many have weight. For a robust
// loss it is K·√(Σρ′²/(m − rank)) / mean ρ″, with K = 1 + (rank/m)·var ρ″/(mean ρ″)², from Huber, "Robust
// regression: asymptotics, conjectures and Monte Carlo" (1973).
func (f *fitter) deviation(r []float64, used, rank int) float64 {
	if used <= rank {
		return math.NaN()
	}
	m, s := float64(used), f.pull/math.Sqrt(float64(used-rank))
	if f.given.Loss == SquaredLoss {
		return s
	}
	var mean, square float64
	for i, v := range r {
		if f.root == nil || f.root[i] > 0 {
			_, second := f.given.Loss.slopes(v, f.lossScale)
			mean, square = mean+second/m, square+second*second/m
		}
	}
	if !(mean > 0) {
		return math.NaN()
	}
	return (1 + float64(rank)/m*(square/mean/mean-1)) * s / mean
}
