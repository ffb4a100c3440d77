package expression

// maxDepth is the most brackets, signs, powers and conditionals that may enclose one place in a formula.
const maxDepth = 200

// level is the inside of one pair of brackets, or the outside of all.
type level struct {
	open         token
	arguments    bool    // it follows a function's name
	base         int     // the depth at which each of its arguments starts
	conditionals int     // in the present argument; each encloses the rest of it
	awaiting     []token // the ? and if that lack their : or else so far
}

// checker follows the nesting of a formula, token by token.
type checker struct {
	source source
	levels []level
	depth  int
}

// check finds, before the parser can recurse, a formula that is nested too deeply. It also finds
// tokens that are out of place, which the parser would describe in terms of its own, larger language.
func (s source) check(tokens []token) error {
	c := checker{source: s, levels: []level{{}}}
	before := token{kind: equalsToken}
	for i, t := range tokens {
		if err := s.checkOrder(before, t); err != nil {
			return err
		}
		if t.kind == functionToken && !isFunction(t.text) {
			return s.notAFunction(tokens[i:], i == 0)
		}
		if err := c.follow(before, t); err != nil {
			return err
		}
		if c.depth > maxDepth {
			return s.errorAt(t.at, "the formula is nested too deeply: the limit is %d levels", maxDepth)
		}
		before = t
	}
	return nil
}

// checkOrder requires operands and operators to alternate.
func (s source) checkOrder(before, t token) error {
	startsOperand := t.kind == numberToken || t.kind == nameToken || t.kind == functionToken || t.kind == openToken
	sign := t.kind == operatorToken && (t.text == "+" || t.text == "-")
	switch {
	case before.endsOperand() && startsOperand:
		return s.missingOperator(before, t)
	case !before.endsOperand() && !startsOperand && !sign:
		return s.errorAt(t.at, "a number or a name is missing")
	}
	return nil
}

func (c *checker) follow(before, t token) error {
	inner := &c.levels[len(c.levels)-1]
	switch t.kind {
	case openToken:
		c.depth++
		c.levels = append(c.levels, level{open: t, arguments: before.kind == functionToken, base: c.depth})
	case operatorToken:
		c.depth++
		if before.endsOperand() && t.text != "^" { // a new term begins
			c.depth = inner.base + inner.conditionals
		}
	case thenToken:
		inner.conditionals++
		inner.awaiting = append(inner.awaiting, t)
		c.depth = inner.base + inner.conditionals
	case elseToken:
		return c.pairElse(inner, t)
	case closeToken, commaToken, equalsToken, endToken:
		return c.endArgument(inner, t)
	}
	return nil
}

// partners pairs the two halves of c ? a : b, and of a if c else b.
var partners = map[string]string{"?": ":", "if": "else"}

func (c *checker) pairElse(inner *level, t token) error {
	last := len(inner.awaiting) - 1
	if last < 0 || partners[inner.awaiting[last].text] != t.text {
		return c.source.errorAt(t.at, "this %s is not part of a conditional, such as x < 1 ? a : b or a if x < 1 else b", t.text)
	}
	inner.awaiting = inner.awaiting[:last]
	c.depth = inner.base + inner.conditionals
	return nil
}

// endArgument checks a token that ends an argument, a bracket or a side.
func (c *checker) endArgument(inner *level, t token) error {
	s, pair := c.source, inner.open.text+t.text
	switch {
	case t.kind == closeToken && pair != "()" && pair != "[]":
		return s.errorAt(t.at, "this %s has no bracket to match it", t.text)
	case t.kind == commaToken && !inner.arguments:
		return s.errorAt(t.at, "a comma only parts a function's arguments; the decimal mark is a point")
	case t.kind == equalsToken && (inner.arguments || len(inner.awaiting) > 0):
		return s.errorAt(t.at, "this %s is not expected; to compare two values write ==, and give arguments in order, without their names", t.text)
	case (t.kind == equalsToken || t.kind == endToken) && len(c.levels) > 1:
		return s.errorAt(inner.open.at, "this %s is not closed", inner.open.text)
	case len(inner.awaiting) > 0:
		first := inner.awaiting[0]
		return s.errorAt(first.at, "this %s lacks its %s", first.text, partners[first.text])
	}
	c.depth, inner.conditionals = inner.base, 0
	if t.kind == closeToken {
		c.depth--
		c.levels = c.levels[:len(c.levels)-1]
	}
	return nil
}
