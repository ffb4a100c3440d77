package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ballast/ballast/formula"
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

func newMinimizeReport(head summary, v variables, r formula.Result) minimizeReport {
	x := newByName(v.inOrder(r.Names), r.X)
	report := minimizeReport{
		summary: head, Method: r.Method.String(), Reason: reasonText(r.Status, r.Reason),
		X: x, Value: number(r.F), GradientNorm: number(r.GradientNorm), AtBound: v.atBounds(x),
		Iterations: r.Iterations, Evaluations: r.FuncEvaluations, Maximize: r.Maximize, Search: v.newSearchReport(r.Multistart, x.names),
	}
	aboutF := r.Status != solvers.Canceled && r.Status != solvers.Infeasible && r.Status != solvers.IterationLimit
	if r.Maximize && aboutF {
		report.Reason = "minimising f = -FORMULA, " + report.Reason
	}
	for _, c := range r.Constraints {
		report.Violation = new(number(r.Violation))
		report.Constraints = append(report.Constraints, constraintReport{c.Text, c.Linear, number(c.Value), c.Active, c.Violated, number(c.Multiplier)})
	}
	return report
}

func (r minimizeReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("reason", r.Reason)
	if r.Search != nil && r.Maximize {
		p.row("search", r.Search.text+"; a higher maximum may exist")
	} else if r.Search != nil {
		p.row("search", r.Search.text+"; a lower minimum may exist")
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
