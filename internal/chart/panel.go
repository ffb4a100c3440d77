package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ballast/ballast/internal/printable"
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
	// Low and High, if they are not nil, give an interval in Y for each point. A Line has them as a band, and the
	// other styles as error bars. One with an end that is NaN is left out.
	Low, High []float64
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
		if (s.Low != nil || s.High != nil) && (len(s.Low) != len(s.X) || len(s.High) != len(s.X)) {
			return fmt.Errorf("the series %q has %d points, but %d low and %d high ends", s.Name, len(s.X), len(s.Low), len(s.High))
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
	p.measureIntervals(y)
}

// measureIntervals widens y to the intervals, but on each side by at most half of its range, so that one wide
// interval cannot flatten the data. The rest is cut off.
func (p Panel) measureIntervals(y *extent) {
	floor, ceiling := y.lo-(y.hi-y.lo)/2, y.hi+(y.hi-y.lo)/2
	if y.lo == y.hi {
		floor, ceiling = math.Inf(-1), math.Inf(1)
	}
	for _, s := range p.Series {
		for i := range s.Low {
			for _, end := range [...]float64{max(s.Low[i], floor), min(s.High[i], ceiling)} {
				if p.Y.shows(end) {
					y.include(end)
				}
			}
		}
	}
}

func (p Panel) plot(x, y extent) *plot.Plot {
	out := plot.New()
	out.Title.Text = printable.Escape(p.Title)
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
	var traces []plot.Plotter
	for i, s := range p.Series {
		t := newTrace(i, s.Style, p.runs(s, out))
		if s.Low != nil {
			t.intervals = &intervals{series: s, x: p.X, ink: inks[i%len(inks)]}
			out.Add(t.intervals)
		}
		traces = append(traces, t)
		if s.Name != "" {
			out.Legend.Add(printable.Escape(s.Name), t)
		}
		crowd.count(t.runs, out)
	}
	out.Add(traces...) // over the intervals of every series
	crowd.place(&out.Legend)
	return out
}

// runs cuts s at the points that cannot be shown. It leaves out a point that would cover the one before
// it, which keeps a long series quick to draw.
func (p Panel) runs(s Series, on *plot.Plot) (runs []plotter.XYs) {
	const resolution = 1.0 / 2000 // of an axis
	var lastX, lastY float64
	broken := true
	kept := make(plotter.XYs, 0, len(s.X)) // the runs are cut from it
	start := 0
	for i, u := range s.X {
		v := s.Y[i]
		if !p.X.shows(u) || !p.Y.shows(v) {
			broken = true
			continue
		}
		x, y := on.X.Norm(u), on.Y.Norm(v)
		if broken {
			runs, start, broken = append(runs, nil), len(kept), false
		} else if max(math.Abs(x-lastX), math.Abs(y-lastY)) < resolution {
			continue
		}
		kept = append(kept, plotter.XY{X: u, Y: v})
		runs[len(runs)-1] = kept[start:]
		lastX, lastY = x, y
	}
	return runs
}
