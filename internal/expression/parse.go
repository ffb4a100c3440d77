package expression

import (
	"errors"
	"slices"
	"strings"
)

// Formula is arithmetic on numbers and names.
type Formula struct {
	source source
	text   string // the part of the source that this formula is
	root   *term
}

// term is an operation on one or two terms, or else a number or a name. Terms may share an operand.
type term struct {
	op          *operation
	operands    []*term
	leaf        token
	isCondition bool // its value is 1 or 0
}

// Parse reads a formula. An error gives the place and the cause.
func Parse(text string) (*Formula, error) {
	sides, err := source(text).sides(1)
	if err != nil {
		return nil, err
	}
	return sides[0], nil
}

// ParseEquation reads two formulas with = or ~ between them.
func ParseEquation(text string) (left, right *Formula, err error) {
	sides, err := source(text).sides(2)
	if err != nil {
		return nil, nil, err
	}
	if len(sides) < 2 {
		return nil, nil, errors.New("the = is missing: a model looks like y = a*x + b")
	}
	for _, f := range sides {
		if f.root.isCondition {
			return nil, nil, f.bareCondition()
		}
	}
	return sides[0], sides[1], nil
}

// String returns the formula as it was typed, on one line.
func (f *Formula) String() string { return strings.Join(strings.Fields(f.text), " ") }

// Names returns each name in the formula once, in order of appearance. Those of functions are
// left out, and pi is not.
func (f *Formula) Names() []string {
	var leaves []token
	f.walk(func(t *term) {
		if t.leaf.kind == nameToken {
			leaves = append(leaves, t.leaf)
		}
	})
	slices.SortStableFunc(leaves, func(a, b token) int { return a.at - b.at })
	var names []string
	seen := map[string]bool{}
	for _, leaf := range leaves {
		if !seen[leaf.text] {
			seen[leaf.text] = true
			names = append(names, leaf.text)
		}
	}
	return names
}

// walk visits each term once.
func (f *Formula) walk(visit func(*term)) {
	visited := map[*term]bool{}
	var descend func(*term)
	descend = func(t *term) {
		if visited[t] {
			return
		}
		visited[t] = true
		visit(t)
		for _, operand := range t.operands {
			descend(operand)
		}
	}
	descend(f.root)
}

// Minus returns f − g, for the two sides of one equation.
func (f *Formula) Minus(g *Formula) *Formula {
	return &Formula{f.source, f.text + " - (" + g.text + ")", binary(subtract, f.root, g.root)}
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
			return nil, s.errorAt(t.at, "this %s is not expected", t.text)
		}
		root, err := s.parse(tokens[first:i])
		if err != nil {
			return nil, err
		}
		sides = append(sides, &Formula{s, string(s[tokens[first].at:t.at]), root})
		first = i + 1
	}
	return sides, nil
}
