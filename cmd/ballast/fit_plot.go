package main

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// figure draws the fit above its residuals: against the predictor if there is just one, and otherwise
// against the fitted values.
func (f *fitResult) figure() chart.Figure {
	across, x := chart.Axis{Label: "fitted " + shorten(f.Response)}, f.Fitted
	ends := finiteRange(f.Fitted)
	fit := chart.Series{Name: "data = fit", X: ends, Y: ends}
	if len(f.Predictors) == 1 {
		name := f.Predictors[0]
		x = f.columns[name]
		across = chart.Axis{Label: f.table.Match(name), Log: crowdedAtZero(x)}
		fit = f.curve(name, across.Log)
	}
	label := "residual"
	if f.Weights != nil {
		label = "weighted residual"
	}
	return chart.Figure{Panels: []chart.Panel{
		{
			Title: shorten(strings.Join(strings.Fields(f.Model), " ")), X: across, Y: chart.Axis{Label: shorten(f.Response)},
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
	s := chart.Series{Name: "data", X: x, Y: f.Observed, Style: chart.Points}
	if !f.hasSigma && !f.AbsoluteSigma {
		return s
	}
	s.Name, s.Low, s.High = "data ± σ", make([]float64, len(x)), make([]float64, len(x))
	for i, w := range f.Weights {
		sigma := math.NaN()
		if w > 0 {
			sigma = 1 / math.Sqrt(w)
		}
		s.Low[i], s.High[i] = f.Observed[i]-sigma, f.Observed[i]+sigma
	}
	return s
}

// curve samples the model between the data too, where a pole or a wiggle may hide.
func (f *fitResult) curve(predictor string, log bool) chart.Series {
	x, ends := make([]float64, 1000), finiteRange(f.columns[predictor])
	if log {
		floats.LogSpan(x, ends[0], ends[1])
	} else {
		floats.Span(x, ends[0], ends[1])
	}
	s := chart.Series{Name: "fit", X: x}
	values, low, high, _ := f.band(map[string][]float64{predictor: x}) // that is the one column that it needs
	s.Y = values
	if f.Status == solvers.Converged && slices.ContainsFunc(low, func(v float64) bool { return !named.NotFinite(v) }) {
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
		if !named.NotFinite(v) {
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
