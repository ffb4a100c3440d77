package formula

import (
	"math"
	"math/rand/v2"
	"slices"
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

// swapped reports whether b is to be drawn before a. The one that is drawn last has to meet the goal, so the known go
// first, then those that cannot be scaled, then those that vary with the row.
func (g *Guesser) swapped(a, b int) bool {
	switch steps := g.tape.steps; {
	case g.known[a] != g.known[b]:
		return g.known[b]
	case g.scalable[a] != g.scalable[b]:
		return g.scalable[a]
	default:
		return steps[b].perRow && !steps[a].perRow
	}
}

// drawSum draws a + b, or a − b.
func (g *Guesser) drawSum(a, b int, minus bool, want goal) {
	signA, signB := 1.0, 1.0
	if minus {
		signB = -1
	}
	if g.swapped(a, b) {
		a, b, signA, signB = b, a, signB, signA
	}
	first := want.times(signA)
	first.level *= g.sign(0.75) * g.factor(0.5)
	g.draw(a, first)

	second, value := want, signA*g.value(a, want.row)
	isOffset := g.tape.steps[a].perRow && !g.tape.steps[b].perRow
	switch {
	case !math.IsNaN(want.level) && (isOffset || want.level == 0 || g.random.IntN(2) == 0):
		second.level = want.level - value
	case isOffset:
		second.level = -signA * g.crossing(a, want)
	default: // terms of like size, in a row where that need not be the last term's
		second.row = g.anyRow()
		second.level = signB * g.sign(0.75) * g.factor(0.7) * math.Abs(g.value(a, second.row))
		if want.change != 0 {
			second.row = want.row
		}
	}
	if want.periodic && isOffset {
		second.level = math.Remainder(second.level, 2*math.Pi)
	}
	second.nonzero = false
	g.draw(b, second.times(signB))
}

// crossing returns the value of the known step k at which a sum of it and an offset is to be 0. That is beside the
// goal's row, or else beyond the values of k, by a multiple of their range.
func (g *Guesser) crossing(k int, want goal) float64 {
	axis, here := g.axes[k], g.value(k, want.row)
	inside := 0.85
	if want.nonzero {
		inside = 0.25
	}
	if g.random.Float64() < inside {
		return here + g.random.Float64()*(g.value(k, axis.near(want.row, 1, g.random))-here)
	}
	ends := []float64{here, g.value(k, axis.rows[0]), g.value(k, axis.rows[len(axis.rows)-1])}
	low, high := slices.Min(ends), slices.Max(ends)
	distance := (high - low) * g.factor(1) / 2
	if g.random.IntN(3) == 0 {
		return high + distance
	}
	return low - distance
}

// drawProduct draws a·b, or a/b.
func (g *Guesser) drawProduct(s *step, want goal) {
	first, second := s.a, s.b
	if g.swapped(first, second) {
		first, second = second, first
	}
	free := want.anywhere()
	free.nonzero = s.op == divide && first == s.b
	g.draw(first, free)

	// The product is the second operand, or its reciprocal, times this factor.
	factor := func(row int) float64 {
		if s.op == divide && first == s.b {
			return 1 / g.value(first, row)
		}
		return g.value(first, row)
	}
	next := want.times(1 / factor(want.row))
	if want.change != 0 && !g.tape.steps[second].perRow {
		next = want.at(want.change / (factor(want.other) - factor(want.row)))
	}
	if s.op == divide && second == s.b {
		size := next.level
		if math.IsNaN(size) && next.change != 0 {
			size = next.change
		}
		next = goal{row: want.row, level: 1 / size, nonzero: true}
	}
	g.draw(second, next)
}

// drawPower draws a^b.
func (g *Guesser) drawPower(s *step, want goal) {
	if g.tape.steps[s.b].perRow { // it is exp(b·log a)
		exponent := g.lively(s.b, want)
		if !g.known[s.b] || g.tape.steps[s.a].perRow {
			g.draw(s.a, want.at(g.factor(0.5)))
			g.draw(s.b, exponent.times(1/math.Log(g.value(s.a, want.row))))
			return
		}
		g.draw(s.a, want.at(math.Exp(exponent.change/(g.value(s.b, exponent.other)-g.value(s.b, exponent.row)))))
		return
	}
	exponent := g.sign(0.6) * g.factor(0.5)
	if g.known[s.a] && g.tape.steps[s.a].perRow && g.random.IntN(2) == 0 {
		// A base that changes little, as a calendar year does, needs a large exponent.
		lively := g.lively(s.a, want)
		if fitting := lively.change / math.Log(g.value(s.a, lively.other)/g.value(s.a, lively.row)); finite(fitting) {
			exponent = fitting
		}
	}
	g.draw(s.b, want.at(exponent))
	g.drawBase(s.a, g.value(s.b, want.row), want)
}

// drawBase draws step k, which is raised to a known power.
func (g *Guesser) drawBase(k int, exponent float64, want goal) {
	root := func(v float64) float64 { return math.Pow(math.Abs(v), 1/exponent) }
	base := want.at(root(want.level))
	switch {
	case want.change != 0 && exponent > 0:
		base.other, base.change = want.other, math.Copysign(root(want.change), g.axes[k].way(want.row, want.other))
	case !g.scalable[k]: // a level would tie an offset to the units
		base.level = math.NaN()
	case math.IsNaN(base.level) && g.tape.steps[k].perRow:
		base.level = g.factor(0.3)
	}
	base.nonzero = exponent < 0 || exponent != math.Round(exponent)
	g.draw(k, base)
}

// drawArgument draws the argument of a function.
func (g *Guesser) drawArgument(s *step, want goal) {
	argument := g.lively(s.a, want)
	switch s.op {
	case functions["sqrt"]:
		g.drawBase(s.a, 0.5, want)
		return
	case functions["abs"]:
		argument = want
	case functions["exp"]:
		argument.level = math.Log(math.Abs(want.level))
	case functions["log"], functions["ln"], functions["log2"], functions["log10"]:
		argument = goal{row: want.row, level: math.NaN(), nonzero: true}
		if g.scalable[s.a] {
			argument.level = g.logarithmAt(s.op, want.level)
		}
	default:
		if axis := g.axes[s.a]; axis != nil && s.op.isPeriodic() {
			argument.periodic = true
			argument.change = axis.frequency(g.random) * (axis.column[argument.other] - axis.column[argument.row])
		}
	}
	g.draw(s.a, argument)
}

// logarithmAt returns the argument at which a logarithm has the given level, or one near 1 if that is NaN.
func (g *Guesser) logarithmAt(log *operation, level float64) float64 {
	if math.IsNaN(level) {
		return g.factor(0.5)
	}
	return math.Exp(level / log.value(math.E, 0))
}

// lively returns the goal for the argument k of a function such as exp or tanh: to change by about 1 between a row
// and another, which may be near it or far. Each function has a row of its own, unless it has to meet a level.
func (g *Guesser) lively(k int, want goal) goal {
	if math.IsNaN(want.level) {
		want.row = g.anyRow()
	}
	axis, lively := g.axes[k], want.anywhere()
	if axis != nil {
		lively.other, lively.change = axis.another(want.row, g.random), g.sign(0.5)*g.factor(0.5)
	}
	return lively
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
