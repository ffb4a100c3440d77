package solvers

import "math"

// roughReason is why a point on a kink is not called a minimiser, though it may be one.
var roughReason = Reason{Test: "no step lowers f, which has a kink or noise at x: a ridge may still lead down"}

// rough reports whether a second difference of f shrinks too slowly with its step. An eighth of the step
// leaves 1/64 of it where f is smooth, 1/8 at a kink, and all of it under noise.
func rough(wide, narrow, floor float64) bool {
	return finite(wide) && finite(narrow) && math.Abs(narrow) > max(math.Abs(wide)/20, floor)
}

// checkSmooth ends the run if f is not smooth at x, given its rise at t times the audit's direction.
// Differences taken across noise, a kink or a pole look like those of a steep bowl.
func (p *poller) checkSmooth(t, rise, slope float64) {
	distance := t * p.distance
	if p.problem.Grad == nil || p.modelled*distance*distance > 1e3*rise {
		const most = 1e-3 // a kink gives 1e-4
		if near := p.rise(1e-4 * min(t, 1)); !p.found && near > most*rise+p.blur()+p.noise {
			p.found = true
			p.giveUp(Reason{"f has noise, a pole or a jump at x; share of its rise left at 1e-4 of the distance", near / rise, most})
		}
	}
	if p.found || p.sloped || !p.audit.general {
		return
	}
	// Terms that cancel in f leave the rounding of its variation over the extent of x.
	floor := 4*p.noise + 100*epsilon*rise/distance/distance
	if p.problem.Grad == nil {
		p.found = p.onKink(floor)
	} else if slope*distance > rise/100 { // the gradient of a smooth f would have vanished
		for i, d := range p.audit.d {
			if p.clip(i, d) != d || p.clip(i, -d) != -d {
				p.audit.d[i] = 0 // a bound would put a kink of its own in the path
			}
		}
		wide, narrow := p.change(0.1)+p.change(-0.1), p.change(0.1/8)+p.change(-0.1/8)
		if p.found {
			return
		}
		p.found = rough(wide, narrow, floor+20*p.blur())
	}
	if p.found {
		p.giveUp(roughReason)
	}
}

// onKink reports whether f is rough, by more than floor, along any variable or across them all.
func (r *run) onKink(floor float64) bool {
	a := &r.audit
	if a.smoothAt == r.moves+1 {
		return false
	}
	a.reserve(r)
	copy(a.x, r.x)
	// The shorter step must still cross a kink that has been located only to the tolerance.
	long := min(max(1e-5, 200*r.opts.StepTolerance), 0.05)
	for i, x := range r.x {
		h := long * r.extent(i)
		if lower, upper := r.box.limits(i); x-h < lower || x+h > upper {
			continue
		}
		wide, ahead, behind := r.axisRise(i, h)+r.axisRise(i, -h), r.axisRise(i, h/8), r.axisRise(i, -h/8)
		narrow := math.Abs(ahead + behind)
		if r.g != nil {
			// A differenced gradient vanishes beside a kink, where a shorter step shows the true slope.
			narrow = max(narrow, math.Abs(ahead-behind-(r.g[i]-r.pg[i])*h/4))
		}
		if rough(wide, narrow, floor+20*r.blur()) {
			return true
		}
	}
	wide, _ := r.coupling(long)
	narrow, harmless := r.coupling(long / 8)
	if rough(wide, narrow, max(harmless, float64(r.n)*(floor+10*r.blur()))) {
		return true
	}
	a.smoothAt = r.moves + 1
	return false
}

// riseAt returns the change in f from x to a point within the bounds, which may be off Ax = b.
func (r *run) riseAt(point []float64) float64 {
	if r.plane != nil {
		return r.sample(point) - r.f
	}
	return r.value(point) - r.f
}

// axisRise returns the change in f when variable i changes by h, or as far as its bounds allow. The
// audit's point must be x.
func (r *run) axisRise(i int, h float64) float64 {
	point := r.audit.x
	lower, upper := r.box.limits(i)
	point[i] = min(max(r.x[i]+h, lower), upper)
	rise := r.riseAt(point)
	point[i] = r.x[i]
	return rise
}

// coupling returns the change in f when all variables move at once, less the changes when each moves
// alone. It shows a kink that no single variable crosses, as in a corner of the bounds. An excess is
// harmless if it is too small to undo any of the rises, as the rounding of a separable function is.
func (r *run) coupling(distance float64) (excess, harmless float64) {
	least, corner := math.Inf(1), r.audit.g
	scatter(corner)
	for i, x := range r.x {
		lower, upper := r.box.limits(i)
		h := min(distance*r.extent(i), distance*10*(upper-lower)) * math.Abs(corner[i])
		if x+h > upper {
			h = -h
		}
		rise := r.axisRise(i, h)
		if rise > 0 {
			least = min(least, rise)
		}
		excess, corner[i] = excess-rise, x+h
	}
	r.box.project(corner)
	return excess + r.riseAt(corner), max(least/10, sqrtEpsilon*math.Abs(excess))
}
