package formula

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

// IsPhase reports whether a variable is only ever added to the argument of sin, cos or tan, or subtracted from it,
// so that a change of 2π in it changes nothing.
func (t *Tape) IsPhase(variable int) bool {
	shifted := make([]bool, len(t.steps))
	for k, s := range t.steps {
		switch {
		case s.op == nil:
			shifted[k] = s.active && s.variable == variable
		case s.op == add || s.op == subtract || s.op == negate:
			shifted[k] = shifted[s.a] || shifted[s.b]
		case (shifted[s.a] || shifted[s.b]) && !s.op.isPeriodic():
			return false
		}
	}
	return !shifted[t.result]
}

func (op *operation) isPeriodic() bool {
	return op == functions["sin"] || op == functions["cos"] || op == functions["tan"]
}
