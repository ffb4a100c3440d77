package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Backdrop is drawn under the series. One that is a plot.DataRanger, such as a plotter.Contour,
	// widens the axes to its own range.
	Backdrop []plot.Plotter
}

// Series is a sequence of points. It appears in the panel's legend if it has a name.
type Series struct {
	Name  string
	X, Y  []float64
	Style Style
}

// Style says how a series is drawn.
type Style int

const (
	// Line joins the points in order, and marks only those that have no neighbour.
	Line Style = iota
	// Points marks each point.
	Points
	// LineAndPoints does both.
	LineAndPoints
)

var (
	paper     = color.White
	gridColor = color.Gray{Y: 228}
	// Okabe and Ito's colours, which colour-blind readers can tell apart.
	inks = []color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

func (p Panel) check() error {
	for _, s := range p.Series {
		if len(s.X) != len(s.Y) {
			return fmt.Errorf("the series %q has %d x values and %d y values", s.Name, len(s.X), len(s.Y))
		}
	}
	return nil
}

// measure widens x and y to what the panel shows.
func (p Panel) measure(x, y *extent) {
	include := func(u, v float64) {
		if p.X.shows(u) && p.Y.shows(v) {
			x.include(u)
			y.include(v)
		}
	}
	for _, s := range p.Series {
		for i, u := range s.X {
			include(u, s.Y[i])
		}
	}
	for _, b := range p.Backdrop {
		if r, ok := b.(plot.DataRanger); ok {
			left, right, bottom, top := r.DataRange()
			include(left, bottom)
			include(right, top)
		}
	}
}

func (p Panel) plot(x, y extent) *plot.Plot {
	out := plot.New()
	out.Title.Text = p.Title
	for _, style := range []*draw.TextStyle{
		&out.Title.TextStyle, &out.Legend.TextStyle,
		&out.X.Label.TextStyle, &out.Y.Label.TextStyle, &out.X.Tick.Label, &out.Y.Tick.Label,
	} {
		style.Font.Variant = "Sans"
	}
	out.Title.Padding, out.Legend.TextStyle.Font.Size = vg.Points(6), vg.Points(10)
	out.Legend.Padding = vg.Points(3)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColor, gridColor
	out.Add(grid)
	out.Add(p.Backdrop...)
	p.X.configure(&out.X, x)
	p.Y.configure(&out.Y, y)

	var crowd corners
	for i, s := range p.Series {
		t := newTrace(i, s.Style, p.runs(s, out))
		out.Add(t)
		if s.Name != "" {
			out.Legend.Add(s.Name, t)
		}
		crowd.count(t.runs, out)
	}
	crowd.place(&out.Legend)
	return out
}

// runs cuts s at the points that cannot be shown. It leaves out a point that would cover the one before
// it, which keeps a long series quick to draw.
func (p Panel) runs(s Series, on *plot.Plot) (runs []plotter.XYs) {
	const resolution = 1.0 / 2000 // of an axis
	var lastX, lastY float64
	broken := true
	for i, u := range s.X {
		v := s.Y[i]
		if !p.X.shows(u) || !p.Y.shows(v) {
			broken = true
			continue
		}
		x, y := on.X.Norm(u), on.Y.Norm(v)
		if broken {
			runs, broken = append(runs, nil), false
		} else if max(math.Abs(x-lastX), math.Abs(y-lastY)) < resolution {
			continue
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], plotter.XY{X: u, Y: v})
		lastX, lastY = x, y
	}
	return runs
}

// trace draws a series, and its sample in the legend.
type trace struct {
	runs  []plotter.XYs
	style Style
	line  draw.LineStyle
	glyph draw.GlyphStyle
}

func newTrace(index int, style Style, runs []plotter.XYs) trace {
	ink := inks[index%len(inks)]
	return trace{
		runs:  runs,
		style: style,
		line:  draw.LineStyle{Color: ink, Width: vg.Points(1.5)},
		glyph: draw.GlyphStyle{Color: ink, Radius: vg.Points(2.5), Shape: glyphs[index%len(glyphs)]},
	}
}

func (t trace) Plot(c draw.Canvas, on *plot.Plot) {
	toX, toY := on.Transforms(&c)
	for _, run := range t.runs {
		points := make([]vg.Point, len(run))
		for i, xy := range run {
			points[i] = vg.Point{X: toX(xy.X), Y: toY(xy.Y)}
		}
		if t.style != Points && len(run) > 1 {
			c.StrokeLines(t.line, points)
		}
		if t.style != Line || len(run) == 1 {
			for _, point := range points {
				c.DrawGlyphNoClip(t.glyph, point)
			}
		}
	}
}

func (t trace) Thumbnail(c *draw.Canvas) {
	middle := c.Center()
	if t.style != Points {
		c.StrokeLine2(t.line, c.Min.X, middle.Y, c.Max.X, middle.Y)
	}
	if t.style != Line {
		c.DrawGlyphNoClip(t.glyph, middle)
	}
}

// corners counts the points near each corner of a panel, by row from the top and column from the right.
type corners [2][2]int

func (c *corners) count(runs []plotter.XYs, on *plot.Plot) {
	const near = 0.35
	for _, run := range runs {
		for _, xy := range run {
			x, y := 1-on.X.Norm(xy.X), 1-on.Y.Norm(xy.Y)
			if min(x, 1-x) < near && min(y, 1-y) < near {
				c[int(math.Round(y))][int(math.Round(x))]++
			}
		}
	}
}

// place puts the legend in the emptiest corner.
func (c *corners) place(l *plot.Legend) {
	fewest := math.MaxInt
	for row := range c {
		for column, count := range c[row] {
			if count < fewest {
				fewest, l.Top, l.Left = count, row == 0, column == 1
			}
		}
	}
}
