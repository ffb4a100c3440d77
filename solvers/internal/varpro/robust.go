package varpro

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/solvers/internal/lsq"
)

// fitLoss fits the linear parameters, and leaves the residuals in r. A robust loss takes rounds of reweighted least
// squares, each of which lowers it.
func (v *Reduced) fitLoss() {
	const maxRounds, settled = 20, 1e-9
	v.fit.emphasis = nil
	v.fit.solve(v.r)
	if v.given.Loss == lsq.Squared {
		return
	}
	v.fit.emphasis = make([]float64, len(v.r))
	before := math.Inf(1)
	for range maxRounds {
		sum := 0.0
		for i, r := range v.r {
			loss, weight := v.robust(r)
			sum, v.fit.emphasis[i] = sum+loss, math.Sqrt(weight)
		}
		v.fit.solve(v.r)
		if !(sum < (1-settled)*before) {
			return
		}
		before = sum
	}
}

// loss is that of the last residuals.
func (v *Reduced) loss() (sum float64) {
	if v.given.Loss == lsq.Squared {
		return v.calls.Dot(v.r, v.r) / 2
	}
	for _, r := range v.r {
		loss, _ := v.robust(r)
		sum += loss
	}
	return sum
}

// robust returns ρ(r) and ρ′(r)/r.
func (v *Reduced) robust(r float64) (loss, weight float64) {
	scale := cmp.Or(v.given.LossScale, 1)
	weight, _ = v.given.Loss.Slopes(r, scale)
	return v.given.Loss.Value(r, scale), weight
}
