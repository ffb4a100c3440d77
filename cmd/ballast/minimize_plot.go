package main

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"

	"github.com/ballast/ballast/formula"
	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// course is the iterations of a minimisation, for --plot.
type course []solvers.Iteration

func (c *course) add(it solvers.Iteration) {
	if !math.IsNaN(it.F) {
		it.X = slices.Clone(it.X)
		*c = append(*c, it)
	}
}

// descent is a course as the series that are drawn, and the problem that it lies on.
type descent struct {
	options formula.Options
	program *expression.Program
	names   []string // of the variables, in the order of the report
	places  []int    // of those in a point

	iterations, values, gradients, violations []float64
	path                                      [2][]float64 // of the first two variables
}

func newDescent(objective string, options formula.Options, r formula.Result, seen course, names []string) *descent {
	if r.Multistart != nil && r.Multistart.Start != nil {
		seen = replay(objective, options, named.ByName(r.Names, r.Multistart.Start))
	}
	final := solvers.Iteration{X: newByName(r.Names, r.X).values, F: r.F, GradientNorm: r.GradientNorm, Counts: r.Counts}
	if n := len(seen); n == 0 || seen[n-1].F != final.F || !slices.Equal(seen[n-1].X, final.X) {
		seen = append(seen, final)
	}
	d := &descent{options: options, names: names, places: placesIn(r.Names, names)}
	d.program, _ = expression.NewProgram(objective, options.Constraints, named.Given{Start: r.X}.Has) // it has been solved
	for _, it := range seen {
		d.iterations = append(d.iterations, float64(it.Iterations))
		d.values, d.gradients = append(d.values, it.F), append(d.gradients, it.GradientNorm)
		d.violations = append(d.violations, d.program.Violation(it.X))
		for k, j := range d.places[:min(len(names), len(d.path))] {
			d.path[k] = append(d.path[k], it.X[j])
		}
	}
	return d
}

// replay returns the course of the run that won a search, whose own callback sees only the best point so far.
func replay(objective string, options formula.Options, start map[string]float64) (seen course) {
	options.Start = start
	options.Solver.Callback = func(it solvers.Iteration) error {
		seen.add(it)
		return nil
	}
	_, _ = formula.Minimize(context.Background(), objective, options) // the search has made this very run
	return seen
}

func (d *descent) figure() chart.Figure {
	panels := []chart.Panel{d.convergence()}
	switch len(d.names) {
	case 1:
		panels = append(panels, d.alongCurve())
	case 2:
		panels = append(panels, d.overContours())
	}
	return chart.Figure{Panels: panels, SideBySide: true}
}

func (d *descent) convergence() chart.Panel {
	excess := slices.Clone(d.values)
	floats.AddConst(-d.values[len(d.values)-1], excess)
	name := "value − final value"
	if d.options.Maximize || len(d.program.Constraints) > 0 {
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
		y[i] = d.program.Objective.Value(x[i : i+1])
	}
	return chart.Panel{
		Title: "Iterates, which end at the triangle", X: chart.Axis{Label: d.names[0]}, Y: chart.Axis{Label: "value"},
		Series: append([]chart.Series{{X: x, Y: y}}, pathSeries(d.path[0], d.values, chart.Points)...),
	}
}

func (d *descent) overContours() chart.Panel {
	const samples = 150
	x, y := d.window(0, samples), d.window(1, samples)
	height := d.onPlane(d.program.Objective)
	if objective := height; d.options.Maximize { // the contours crowd around the lowest point
		height = func(x, y float64) float64 { return -objective(x, y) }
	}
	contours := chart.NewContours(x, y, height)
	panel := chart.Panel{
		Title: "Path, which ends at the square", X: chart.Axis{Label: d.names[0]}, Y: chart.Axis{Label: d.names[1]},
		Series: pathSeries(d.path[0], d.path[1], chart.LineAndPoints), Backdrop: []plot.Plotter{contours},
	}
	if len(d.program.Constraints) == 0 {
		return panel
	}
	region := chart.NewRegion(x, y)
	for _, c := range d.program.Constraints {
		region.Constrain(d.onPlane(c.Body), c.Lower, c.Upper)
	}
	panel.Backdrop = []plot.Plotter{region, contours}
	var keys []string
	if slices.ContainsFunc(d.program.Constraints, func(c expression.Constraint) bool { return c.Lower < c.Upper }) {
		keys = append(keys, "shaded: infeasible")
	}
	if slices.ContainsFunc(d.program.Constraints, func(c expression.Constraint) bool { return c.Lower == c.Upper }) {
		keys = append(keys, "green: equality")
	}
	panel.Title = "Path to the square (" + strings.Join(keys, "; ") + ")"
	return panel
}

// onPlane returns a formula of two variables as a function of the axes.
func (d *descent) onPlane(f *expression.Shared) func(x, y float64) float64 {
	return func(x, y float64) float64 {
		point := make([]float64, 2)
		point[d.places[0]], point[d.places[1]] = x, y
		return f.Value(point)
	}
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
	if len(d.program.Constraints) > 0 {
		margin = max(2*margin, size/4) // to show some of their shape
	}
	lo, hi = lo-margin, hi+margin
	if bounds := d.options.Bounds[d.names[j]]; bounds[0] < bounds[1] {
		lo, hi = max(lo, bounds[0]), min(hi, bounds[1])
	}
	return floats.Span(make([]float64, n), lo, hi)
}
