package main

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/solvers/qp"
)

const (
	// longestList is the number of items that a message shows of a list, or the summary of a large program.
	longestList = 20
	// smallProgram is the most variables, and the most rows, of a program whose text report is whole.
	smallProgram = 50
)

type inequalityReport struct {
	summary
	Method           string         `json:"method"`
	Storage          string         `json:"storage"`
	Iterations       int            `json:"iterations"`
	Value            number         `json:"value"`
	Residual         number         `json:"residual"`
	Shortfall        *shortfall     `json:"residuals,omitempty"`
	X                []number       `json:"x"`
	Y                []number       `json:"y"`
	RowMultipliers   []number       `json:"row_multipliers"`
	BoundMultipliers []number       `json:"bound_multipliers"`
	Active           []qpConstraint `json:"active"`
	Direction        []number       `json:"direction,omitempty"`
	Conflict         []qpConstraint `json:"conflict,omitempty"`
	VariableNames    []string       `json:"variable_names,omitempty"`
	RowNames         []string       `json:"row_names,omitempty"`

	size programSize
}

// shortfall has the parts of the residual at the last point of a solve that ended with no answer.
type shortfall struct {
	Primal number `json:"primal"`
	Dual   number `json:"dual"`
	Gap    number `json:"gap"`
}

// programSize counts the nonzeros of G in both triangles.
type programSize struct{ variables, rows, rowEntries, quadraticEntries int }

func sizeOf(p qp.Problem) programSize {
	count := csc.CountNonZeros
	return programSize{len(p.C), rowCount(p.A) + rowCount(p.Rows), count(p.A) + count(p.Rows), count(p.G)}
}

func (s programSize) isSmall() bool { return max(s.variables, s.rows) <= smallProgram }

func (s programSize) String() string {
	text := fmt.Sprintf("%d variables, %d rows, %d nonzeros", s.variables, s.rows, s.rowEntries)
	if s.quadraticEntries > 0 {
		text += fmt.Sprintf(", and %d in G", s.quadraticEntries)
	}
	return text
}

func (r inequalityReport) text(p *page) {
	r.summary.text(p)
	if !r.size.isSmall() {
		p.row("size", r.size.String())
	}
	p.row("method", r.Method)
	p.row("storage", r.Storage)
	p.row("iterations", strconv.Itoa(r.Iterations))
	p.row("value", r.Value.String())
	if r.Status == qp.Infeasible.String() {
		r.constraintTable(p, "conflict", "weight", r.Conflict)
		return
	}
	residual := fmt.Sprintf("%.2g", float64(r.Residual))
	if s := r.Shortfall; s != nil {
		residual += fmt.Sprintf(" (primal %.2g, dual %.2g, gap %.2g)", float64(s.Primal), float64(s.Dual), float64(s.Gap))
	}
	p.row("residual", residual)
	if !r.size.isSmall() {
		r.summarize(p)
		return
	}
	r.variables(p, "x", r.X)
	r.variables(p, "direction", r.Direction)
	r.constraintTable(p, "active", "multiplier", r.Active)
}

// summarize stands in for the lists of a large program.
func (r inequalityReport) summarize(p *page) {
	const few = 5
	if len(r.Active) > 0 {
		bounds := 0
		for _, c := range r.Active {
			if c.Kind == "bound" {
				bounds++
			}
		}
		p.row("active", fmt.Sprintf("%d of the rows, and the bounds of %d variables", len(r.Active)-bounds, bounds))
	}
	r.variables(p, "x", r.X[:min(len(r.X), few)])
	shown := 0
	for j, v := range r.Direction {
		if v != 0 && shown < longestList {
			p.row(r.entryName("direction", j), v.String())
			shown++
		}
	}
	where := "--out FILE.json or --json gives the rest"
	if r.Status == qp.Optimal.String() || r.Status == qp.NonUnique.String() {
		where = "--out FILE.csv gives x, and --out FILE.json or --json everything"
	}
	p.row("...", where)
}

func (r inequalityReport) variables(p *page, vector string, values []number) {
	for j, v := range values {
		p.row(r.entryName(vector, j), v.String())
	}
}

// entryName is that of a vector's entry for variable j: the model's name if it has one, else its number.
func (r inequalityReport) entryName(vector string, j int) string {
	if r.VariableNames == nil {
		return fmt.Sprintf("%s[%d]", vector, j+1)
	}
	return fmt.Sprintf("%s[%s]", vector, r.VariableNames[j])
}

func (r inequalityReport) constraintTable(p *page, title, column string, list []qpConstraint) {
	if len(list) == 0 {
		return
	}
	shown := list
	if !r.size.isSmall() {
		shown = list[:min(len(list), longestList)]
	}
	p.row()
	p.row(title, "kind", "side", "limit", column)
	for _, c := range shown {
		p.row(c.Name, c.Kind, c.Side.String(), c.Limit.String(), cmp.Or(c.Multiplier, c.Weight).String())
	}
	if len(shown) < len(list) {
		p.row(fmt.Sprintf("... %d in all; --out FILE.json or --json gives them", len(list)))
	}
}
