package expression

import "strings"

// definitions holds the functions that are formulas of others, in the arguments a, b and c. A call is replaced by
// its formula, so derivatives and the search for a start need to know nothing of them.
var definitions = map[string]string{
	"radians": "a * (math.pi/180)", "degrees": "a * (180/math.pi)",
	"sind": "sin(radians(a))", "cosd": "cos(radians(a))", "tand": "tan(radians(a))",
	"asind": "degrees(asin(a))", "acosd": "degrees(acos(a))", "atand": "degrees(atan(a))", "atan2d": "degrees(atan2(a, b))",
	"sinpi": "sin(math.pi*a)", "cospi": "cos(math.pi*a)", "tanpi": "tan(math.pi*a)",

	"sec": "1/cos(a)", "csc": "1/sin(a)", "cot": "1/tan(a)",
	"sech": "1/cosh(a)", "csch": "1/sinh(a)", "coth": "1/tanh(a)",

	"square": "a^2", "exp2": "2^a", "exp10": "10^a", "logb": "log(a)/log(b)",
	"expit": "1/(1 + exp(-a))", "logit": "log(a/(1 - a))", "ndtr": "erfc(-a/sqrt(2))/2",
	"clip": "min(max(a, b), c)",
}

// definition returns the formula of a function in definitions, or nil.
func definition(name string) *Formula {
	text, defined := definitions[plainName(name)]
	if !defined {
		return nil
	}
	f, err := Parse(text)
	if err != nil {
		panic(err) // only a slip in the table can cause it
	}
	return f
}

// with returns a definition's term with the given operands for a, b and c.
func (t *term) with(operands []*term) *term {
	if t.leaf.kind == nameToken {
		return operands[strings.Index("abc", t.leaf.text)]
	}
	copied := &term{op: t.op, leaf: t.leaf}
	for _, operand := range t.operands {
		copied.operands = append(copied.operands, operand.with(operands))
	}
	return copied
}
