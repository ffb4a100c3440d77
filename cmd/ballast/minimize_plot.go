package main

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"

	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/solvers"
)

// descent is the course of a minimisation, for --plot.
type descent struct {
	*goal
	iterations, values, gradients, violations []float64
	path                                      [2][]float64 // of the first two variables
}

func (d *descent) add(it solvers.Iteration) {
	d.iterations = append(d.iterations, float64(it.Iterations))
	d.values, d.gradients = append(d.values, it.F), append(d.gradients, it.GradientNorm)
	d.violations = append(d.violations, d.constraints.violation(it.X))
	for j, x := range it.X[:min(len(it.X), len(d.path))] {
		d.path[j] = append(d.path[j], x)
	}
}

// replay returns the course of the run that won a search, whose own callback sees only the best point so far.
func (g *goal) replay(start []float64, options solvers.Options) descent {
	path, local := descent{goal: g}, *g
	local.start, options.Multistart = start, nil
	options.Callback = func(it solvers.Iteration) error {
		it.F *= g.sense()
		path.add(it)
		return nil
	}
	_, _ = local.solve(context.Background(), options) // the search has made this very run
	return path
}

func (d *descent) figure(r solvers.Result) chart.Figure {
	if n := len(d.values); n == 0 || d.values[n-1] != r.F || d.path[0][n-1] != r.X[0] {
		d.add(solvers.Iteration{X: r.X, F: r.F, GradientNorm: r.GradientNorm, Counts: r.Counts})
	}
	panels := []chart.Panel{d.convergence(r.F)}
	switch len(d.names) {
	case 1:
		panels = append(panels, d.alongCurve())
	case 2:
		panels = append(panels, d.overContours())
	}
	return chart.Figure{Panels: panels, SideBySide: true}
}

func (d *descent) convergence(final float64) chart.Panel {
	excess := slices.Clone(d.values)
	floats.AddConst(-final, excess)
	name := "value − final value"
	if d.maximize || len(d.constraints) > 0 {
		name = "|value − final value|"
		for i, e := range excess {
			excess[i] = math.Abs(e)
		}
	}
	style := chart.LineAndPoints
	if len(excess) > 100 {
		style = chart.Line
	}
	series := []chart.Series{{Name: name, X: d.iterations, Y: excess, Style: style}}
	if !math.IsNaN(d.gradients[0]) {
		series = append(series, chart.Series{Name: "gradient norm", X: d.iterations, Y: d.gradients, Style: style})
	}
	if floats.Max(d.violations) > 0 {
		series = append(series, chart.Series{Name: "violation", X: d.iterations, Y: d.violations, Style: style})
	}
	return chart.Panel{Title: "Convergence", X: chart.Axis{Label: "iteration"}, Y: chart.Axis{Log: true}, Series: series}
}

func (d *descent) alongCurve() chart.Panel {
	x := d.window(0, 400)
	y := make([]float64, len(x))
	for i := range x {
		y[i] = d.tape.Value(x[i : i+1])
	}
	return chart.Panel{
		Title: "Iterates, which end at the triangle", X: chart.Axis{Label: d.names[0]}, Y: chart.Axis{Label: "value"},
		Series: append([]chart.Series{{X: x, Y: y}}, pathSeries(d.path[0], d.values, chart.Points)...),
	}
}

func (d *descent) overContours() chart.Panel {
	const samples = 150
	x, y := d.window(0, samples), d.window(1, samples)
	contours := chart.NewContours(x, y, func(x, y float64) float64 { return d.sense() * d.tape.Value([]float64{x, y}) })
	panel := chart.Panel{
		Title: "Path, which ends at the square", X: chart.Axis{Label: d.names[0]}, Y: chart.Axis{Label: d.names[1]},
		Series: pathSeries(d.path[0], d.path[1], chart.LineAndPoints), Backdrop: []plot.Plotter{contours},
	}
	if len(d.constraints) == 0 {
		return panel
	}
	region := chart.NewRegion(x, y)
	for _, c := range d.constraints {
		region.Constrain(func(x, y float64) float64 { return c.tape.Value([]float64{x, y}) }, c.lower, c.upper)
	}
	panel.Backdrop = []plot.Plotter{region, contours}
	var keys []string
	if slices.ContainsFunc(d.constraints, func(c constraint) bool { return c.lower < c.upper }) {
		keys = append(keys, "shaded: infeasible")
	}
	if slices.ContainsFunc(d.constraints, func(c constraint) bool { return c.lower == c.upper }) {
		keys = append(keys, "green: equality")
	}
	panel.Title = "Path to the square (" + strings.Join(keys, "; ") + ")"
	return panel
}

func pathSeries(x, y []float64, style chart.Style) []chart.Series {
	last := len(x) - 1
	return []chart.Series{
		{X: x, Y: y, Style: style},
		{X: x[last:], Y: y[last:], Style: chart.Points},
	}
}

// window returns n values of variable j around its path, and within its bounds unless they fix it.
func (d *descent) window(j, n int) []float64 {
	lo, hi := floats.Min(d.path[j]), floats.Max(d.path[j])
	size := max(math.Abs(lo), math.Abs(hi))
	margin := (hi - lo) / 4
	if size == 0 {
		margin = 1
	} else if margin < 1e-9*size {
		margin = size / 2
	}
	if len(d.constraints) > 0 {
		margin = max(2*margin, size/4) // to show some of their shape
	}
	lo, hi = lo-margin, hi+margin
	if d.lower[j] < d.upper[j] {
		lo, hi = max(lo, d.lower[j]), min(hi, d.upper[j])
	}
	return floats.Span(make([]float64, n), lo, hi)
}
