package expression

import "math"

// A condition is 1 where it holds and 0 where it does not. It is NaN if it compares a NaN, so that a value
// outside a function's domain is not hidden by the choice of a branch.

var comparisons = map[string]*operation{
	"<":  comparison(func(a, b float64) bool { return a < b }),
	"<=": comparison(func(a, b float64) bool { return a <= b }),
	">":  comparison(func(a, b float64) bool { return a > b }),
	">=": comparison(func(a, b float64) bool { return a >= b }),
	"==": comparison(func(a, b float64) bool { return a == b }),
	"!=": comparison(func(a, b float64) bool { return a != b }),
}

func comparison(holds func(a, b float64) bool) *operation {
	return &operation{
		value: func(a, b float64) float64 {
			switch {
			case math.IsNaN(a) || math.IsNaN(b):
				return math.NaN()
			case holds(a, b):
				return 1
			}
			return 0
		},
		da: constantSlope(0),
		db: constantSlope(0),
	}
}

// gate is b where the condition a holds, and 0 where it does not, even if b is NaN there. Its slope by b is
// then 0, which in the chain rule outweighs whatever the derivatives of b are: see times.
var gate = &operation{
	value: times,
	da:    constantSlope(0),
	db:    func(a, _, _ float64) float64 { return a },
}

// conditionalNames are the functions that choose between two values.
var conditionalNames = []string{"if", "ifelse", "where"}

func number(v float64) *term { return &term{leaf: token{kind: numberToken, number: v}} }

func binary(op *operation, a, b *term) *term { return &term{op: op, operands: []*term{a, b}} }

// marked declares t to be a condition.
func marked(t *term) *term {
	t.isCondition = true
	return t
}

// condition takes any other value than 0 for true.
func condition(t *term) *term {
	if t.isCondition {
		return t
	}
	return marked(binary(comparisons["!="], t, number(0)))
}

// choose is a where c holds, and b elsewhere. As a sum of two gates, it needs no step with three operands.
func choose(c, a, b *term) *term {
	c = condition(c)
	return binary(add, binary(gate, c, a), binary(gate, binary(subtract, number(1), c), b))
}

// both and either ignore b where a decides the answer.
func both(a, b *term) *term   { return marked(binary(gate, condition(a), condition(b))) }
func either(a, b *term) *term { return marked(choose(a, number(1), condition(b))) }
