package expression

import (
	"fmt"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/parser"
)

// side is the tokens of one formula, and the terms that have been made of them.
type side struct {
	source source
	tokens []token
	terms  map[ast.Node]*term // the middle of a < x < b is one node in two comparisons
}

// outlineWidth is the number of characters that the parser sees for each token.
const outlineWidth = 3

// parse has expr's parser find the structure of some checked tokens. It sees only an outline, with one letter
// standing for every number and name. So its keywords, literals and comments play no part, and a place in
// its text tells the token.
func (s source) parse(tokens []token) (*term, error) {
	var outline strings.Builder
	for _, t := range tokens {
		fmt.Fprintf(&outline, "%-*s", outlineWidth, t.outline())
	}
	tree, err := parser.ParseWithConfig(outline.String(), &conf.Config{})
	if err != nil {
		return nil, fmt.Errorf("the formula cannot be parsed: %q", err.Error())
	}
	return side{s, tokens, map[ast.Node]*term{}}.term(tree.Node)
}

func (t token) outline() string {
	switch t.kind {
	case numberToken, nameToken, functionToken:
		return "x"
	case openToken:
		return "("
	case closeToken:
		return ")"
	case thenToken:
		return "?"
	case elseToken:
		return ":"
	}
	if comparisons[t.text] != nil {
		return "<" // which the parser chains
	}
	return t.text
}

func (s side) tokenOf(n ast.Node) token { return s.tokens[n.Location().From/outlineWidth] }

func (s side) term(n ast.Node) (*term, error) {
	if t := s.terms[n]; t != nil {
		return t, nil
	}
	t, err := s.newTerm(n)
	s.terms[n] = t
	return t, err
}

// newTerm accepts only arithmetic from the tree.
func (s side) newTerm(n ast.Node) (*term, error) {
	switch n := n.(type) {
	case *ast.IdentifierNode:
		return &term{leaf: s.tokenOf(n)}, nil
	case *ast.UnaryNode:
		if n.Operator == "+" {
			return s.term(n.Node)
		}
		return s.apply(negate, n.Node)
	case *ast.BinaryNode:
		return s.infix(n)
	case *ast.ConditionalNode:
		return s.ternary(n)
	case *ast.CallNode:
		return s.call(s.tokenOf(n.Callee), n.Arguments)
	}
	return nil, s.source.errorAt(s.tokenOf(n).at, "this is not arithmetic")
}

func (s side) infix(n *ast.BinaryNode) (*term, error) {
	operands, err := s.operands(n.Left, n.Right)
	if err != nil {
		return nil, err
	}
	a, b := operands[0], operands[1]
	switch n.Operator {
	case "&&":
		return both(a, b), nil
	case "||":
		return either(a, b), nil
	case "<":
		return marked(binary(comparisons[s.tokenOf(n).text], a, b)), nil
	}
	return binary(operators[n.Operator], a, b), nil
}

// ternary reads c ? a : b, and a if c else b, which has the same outline. The last token before the middle
// operand, opening brackets aside, tells them apart.
func (s side) ternary(n *ast.ConditionalNode) (*term, error) {
	i := firstIndex(n.Exp1)
	for s.tokens[i].kind != thenToken {
		i--
	}
	if s.tokens[i].text == "if" {
		return s.conditional(n.Exp1, n.Cond, n.Exp2)
	}
	return s.conditional(n.Cond, n.Exp1, n.Exp2)
}

// firstIndex returns the index of the first token of n that is not a bracket.
func firstIndex(n ast.Node) int {
	switch n := n.(type) {
	case *ast.BinaryNode:
		return firstIndex(n.Left)
	case *ast.ConditionalNode:
		return firstIndex(n.Cond)
	case *ast.CallNode:
		return firstIndex(n.Callee)
	}
	return n.Location().From / outlineWidth
}

func (s side) conditional(nodes ...ast.Node) (*term, error) {
	operands, err := s.operands(nodes...)
	if err != nil {
		return nil, err
	}
	return choose(operands[0], operands[1], operands[2]), nil
}

func (s side) call(name token, arguments []ast.Node) (*term, error) {
	operands, err := s.operands(arguments...)
	if err != nil {
		return nil, err
	}
	plain, count := plainName(name.text), len(operands)
	op, defined, wanted := functions[plain], definition(plain), 1
	switch {
	case isConditional(plain) && count != 3:
		return nil, s.source.errorAt(name.at, "%s takes three arguments, not %d: a condition, the value where it holds, and the value elsewhere",
			name.text, count)
	case isConditional(plain):
		return choose(operands[0], operands[1], operands[2]), nil
	case (plain == "min" || plain == "max") && count >= 2:
		return fold(op, operands), nil
	case defined != nil:
		wanted = len(defined.Names())
	case op.db != nil:
		wanted = 2
	}
	switch {
	case count != wanted:
		return nil, s.source.wrongCount(name, wanted, count)
	case defined != nil:
		return defined.root.with(operands), nil
	}
	return &term{op: op, operands: operands}, nil
}

// fold applies an operation of two arguments to the first two operands, then to that and the third, and so on.
func fold(op *operation, operands []*term) *term {
	result := operands[0]
	for _, next := range operands[1:] {
		result = binary(op, result, next)
	}
	return result
}

func (s side) apply(op *operation, nodes ...ast.Node) (*term, error) {
	operands, err := s.operands(nodes...)
	if err != nil {
		return nil, err
	}
	return &term{op: op, operands: operands}, nil
}

func (s side) operands(nodes ...ast.Node) ([]*term, error) {
	terms := make([]*term, len(nodes))
	for i, n := range nodes {
		t, err := s.term(n)
		if err != nil {
			return nil, err
		}
		terms[i] = t
	}
	return terms, nil
}
