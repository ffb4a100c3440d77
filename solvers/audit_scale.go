package solvers

import (
	"math"
	"slices"
)

// A variable near 0 has no size of its own, and is judged by the size that it once had. That is wrong for
// a minimiser at 1e-90 from a start of 1, and f shows it: it still falls by more than the tolerance of the
// other variables explains.

// small reports whether variable i is judged by its typical magnitude rather than its own.
func (r *run) small(i int) bool { return r.size(i, r.x[i]) > math.Abs(r.x[i]) }

// explained returns the fall in f that is left when the variables that are not small are within the
// tolerance. It overwrites the audit's direction.
func (r *run) explained() float64 {
	d := r.audit.d
	scatter(d)
	for i, x := range r.x {
		if d[i] *= r.opts.StepTolerance * x; r.small(i) {
			d[i] = 0
		}
	}
	r.restrict(d)
	if curvature := r.audit.model.curvature(d); curvature > 0 {
		return r.blur() + curvature
	}
	return r.blur()
}

// snap sets the small variables to 0 if that lowers f to any purpose, and reports whether it did. Steps
// would take an iteration or more for every 16 of the decades between.
func (r *run) snap() bool {
	a := &r.audit
	if !a.general || a.snappedAt == r.moves+1 {
		return false
	}
	a.snappedAt = r.moves + 1
	for i, x := range r.x {
		if a.d[i] = 0; r.small(i) {
			a.d[i] = -x
		}
	}
	if !r.place(a.x, a.d) {
		return false
	}
	f := r.value(a.x)
	if !(f < min(r.f-r.blur(), a.snappedF)) || r.f-f <= r.explained() || !r.gradient(a.g, a.x, f) {
		return false
	}
	a.snappedF = f
	r.jumpTo(f)
	return true
}

// ownScale returns the scale on which f changes with a small variable i, given its Newton step s; or 0 if
// its typical magnitude has served.
func (r *run) ownScale(i int, s float64) float64 {
	x, s := math.Abs(r.x[i]), math.Abs(s)
	spanned := x < 10*r.gradientStep()*r.typical(i) // by the differences, which then say nothing of it
	if !r.small(i) || r.pg[i] == 0 || s <= looseTolerance*x && !spanned {
		return 0
	}
	return max(x, s, min(math.Abs(r.f/r.pg[i]), defaultStepTolerance*r.size(i, x)))
}

// zoom gives the small variables their own scale, if on that scale f falls to any purpose, and reports
// whether it did. The run goes on, with the verdict that it had earned kept in reserve.
func (r *run) zoom(newton []float64, reason Reason) bool {
	a, promised := &r.audit, 0.0
	for i, s := range newton {
		promised = max(promised, math.Abs(r.pg[i])*r.ownScale(i, s))
	}
	if !a.general || promised <= r.blur() || !r.fallsOnOwnScale(newton, promised) {
		return false
	}
	if a.earned.x == nil {
		a.earned = verdict{slices.Clone(r.x), r.vector(), reason}
		for i := range r.x {
			a.earned.within[i] = max(r.opts.StepTolerance, defaultStepTolerance) * r.extent(i)
		}
	}
	for i, s := range newton {
		if scale := r.ownScale(i, s); math.Abs(r.pg[i])*scale > epsilon*promised {
			if r.peak[i] = scale; r.spans != nil {
				r.spans[i] = 0
			}
		}
	}
	if copy(a.x, r.x); !r.gradient(a.g, a.x, r.f) {
		return false
	}
	r.jumpTo(r.f)
	return true
}

// fallsOnOwnScale reports whether f bears out a promised fall, along Newton's step or down the slopes of
// the small variables.
func (r *run) fallsOnOwnScale(newton []float64, promised float64) bool {
	a, explained := &r.audit, r.explained()
	if promised <= explained {
		return false
	}
	copy(a.d, newton)
	for _, share := range [...]float64{0.5, 0.05, 0} {
		if r.place(a.x, a.d) && r.value(a.x) < r.f-explained {
			return true
		}
		for i, s := range newton {
			a.d[i] = -math.Copysign(share*r.ownScale(i, s), r.pg[i])
		}
	}
	return false
}

// verdict is a point that passed every test on the scale of the start.
type verdict struct {
	x, within []float64
	reason    Reason
}

// restoreVerdict is for a run that zoomed in and found only rounding, as (x + 0.1 + 0.2 − 0.3)² has near 0.
func (r *run) restoreVerdict() {
	v := &r.audit.earned
	if v.x == nil || r.status != Stalled && r.status != Flat {
		return
	}
	for i, x := range v.x {
		if math.Abs(r.x[i]-x) > v.within[i] {
			return
		}
	}
	r.status = 0
	r.converge(v.reason)
}
