package verify

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Unchanging is the verdict on a point around which f varies too little to show anything.
var Unchanging = Because(Unresolved, "f does not change near the point")

// Resolves reports whether f changes enough over an extent, beside its noise, for its values to place a minimiser.
func Resolves(change, noise float64) bool { return change > resolution*noise }

// checkResolution refuses a point around which f varies too little to show a minimum. Curvature that does not
// come from f will do in its place, as under a large constant, and so will the slope against a constraint.
func (t *Tester) checkResolution() Verdict {
	it, smooth := t.it, t.shape.smooth
	t.scatter()
	resolved := smooth.second() > t.margin*max(resolution*smooth.distance*smooth.distance, clearOfNoise)
	curved := it.HasGrad() && t.newton.Newton && vec.MaxAbs(t.diagonal) > faint
	if resolved || curved || t.shape.pinned || t.claim.byNorm && it.GradNorm > 0 {
		return undecided
	}
	rise := 0.0
	if !t.shape.kinked && it.Noise(it.F) <= clearOfNoise*objective.Rounding(it.F) { // or else it may be the slope of a pole
		rise = it.Across
	}
	for i, g := range it.G {
		if it.Active(i) && !it.Bounds.Fixed(i) {
			rise = max(rise, math.Abs(g)*it.Extent(i))
		}
	}
	for _, distance := range [...]float64{1, -1, 1e-2, -1e-2} {
		if Resolves(rise, t.margin) {
			return undecided
		}
		if change := t.change(distance); vec.Finite(change) {
			rise = max(rise, change)
		}
	}
	switch {
	case Resolves(rise, t.margin) || t.foundLower():
		return undecided
	case t.margin > 1e3*it.NoiseLevel()+faint:
		return Measured(Stalled, "f is too noisy to show a minimum; its rise over its noise", rise/t.margin, resolution)
	}
	return Unchanging
}
