package formula

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/parser"
)

// Formula is arithmetic on numbers and names.
type Formula struct {
	source source
	text   string // the part of the source that this formula is
	root   *term
}

// term is an operation on one or two terms, or else a number or a name.
type term struct {
	op       *operation
	operands []*term
	leaf     token
}

// Parse reads a formula. An error gives the place and the cause.
func Parse(text string) (*Formula, error) {
	sides, err := source(text).sides(1)
	if err != nil {
		return nil, err
	}
	return sides[0], nil
}

// ParseEquation reads two formulas with = between them.
func ParseEquation(text string) (left, right *Formula, err error) {
	sides, err := source(text).sides(2)
	if err != nil {
		return nil, nil, err
	}
	if len(sides) < 2 {
		return nil, nil, errors.New("the = is missing: a model looks like y = a*x + b")
	}
	return sides[0], sides[1], nil
}

// String returns the formula as it was typed, on one line.
func (f *Formula) String() string { return strings.Join(strings.Fields(f.text), " ") }

// Names returns each name in the formula once, in order of appearance. Those of functions are
// left out, and pi is not.
func (f *Formula) Names() []string {
	var names []string
	seen := map[string]bool{}
	var visit func(*term)
	visit = func(t *term) {
		if t.leaf.kind == nameToken && !seen[t.leaf.text] {
			seen[t.leaf.text] = true
			names = append(names, t.leaf.text)
		}
		for _, operand := range t.operands {
			visit(operand)
		}
	}
	visit(f.root)
	return names
}

// Minus returns f − g, for the two sides of one equation.
func (f *Formula) Minus(g *Formula) *Formula {
	return &Formula{f.source, f.text + " - (" + g.text + ")", &term{op: subtract, operands: []*term{f.root, g.root}}}
}

// sides parses the formulas that = parts, of which there may be at most the given number.
func (s source) sides(most int) ([]*Formula, error) {
	tokens, err := s.scan()
	if err != nil {
		return nil, err
	}
	if err := s.check(tokens); err != nil {
		return nil, err
	}
	var sides []*Formula
	first := 0
	for i, t := range tokens {
		if t.kind != equalsToken && t.kind != endToken {
			continue
		}
		if t.kind == equalsToken && len(sides)+1 == most {
			return nil, s.errorAt(t.at, "this = is not expected")
		}
		root, err := side{s, tokens[first:i]}.parse()
		if err != nil {
			return nil, err
		}
		sides = append(sides, &Formula{s, string(s[tokens[first].at:t.at]), root})
		first = i + 1
	}
	return sides, nil
}

// side is the tokens of one formula.
type side struct {
	source source
	tokens []token
}

// parse has expr's parser find the structure. It sees two characters for each token, with one letter
// standing for every number and name. So its keywords, literals and comments play no part, and a
// place in its text tells the token.
func (s side) parse() (*term, error) {
	var outline strings.Builder
	for _, t := range s.tokens {
		switch t.kind {
		case numberToken, nameToken, functionToken:
			outline.WriteString("x ")
		case openToken:
			outline.WriteString("( ")
		case closeToken:
			outline.WriteString(") ")
		default:
			outline.WriteString(t.text + " ")
		}
	}
	tree, err := parser.ParseWithConfig(outline.String(), &conf.Config{})
	if err != nil {
		return nil, fmt.Errorf("the formula cannot be parsed: %q", err.Error())
	}
	return s.term(tree.Node)
}

func (s side) tokenOf(n ast.Node) token { return s.tokens[n.Location().From/2] }

// term accepts only arithmetic from the tree.
func (s side) term(n ast.Node) (*term, error) {
	switch n := n.(type) {
	case *ast.IdentifierNode:
		return &term{leaf: s.tokenOf(n)}, nil
	case *ast.UnaryNode:
		if n.Operator == "+" {
			return s.term(n.Node)
		}
		return s.apply(negate, n.Node)
	case *ast.BinaryNode:
		if op := operators[n.Operator]; op != nil {
			return s.apply(op, n.Left, n.Right)
		}
	case *ast.CallNode:
		return s.call(s.tokenOf(n.Callee), n.Arguments)
	}
	return nil, s.source.errorAt(s.tokenOf(n).at, "this is not arithmetic")
}

func (s side) call(name token, arguments []ast.Node) (*term, error) {
	op := functions[strings.ToLower(name.text)]
	switch {
	case op == nil:
		return nil, s.source.errorAt(name.at, "unknown function %q (a product needs *); the functions are %s",
			name.text, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	case op.db == nil && len(arguments) != 1:
		return nil, s.source.errorAt(name.at, "%s takes one argument, not %d", name.text, len(arguments))
	case op.db != nil && len(arguments) != 2:
		return nil, s.source.errorAt(name.at, "%s takes two arguments, not %d", name.text, len(arguments))
	}
	return s.apply(op, arguments...)
}

func (s side) apply(op *operation, operands ...ast.Node) (*term, error) {
	t := &term{op: op}
	for _, n := range operands {
		operand, err := s.term(n)
		if err != nil {
			return nil, err
		}
		t.operands = append(t.operands, operand)
	}
	return t, nil
}
