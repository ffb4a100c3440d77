package expression

import (
	"errors"
	"slices"
	"strings"
)

// Comparison is two formulas, and what is asked of them.
type Comparison struct {
	Left, Right *Formula
	// Sign is "=", "<=", ">=", "<" or ">".
	Sign string
}

// String returns the comparison on one line.
func (c Comparison) String() string { return c.Left.String() + " " + c.Sign + " " + c.Right.String() }

// ParseConstraint reads a comparison, or a chain of them such as a <= f <= b, in which neighbours share a formula.
// A comparison inside brackets is part of a formula, as the condition of an if is.
func ParseConstraint(text string) ([]Comparison, error) {
	s := source(text)
	tokens, err := s.scan()
	if err != nil {
		return nil, err
	}
	cuts, err := s.findSigns(tokens)
	if err != nil {
		return nil, err
	}
	if err := s.check(tokens); err != nil {
		return nil, err
	}
	var sides []*Formula
	first := 0
	for _, cut := range append(cuts, len(tokens)-1) {
		root, err := s.parse(tokens[first:cut])
		if err != nil {
			return nil, err
		}
		side := &Formula{s, string(s[tokens[first].at:tokens[cut].at]), root}
		if root.isCondition {
			return nil, side.bareCondition()
		}
		sides, first = append(sides, side), cut+1
	}
	chain := make([]Comparison, len(cuts))
	for i, cut := range cuts {
		chain[i] = Comparison{sides[i], sides[i+1], strings.Replace(tokens[cut].text, "==", "=", 1)}
	}
	return chain, nil
}

// findSigns returns the places of the comparisons that are outside all brackets.
func (s source) findSigns(tokens []token) (cuts []int, err error) {
	depth := 0
	for i, t := range tokens {
		switch {
		case t.kind == openToken:
			depth++
		case t.kind == closeToken:
			depth--
		case depth != 0 || t.kind == nameToken || t.kind == functionToken:
		case t.kind == commaToken || t.text == "&&" || t.text == "||":
			return nil, s.errorAt(t.at, "give one constraint at a time; all must hold")
		case t.text == "!=" || t.text == "~":
			return nil, s.errorAt(t.at, "a constraint has =, <= or >=, and not %s", t.text)
		case slices.Contains([]string{"=", "==", "<=", ">=", "<", ">"}, t.text):
			if i > 0 && tokens[i-1].kind == equalsToken {
				return nil, s.errorAt(tokens[i-1].at, "write <= or >=, with the = last")
			}
			cuts = append(cuts, i)
		}
	}
	if len(cuts) == 0 && depth == 0 {
		return nil, errors.New("there is no =, <= or >=: a constraint looks like x^2 + y^2 <= 4")
	}
	return cuts, nil
}
