package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ballast/ballast/solvers"
)

type minimizeReport struct {
	summary
	Method       string   `json:"method"`
	Reason       string   `json:"reason"`
	X            byName   `json:"x"`
	Value        number   `json:"value"`
	GradientNorm number   `json:"gradient_norm"`
	AtBound      []string `json:"at_bound"`
	Iterations   int      `json:"iterations"`
	Evaluations  int      `json:"evaluations"`

	Maximize    bool               `json:"maximize,omitempty"`
	Violation   *number            `json:"violation,omitempty"`
	Constraints []constraintReport `json:"constraints,omitempty"`
	Search      *searchReport      `json:"search,omitempty"`
}

type constraintReport struct {
	Constraint string `json:"constraint"`
	Linear     bool   `json:"linear"`
	Value      number `json:"value"`
	Active     bool   `json:"active"`
	Violated   bool   `json:"violated"`
	// Multiplier is NaN unless the run has converged.
	Multiplier number `json:"multiplier"`
}

// newMinimizeReport takes a result in the user's terms.
func newMinimizeReport(head summary, g *goal, r solvers.Result) minimizeReport {
	report := minimizeReport{
		summary: head, Method: r.Method.String(), Reason: g.reason(r),
		X: byName{g.names, r.X}, Value: number(r.F), GradientNorm: number(r.GradientNorm), AtBound: g.atBounds(r.X),
		Iterations: r.Iterations, Evaluations: r.FuncEvaluations, Maximize: g.maximize, Search: g.newSearchReport(r),
	}
	if len(g.constraints) > 0 {
		report.Violation, report.Constraints = new(number(g.constraints.violation(r.X))), g.reportConstraints(r)
	}
	return report
}

func (g *goal) reportConstraints(r solvers.Result) (reports []constraintReport) {
	ofBounds := slices.Clone(r.BoundMultipliers)
	for _, c := range g.constraints {
		value, results := c.tape.Value(r.X), &r.Constraints
		if c.row != nil {
			results = &r.Rows
		}
		// An interrupted search from many starts has only a point.
		found := solvers.ConstraintResult{Active: value == c.lower || value == c.upper, Violated: !(c.lower <= value && value <= c.upper)}
		if len(*results) > 0 {
			found, *results = (*results)[0], (*results)[1:]
		}
		multiplier := math.NaN()
		if r.Status == solvers.Converged {
			multiplier = g.sense()*(found.Multiplier+c.takeMultiplier(ofBounds, r.X)) + 0 // adding 0 turns −0 into 0
		}
		reports = append(reports, constraintReport{c.text, c.row != nil, number(value), found.Active, found.Violated, number(multiplier)})
	}
	return reports
}

// takeMultiplier returns, in the units of c, that of an active bound which c has imposed, and clears it.
func (c *constraint) takeMultiplier(ofBounds, x []float64) float64 {
	j, lower, upper := c.asBound()
	if j < 0 || !(x[j] == lower && ofBounds[j] < 0 || x[j] == upper && ofBounds[j] > 0) {
		return 0
	}
	y := ofBounds[j] / c.row[j]
	ofBounds[j] = 0
	return y
}

func (r minimizeReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("reason", r.Reason)
	if r.Search != nil && r.Maximize {
		p.row("search", r.Search.String()+"; a higher maximum may exist")
	} else if r.Search != nil {
		p.row("search", r.Search.String()+"; a lower minimum may exist")
	}
	p.row("iterations", strconv.Itoa(r.Iterations))
	p.row("evaluations", strconv.Itoa(r.Evaluations))
	p.row("value", r.Value.String())
	if !math.IsNaN(float64(r.GradientNorm)) {
		p.row("gradient norm", fmt.Sprintf("%.2g", float64(r.GradientNorm)))
	}
	if r.Violation != nil {
		p.row("violation", fmt.Sprintf("%.2g", float64(*r.Violation)))
	}
	p.row()
	p.row("variable", "value")
	for j, name := range r.X.names {
		cells := []string{name, number(r.X.values[j]).String()}
		if slices.Contains(r.AtBound, name) {
			cells = append(cells, "at a bound")
		}
		p.row(cells...)
	}
	if len(r.Constraints) > 0 {
		p.row()
		p.row("constraint", "kind", "value", "state", "multiplier")
	}
	for _, c := range r.Constraints {
		p.row(c.cells()...)
	}
}

func (c constraintReport) cells() []string {
	kind, state, multiplier := "nonlinear", "inactive", "-"
	if c.Linear {
		kind = "linear"
	}
	if c.Violated {
		state = "violated"
	} else if c.Active {
		state = "active"
	}
	if !math.IsNaN(float64(c.Multiplier)) {
		multiplier = c.Multiplier.String()
	}
	return []string{c.Constraint, kind, c.Value.String(), state, multiplier}
}
