package direct

import (
	"math"
	"math/rand/v2"

	"github.com/ballast/ballast/solvers/internal/iterate"
)

// axisSteps is the state of the compass and pattern searches (Kolda, Lewis and Torczon, 2003). Direction 2i is
// up variable i, and 2i+1 is down it.
//
// All steps are halved when no direction is better. A step that succeeds three times running is doubled,
// so that a far minimiser is reached, and the lack of one is seen, in few iterations.
type axisSteps struct {
	*base
	steps, trial []float64
	last         int // the direction of the last move
	streak       int // how many moves in a row it has made
	back         int // the direction that leads to the point just left, or −1
}

func newAxisSteps(b *base) axisSteps { return axisSteps{base: b, steps: b.Vector(), trial: b.Vector()} }

func (p *axisSteps) restart() {
	for i := range p.steps {
		p.steps[i] = p.firstStep(i)
	}
	copy(p.trial, p.X)
	p.streak, p.back = 0, -1
}

// target returns where a step in direction d takes its variable.
func (p *axisSteps) target(d int) float64 {
	i := d / 2
	lower, upper := p.Bounds.Limits(i)
	return min(max(p.X[i]+float64(1-d%2*2)*p.steps[i], lower), upper)
}

// try returns f after a step in direction d, or +Inf if that leads to no new point.
func (p *axisSteps) try(d int) float64 {
	i, to := d/2, p.target(d)
	if d == p.back || to == p.X[i] {
		return math.Inf(1)
	}
	p.trial[i] = to
	f := p.Value(p.trial)
	p.trial[i] = p.X[i]
	return f
}

// take steps in direction d, where the value is f.
func (p *axisSteps) take(d int, f float64) {
	i := d / 2
	p.trial[i] = p.target(d)
	p.MoveTo(p.trial, f, nil)
	if d != p.last {
		p.streak = 0
	}
	p.last, p.back = d, d^1
	p.streak++
	if p.streak >= 3 {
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

// Compass returns the search that takes the first step along a variable that lowers f.
func Compass(it *iterate.Iterate, s Settings) iterate.Method {
	return newLoop(&compassSearch{newAxisSteps(&base{it, s})})
}

func (c *compassSearch) iterate() bool {
	for k := range 2 * c.N {
		d := (c.last + k) % (2 * c.N)
		if f := c.try(d); f < c.F {
			c.take(d, f)
			return true
		}
	}
	return c.halve()
}

type patternSearch struct{ axisSteps }

// Pattern returns the search that takes the best of the steps along the variables.
func Pattern(it *iterate.Iterate, s Settings) iterate.Method {
	return newLoop(&patternSearch{newAxisSteps(&base{it, s})})
}

func (p *patternSearch) iterate() bool {
	best, lowest := -1, p.F
	for d := range 2 * p.N {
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
	*base
	random                  *rand.Rand
	units, direction, trial []float64 // units are the lengths of a step of 1
	step                    float64
	streak                  int // how many first tries in a row have succeeded
	age                     int // iterations since the units were set
}

// RandomWalk returns the search that takes the first random step that lowers f.
func RandomWalk(it *iterate.Iterate, s Settings) iterate.Method {
	return newLoop(&randomWalk{base: &base{it, s}, random: s.random(), units: it.Vector(), direction: it.Vector(), trial: it.Vector()})
}

func (w *randomWalk) restart() {
	w.step, w.streak, w.age = 1, 0, 0
	for i := range w.units {
		w.units[i] = w.Extent(i) / 4
		if w.FirstStep > 0 {
			w.units[i] = w.firstStep(i)
		}
	}
}

func (w *randomWalk) iterate() bool {
	// Half of all short steps go downhill, whatever n is, so this many failures mean too long a step.
	const tries = 20
	w.age++
	if w.age > 500*w.N {
		w.restart()
	}
	for try := range tries {
		w.draw()
		if f := w.Value(w.trial); f < w.F {
			w.MoveTo(w.trial, f, nil)
			w.streak++
			if try > 0 {
				w.streak = 0
			} else if w.streak >= 2 {
				w.step *= 2
			}
			return true
		}
	}
	w.step, w.streak = min(w.step, math.MaxFloat64)/2, 0
	for i := range w.X {
		if 2*w.step*w.units[i] > w.resolution(i) {
			return true
		}
	}
	return false
}

// draw sets trial to a random point one step away. Half of the time it leaves alone the variables that
// are on a bound: with many of those, nearly every other direction would go uphill.
func (w *randomWalk) draw() {
	stay := w.Bounds.Lower != nil && w.random.IntN(2) == 0
	for i := range w.direction {
		w.direction[i] = w.random.NormFloat64()
	}
	length := w.Norm(w.direction)
	for i, x := range w.X {
		w.direction[i] *= w.units[i] / length
		if lower, upper := w.Bounds.Limits(i); stay && (x == lower || x == upper) {
			w.direction[i] = 0
		}
	}
	w.Place(w.trial, w.step, w.direction)
}
