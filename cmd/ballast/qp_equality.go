package main

import (
	"errors"
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

func equalityOutcome(head summary, r qp.Result) outcome {
	report := equalityReport{
		summary:     head,
		Method:      r.Method.String(),
		Storage:     r.Storage.String(),
		Value:       number(r.Value),
		Residual:    number(r.Residual),
		Rank:        r.Rank,
		Curvature:   r.Curvature.String(),
		X:           numbers(r.X),
		Y:           numbers(r.Y),
		Direction:   numbers(r.Direction),
		Certificate: numbers(r.Certificate),
	}
	for _, i := range r.Rows {
		report.Rows = append(report.Rows, i+1)
	}
	o := outcome{report: report}
	switch {
	case r.Status == qp.Infeasible && len(r.Rows) == 1:
		o.failure = fmt.Errorf("infeasible: row %s of A is zero, but its entry of b is not", report.rowList())
	case r.Status == qp.Infeasible:
		o.failure = fmt.Errorf("infeasible: rows %s contradict each other", report.rowList())
	case r.Status == qp.Unbounded && r.Curvature == qp.Indefinite:
		o.failure = errors.New("unbounded: the objective curves down along a feasible direction")
	case r.Status == qp.Unbounded:
		o.failure = errors.New("unbounded: the objective falls linearly along a feasible direction")
	default:
		o.solution = mat.NewVecDense(len(r.X), r.X)
	}
	return o
}

type equalityReport struct {
	summary
	Method      string   `json:"method"`
	Storage     string   `json:"storage"`
	Value       number   `json:"value"`
	Residual    number   `json:"residual"`
	Rank        int      `json:"rank"`
	Curvature   string   `json:"curvature"`
	X           []number `json:"x"`
	Y           []number `json:"y"`
	Direction   []number `json:"direction,omitempty"`
	Rows        []int    `json:"rows,omitempty"` // from 1
	Certificate []number `json:"certificate,omitempty"`
}

func (r equalityReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("storage", r.Storage)
	p.row("value", r.Value.String())
	p.row("residual", fmt.Sprintf("%.2g", float64(r.Residual)))
	if len(r.Y) > 0 {
		p.row("rank", fmt.Sprintf("%d of %d rows", r.Rank, len(r.Y)))
	}
	p.row("curvature", r.Curvature)
	if len(r.Rows) > 0 {
		p.row("rows", r.rowList())
		return
	}
	p.vector("x", r.X)
	if r.Status != qp.Unbounded.String() {
		p.vector("y", r.Y)
	}
	p.vector("direction", r.Direction)
}

// rowList names the first few of the contradicting rows.
func (r equalityReport) rowList() string {
	var names []string
	for _, i := range r.Rows {
		names = append(names, strconv.Itoa(i))
	}
	return firstFew(names)
}
