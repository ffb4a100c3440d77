package formula

// maxDepth is the most brackets, signs and powers that may enclose one place in a formula.
const maxDepth = 200

// level is the inside of one pair of brackets, or the outside of all.
type level struct {
	open      token
	arguments bool // it follows a function's name
	base      int  // the depth at which each of its terms starts
}

// check finds, before the parser can recurse, a formula that is nested too deeply. It also finds
// tokens that are out of place, which the parser would describe in terms of its own, larger language.
func (s source) check(tokens []token) error {
	levels := []level{{}}
	depth, afterOperand := 0, false
	for i, t := range tokens {
		if err := s.checkOrder(t, afterOperand); err != nil {
			return err
		}
		inner := levels[len(levels)-1]
		switch t.kind {
		case openToken:
			depth++
			levels = append(levels, level{t, i > 0 && tokens[i-1].kind == functionToken, depth})
		case closeToken:
			if pair := inner.open.text + t.text; pair != "()" && pair != "[]" {
				return s.errorAt(t.at, "this %s has no bracket to match it", t.text)
			}
			depth, levels = inner.base-1, levels[:len(levels)-1]
		case operatorToken:
			if depth++; afterOperand && t.text != "^" {
				depth = inner.base
			}
		case commaToken:
			if depth = inner.base; !inner.arguments {
				return s.errorAt(t.at, "a comma only parts a function's arguments; the decimal mark is a point")
			}
		case equalsToken, endToken:
			if depth = 0; len(levels) > 1 {
				return s.errorAt(inner.open.at, "this %s is not closed", inner.open.text)
			}
		}
		if depth > maxDepth {
			return s.errorAt(t.at, "the formula is nested too deeply: the limit is %d levels", maxDepth)
		}
		afterOperand = t.kind == numberToken || t.kind == nameToken || t.kind == closeToken
	}
	return nil
}

// checkOrder requires operands and operators to alternate.
func (s source) checkOrder(t token, afterOperand bool) error {
	startsOperand := t.kind == numberToken || t.kind == nameToken || t.kind == functionToken || t.kind == openToken
	sign := t.kind == operatorToken && (t.text == "+" || t.text == "-")
	switch {
	case afterOperand && startsOperand:
		return s.errorAt(t.at, "an operator is missing; write a product with *, and a name with spaces in quotes")
	case !afterOperand && !startsOperand && !sign:
		return s.errorAt(t.at, "a number or a name is missing")
	}
	return nil
}
