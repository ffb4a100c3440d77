package solvers

import "math"

// negligible is the share of the usual curvature below which the model does not vouch for a direction.
const negligible = 1e-7

// alongSoftest tries the direction of least curvature, if it has next to none, as x = y has in
// (x − y)² + (x + y)³ at the origin. It is also where the error of a differenced gradient tells most.
func (p *poller) alongSoftest() {
	if p.found || !p.aimSoftest() {
		return
	}
	if p.problem.Grad == nil {
		p.riseOrSlide(1, 0.2)
		p.riseOrSlide(10, 0.02)
	}
	flat, askew := negligible, 1e4*epsilon // the errors of the curvature and of the direction
	if p.problem.Hess == nil && p.problem.HessVec == nil || p.problem.Grad == nil {
		flat, askew = 100*negligible, 100*p.gradientStep()
	}
	if p.curvatureOfAim() <= flat*p.modelled {
		p.explore(min(askew*askew, negligible)*p.modelled + 100*p.noise)
	}
}

// aimSoftest sets the audit's direction to that of least curvature, and reports whether it could.
func (p *poller) aimSoftest() bool {
	if p.audit.model == nil || !(p.modelled > 0) {
		return false
	}
	radius, d := p.wideRadius(), p.audit.d
	scatter(d)
	for i := range d {
		d[i] *= 1e-14 * p.modelled / p.extent(i)
	}
	return p.audit.model.softest(d, radius) && p.normalize()
}

// alongFlatAxes tries the variables that have next to no curvature, as y has in x² − y⁴ at the origin.
// Without Grad it tries them all: twice-differenced curvature may be mere rounding, and 2n values are cheap.
func (p *poller) alongFlatAxes() {
	flat, left := func(int) bool { return true }, p.n
	if p.problem.Grad != nil {
		along := p.axisCurvatures()
		if along == nil {
			return
		}
		top := 0.0
		for i := range p.n {
			top = max(top, along(i))
		}
		if flat = func(i int) bool { return along(i) <= negligible*top }; p.n > denseLimit {
			left = 10
		}
	}
	for i := 0; i < p.n && left > 0 && !p.found; i++ {
		if flat(i) && !p.box.binds(i, p.x[i], p.g[i]) && p.aimAlong(i) {
			left--
			p.explore(0)
		}
	}
}

// axisCurvatures returns a measure of the model's curvature in each variable, over its extent, or nil.
func (p *poller) axisCurvatures() func(i int) float64 {
	switch m := p.audit.model.(type) {
	case *matrixModel:
		return func(i int) float64 { return math.Abs(m.h.At(i, i)) * p.extent(i) * p.extent(i) }
	case *productModel:
		// Only a row of next to nothing gives next to nothing with a vector of no pattern.
		if !p.found && p.aimScattered(0) {
			m.multiply(m.out, p.audit.d)
			return func(i int) float64 { return math.Abs(m.out[i]) * p.extent(i) }
		}
	}
	return nil
}

// explore goes both ways along the audit's direction. It ends the run if x is out on an asymptote: f stays
// level one way, and has died away from the other. astray is the rise in f that the error of an oblique
// direction may cause, and 0 along an axis.
func (p *poller) explore(astray float64) {
	for _, sign := range [...]float64{1, -1} {
		rise, level := p.staysLevel(sign, astray)
		if level && p.audit.general && p.diesAway(-sign, rise, astray > 0) && !p.found {
			p.found = true
			p.stop(Flat, Reason{Test: "f has levelled out, as on an asymptote"})
		}
	}
}

// staysLevel goes along the audit's direction until f changes, which may take it off a plateau. It reports
// whether f never did, and no bound was in the way, with the largest rise that it let pass.
func (p *poller) staysLevel(sign, astray float64) (rise float64, level bool) {
	for _, share := range [...]float64{0.01, 0.1, 0.5, 0.9} {
		if rise = max(rise, p.change(sign*share/p.distance)); rise > p.blur()+p.noise+astray || p.found {
			return 0, false
		}
	}
	for i, d := range p.audit.d {
		if half := sign * d / p.distance / 2; p.clip(i, half) != half {
			return 0, false
		}
	}
	return rise, true
}

// diesAway reports whether f, on the given side, comes down to its level as a tail does. A penalty such as
// max(0, x)² also leaves f level, but at true minimisers. It grows as a power of the distance from its
// onset, so each hundredfold rise takes longer than the last; that of a tail does not.
func (p *poller) diesAway(sign, ripple float64, oblique bool) bool {
	level, unit := 10*(p.blur()+p.noise+p.left+ripple), sign/p.distance
	far, ok := p.reachAbove(1e4*level, unit)
	if ok {
		// Terms that cancel, as in log(1 + eˣ), make f leave its level by a step, which is then its rounding.
		if step := p.change(p.crossing(level, unit, far) * unit); step > 10*level {
			level = 10 * step
			far, ok = p.reachAbove(1e4*level, unit)
		}
	}
	// Along a ray of minimisers, as a ratio has, f rises only in passing the origin.
	if !ok || oblique && p.change(1.5*far*unit) <= 1e4*level {
		return false
	}
	third := p.crossing(1e4*level, unit, far)
	second := p.crossing(1e2*level, unit, third)
	first := p.crossing(level, unit, second)
	if second-first <= 1e-13*far {
		// Too sudden to tell: an onset, unless x has grown so that all of f's shape is in its rounding.
		return math.Abs(first-1) < 1e-6
	}
	return third-second < 1.5*(second-first)
}

// reachAbove returns a multiple of unit times the audit's direction at which f has risen by more than
// height. It looks as far as the origin, and abreast of the start.
func (p *poller) reachAbove(height, unit float64) (share float64, ok bool) {
	var toStart, length float64
	for i, d := range p.audit.d {
		d *= unit / p.extent(i)
		toStart, length = toStart+d*(p.start[i]-p.x[i])/p.extent(i), length+d*d
	}
	// The origin itself is singular for an f that only depends on ratios, so it is left unless x ran from it.
	shares := [...]float64{0.1, 0.9, 0.99, 0.999, toStart / length, 0, 0}
	if math.Abs(toStart/length-1) < 1e-2 {
		shares[5], shares[6] = 1, 1.1
	}
	for _, share := range shares {
		if share > 0 && p.change(share*unit) > height {
			return share, true
		}
	}
	return 0, false
}

// crossing bisects for the multiple, up to high, at which f has risen by height.
func (p *poller) crossing(height, unit, high float64) float64 {
	low := 0.0
	for range 50 {
		if middle := (low + high) / 2; p.change(middle*unit) > height {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
