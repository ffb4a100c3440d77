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
	Kind  string `json:"kind"`  // equality, row or bound
	Index int    `json:"index"` // from 1, among its kind
	Name  string `json:"name"`
	Side  string `json:"side"` // lower, upper or both
	Limit number `json:"limit"`
	// Multiplier is that of an active constraint, and Weight its share in a certificate.
	Multiplier *number `json:"multiplier,omitempty"`
	Weight     *number `json:"weight,omitempty"`
}

// constraintGroup is the equalities, the rows or the bounds, with what a result has for them.
type constraintGroup struct {
	kind                 string
	name                 func(i int) string
	rows                 mat.Matrix // nil for the bounds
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
		{"equality", func(i int) string { return fmt.Sprintf("A[%d]", i+1) }, q.A, q.B, q.B, r.Y, r.Certificate, r.Rows},
		{"row", rowName, q.Rows, q.RowLower, q.RowUpper, r.RowMultipliers, r.RowCertificate, r.ConflictingRows},
		{"bound", p.variableName, nil, q.Lower, q.Upper, r.BoundMultipliers, r.BoundCertificate, r.ConflictingBounds},
	}
}

func (g *constraintGroup) sides(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if g.lower != nil {
		lower = g.lower[i]
	}
	if g.upper != nil {
		upper = g.upper[i]
	}
	return lower, upper
}

// describe names the upper side of constraint i for a positive sign, and the lower for a negative one.
func (g *constraintGroup) describe(i int, sign float64) qpConstraint {
	lower, upper := g.sides(i)
	c := qpConstraint{Kind: g.kind, Index: i + 1, Name: g.name(i), Side: "lower", Limit: number(lower)}
	if lower >= upper {
		c.Side = "both"
	} else if sign > 0 {
		c.Side, c.Limit = "upper", number(upper)
	}
	return c
}

// values returns that of each constraint at x, and the sum of the magnitudes of its terms.
func (g *constraintGroup) values(x []float64) (values, terms []float64) {
	values, terms = make([]float64, len(g.multipliers)), make([]float64, len(g.multipliers))
	add := func(i, j int, v float64) {
		values[i] += v * x[j]
		terms[i] += math.Abs(v * x[j])
	}
	if g.rows != nil && len(values) > 0 {
		eachEntry(g.rows, add)
		return values, terms
	}
	for i := range values {
		add(i, i, 1)
	}
	return values, terms
}

// eachEntry visits the entries of m that are not zero.
func eachEntry(m mat.Matrix, visit func(i, j int, v float64)) {
	if sparse, ok := m.(mat.NonZeroDoer); ok {
		sparse.DoNonZero(visit)
		return
	}
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			if v := m.At(i, j); v != 0 {
				visit(i, j, v)
			}
		}
	}
}

// activeSide returns the sign of the side that constraint i is at, to rounding, or 0.
func (g *constraintGroup) activeSide(i int, value, terms float64) float64 {
	lower, upper := g.sides(i)
	switch rounding := 0x1p-40 * terms; {
	case g.multipliers[i] != 0:
		return g.multipliers[i]
	case lower == upper, value <= lower+rounding:
		return -1
	case value >= upper-rounding:
		return 1
	}
	return 0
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
	for _, g := range p.groups(r) {
		values, terms := g.values(r.X)
		for i, multiplier := range g.multipliers {
			if sign := g.activeSide(i, values[i], terms[i]); sign != 0 {
				c := g.describe(i, sign)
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
			c := g.describe(i, -g.weights[i])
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
