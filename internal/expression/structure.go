package expression

import "math"

// Linear returns variables in which, all together, the formula is affine. It takes them in order, so of a and b in
// a*b*x it has a. Those that are fixed count as constants.
func (t *Tape) Linear(fixed func(variable int) bool) []int {
	var linear []int
	chosen, degrees := make([]bool, t.variables), make([]int, len(t.steps))
	for j := range chosen {
		chosen[j] = !fixed(j)
		chosen[j] = chosen[j] && t.degree(chosen, degrees) < nonlinear
		if chosen[j] {
			linear = append(linear, j)
		}
	}
	return linear
}

// nonlinear is the degree of whatever is not affine.
const nonlinear = 2

// degree returns that of the result in the chosen variables, and writes that of each step.
func (t *Tape) degree(chosen []bool, degrees []int) int {
	for k, s := range t.steps {
		a, b := degrees[s.a], degrees[s.b]
		switch {
		case s.op == nil && s.active && chosen[s.variable]:
			degrees[k] = 1
		case s.op == nil || a+b == 0:
			degrees[k] = 0
		case s.op == add || s.op == subtract || s.op == negate:
			degrees[k] = max(a, b)
		case s.op == multiply || s.op == divide && b == 0 || s.op == gate && a == 0:
			degrees[k] = min(a+b, nonlinear)
		default:
			degrees[k] = nonlinear
		}
	}
	return degrees[t.result]
}

// Turn returns the change in a phase that changes nothing: 2π, or 360 for one in degrees. A phase is a variable that
// is only ever added to the argument of sin, cos or tan, or subtracted from it. For any other variable, Turn is 0.
func (t *Tape) Turn(variable int) float64 {
	const radiansPerDegree = math.Pi / 180
	turns, turn := make([]float64, len(t.steps)), 0.0 // for a step that the variable shifts, the turn if it is an angle
	for k, s := range t.steps {
		a, b := turns[s.a], turns[s.b]
		switch {
		case s.op == nil && s.active && s.variable == variable:
			turns[k] = 2 * math.Pi
		case s.op == nil || a == 0 && b == 0:
		case (s.op == add || s.op == subtract || s.op == negate) && (a == b || a == 0 || b == 0):
			turns[k] = max(a, b)
		case s.op == multiply && a == 2*math.Pi && t.steps[s.b].constant == radiansPerDegree:
			turns[k] = 360
		case s.op.isPeriodic() && (turn == 0 || turn == a):
			turn = a
		default:
			return 0
		}
	}
	if turns[t.result] != 0 {
		return 0
	}
	return turn
}

func (op *operation) isPeriodic() bool {
	return op == functions["sin"] || op == functions["cos"] || op == functions["tan"]
}
