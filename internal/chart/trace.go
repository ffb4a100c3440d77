package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// trace draws a series, and its sample in the legend.
type trace struct {
	runs      []plotter.XYs
	style     Style
	line      draw.LineStyle
	glyph     draw.GlyphStyle
	intervals *intervals // for the legend; nil if there are none
}

func newTrace(index int, style Style, runs []plotter.XYs) trace {
	ink := inks[index%len(inks)]
	return trace{
		runs:  runs,
		style: style,
		line:  draw.LineStyle{Color: ink, Width: vg.Points(1.5)},
		glyph: draw.GlyphStyle{Color: ink, Radius: markRadius, Shape: glyphs[index%len(glyphs)]},
	}
}

func (t trace) Plot(c draw.Canvas, on *plot.Plot) {
	toX, toY := on.Transforms(&c)
	count := 0
	for _, run := range t.runs {
		count += len(run)
	}
	marked := make([]vg.Point, 0, count)
	for _, run := range t.runs {
		points := marked[len(marked):][:len(run)]
		for i, xy := range run {
			points[i] = vg.Point{X: toX(xy.X), Y: toY(xy.Y)}
		}
		if t.style != Points && len(run) > 1 {
			c.StrokeLines(t.line, points)
		}
		if t.style != Line || len(run) == 1 {
			marked = marked[:len(marked)+len(run)]
		}
	}
	drawMarks(c, t.glyph, marked)
}

func (t trace) Thumbnail(c *draw.Canvas) {
	middle := c.Center()
	if t.intervals != nil {
		t.intervals.thumbnail(c)
	}
	if t.style != Points {
		c.StrokeLine2(t.line, c.Min.X, middle.Y, c.Max.X, middle.Y)
	}
	if t.style != Line {
		c.DrawGlyphNoClip(t.glyph, middle)
	}
}
