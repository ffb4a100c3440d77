package expression

import (
	"math"
	"slices"
)

// This file holds how the Guesser passes a goal through each kind of operation.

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
