package solvers

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
)

// coarseVerdict is a point that passed the convergence test on the scale of the start, before the run went on
// with a finer one.
type coarseVerdict struct {
	x, within []float64
	reason    Reason
}

func newCoarseVerdict(it *iterate.Iterate, reason Reason) *coarseVerdict {
	v := &coarseVerdict{slices.Clone(it.X), it.Vector(), reason}
	for i := range it.X {
		v.within[i] = max(it.Tolerance.Step, defaultStepTolerance) * it.Extent(i)
	}
	return v
}

// reconsider lets the verdict, if there is one, stand for a run that found only rounding on the finer scale, as
// (x + 0.1 + 0.2 − 0.3)² has near 0.
func (v *coarseVerdict) reconsider(it *iterate.Iterate, end ending) ending {
	if v == nil || end.status != Stalled && end.status != Flat {
		return end
	}
	for i, x := range v.x {
		if math.Abs(it.X[i]-x) > v.within[i] {
			return end
		}
	}
	return converged(it, v.reason)
}
