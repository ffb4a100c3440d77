package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/internal/formula"
)

// figure draws the fit above its residuals: against the predictor if there is just one, and otherwise
// against the fitted values.
func (m *model) figure(params []float64) chart.Figure {
	// Both sides are known to bind, since their difference did.
	observed, _ := evaluate(m.left, m.scope, params)
	fitted, _ := evaluate(m.right, m.scope, params)
	across, x := chart.Axis{Label: "fitted " + shorten(m.left.String())}, fitted
	ends := finiteRange(fitted)
	fit := chart.Series{Name: "data = fit", X: ends, Y: ends}
	if predictors := m.columnsOf(m.right); len(predictors) == 1 {
		name := predictors[0]
		x = m.scope.Columns[name]
		across = chart.Axis{Label: m.table.Match(name), Log: crowdedAtZero(x)}
		fit = m.curve(name, across.Log, params)
	}
	residuals, label := floats.SubTo(make([]float64, len(x)), observed, fitted), "residual"
	for i, w := range m.weights {
		if residuals[i], label = residuals[i]*math.Sqrt(w), "weighted residual"; w == 0 {
			residuals[i] = math.NaN()
		}
	}
	return chart.Figure{Panels: []chart.Panel{
		{
			Title: shorten(m.left.String() + " = " + m.right.String()), X: across, Y: chart.Axis{Label: shorten(m.left.String())},
			Series: []chart.Series{{Name: "data", X: x, Y: observed, Style: chart.Points}, fit},
		},
		{
			X: across, Y: chart.Axis{Label: label},
			Series: []chart.Series{{X: x, Y: residuals, Style: chart.Points}, {X: finiteRange(x), Y: []float64{0, 0}}},
		},
	}}
}

// curve samples the right side between the data too, where a pole or a wiggle may hide.
func (m *model) curve(predictor string, log bool, params []float64) chart.Series {
	x, ends := make([]float64, 1000), finiteRange(m.scope.Columns[predictor])
	if log {
		floats.LogSpan(x, ends[0], ends[1])
	} else {
		floats.Span(x, ends[0], ends[1])
	}
	y, _ := evaluate(m.right, formula.Scope{Variables: m.names, Columns: map[string][]float64{predictor: x}, Rows: len(x)}, params)
	return chart.Series{Name: "fit", X: x, Y: y}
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
