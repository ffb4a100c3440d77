package main

import (
	"fmt"
	"slices"

	"github.com/ballast/ballast/bench"
	"github.com/ballast/ballast/internal/chart"
)

// figure has a panel for each thread count, and a line for each benchmark. It shows
// the measured times of the simd side, or else of the first.
func (r benchReport) figure() chart.Figure {
	shown := r.Sides[max(0, slices.IndexFunc(r.Sides, func(s bench.Side) bool { return s.Name == "simd" }))].Name
	f := chart.Figure{SideBySide: true}
	for _, row := range r.Rows {
		at := slices.IndexFunc(row.Timings, func(t bench.Timing) bool { return t.Side == shown })
		if at < 0 || row.Modelled {
			continue
		}
		y, label := row.Timings[at].Ratio, row.Reference+"'s time / "+shown+"'s"
		if row.Reference == "" {
			y, label = row.Timings[at].Seconds, "seconds"
		}
		panel := findOrAdd(&f.Panels, chart.Panel{
			Title: fmt.Sprintf("threads: %d", row.Threads), X: chart.Axis{Label: "n", Log: true}, Y: chart.Axis{Label: label, Log: true},
		}, func(p, q chart.Panel) bool { return p.Title == q.Title && p.Y == q.Y })
		line := findOrAdd(&panel.Series, chart.Series{Name: row.Name, Style: chart.LineAndPoints}, func(s, t chart.Series) bool { return s.Name == t.Name })
		line.X, line.Y = append(line.X, float64(row.N)), append(line.Y, y)
	}
	return f
}

// findOrAdd returns the element of list that is the same as x, which it appends if there is none.
func findOrAdd[T chart.Panel | chart.Series](list *[]T, x T, same func(T, T) bool) *T {
	i := slices.IndexFunc(*list, func(y T) bool { return same(x, y) })
	if i < 0 {
		i, *list = len(*list), append(*list, x)
	}
	return &(*list)[i]
}
