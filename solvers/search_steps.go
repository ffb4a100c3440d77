package solvers

import (
	"math"
	"math/rand/v2"
)

// axisSteps is the state of the compass and pattern searches (Kolda, Lewis and Torczon, 2003). Direction 2i is
// up variable i, and 2i+1 is down it.
//
// All steps are halved when no direction is better. A step that succeeds three times running is doubled,
// so that a far minimiser is reached, and the lack of one is seen, in few iterations.
type axisSteps struct {
	*run
	steps, trial []float64
	last         int // the direction of the last move
	streak       int // how many moves in a row it has made
	back         int // the direction that leads to the point just left, or −1
}

func newAxisSteps(r *run) axisSteps { return axisSteps{run: r, steps: r.vector(), trial: r.vector()} }

func (p *axisSteps) restart() {
	for i := range p.steps {
		p.steps[i] = p.firstStep(i)
	}
	copy(p.trial, p.x)
	p.streak, p.back = 0, -1
}

// target returns where a step in direction d takes its variable.
func (p *axisSteps) target(d int) float64 {
	i := d / 2
	lower, upper := p.box.limits(i)
	return min(max(p.x[i]+float64(1-d%2*2)*p.steps[i], lower), upper)
}

// try returns f after a step in direction d, or +Inf if that leads to no new point.
func (p *axisSteps) try(d int) float64 {
	i, to := d/2, p.target(d)
	if d == p.back || to == p.x[i] {
		return math.Inf(1)
	}
	p.trial[i] = to
	f := p.value(p.trial)
	p.trial[i] = p.x[i]
	return f
}

// take steps in direction d, where the value is f.
func (p *axisSteps) take(d int, f float64) {
	i := d / 2
	p.trial[i] = p.target(d)
	p.moveTo(p.trial, f, nil)
	if d != p.last {
		p.streak = 0
	}
	p.last, p.back = d, d^1
	if p.streak++; p.streak >= 3 {
		p.steps[i], p.back = 2*p.steps[i], -1
	}
}

// halve shortens the steps, and reports false if all were short enough already.
func (p *axisSteps) halve() (shortened bool) {
	for i, step := range p.steps {
		if step > p.resolution(i) {
			p.steps[i], shortened = min(step, math.MaxFloat64)/2, true
		}
	}
	p.streak, p.back = 0, -1
	return shortened
}

type compassSearch struct{ axisSteps }

func newCompassSearch(r *run) localSearch { return &compassSearch{newAxisSteps(r)} }

func (c *compassSearch) iterate() bool {
	for k := range 2 * c.n {
		d := (c.last + k) % (2 * c.n)
		if f := c.try(d); f < c.f {
			c.take(d, f)
			return true
		}
	}
	return c.halve()
}

type patternSearch struct{ axisSteps }

func newPatternSearch(r *run) localSearch { return &patternSearch{newAxisSteps(r)} }

func (p *patternSearch) iterate() bool {
	best, lowest := -1, p.f
	for d := range 2 * p.n {
		if f := p.try(d); f < lowest {
			best, lowest = d, f
		}
	}
	if best < 0 {
		return p.halve()
	}
	p.take(best, lowest)
	return true
}

// randomWalk steps uniformly over a sphere. Unless the options give a step, the sphere is stretched to
// the size of each variable, which is taken afresh now and then.
type randomWalk struct {
	*run
	random                  *rand.Rand
	units, direction, trial []float64 // units are the lengths of a step of 1
	step                    float64
	streak                  int // how many first tries in a row have succeeded
	age                     int // iterations since the units were set
}

func newRandomWalk(r *run) localSearch {
	return &randomWalk{run: r, random: r.searchRandom(), units: r.vector(), direction: r.vector(), trial: r.vector()}
}

func (w *randomWalk) restart() {
	w.step, w.streak, w.age = 1, 0, 0
	for i := range w.units {
		if w.units[i] = w.extent(i) / 4; w.opts.Search.Step > 0 {
			w.units[i] = w.firstStep(i)
		}
	}
}

func (w *randomWalk) iterate() bool {
	// Half of all short steps go downhill, whatever n is, so this many failures mean too long a step.
	const tries = 20
	if w.age++; w.age > 500*w.n {
		w.restart()
	}
	for try := range tries {
		w.draw()
		if f := w.value(w.trial); f < w.f {
			w.moveTo(w.trial, f, nil)
			if w.streak++; try > 0 {
				w.streak = 0
			} else if w.streak >= 2 {
				w.step *= 2
			}
			return true
		}
	}
	w.step, w.streak = min(w.step, math.MaxFloat64)/2, 0
	for i := range w.x {
		if 2*w.step*w.units[i] > w.resolution(i) {
			return true
		}
	}
	return false
}

// draw sets trial to a random point one step away. Half of the time it leaves alone the variables that
// are on a bound: with many of those, nearly every other direction would go uphill.
func (w *randomWalk) draw() {
	stay := w.box.present() && w.random.IntN(2) == 0
	for i := range w.direction {
		w.direction[i] = w.random.NormFloat64()
	}
	length := w.norm(w.direction)
	for i, x := range w.x {
		w.direction[i] *= w.units[i] / length
		if lower, upper := w.box.limits(i); stay && (x == lower || x == upper) {
			w.direction[i] = 0
		}
	}
	w.along(w.trial, w.x, w.step, w.direction)
}
