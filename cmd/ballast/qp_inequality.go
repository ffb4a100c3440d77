package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

func (p *namedProblem) notConvex(direction []float64) error {
	var entries []string
	for j, v := range direction {
		if v != 0 {
			entries = append(entries, fmt.Sprintf("%s = %.9g", p.variableName(j), v))
		}
	}
	fault := "not convex: G curves down"
	if p.Maximize {
		fault = "not concave: G curves up"
	}
	return fmt.Errorf("the objective is %s along this direction, which keeps the equalities: %s", fault, firstFew(entries))
}

func (p *namedProblem) variableName(j int) string {
	if p.ColumnNames != nil {
		return p.ColumnNames[j]
	}
	return fmt.Sprintf("x[%d]", j+1)
}

// qpConstraint is one side of a row or of a variable, with a number that belongs to it.
type qpConstraint struct {
	Kind  string  `json:"kind"`  // equality, row or bound
	Index int     `json:"index"` // from 1, among its kind
	Name  string  `json:"name"`
	Side  qp.Side `json:"side"`
	Limit number  `json:"limit"`
	// Multiplier is that of an active constraint, and Weight its share in a certificate.
	Multiplier *number `json:"multiplier,omitempty"`
	Weight     *number `json:"weight,omitempty"`
}

// constraintGroup is the equalities, the rows or the bounds, with what a result has for them.
type constraintGroup struct {
	kind                 string
	name                 func(i int) string
	lower, upper         []float64
	multipliers, weights []float64
	conflicting          []int
}

func (p *namedProblem) groups(r qp.Result) []constraintGroup {
	rowName := func(i int) string {
		if p.RowNames != nil {
			return p.RowNames[i]
		}
		return fmt.Sprintf("rows[%d]", i+1)
	}
	q := &p.Problem
	return []constraintGroup{
		{"equality", func(i int) string { return fmt.Sprintf("A[%d]", i+1) }, q.B, q.B, r.Y, r.Certificate, r.Rows},
		{"row", rowName, q.RowLower, q.RowUpper, r.RowMultipliers, r.RowCertificate, r.ConflictingRows},
		{"bound", p.variableName, q.Lower, q.Upper, r.BoundMultipliers, r.BoundCertificate, r.ConflictingBounds},
	}
}

// describe names a side of constraint i: the upper one or the lower, or both if they leave no room between them.
func (g *constraintGroup) describe(i int, atUpper bool) qpConstraint {
	lower, upper := math.Inf(-1), math.Inf(1)
	if g.lower != nil {
		lower = g.lower[i]
	}
	if g.upper != nil {
		upper = g.upper[i]
	}
	c := qpConstraint{Kind: g.kind, Index: i + 1, Name: g.name(i), Side: qp.LowerSide, Limit: number(lower)}
	if lower >= upper {
		c.Side = qp.BothSides
	} else if atUpper {
		c.Side, c.Limit = qp.UpperSide, number(upper)
	}
	return c
}

// value turns one of the problem that is solved into one of the user's objective.
func (p *namedProblem) value(solved float64) number {
	if p.Maximize {
		return number(0 - (solved + p.Constant))
	}
	return number(solved + p.Constant)
}

func (p *namedProblem) report(head summary, r qp.Result) inequalityReport {
	return inequalityReport{
		summary: head, Method: r.Method.String(), Storage: r.Storage.String(), Iterations: r.Iterations, Value: p.value(r.Value), Residual: number(r.Residual),
		X: numbers(r.X), Y: numbers(r.Y), RowMultipliers: numbers(r.RowMultipliers), BoundMultipliers: numbers(r.BoundMultipliers),
		Direction: numbers(r.Direction), VariableNames: p.ColumnNames, RowNames: p.RowNames, Active: []qpConstraint{}, size: sizeOf(p.Problem),
	}
}

// shortOutcome is that of a solve which ended with no answer. It has the last point, if there was one.
func (p *namedProblem) shortOutcome(head summary, r qp.Result, cause error) outcome {
	if errors.Is(cause, context.Canceled) {
		cause = errors.New("interrupted")
	}
	if r.X == nil {
		return outcome{report: head, failure: cause}
	}
	report := p.report(head, r)
	report.Shortfall = &shortfall{number(r.PrimalResidual), number(r.DualResidual), number(r.Gap)}
	return outcome{report: report, failure: fmt.Errorf("%w; the point shown is the last one, and no solution", cause)}
}

func (p *namedProblem) outcome(head summary, r qp.Result) outcome {
	report := p.report(head, r)
	var o outcome
	switch r.Status {
	case qp.Infeasible:
		report.Conflict = p.conflict(r)
		o.failure = conflictError(report.Conflict)
	case qp.Unbounded:
		o.failure = errors.New("unbounded: the objective improves without limit along a feasible direction")
	default:
		report.Active = p.active(r)
		if o.solution = mat.NewVecDense(len(r.X), r.X); p.ColumnNames != nil {
			o.solution, o.columns = mat.NewDense(1, len(r.X), r.X), p.ColumnNames
		}
	}
	o.report = report
	return o
}

func (p *namedProblem) active(r qp.Result) []qpConstraint {
	list := make([]qpConstraint, 0, len(r.Y)+len(r.RowMultipliers)+len(r.BoundMultipliers))
	rows, bounds := p.Problem.Active(r)
	sides := [][]qp.Side{slices.Repeat([]qp.Side{qp.BothSides}, len(r.Y)), rows, bounds}
	for k, g := range p.groups(r) {
		for i, multiplier := range g.multipliers {
			if side := sides[k][i]; side != qp.Inactive {
				c := g.describe(i, side == qp.UpperSide)
				c.Multiplier = new(number(multiplier))
				list = append(list, c)
			}
		}
	}
	return list
}

func (p *namedProblem) conflict(r qp.Result) (list []qpConstraint) {
	for _, g := range p.groups(r) {
		for _, i := range g.conflicting {
			c := g.describe(i, g.weights[i] < 0)
			c.Weight = new(number(g.weights[i]))
			list = append(list, c)
		}
	}
	return list
}

func conflictError(conflict []qpConstraint) error {
	var names []string
	for _, c := range conflict {
		if c.Kind == "bound" {
			c.Name = "the bounds of " + c.Name
		}
		names = append(names, c.Name)
	}
	switch {
	case len(conflict) > 1:
		return fmt.Errorf("infeasible: these constraints contradict each other: %s", firstFew(names))
	case *conflict[0].Weight == 0:
		return fmt.Errorf("infeasible: no number lies between the lower and the upper side of %s", conflict[0].Name)
	}
	return fmt.Errorf("infeasible: row %s is zero, and its sides exclude zero", conflict[0].Name)
}

// firstFew joins the start of a list.
func firstFew(items []string) string {
	if len(items) > longestList {
		items = append(slices.Clone(items[:longestList]), fmt.Sprintf("and %d more", len(items)-longestList))
	}
	return strings.Join(items, ", ")
}
