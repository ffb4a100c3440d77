package main

import (
	"fmt"
	"strconv"

	"github.com/ballast/ballast/solvers/qp"
)

// longestList is the number of constraints, or of named values, that the text shows.
const longestList = 20

type inequalityReport struct {
	summary
	Method           string         `json:"method"`
	Iterations       int            `json:"iterations"`
	Value            number         `json:"value"`
	Residual         number         `json:"residual"`
	X                []number       `json:"x"`
	Y                []number       `json:"y"`
	RowMultipliers   []number       `json:"row_multipliers"`
	BoundMultipliers []number       `json:"bound_multipliers"`
	Active           []qpConstraint `json:"active"`
	Direction        []number       `json:"direction,omitempty"`
	Conflict         []qpConstraint `json:"conflict,omitempty"`
	VariableNames    []string       `json:"variable_names,omitempty"`
	RowNames         []string       `json:"row_names,omitempty"`
}

func (r inequalityReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("iterations", strconv.Itoa(r.Iterations))
	p.row("value", r.Value.String())
	if r.Status == qp.Infeasible.String() {
		constraintTable(p, "conflict", "weight", r.Conflict)
		return
	}
	p.row("residual", fmt.Sprintf("%.2g", float64(r.Residual)))
	r.variables(p, "x", r.X)
	r.variables(p, "direction", r.Direction)
	constraintTable(p, "active", "multiplier", r.Active)
}

// variables lists a value for each variable, under the model's names if it has them.
func (r inequalityReport) variables(p *page, name string, values []number) {
	if r.VariableNames == nil {
		p.vector(name, values)
		return
	}
	for j, v := range values[:min(len(values), longestList)] {
		p.row(fmt.Sprintf("%s[%s]", name, r.VariableNames[j]), v.String())
	}
	if len(values) > longestList {
		p.row("...", fmt.Sprintf("%d entries in all; --out FILE or --json gives them", len(values)))
	}
}

func constraintTable(p *page, title, column string, list []qpConstraint) {
	if len(list) == 0 {
		return
	}
	p.row()
	p.row(title, "kind", "side", "limit", column)
	for _, c := range list[:min(len(list), longestList)] {
		value := c.Multiplier
		if value == nil {
			value = c.Weight
		}
		p.row(c.Name, c.Kind, c.Side, c.Limit.String(), value.String())
	}
	if len(list) > longestList {
		p.row(fmt.Sprintf("... %d in all; --json gives them", len(list)))
	}
}
