package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/solvers"
)

// constraint is one of --subject-to, as lower ≤ tape ≤ upper. The tape is the side that has variables, or the left
// less the right if both have.
type constraint struct {
	text         string
	tape         *expression.Tape
	lower, upper float64
	// row holds the coefficients of a linear constraint, and offset its constant term.
	row    []float64
	offset float64
}

// constraints are in the order of the flags.
type constraints []constraint

// parseConstraints returns a chain of comparisons for each flag.
func parseConstraints(texts []string) (chains [][]expression.Comparison, err error) {
	for _, text := range texts {
		chain, err := expression.ParseConstraint(text)
		if err != nil {
			return nil, fmt.Errorf("--subject-to %q: %w", text, err)
		}
		chains = append(chains, chain)
	}
	return chains, nil
}

// compileConstraints joins a <= f <= b into one constraint where a and b are numbers.
func compileConstraints(chains [][]expression.Comparison, scope expression.Scope) (all constraints, err error) {
	for _, chain := range chains {
		var last *expression.Formula
		for _, link := range chain {
			c, body, err := newConstraint(link, scope)
			if err != nil {
				return nil, fmt.Errorf("--subject-to %q: %w", link, err)
			}
			if body != last {
				all, last = append(all, c), body
				continue
			}
			joined := &all[len(all)-1]
			joined.text += " " + link.Sign + " " + link.Right.String()
			joined.lower, joined.upper = max(joined.lower, c.lower), min(joined.upper, c.upper)
			if joined.lower > joined.upper {
				return nil, fmt.Errorf("--subject-to %q: no number lies between its two ends", joined.text)
			}
		}
	}
	return all, nil
}

// newConstraint also returns the formula of the tape.
func newConstraint(link expression.Comparison, scope expression.Scope) (c constraint, body *expression.Formula, err error) {
	varies := func(f *expression.Formula) bool {
		return slices.ContainsFunc(f.Names(), func(name string) bool { return slices.Contains(scope.Variables, name) })
	}
	atMost, atLeast, side := link.Sign[0] != '>', link.Sign[0] != '<', 0.0
	switch left, right := varies(link.Left), varies(link.Right); {
	case left && right:
		body = link.Left.Minus(link.Right)
	case left:
		body = link.Left
		side, err = parseConstant(link.Right.String())
	case right:
		body, atMost, atLeast = link.Right, atLeast, atMost
		side, err = parseConstant(link.Left.String())
	default:
		err = errors.New("it has no variable")
	}
	if err != nil {
		return c, nil, err
	}
	c = constraint{text: link.String(), lower: math.Inf(-1), upper: math.Inf(1)}
	if atLeast {
		c.lower = side
	}
	if atMost {
		c.upper = side
	}
	if math.IsInf(c.lower, 1) || math.IsInf(c.upper, -1) {
		return c, nil, errors.New("no number satisfies it")
	}
	if c.tape, err = body.Bind(scope); err != nil {
		return c, nil, err
	}
	c.findRow(len(scope.Variables))
	return c, body, nil
}

// findRow recognises a linear constraint in n variables.
func (c *constraint) findRow(n int) {
	if len(c.tape.Linear(func(int) bool { return false })) < n {
		return
	}
	origin, row := make([]float64, n), make([]float64, n)
	c.tape.Gradient(row, origin)
	if offset := c.tape.Value(origin); !notFinite(offset) && !slices.ContainsFunc(row, notFinite) {
		c.row, c.offset = row, offset
	}
}

// asBound returns the variable of a linear constraint that has only one, or else -1, and the bounds that it implies.
func (c *constraint) asBound() (j int, lower, upper float64) {
	used := func(a float64) bool { return a != 0 }
	if floats.Count(used, c.row) != 1 {
		return -1, 0, 0
	}
	j = slices.IndexFunc(c.row, used)
	lower, upper = (c.lower-c.offset)/c.row[j], (c.upper-c.offset)/c.row[j]
	return j, min(lower, upper) + 0, max(lower, upper) + 0 // adding 0 turns −0 into 0
}

// split returns the linear constraints, and the others.
func (all constraints) split() (linear, curved constraints) {
	for _, c := range all {
		if c.row != nil {
			linear = append(linear, c)
		} else {
			curved = append(curved, c)
		}
	}
	return linear, curved
}

// impose adds the constraints to p. One such as x >= 0 tightens the bounds too, so that no formula is evaluated
// beyond it.
func (all constraints) impose(p *solvers.Problem) {
	linear, curved := all.split()
	n := len(p.Lower)
	p.Lower, p.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	var rows []float64
	for _, c := range linear {
		rows, p.RowLower, p.RowUpper = append(rows, c.row...), append(p.RowLower, c.lower-c.offset), append(p.RowUpper, c.upper-c.offset)
		if j, lower, upper := c.asBound(); j >= 0 && max(lower, p.Lower[j]) <= min(upper, p.Upper[j]) {
			p.Lower[j], p.Upper[j] = max(lower, p.Lower[j]), min(upper, p.Upper[j])
		}
	}
	if len(linear) > 0 {
		p.Rows = mat.NewDense(len(linear), n, rows)
	}
	if len(curved) > 0 {
		p.Constraints = curved.functions(n)
	}
}

func (all constraints) functions(n int) *solvers.Constraints {
	term := mat.NewSymDense(n, nil)
	fns := &solvers.Constraints{
		Func: func(values, x []float64) {
			for i, c := range all {
				values[i] = c.tape.Value(x)
			}
		},
		Jacobian: func(j *mat.Dense, x []float64) {
			for i, c := range all {
				c.tape.Gradient(j.RawRowView(i), x)
			}
		},
		Hess: func(hess *mat.SymDense, x, y []float64) {
			for i, c := range all {
				if y[i] != 0 {
					c.tape.Hessian(term, x)
					floats.AddScaled(hess.RawSymmetric().Data, y[i], term.RawSymmetric().Data)
				}
			}
		},
	}
	for _, c := range all {
		fns.Lower, fns.Upper = append(fns.Lower, c.lower), append(fns.Upper, c.upper)
	}
	return fns
}

// violation returns the largest by which x fails to satisfy a constraint.
func (all constraints) violation(x []float64) (worst float64) {
	for _, c := range all {
		value := c.tape.Value(x)
		worst = max(worst, c.lower-value, value-c.upper)
	}
	return worst
}

// spell replaces the library's names for the constraints in a message by their text.
func (all constraints) spell(message string) string {
	linear, curved := all.split()
	pairs := []string{"Problem.Rows", "--subject-to", "Problem.Constraints", "--subject-to"}
	for i, c := range linear {
		pairs = append(pairs, fmt.Sprintf("Rows[%d]", i), "'"+c.text+"'")
	}
	for i, c := range curved {
		pairs = append(pairs, fmt.Sprintf("Constraints[%d]", i), "'"+c.text+"'")
	}
	return strings.NewReplacer(pairs...).Replace(message)
}
