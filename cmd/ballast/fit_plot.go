package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/solvers"
)

// figure draws the fit above its residuals: against the predictor if there is just one, and otherwise
// against the fitted values.
func (f *fitResult) figure() chart.Figure {
	across, x := chart.Axis{Label: "fitted " + shorten(f.measured.String())}, f.fitted
	ends := finiteRange(f.fitted)
	fit := chart.Series{Name: "data = fit", X: ends, Y: ends}
	if predictors := f.columnsOf(f.predicted); len(predictors) == 1 {
		name := predictors[0]
		x = f.scope.Columns[name]
		across = chart.Axis{Label: f.table.Match(name), Log: crowdedAtZero(x)}
		fit = f.curve(name, across.Log)
	}
	label := "residual"
	if f.weights != nil {
		label = "weighted residual"
	}
	return chart.Figure{Panels: []chart.Panel{
		{
			Title: shorten(f.left.String() + " = " + f.right.String()), X: across, Y: chart.Axis{Label: shorten(f.measured.String())},
			Series: []chart.Series{f.data(x), fit},
		},
		{
			X: across, Y: chart.Axis{Label: label},
			Series: []chart.Series{{X: x, Y: f.weightedResiduals(), Style: chart.Points}, {X: finiteRange(x), Y: []float64{0, 0}}},
		},
	}}
}

// data has error bars if --sigma gives them. Weights have only relative sizes, unless they are absolute.
func (f *fitResult) data(x []float64) chart.Series {
	s := chart.Series{Name: "data", X: x, Y: f.observed, Style: chart.Points}
	if !f.hasSigma && !f.absoluteSigma {
		return s
	}
	s.Name, s.Low, s.High = "data ± σ", make([]float64, len(x)), make([]float64, len(x))
	for i, w := range f.weights {
		sigma := math.NaN()
		if w > 0 {
			sigma = 1 / math.Sqrt(w)
		}
		s.Low[i], s.High[i] = f.observed[i]-sigma, f.observed[i]+sigma
	}
	return s
}

// curve samples the model between the data too, where a pole or a wiggle may hide.
func (f *fitResult) curve(predictor string, log bool) chart.Series {
	x, ends := make([]float64, 1000), finiteRange(f.scope.Columns[predictor])
	if log {
		floats.LogSpan(x, ends[0], ends[1])
	} else {
		floats.Span(x, ends[0], ends[1])
	}
	scope := expression.Scope{Variables: f.names, Columns: map[string][]float64{predictor: x}, Rows: len(x)}
	s := chart.Series{Name: "fit", X: x}
	s.Y, _ = evaluate(f.predicted, scope, f.X) // it binds, with its one column
	low, high := f.band(scope, s.Y)
	if f.Status == solvers.Converged && slices.ContainsFunc(low, func(v float64) bool { return !notFinite(v) }) {
		s.Name, s.Low, s.High = "fit, 95% confidence", low, high
	}
	return s
}

// crowdedAtZero reports whether x is positive, and a linear axis would heap half of it at one end.
func crowdedAtZero(x []float64) bool {
	sorted := slices.Sorted(slices.Values(x))
	return sorted[0] > 0 && sorted[len(x)/2] < sorted[len(x)-1]/20
}

// finiteRange returns the least and the greatest finite value.
func finiteRange(values []float64) []float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !notFinite(v) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	return []float64{lo, hi}
}

// shorten cuts a label to the width of a picture.
func shorten(label string) string {
	const most = 70
	if runes := []rune(label); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return label
}
