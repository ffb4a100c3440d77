package main

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers"
)

type fitReport struct {
	summary
	Method       string     `json:"method"`
	Reason       string     `json:"reason"`
	Params       byName     `json:"params"`
	StdErr       byName     `json:"stderr"`
	Undetermined []string   `json:"undetermined"`
	AtBound      []string   `json:"at_bound"`
	RSS          number     `json:"rss"`
	Rows         int        `json:"rows"`
	Freedom      *int       `json:"dof"` // nil if the run was cut short before the rank was found
	Iterations   int        `json:"iterations"`
	Covariance   [][]number `json:"covariance"`

	states []solvers.ParameterState
}

func newFitReport(head summary, m *model, r solvers.LeastSquaresResult) fitReport {
	report := fitReport{
		summary: head, Method: r.Method.String(), Reason: m.reason(r.Result),
		Params: byName{m.names, r.X}, StdErr: byName{m.names, r.StdErr}, Undetermined: []string{}, AtBound: m.atBounds(r.X),
		RSS: number(r.RSS), Rows: m.scope.Rows, Iterations: r.Iterations, states: r.States,
	}
	if r.Rank+r.DegreesOfFreedom > 0 {
		report.Freedom = &r.DegreesOfFreedom
	}
	for j, state := range r.States {
		if state == solvers.Undetermined {
			report.Undetermined = append(report.Undetermined, m.names[j])
		}
		if r.Covariance != nil {
			report.Covariance = append(report.Covariance, numbers(mat.Row(nil, j, r.Covariance)))
		}
	}
	return report
}

// notes says what a reader of the numbers alone might miss.
func (r fitReport) notes() (notes []string) {
	if len(r.Undetermined) > 0 {
		notes = append(notes, "the data do not determine "+nameList(r.Undetermined)+
			": other values fit as well, so simplify the model, fix a parameter with --bounds, or try another --start")
	}
	if r.Freedom != nil && *r.Freedom == 0 {
		notes = append(notes, "there are no more rows than parameters, and so no standard errors")
	}
	return notes
}

func (r fitReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("reason", r.Reason)
	p.row("iterations", strconv.Itoa(r.Iterations))
	p.row("rows", strconv.Itoa(r.Rows))
	if r.Freedom != nil {
		p.row("degrees of freedom", strconv.Itoa(*r.Freedom))
	}
	p.row("rss", r.RSS.String())
	p.row()
	p.row("parameter", "value", "standard error")
	for j, name := range r.Params.names {
		p.row(name, number(r.Params.values[j]).String(), r.uncertainty(j))
	}
}

func (r fitReport) uncertainty(j int) string {
	switch stderr := r.StdErr.values[j]; {
	case r.states[j] == solvers.Undetermined:
		return "not determined by the data"
	case r.states[j] == solvers.AtBound:
		return "none: at a bound"
	case r.states[j] == solvers.Fixed:
		return "none: fixed"
	case notFinite(stderr):
		return "unknown"
	default:
		return fmt.Sprintf("%.6g", stderr)
	}
}
