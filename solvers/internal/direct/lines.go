package direct

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/scalar"
)

// valueLine minimises along lines through the current point, from values alone.
type valueLine struct {
	*base
	precision              float64 // relative to the length of the move
	direction, trial, back []float64
	at                     func(t float64) float64 // f at x + t·direction
}

func newValueLine(b *base, precision float64) *valueLine {
	l := &valueLine{base: b, precision: precision, trial: b.Vector(), back: b.Vector()}
	l.at = func(t float64) float64 {
		l.Place(l.trial, t, l.direction)
		return l.Value(l.trial)
	}
	return l
}

// resolutions returns the length of d in units of the resolution.
func (l *valueLine) resolutions(d []float64) (length float64) {
	for i, v := range d {
		length = max(length, math.Abs(v)/l.resolution(i))
	}
	return length
}

// descend moves to the least point along d, trying x + d first.
func (l *valueLine) descend(d []float64) {
	length := l.resolutions(d)
	if length == 0 {
		return
	}
	for i, v := range d {
		l.back[i] = -v
	}
	l.direction = d
	// A shorter first step could be lost in the rounding of f.
	first := max(1, 1e-5/l.Relative(d))
	b, closed := scalar.Enclose(l.at, scalar.Point{F: l.F}, first, -l.Bounds.Reach(l.X, l.back), l.Bounds.Reach(l.X, d), 200)
	if closed {
		b.Parabolic(l.at, scalar.Stop{Abs: 0.5 / length, Rel: l.precision, Evaluations: 100})
	}
	if b.Mid.F < l.F {
		l.Place(l.trial, b.Mid.X, d)
		l.MoveTo(l.trial, b.Mid.F, nil)
	}
}

// coordinateSearch makes one iteration of a search along each variable.
type coordinateSearch struct {
	*valueLine
	steps, axis []float64
}

// Coordinate returns the search along each variable in turn.
func Coordinate(it *iterate.Iterate, s Settings) iterate.Method {
	b := &base{it, s}
	return newLoop(&coordinateSearch{newValueLine(b, 1e-4), b.Vector(), b.Vector()})
}

func (c *coordinateSearch) restart() {
	for i := range c.steps {
		c.steps[i] = c.firstStep(i)
	}
}

func (c *coordinateSearch) iterate() (moved bool) {
	for i, step := range c.steps {
		from := c.X[i]
		c.axis[i] = step
		c.descend(c.axis)
		c.axis[i] = 0
		move := c.X[i] - from
		moved = moved || math.Abs(move) > c.resolution(i)
		c.steps[i] = math.Copysign(max(math.Abs(move), c.resolution(i)), move)
	}
	return moved
}

// powellSearch is the method of Powell (1964). Two points that are each least along the same directions
// differ by a direction conjugate to them all, so each iteration yields a new one. It replaces the axis
// along which f fell most, which keeps the set independent, and goes last. When no axis is left, or
// progress ends, the set returns to the axes.
type powellSearch struct {
	*valueLine
	directions [][]float64 // the axes that are left, and then the conjugate directions
	axes       int
	from       []float64
}

// Powell returns the search along conjugate lines.
func Powell(it *iterate.Iterate, s Settings) iterate.Method {
	b := &base{it, s}
	// Directions are only as conjugate as the searches are exact.
	p := &powellSearch{valueLine: newValueLine(b, 1e-7), from: b.Vector()}
	for range b.N {
		p.directions = append(p.directions, b.Vector())
	}
	return newLoop(p)
}

func (p *powellSearch) restart() {
	for i, d := range p.directions {
		clear(d)
		d[i] = p.firstStep(i)
	}
	p.axes = p.N
}

func (p *powellSearch) iterate() bool {
	fresh := p.axes == p.N
	copy(p.from, p.X)
	best := p.sweep()
	p.Axpy(-1, p.X, p.from)
	p.Scal(-1, p.from)
	moved := p.resolutions(p.from) > 1
	if moved && best >= 0 {
		d := p.directions[best]
		copy(d, p.from)
		p.directions = append(slices.Delete(p.directions, best, best+1), d)
		p.axes--
		p.descend(d)
	}
	if !moved || best < 0 || p.axes == 0 {
		p.restart()
	}
	return moved || !fresh
}

// sweep searches along every direction. It returns the axis along which f fell most, or −1 if it fell along none.
func (p *powellSearch) sweep() (best int) {
	best, most := -1, 0.0
	for k, d := range p.directions {
		before := p.F
		p.descend(d)
		if fall := before - p.F; k < p.axes && fall > most {
			best, most = k, fall
		}
	}
	return best
}
