package chart

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// intervals draws the band or the error bars of a series, in a tint of its ink.
type intervals struct {
	series Series
	x      Axis
	ink    color.RGBA
}

// bar is one interval on the canvas.
type bar struct{ x, low, high vg.Length }

const (
	barWidth vg.Length = 1
	capWidth vg.Length = 5
	// manyBars is the most error bars of one series that are drawn singly, with caps.
	manyBars = 500
)

// Plot clips the intervals to the panel. A band breaks at one that cannot be shown.
func (v *intervals) Plot(c draw.Canvas, on *plot.Plot) {
	toX, toY := on.Transforms(&c)
	clip := func(y float64) vg.Length { return toY(min(max(y, on.Y.Min), on.Y.Max)) }
	s := v.series
	bars := make([]bar, 0, len(s.X))
	for i, x := range s.X {
		if v.x.shows(x) && s.Low[i] <= s.High[i] {
			bars = append(bars, bar{toX(x), clip(s.Low[i]), clip(s.High[i])})
		} else if s.Style == Line {
			v.draw(c, bars)
			bars = bars[:0]
		}
	}
	v.draw(c, bars)
}

func (v *intervals) draw(c draw.Canvas, bars []bar) {
	if v.series.Style == Line {
		v.drawBand(c, bars)
	} else {
		v.drawBars(c, bars)
	}
}

func (v *intervals) thumbnail(c *draw.Canvas) {
	if v.series.Style == Line {
		v.drawBand(*c, []bar{{c.Min.X, c.Min.Y, c.Max.Y}, {c.Max.X, c.Min.Y, c.Max.Y}})
	} else {
		v.drawBars(*c, []bar{{c.Center().X, c.Min.Y - 1, c.Max.Y + 1}})
	}
}

// tint mixes a share of the ink with the paper.
func (v *intervals) tint(share float64) color.RGBA {
	mix := func(level uint8) uint8 { return uint8(255 - share*float64(255-level)) }
	return color.RGBA{mix(v.ink.R), mix(v.ink.G), mix(v.ink.B), 255}
}

func (v *intervals) drawBand(c draw.Canvas, run []bar) {
	outline := make([]vg.Point, 2*len(run))
	for i, b := range run {
		outline[i], outline[len(outline)-1-i] = vg.Point{X: b.x, Y: b.low}, vg.Point{X: b.x, Y: b.high}
	}
	c.FillPolygon(color.NRGBA{v.ink.R, v.ink.G, v.ink.B, 60}, outline)
}

func (v *intervals) drawBars(c draw.Canvas, bars []bar) {
	var path vg.Path
	segment := func(x0, y0, x1, y1 vg.Length) {
		path.Move(vg.Point{X: x0, Y: y0})
		path.Line(vg.Point{X: x1, Y: y1})
	}
	style, capped := draw.LineStyle{Color: v.tint(0.6), Width: barWidth}, len(bars) <= manyBars
	if !capped {
		style.Color, bars = v.tint(0.3), mergeBars(bars)
	}
	for _, b := range bars {
		segment(b.x, b.low, b.x, b.high)
		for _, end := range [...]vg.Length{b.low, b.high} {
			if capped && end != c.Min.Y && end != c.Max.Y { // a bar that is cut off has no cap there
				segment(b.x-capWidth/2, end, b.x+capWidth/2, end)
			}
		}
	}
	c.SetLineStyle(style)
	c.Stroke(path)
}

// mergeBars bounds the number of bars by the area of the picture. It leaves out those that their marks would
// hide, moves the rest to columns one bar wide, and joins those of a column that overlap or nearly do.
func mergeBars(bars []bar) (merged []bar) {
	bars = slices.DeleteFunc(bars, func(b bar) bool { return b.high-b.low <= 2*markRadius })
	for i := range bars {
		bars[i].x = (vg.Length(int(bars[i].x/barWidth)) + 0.5) * barWidth
	}
	slices.SortFunc(bars, func(a, b bar) int { return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.low, b.low)) })
	for _, b := range bars {
		if last := len(merged) - 1; last >= 0 && merged[last].x == b.x && b.low <= merged[last].high+markRadius {
			merged[last].high = max(merged[last].high, b.high)
		} else {
			merged = append(merged, b)
		}
	}
	return merged
}
