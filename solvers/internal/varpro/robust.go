package varpro

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/solvers/internal/lsq"
)

// fitLoss fits the linear parameters, leaves the residuals in r, and reports whether it could. A robust loss takes
// rounds of reweighted least squares, each of which lowers it.
func (v *Reduced) fitLoss() bool {
	const maxRounds, settled = 20, 1e-9
	finite := v.fitSquares(nil)
	if v.given.Loss == lsq.Squared {
		return finite
	}
	before := math.Inf(1)
	for round := 0; finite && round < maxRounds; round++ {
		sum := 0.0
		for i, r := range v.r {
			loss, weight := v.robust(r)
			sum, v.emphasis[i] = sum+loss, math.Sqrt(weight)
		}
		finite = v.fitSquares(v.emphasis)
		if !(sum < (1-settled)*before) {
			break
		}
		before = sum
	}
	return finite
}

func (v *Reduced) fitSquares(emphasis []float64) bool {
	if !v.fit.factor(v.offset, emphasis) {
		return false
	}
	v.fit.Minimize(v.fit.move, v.lower, v.upper, v.fit.held)
	copy(v.r, v.offset)
	v.fit.addMoves(v.r)
	return true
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
