package solvers

import "math"

// searchJudge decides what a search that has come to rest has found.
//
// Steps that fail prove nothing: they also fail on a ridge, at a saddle and on a plateau. Where f is
// smooth, the point therefore goes to the audit that every method shares, with differenced derivatives.
type searchJudge struct {
	*run
	slope, projected, point, corner []float64
}

func newSearchJudge(r *run) *searchJudge {
	return &searchJudge{r, r.vector(), r.vector(), r.vector(), r.vector()}
}

// improves ends the run, or else moves to a better point and reports so.
func (j *searchJudge) improves() bool {
	copy(j.point, j.x)
	switch {
	case j.f < -0x1p960:
		j.stop(Unbounded, Reason{Test: "f falls to the end of the range of float64"})
	case j.onKink():
		j.stop(Stalled, Reason{Test: "no step lowers f, which has a kink or noise at x: a ridge may still lead down"})
	case j.onShelf():
		j.stop(Flat, Reason{Test: "f has levelled out ahead of x"})
	case !j.gradient(j.slope, j.x, j.f):
		j.stop(Stalled, Reason{Test: "no step lowers f, which is not finite around x"})
	default:
		j.g, j.pg = j.slope, j.slope
		if j.constrained() {
			j.pg = j.projected
		}
		j.projectGradient()
		j.stall()
	}
	if j.stopped() {
		return false
	}
	j.g, j.pg, j.gradNorm = nil, nil, math.NaN()
	return j.jumped()
}

// onKink reports whether second differences of f shrink too slowly with their step. An eighth of the step
// leaves 1/64 of them where f is smooth, 1/8 at a kink, and all of them under noise.
func (j *searchJudge) onKink() bool {
	// The shorter step must still cross a kink that the search has located only to its tolerance.
	long := min(max(1e-5, 200*j.opts.StepTolerance), 0.05)
	rough := func(wide, narrow float64, terms int) bool {
		return finite(wide) && finite(narrow) && math.Abs(narrow) > max(math.Abs(wide)/24, 10*float64(terms)*rounding(j.f))
	}
	for i := range j.x {
		h := long * j.extent(i)
		if lower, upper := j.box.limits(i); j.x[i]-h >= lower && j.x[i]+h <= upper &&
			rough(j.rise(i, h)+j.rise(i, -h), j.rise(i, h/8)+j.rise(i, -h/8), 2) {
			return true
		}
	}
	wide, _ := j.coupling(long)
	narrow, harmless := j.coupling(long / 8)
	return rough(wide, narrow, j.n) && math.Abs(narrow) > harmless
}

// onShelf reports whether f rises behind x and stays level ahead of it, as it does where a
// search has run out along an asymptote.
func (j *searchJudge) onShelf() bool {
	level := rounding(j.f) + 0x1p-1022
	for i, x := range j.x {
		h := j.extent(i) / 2
		if lower, upper := j.box.limits(i); x-h < lower || x+h > upper {
			continue
		}
		if x < j.start[i] {
			h = -h
		}
		// The short step tells a shelf from the far wall of a well.
		if math.Abs(j.rise(i, h)) <= level && math.Abs(j.rise(i, h/7)) <= level &&
			max(j.rise(i, -h), j.rise(i, j.start[i]-x)) > 100*level {
			return true
		}
	}
	return false
}

// rise returns the change in f when variable i changes by h, or as far as its bounds allow.
func (j *searchJudge) rise(i int, h float64) float64 {
	lower, upper := j.box.limits(i)
	j.point[i] = min(max(j.x[i]+h, lower), upper)
	f := j.value(j.point)
	j.point[i] = j.x[i]
	return f - j.f
}

// coupling returns the change in f when all variables move at once, less the changes when each moves
// alone. It shows a kink that no single variable crosses, as in a corner of the bounds. An excess is
// harmless if it is too small to undo any of the rises, as the rounding of a separable function is.
func (j *searchJudge) coupling(distance float64) (excess, harmless float64) {
	least := math.Inf(1)
	scatter(j.corner)
	for i, x := range j.x {
		lower, upper := j.box.limits(i)
		h := min(distance*j.extent(i), distance*10*(upper-lower)) * math.Abs(j.corner[i])
		if x+h > upper {
			h = -h
		}
		rise := j.rise(i, h)
		if rise > 0 {
			least = min(least, rise)
		}
		excess, j.corner[i] = excess-rise, x+h
	}
	j.box.project(j.corner)
	return excess + (j.value(j.corner) - j.f), max(least/10, sqrtEpsilon*math.Abs(excess))
}
