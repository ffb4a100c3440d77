package solvers

import "math"

// pollDistance is the relative length of a poll's moves: far outside the tolerance, so that f must rise
// at a minimiser, and long enough for that to show.
const pollDistance = 1e-4

// faint is a change in f so near underflow that the derivatives may have lost it.
const faint = 0x1p-960

// scatter fills v with fixed values from 0.5 to 1 in magnitude, in no pattern that a problem would share.
func scatter(v []float64) { scatterAnew(v, 0) }

// scatterAnew is scatter with other values for each turn.
func scatterAnew(v []float64, turn int) {
	state := uint64(turn)*0x9e3779b97f4a7c15 + 1
	for i := range v {
		state = state*6364136223846793005 + 1442695040888963407
		u := float64(state>>11)*0x1p-53 - 0.5
		v[i] = u + math.Copysign(0.5, u)
	}
}

// poll looks at f itself around a point that the derivatives call a minimiser, and reports whether the
// claim stands. If not, it has moved x to a lower point or ended the run. It catches a wrong gradient, a
// point of inflection, a plateau, and a valley that falls too gently for the model to see.
//
// newton is the last Newton step, or nil. With sloped, a fall that the gradient explains is no objection.
func (r *run) poll(newton []float64, sloped bool) (stands bool) {
	r.audit.reserve(r)
	p := poller{run: r, sloped: sloped, distance: min(max(pollDistance, 100*r.opts.StepTolerance), 0.1)}
	if newton != nil {
		p.left = 2 * math.Abs(r.dot(r.pg, newton))
	}
	resolved := p.around()
	if !sloped {
		p.onwards(newton)
	}
	p.elsewhere()
	p.alongSoftest()
	p.alongFlatAxes()
	if !p.found && !resolved {
		r.stop(Flat, Reason{Test: "f does not change near x"})
	}
	return !p.found && !r.stopped()
}

// slopeOverCurvature returns the largest ratio of a derivative to the curvature that f shows along its
// variable, far enough out for a minimum of higher order to show any. It gives up at a ratio above the
// tolerance. A large problem is judged along one scattered direction. It may move x.
func (r *run) slopeOverCurvature(tolerance float64) (worst float64, moved bool) {
	p := poller{run: r, distance: 100 * pollDistance}
	ratio := func(slope float64) float64 { return slope / max(2*p.rise(1)/p.distance/p.distance, underflow) }
	if r.n > denseLimit {
		if slope := r.slope(r.x, r.g); p.aimScattered(0) {
			worst = ratio(slope)
		}
		return worst, p.found
	}
	for i := 0; i < r.n && worst <= tolerance && !p.found; i++ {
		slope := math.Abs(r.pg[i]) * r.extent(i)
		if r.spans != nil && r.spans[i] > 0 {
			slope -= 4 * epsilon * math.Abs(r.f) / r.spans[i] * r.extent(i) // the rounding of the difference
		}
		if slope > r.blur() && p.aimAlong(i) {
			worst = max(worst, ratio(slope))
		}
	}
	return worst, p.found
}

type poller struct {
	*run
	sloped   bool
	distance float64
	modelled float64 // the model's curvature along the scattered direction
	noise    float64 // in f, beyond its own rounding
	left     float64 // the fall in f that is left within the tolerance
	found    bool    // x has moved, or the run has ended
}

// aimScattered sets the audit's direction to one of no pattern, and reports whether any way is open.
func (p *poller) aimScattered(floor float64) bool {
	d := p.audit.d
	scatter(d)
	for i := range d {
		d[i] *= max(p.extent(i), floor)
	}
	p.restrict(d)
	if floor > 0 {
		p.scale(p.distance, d)
		return true
	}
	return p.normalize()
}

// around tries both ways along a scattered direction. It reports whether there is any sign of a minimum:
// a rise in f, or curvature in derivatives that do not come from f.
func (p *poller) around() (resolved bool) {
	slope := p.slope(p.x, p.g)
	if !p.aimScattered(0) {
		return true
	}
	p.modelled = p.curvatureOfAim()
	if root := math.Sqrt(p.modelled); root > 0 && finite(root) {
		p.noise = 2 * epsilon * root * (math.Sqrt(math.Abs(p.f)) + 8*epsilon*root) // in a sum of squares
		p.left += min(4*slope/root*slope/root, looseTolerance*slope)
	}
	if p.f < 0 && -p.f < 1e3*p.noise && maxAbs(p.x) > 1e12/divergence*p.farthest {
		p.found = true
		p.giveUp(Reason{Test: "x has grown until its rounding hides the changes in f"})
	}
	// The short moves are for a minimiser so near the edge of the domain that the others leave it both ways.
	for _, stretch := range [...]float64{1, 10, 1e-2, 1e-4} {
		if rise := p.rise(stretch); rise > max(p.blur(), faint) {
			p.checkSmooth(stretch, rise, slope)
			return true
		}
	}
	if p.aimScattered(1); maxAbs(p.peak) < 1 {
		p.rise(1) // a start of 1e-30 need not be the scale of x
	}
	return p.problem.Grad != nil && p.modelled > faint || p.sloped && p.gradNorm > 0
}

// elsewhere tries a new scattered direction after each jump, which may have left x least along the usual one.
func (p *poller) elsewhere() {
	d := p.audit.d
	if p.audit.jumps == 0 || p.found {
		return
	}
	scatterAnew(d, p.audit.jumps)
	for i := range d {
		d[i] *= p.extent(i)
	}
	if p.restrict(d); p.normalize() {
		p.rise(1)
	}
}

// aimAlong sets the audit's direction to variable i, and reports whether that way is open.
func (p *poller) aimAlong(i int) bool {
	clear(p.audit.d)
	p.audit.d[i] = 1
	p.restrict(p.audit.d)
	return p.normalize()
}

// curvatureOfAim returns the model's curvature along the audit's direction, for a move of one extent.
func (p *poller) curvatureOfAim() float64 {
	if p.audit.model == nil {
		return 0
	}
	return max(p.audit.model.curvature(p.audit.d), 0) / p.distance / p.distance
}

// rise returns the larger of the finite rises in f at ±t times the audit's direction.
func (p *poller) rise(t float64) float64 { return p.riseOrSlide(t, 1e-3) }

// riseOrSlide is rise. If the two differ by more than the given share, f has a slope whatever the gradient
// says, and at the poll's full distance it tries the vertex of their parabola.
func (p *poller) riseOrSlide(t, lopsided float64) (most float64) {
	ahead, behind := p.change(t), p.change(-t)
	if odd, even := ahead-behind, ahead+behind; t >= 1 && math.Abs(odd) > lopsided*even && even > p.blur()+p.noise {
		p.change(-t * odd / even / 2)
	}
	for _, change := range [...]float64{ahead, behind} {
		if finite(change) {
			most = max(most, change)
		}
	}
	return most
}

// onwards goes on along the last Newton step, and along the whole run if x has grown much.
func (p *poller) onwards(newton []float64) {
	d := p.audit.d
	if newton != nil {
		copy(d, newton)
		p.try()
	}
	if maxAbs(p.x) > 1e3*maxAbs(p.start) {
		copy(d, p.x)
		p.axpy(-1, p.start, d)
		if p.try(); math.Abs(p.f) < faint {
			p.explore(0) // f may have underflowed, and left no curvature to find this direction by
		}
	}
}

// try looks along the audit's direction.
func (p *poller) try() {
	if p.normalize() {
		p.change(1)
	}
}

// normalize gives the audit's direction the poll's length, and reports whether it has any.
func (p *poller) normalize() bool {
	d, longest := p.audit.d, 0.0
	for i, v := range d {
		longest = max(longest, math.Abs(v)/p.extent(i))
	}
	if longest == 0 {
		return false
	}
	for i := range d {
		d[i] = d[i] / longest * p.distance
	}
	return true
}

// change returns the change in f at t times the audit's direction, and moves there if it is a true fall.
func (p *poller) change(t float64) float64 {
	if p.found {
		return 0
	}
	a := &p.audit
	p.along(a.x, p.x, t, a.d)
	if p.plane != nil {
		p.plane.restore(a.x)
	}
	f, allowed := p.value(a.x), p.blur()+p.noise+p.left
	if p.sloped {
		allowed += 2 * math.Abs(t*p.dot(p.pg, a.d))
	}
	change := f - p.f
	if change < -allowed {
		if p.found = true; p.gradient(a.g, a.x, f) {
			p.jumpTo(f)
		} else {
			p.giveUp(Reason{Test: "f is lower nearby, where the gradient is not finite"})
		}
	}
	return change
}
