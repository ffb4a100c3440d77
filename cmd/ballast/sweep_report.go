package main

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/trs"
)

type sweepReport struct {
	summary
	storageReport
	LeastEigenvalue number       `json:"least_eigenvalue"`
	Points          []sweepPoint `json:"points"`

	byRadius bool
}

type sweepPoint struct {
	Radius     number `json:"radius,omitzero"`
	Lambda     number `json:"lambda"`
	Norm       number `json:"norm"`
	Value      number `json:"value"`
	Derivative number `json:"derivative"`
	Status     string `json:"status"`
}

func (r sweepRequest) describe(points []trs.Point) []sweepPoint {
	described := make([]sweepPoint, len(points))
	for i, p := range points {
		out := sweepPoint{Lambda: number(p.Lambda), Norm: number(p.Norm), Value: number(p.Value), Derivative: number(p.Derivative), Status: "solved"}
		switch {
		case r.byRadius:
			out.Radius, out.Status = number(r.values[i]), p.Case.String()
		case p.NotDefinite:
			out.Status = notDefinite
		}
		described[i] = out
	}
	return described
}

const notDefinite = "not-definite"

// columns names the cells of each point.
func (r sweepReport) columns() []string {
	names := []string{"radius", "lambda", "norm", "value", "derivative"}
	if !r.byRadius {
		return names[1:]
	}
	return names
}

func (p sweepPoint) cells() []number {
	cells := []number{p.Radius, p.Lambda, p.Norm, p.Value, p.Derivative}
	if p.Radius == 0 {
		return cells[1:]
	}
	return cells
}

func (r sweepReport) text(p *page) {
	r.summary.text(p)
	r.storageReport.text(p)
	p.row("least eigenvalue", r.LeastEigenvalue.String())
	p.row()
	p.row(append(r.columns(), "status")...)
	for _, point := range r.Points {
		if point.Status == notDefinite {
			p.row(point.Lambda.String(), "-", "-", "-", point.Status)
			continue
		}
		var row []string
		for _, cell := range point.cells() {
			row = append(row, cell.String())
		}
		p.row(append(row, point.Status)...)
	}
}

// table is what --out writes.
func (r sweepReport) table() (mat.Matrix, []string) {
	names := r.columns()
	m := mat.NewDense(len(r.Points), len(names), nil)
	for i, point := range r.Points {
		for j, cell := range point.cells() {
			m.Set(i, j, float64(cell))
		}
	}
	return m, names
}

// figure draws the norm and the value against whatever was swept, and λ too if that was the radius.
func (r sweepReport) figure() chart.Figure {
	const fewPoints = 50
	points := slices.Clone(r.Points)
	slices.SortFunc(points, func(p, q sweepPoint) int {
		return cmp.Or(cmp.Compare(p.Radius, q.Radius), cmp.Compare(p.Lambda, q.Lambda))
	})
	var radii, lambdas, norms, values []float64
	for _, p := range points {
		if p.Status != notDefinite {
			radii, lambdas = append(radii, float64(p.Radius)), append(lambdas, float64(p.Lambda))
			norms, values = append(norms, float64(p.Norm)), append(values, float64(p.Value))
		}
	}
	x, xLabel, style := lambdas, "λ", chart.Line
	if r.byRadius {
		x, xLabel = radii, "radius"
	}
	if len(x) <= fewPoints {
		style = chart.LineAndPoints
	}
	panel := func(label string, y []float64) chart.Panel {
		return chart.Panel{X: axisFor(xLabel, x), Y: axisFor(label, y), Series: []chart.Series{{X: x, Y: y, Style: style}}}
	}
	panels := []chart.Panel{panel("||s(λ)||", norms), panel("model value", values)}
	if r.byRadius {
		panels = append(panels, panel("λ", lambdas))
	}
	panels[0].Title = "(H + λI)s = −g; the least eigenvalue of H is " + r.LeastEigenvalue.String()
	return chart.Figure{Panels: panels}
}

// axisFor is logarithmic where the values are positive and span more than a decade.
func axisFor(label string, values []float64) chart.Axis {
	lo, hi := math.Inf(1), 0.0
	for _, v := range values {
		lo, hi = min(lo, v), max(hi, v)
	}
	return chart.Axis{Label: label, Log: lo > 0 && hi > 10*lo}
}
