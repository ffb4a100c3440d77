package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Contours is a backdrop of the level curves of a function, darker where it is lower. Unlike
// plotter.Contour, it leaves a hole where the function is not finite.
type Contours struct {
	x, y   []float64
	levels [][][2]plotter.XY // the segments of each, from the lowest
}

// NewContours samples f on the grid of the increasing x and y. The levels are quantiles of the
// samples, so that they spread over the picture however steep f is.
func NewContours(x, y []float64, f func(x, y float64) float64) *Contours {
	const count = 14
	grid := sampleGrid(x, y, f)
	var heights []float64
	for _, p := range slices.Concat(grid...) {
		if !math.IsNaN(p.Z) {
			heights = append(heights, p.Z)
		}
	}
	slices.Sort(heights)
	c := &Contours{x: x, y: y}
	for k := 1; k <= count && len(heights) > 0; k++ {
		share := (float64(k) - 0.25) / count // squared, it gives evenly spaced rings around a minimum
		c.levels = append(c.levels, levelCurve(grid, heights[int(share*share*float64(len(heights)))]))
	}
	return c
}

// sampleGrid returns f on a grid, with NaN for what is too large to draw.
func sampleGrid(x, y []float64, f func(x, y float64) float64) [][]plotter.XYZ {
	grid := make([][]plotter.XYZ, len(x))
	for i, u := range x {
		for _, v := range y {
			z := f(u, v)
			if !(max(math.Abs(z), math.Abs(u), math.Abs(v)) <= largest) {
				z = math.NaN()
			}
			grid[i] = append(grid[i], plotter.XYZ{X: u, Y: v, Z: z})
		}
	}
	return grid
}

// levelCurve cuts each cell of the grid into two triangles, on which the function is taken as linear.
func levelCurve(grid [][]plotter.XYZ, level float64) (segments [][2]plotter.XY) {
	for i := 1; i < len(grid); i++ {
		for j := 1; j < len(grid[i]); j++ {
			for _, corner := range [2]plotter.XYZ{grid[i-1][j], grid[i][j-1]} {
				if ends := crossings([3]plotter.XYZ{grid[i-1][j-1], grid[i][j], corner}, level); len(ends) == 2 {
					segments = append(segments, [2]plotter.XY(ends))
				}
			}
		}
	}
	return segments
}

// crossings returns the points at which the sides of a triangle pass the level.
func crossings(corners [3]plotter.XYZ, level float64) (points []plotter.XY) {
	for k, p := range corners {
		q := corners[(k+1)%3]
		if p.Z <= level && q.Z > level || q.Z <= level && p.Z > level {
			points = append(points, crossing(p, q, level))
		}
	}
	return points
}

// crossing returns the point between p and q at the level, or halfway if either has no height.
func crossing(p, q plotter.XYZ, level float64) plotter.XY {
	t := (level - p.Z) / (q.Z - p.Z)
	if math.IsNaN(t) {
		t = 0.5
	}
	return plotter.XY{X: p.X + t*(q.X-p.X), Y: p.Y + t*(q.Y-p.Y)}
}

// DataRange returns the extent of the grid.
func (c *Contours) DataRange() (left, right, bottom, top float64) {
	return c.x[0], c.x[len(c.x)-1], c.y[0], c.y[len(c.y)-1]
}

// Plot draws the curves.
func (c *Contours) Plot(canvas draw.Canvas, on *plot.Plot) {
	for k, segments := range c.levels {
		stroke(canvas, on, segments, draw.LineStyle{Color: color.Gray{Y: uint8(80 + 120*k/len(c.levels))}, Width: vg.Points(0.6)})
	}
}

func stroke(canvas draw.Canvas, on *plot.Plot, segments [][2]plotter.XY, style draw.LineStyle) {
	toX, toY := on.Transforms(&canvas)
	var path vg.Path
	for _, s := range segments {
		path.Move(vg.Point{X: toX(s[0].X), Y: toY(s[0].Y)})
		path.Line(vg.Point{X: toX(s[1].X), Y: toY(s[1].Y)})
	}
	canvas.SetLineStyle(style)
	canvas.Stroke(path)
}
