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

// minimizeQP solves a program with inequalities, or from a model file. path names it in messages.
func (a *app) minimizeQP(path string, p namedProblem, opts qp.Options) (outcome, error) {
	n, m := float64(len(p.C)), float64(rowCount(p.A)+rowCount(p.Rows))
	// Five squares for the active set and the scaled G, three copies of the rows, and the pivoted equations.
	pivoted := n + min(m, 2*n)
	if err := checkSolveFits(path, len(p.C), qpSquares, 3*m*n+pivoted*pivoted); err != nil {
		return outcome{}, err
	}
	var result qp.Result
	var err error
	head := a.timed(func() string {
		ctx, release := interruptible()
		defer release()
		if result, err = qp.Minimize(ctx, p.Problem, opts); err != nil {
			return unsolvedStatus(err)
		}
		return result.Status.String()
	})
	switch {
	case errors.Is(err, qp.ErrNotConverged), errors.Is(err, context.Canceled):
		return outcome{report: head, failure: err}, nil
	case errors.Is(err, qp.ErrNotConvex):
		return outcome{}, p.notConvex(result.Direction)
	case err != nil:
		return outcome{}, err
	}
	if result.Note != "" {
		a.files.Notes = append(a.files.Notes, result.Note)
	}
	return p.outcome(head, result), nil
}

func (p *namedProblem) notConvex(direction []float64) error {
	var entries []string
	for j, v := range direction {
		if v != 0 {
			entries = append(entries, fmt.Sprintf("%s = %.9g", p.variableName(j), v))
		}
	}
	fault := "not convex: G curves down"
	if p.maximize {
		fault = "not concave: G curves up"
	}
	return fmt.Errorf("the objective is %s along this direction, which keeps the equalities: %s", fault, firstFew(entries))
}

func (p *namedProblem) variableName(j int) string {
	if p.variableNames != nil {
		return p.variableNames[j]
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
		if p.rowNames != nil {
			return p.rowNames[i]
		}
		return fmt.Sprintf("rows[%d]", i+1)
	}
	return []constraintGroup{
		{"equality", func(i int) string { return fmt.Sprintf("A[%d]", i+1) }, p.A, p.B, p.B, r.Y, r.Certificate, r.Rows},
		{"row", rowName, p.Rows, p.RowLower, p.RowUpper, r.RowMultipliers, r.RowCertificate, r.ConflictingRows},
		{"bound", p.variableName, nil, p.Lower, p.Upper, r.BoundMultipliers, r.BoundCertificate, r.ConflictingBounds},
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

// activeSide returns the sign of the side that constraint i is at, to rounding, or 0.
func (g *constraintGroup) activeSide(i int, x []float64) float64 {
	lower, upper := g.sides(i)
	if g.multipliers[i] != 0 {
		return g.multipliers[i]
	}
	var value, terms float64
	if g.rows == nil {
		value, terms = x[i], math.Abs(x[i])
	}
	for j := 0; g.rows != nil && j < len(x); j++ {
		term := g.rows.At(i, j) * x[j]
		value, terms = value+term, terms+math.Abs(term)
	}
	switch rounding := 0x1p-40 * terms; {
	case lower == upper, value <= lower+rounding:
		return -1
	case value >= upper-rounding:
		return 1
	}
	return 0
}

func (p *namedProblem) outcome(head summary, r qp.Result) outcome {
	report := inequalityReport{
		summary: head, Method: r.Method.String(), Iterations: r.Iterations, Value: number(r.Value + p.constant), Residual: number(r.Residual),
		X: numbers(r.X), Y: numbers(r.Y), RowMultipliers: numbers(r.RowMultipliers), BoundMultipliers: numbers(r.BoundMultipliers),
		Direction: numbers(r.Direction), VariableNames: p.variableNames, RowNames: p.rowNames, Active: []qpConstraint{},
	}
	if p.maximize {
		report.Value = 0 - report.Value
	}
	var o outcome
	switch r.Status {
	case qp.Infeasible:
		report.Conflict = p.conflict(r)
		o.failure = conflictError(report.Conflict)
	case qp.Unbounded:
		o.failure = errors.New("unbounded: the objective improves without limit along a feasible direction")
	default:
		report.Active = append(report.Active, p.active(r)...)
		if o.solution = mat.NewVecDense(len(r.X), r.X); p.variableNames != nil {
			o.solution, o.columns = mat.NewDense(1, len(r.X), r.X), p.variableNames
		}
	}
	o.report = report
	return o
}

func (p *namedProblem) active(r qp.Result) (list []qpConstraint) {
	for _, g := range p.groups(r) {
		for i, multiplier := range g.multipliers {
			if sign := g.activeSide(i, r.X); sign != 0 {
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
