package expression

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Program is an objective and its constraints, compiled over one list of variables. Many goroutines may share it.
type Program struct {
	Names       []string // of the variables, in order of first use
	Objective   *Shared
	Constraints []Constraint
	// Strict reports that a constraint has < or >, which are taken as <= and >=.
	Strict bool
}

// Constraint is Lower ≤ Body ≤ Upper. Body is the side that has variables, or the left less the right if both have.
type Constraint struct {
	Text         string
	Body         *Shared
	Lower, Upper float64
	// Row holds the coefficients of a linear Body, and Offset its constant term. Row is nil for any other.
	Row    []float64
	Offset float64
}

// NewProgram takes every name for a variable, but for pi, an e that looks like Euler's number, and an infinite side
// of a constraint. The first two are variables too if they are declared.
func NewProgram(objective string, constraints []string, declared func(name string) bool) (*Program, error) {
	f, err := Parse(objective)
	if err != nil {
		return nil, fmt.Errorf("the objective: %w", err)
	}
	p, formulas := &Program{}, []*Formula{f}
	chains := make([][]Comparison, len(constraints))
	for i, text := range constraints {
		if chains[i], err = ParseConstraint(text); err != nil {
			return nil, fmt.Errorf("the constraint %q: %w", text, err)
		}
		for _, link := range chains[i] {
			formulas = append(formulas, link.Left, link.Right)
			p.Strict = p.Strict || !strings.Contains(link.Sign, "=")
		}
	}
	p.Names = variablesIn(formulas, declared)
	scope := Scope{Variables: p.Names, Rows: 1, Known: "if it is a variable, rename it or give it a start"}
	tape, err := f.Bind(scope)
	if err != nil {
		return nil, fmt.Errorf("the objective: %w", err)
	}
	if len(p.Names) == 0 {
		return nil, errors.New("the objective has no variable")
	}
	p.Objective = newShared(tape)
	for _, chain := range chains {
		if err := p.addChain(chain, scope); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// variablesIn lists the variables of an objective, which comes first, and of the sides of its constraints.
func variablesIn(formulas []*Formula, declared func(name string) bool) []string {
	var used []string
	isVariable := map[string]bool{}
	for i, f := range formulas {
		isNumber := false
		if i > 0 {
			_, err := f.constant()
			isNumber = err == nil
		}
		for _, name := range f.Names() {
			if _, seen := isVariable[name]; !seen {
				used = append(used, name)
			}
			isVariable[name] = isVariable[name] || declared(name) || !isNumber && !IsPi(name) && !f.TakesForE(name)
		}
	}
	return slices.DeleteFunc(used, func(name string) bool { return !isVariable[name] })
}

// addChain joins a <= f <= b into one constraint where a and b are numbers.
func (p *Program) addChain(chain []Comparison, scope Scope) error {
	var last *Formula
	for _, link := range chain {
		c, body, err := newConstraint(link, scope)
		if err != nil {
			return fmt.Errorf("the constraint %q: %w", link, err)
		}
		if body != last {
			p.Constraints, last = append(p.Constraints, c), body
			continue
		}
		joined := &p.Constraints[len(p.Constraints)-1]
		joined.Text += " " + link.Sign + " " + link.Right.String()
		joined.Lower, joined.Upper = max(joined.Lower, c.Lower), min(joined.Upper, c.Upper)
		if joined.Lower > joined.Upper {
			return fmt.Errorf("the constraint %q: no number lies between its two ends", joined.Text)
		}
	}
	return nil
}

// newConstraint also returns the formula of the body.
func newConstraint(link Comparison, scope Scope) (c Constraint, body *Formula, err error) {
	varies := func(f *Formula) bool {
		return slices.ContainsFunc(f.Names(), func(name string) bool { return slices.Contains(scope.Variables, name) })
	}
	atMost, atLeast, side := link.Sign[0] != '>', link.Sign[0] != '<', 0.0
	switch left, right := varies(link.Left), varies(link.Right); {
	case left && right:
		body = link.Left.Minus(link.Right)
	case left:
		body = link.Left
		side, err = link.Right.constant()
	case right:
		body, atMost, atLeast = link.Right, atLeast, atMost
		side, err = link.Left.constant()
	default:
		err = errors.New("it has no variable")
	}
	if err != nil {
		return c, nil, err
	}
	c = Constraint{Text: link.String(), Lower: math.Inf(-1), Upper: math.Inf(1)}
	if atLeast {
		c.Lower = side
	}
	if atMost {
		c.Upper = side
	}
	if math.IsInf(c.Lower, 1) || math.IsInf(c.Upper, -1) {
		return c, nil, errors.New("no number satisfies it")
	}
	tape, err := body.Bind(scope)
	if err != nil {
		return c, nil, err
	}
	c.Row, c.Offset = tape.affine()
	c.Body = newShared(tape)
	return c, body, nil
}

// affine returns the coefficients and the constant term of a tape that is linear in all its variables, or else nil.
func (t *Tape) affine() (row []float64, offset float64) {
	if t.degree(slices.Repeat([]bool{true}, t.variables), make([]int, len(t.steps))) == nonlinear {
		return nil, 0
	}
	origin, row := make([]float64, t.variables), make([]float64, t.variables)
	t.Gradient(row, origin)
	offset = t.Value(origin)
	if !finite(offset) || slices.ContainsFunc(row, func(v float64) bool { return !finite(v) }) {
		return nil, 0
	}
	return row, offset
}

// Violation returns the largest by which x fails to satisfy a constraint.
func (p *Program) Violation(x []float64) (worst float64) {
	for _, c := range p.Constraints {
		value := c.Body.Value(x)
		worst = max(worst, c.Lower-value, value-c.Upper)
	}
	return worst
}

// ParseConstant reads a number, an infinity, or arithmetic such as pi/2.
func ParseConstant(text string) (float64, error) {
	f, err := Parse(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	return f.constant()
}

var infinities = []string{"inf", "Inf", "INF", "infinity", "Infinity"}

func (f *Formula) constant() (float64, error) {
	if tape, err := f.Bind(Scope{Variables: infinities, Rows: 1}); err == nil {
		if value := tape.Value(slices.Repeat([]float64{math.Inf(1)}, len(infinities))); !math.IsNaN(value) {
			return value, nil
		}
	}
	return 0, fmt.Errorf("%q is not a number", f)
}
