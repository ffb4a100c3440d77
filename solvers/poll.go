package solvers

import "math"

// pollDistance is the relative length of a poll's moves: far outside the tolerance, so that f must rise
// at a minimiser, and long enough for that to show.
const pollDistance = 1e-4

// scatter fills v with fixed values from 0.5 to 1 in magnitude, in no pattern that a problem would share.
func scatter(v []float64) {
	state := uint64(1)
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
// The curvature returned is along a move of each variable by about its extent.
func (r *run) poll(newton []float64, sloped bool) (curvature float64, stands bool) {
	a := &r.audit
	a.reserve(r)
	p := poller{run: r, sloped: sloped, distance: min(max(pollDistance, 100*r.opts.StepTolerance), 0.1)}
	curvature, resolved := p.around()
	if !p.found && !sloped && newton != nil {
		copy(a.d, newton)
		p.try()
	}
	if !p.found && !sloped && maxAbs(r.x) > 1e3*maxAbs(r.start) {
		copy(a.d, r.x)
		r.axpy(-1, r.start, a.d)
		p.try()
	}
	if !p.found {
		p.alongFlatAxes()
	}
	if !p.found && !resolved {
		r.stop(Flat, Reason{Test: "f does not change near x"})
	}
	return curvature, !p.found && !r.stopped()
}

type poller struct {
	*run
	sloped   bool
	distance float64
	noise    float64 // in f, beyond its own rounding
	found    bool    // x has moved
}

// around tries both ways along a scattered direction. It reports whether there is any sign of a minimum:
// a rise in f, or curvature in derivatives that do not come from f.
func (p *poller) around() (curvature float64, resolved bool) {
	d := p.audit.d
	scatter(d)
	for i := range d {
		d[i] *= p.extent(i)
	}
	p.restrict(d)
	if !p.normalize() {
		return 0, true // the constraints leave no way open
	}
	modelled := math.Inf(1)
	if m := p.audit.model; m != nil {
		modelled = max(m.curvature(d), 0) / p.distance / p.distance
		// The rounding of a sum of squares whose terms cancel.
		p.noise = 2*epsilon*math.Sqrt(math.Abs(p.f))*math.Sqrt(modelled) + 16*epsilon*epsilon*modelled
	}
	if !finite(p.noise) {
		p.noise = 0
	}
	for _, stretch := range [...]float64{1, 10} {
		rise := 0.0
		for _, t := range [...]float64{stretch, -stretch} {
			if change := p.change(t); p.found {
				return 0, true
			} else if finite(change) {
				rise = max(rise, change)
			}
		}
		if t := stretch * p.distance; rise > rounding(p.f) {
			return min(2*rise/t/t, modelled), true
		}
		if p.problem.Grad != nil && modelled > 0 && finite(modelled) {
			return modelled, true
		}
	}
	return 0, p.sloped && p.gradNorm > 0
}

// alongFlatAxes tries the variables that have next to no curvature, as y has in x² − y⁴ at the origin.
func (p *poller) alongFlatAxes() {
	m, ok := p.audit.model.(*matrixModel)
	if !ok {
		return
	}
	along := func(i int) float64 { return math.Abs(m.h.At(i, i)) * p.extent(i) * p.extent(i) }
	top, left := 0.0, 10
	for i := range p.n {
		top = max(top, along(i))
	}
	for i := 0; i < p.n && left > 0 && !p.found; i++ {
		if along(i) > 1e-7*top || p.box.binds(i, p.x[i], p.g[i]) {
			continue
		}
		left--
		clear(p.audit.d)
		p.audit.d[i] = 1
		if p.restrict(p.audit.d); p.normalize() {
			p.outwards(1)
			p.outwards(-1)
		}
	}
}

// outwards goes along the audit's direction until f changes, which may take it off a plateau.
func (p *poller) outwards(sign float64) {
	for _, share := range [...]float64{0.01, 0.1, 0.5, 0.9} {
		if p.found || p.change(sign*share/p.distance) > rounding(p.f)+p.noise {
			return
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
	a := &p.audit
	p.along(a.x, p.x, t, a.d)
	if p.plane != nil {
		p.plane.restore(a.x)
	}
	f, allowed := p.value(a.x), rounding(p.f)+p.noise
	if p.sloped {
		allowed += 2 * math.Abs(t*p.dot(p.pg, a.d))
	}
	change := f - p.f
	if change < -allowed {
		if p.found = true; p.gradient(a.g, a.x, f) {
			p.jumpTo(f)
		} else {
			p.stop(Stalled, Reason{Test: "f is lower nearby, where the gradient is not finite"})
		}
	}
	return change
}
