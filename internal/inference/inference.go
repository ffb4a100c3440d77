// Package inference turns the covariance of a least-squares fit into what people report: confidence intervals,
// correlations, a confidence band and R². All of it rests on the linear model at the fit.
package inference

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Level is the confidence of every interval.
const Level = 0.95

// KnownVariance is the number of degrees of freedom of a variance that is given, not estimated.
const KnownVariance = -1

// Critical returns the half-width of an interval in standard errors: the quantile of Student's t for so many
// degrees of freedom, or of the normal distribution for KnownVariance. It is NaN for none.
func Critical(freedom int) float64 {
	const p = (1 + Level) / 2
	switch freedom {
	case 0:
		return math.NaN()
	case KnownVariance:
		return distuv.UnitNormal.Quantile(p)
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(p)
}

// Correlation returns that of parameters i and j. It is NaN unless both have a positive, finite variance.
func Correlation(covariance mat.Symmetric, i, j int) float64 {
	a, b := math.Sqrt(covariance.At(i, i)), math.Sqrt(covariance.At(j, j))
	if !(a > 0 && b > 0) || math.IsInf(max(a, b), 1) {
		return math.NaN()
	}
	if i == j {
		return 1
	}
	return min(max(covariance.At(i, j)/a/b, -1), 1)
}

// FittedErrors returns the standard error of each fitted value by the delta method: √(gᵀCg) for its row g of
// the Jacobian, where C is the covariance. Only the listed parameters vary.
//
// With strongly correlated parameters the terms of gᵀCg cancel. Their rounding error is about ε(Σ|gⱼ|σⱼ)², and
// a variance that does not stand clear of it gives NaN.
func FittedErrors(jacobian *mat.Dense, covariance mat.Symmetric, varying []int) []float64 {
	const roundingShare = 16 * 0x1p-52
	errors := make([]float64, jacobian.RawMatrix().Rows)
	for i := range errors {
		g := jacobian.RawRowView(i)
		var variance, uncancelled float64
		for _, j := range varying {
			uncancelled += math.Abs(g[j]) * math.Sqrt(covariance.At(j, j))
			for _, k := range varying {
				variance += g[j] * covariance.At(j, k) * g[k]
			}
		}
		errors[i] = math.NaN()
		if variance >= roundingShare*uncancelled*uncancelled {
			errors[i] = math.Sqrt(variance)
		}
	}
	return errors
}

// RSquared returns 1 − rss/Σw(y − ȳ)², with the weighted mean ȳ. The weights are all 1 if they are nil, and a
// y of weight 0 is left out. It is negative for a fit that is worse than the mean, and NaN if y is constant.
func RSquared(y, weights []float64, rss float64) float64 {
	var total, mean, squares float64
	for i, v := range y { // Welford's recurrence, which a large mean does not spoil
		w := 1.0
		if weights != nil {
			w = weights[i]
		}
		if w == 0 {
			continue
		}
		total += w
		deviation := v - mean
		mean += deviation * (w / total)
		squares += w * deviation * (v - mean)
	}
	if !(squares > 0) {
		return math.NaN()
	}
	return 1 - rss/squares
}
