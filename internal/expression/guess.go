package expression

import (
	"math"
	"math/rand/v2"
)

// Guesser draws values for the variables of a residual, at which each part of the formula is alive on the data: an
// exponential neither flat nor dead, a peak among the rows, the terms of a sum alike in size.
//
// It works from the result down. Each step is given a goal, and passes on to its operands the goals that would
// meet it. Goals come from the values of other steps, never from a unit, so that the draws follow any change in the
// scale or the origin of a column.
type Guesser struct {
	tape     *Tape
	observed []float64
	axes     []*axis // for each step, the first column that it depends on, or nil

	x      []float64
	random *rand.Rand
	// For each step: whether all its variables have values, and whether those that have none can give it any size.
	known, scalable []bool
	// values holds each step's value in the row of the evaluation that has its stamp.
	values []float64
	stamps []int
	stamp  int
}

// goal is what is wanted of a step.
type goal struct {
	row      int
	level    float64 // its value in that row, or NaN for any
	other    int
	change   float64 // its value in the other row less that, or 0 for any
	periodic bool    // it is an angle
	nonzero  bool    // it is a divisor or the like, and more likely than not keeps its sign over the rows
}

// anywhere is the goal with the same row, and no demand.
func (g goal) anywhere() goal { return goal{row: g.row, level: math.NaN()} }

// at is the goal with the same row, and only a level.
func (g goal) at(level float64) goal { return goal{row: g.row, level: level} }

// times is the goal multiplied by a constant.
func (g goal) times(factor float64) goal {
	g.level, g.change = g.level*factor, g.change*factor
	return g
}

// NewGuesser returns the Guesser of a residual. observed holds the measurement in each row, for a guide to the
// places of peaks and to frequencies.
func NewGuesser(t *Tape, observed []float64) *Guesser {
	n := len(t.steps)
	g := &Guesser{
		tape: t, observed: observed, axes: make([]*axis, n),
		known: make([]bool, n), scalable: make([]bool, n), values: make([]float64, n), stamps: make([]int, n),
	}
	for k, s := range t.steps {
		switch {
		case !s.perRow:
		case s.op == nil:
			g.axes[k] = newAxis(s.column, observed)
		case g.axes[s.a] != nil:
			g.axes[k] = g.axes[s.a]
		default:
			g.axes[k] = g.axes[s.b]
		}
	}
	return g
}

// Draw replaces the NaN entries of x by values that suit the data and the other entries.
func (g *Guesser) Draw(x []float64, random *rand.Rand) {
	g.x, g.random = x, random
	g.survey()
	g.draw(g.tape.result, goal{row: g.anyRow(), level: 0})
}

// survey finds which steps are known, and which are scalable.
func (g *Guesser) survey() {
	for k, s := range g.tape.steps {
		if s.op == nil {
			g.scalable[k] = s.active && math.IsNaN(g.x[s.variable])
			g.known[k] = !g.scalable[k]
			continue
		}
		g.known[k] = g.known[s.a] && g.known[s.b]
		a, b := g.scalable[s.a], g.scalable[s.b]
		switch s.op {
		case add, subtract:
			g.scalable[k] = a && b
		case multiply, divide:
			g.scalable[k] = a || b
		case gate:
			g.scalable[k] = b
		case negate, power, functions["sqrt"], functions["abs"]:
			g.scalable[k] = a
		default:
			g.scalable[k] = false
		}
	}
}

// value returns that of a known step in a row.
func (g *Guesser) value(k, row int) float64 {
	g.stamp++
	return g.evaluate(k, row)
}

func (g *Guesser) evaluate(k, row int) float64 {
	switch s := &g.tape.steps[k]; {
	case g.stamps[k] == g.stamp:
	case s.op != nil:
		g.values[k] = s.op.value(g.evaluate(s.a, row), g.evaluate(s.b, row))
	case s.perRow:
		g.values[k] = s.column[row]
	case s.active:
		g.values[k] = g.x[s.variable]
	default:
		g.values[k] = s.constant
	}
	g.stamps[k] = g.stamp
	return g.values[k]
}

// draw gives values to the variables of step k that have none.
func (g *Guesser) draw(k int, want goal) {
	if g.known[k] {
		return
	}
	switch s := &g.tape.steps[k]; {
	case s.op == nil:
		g.assign(s.variable, want.level)
	case s.op == negate:
		g.draw(s.a, want.times(-1))
	case s.op == add || s.op == subtract:
		g.drawSum(s.a, s.b, s.op == subtract, want)
	case s.op == multiply && s.a == s.b:
		g.drawBase(s.a, 2, want)
	case s.op == multiply || s.op == divide:
		g.drawProduct(s, want)
	case s.op == power:
		g.drawPower(s, want)
	case s.op == gate:
		g.draw(s.a, want.anywhere())
		g.draw(s.b, want)
	case s.op.db != nil: // comparisons, min, atan2 and the rest change where their operands meet
		g.drawSum(s.a, s.b, true, want.anywhere())
	default:
		g.drawArgument(s, want)
	}
}

// assign gives a variable its value, or one near 1 if that is of no use.
func (g *Guesser) assign(variable int, value float64) {
	if value == 0 || !finite(value) {
		value = g.sign(0.75) * g.factor(1)
	}
	g.x[variable] = value
	g.survey()
}

// anyRow returns a random row. Half of the time it is the one of a few whose measurement stands out most.
func (g *Guesser) anyRow() int {
	const few = 8
	n := g.tape.rows
	row := g.random.IntN(n)
	if g.random.IntN(2) == 0 {
		return row
	}
	usual := g.observed[g.random.IntN(n)]
	for range few {
		if i := g.random.IntN(n); math.Abs(g.observed[i]-usual) > math.Abs(g.observed[row]-usual) {
			row = i
		}
	}
	return row
}

// factor returns a log-normal number, with the given standard deviation in decades.
func (g *Guesser) factor(decades float64) float64 {
	return math.Exp(math.Ln10 * decades * g.random.NormFloat64())
}

// sign returns 1 with the given probability, and otherwise −1.
func (g *Guesser) sign(positive float64) float64 {
	if g.random.Float64() < positive {
		return 1
	}
	return -1
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
