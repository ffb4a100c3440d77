package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Region is a backdrop that shows constraints on two variables. It shades the points that an inequality excludes,
// and draws the boundary of each, and each equality, as a curve.
type Region struct {
	x, y                   []float64
	excluded               [][][]plotter.XY // for each inequality, its polygons
	boundaries, equalities [][2]plotter.XY
}

// NewRegion returns a Region with no constraints, on the grid of the increasing x and y.
func NewRegion(x, y []float64) *Region { return &Region{x: x, y: y} }

// Constrain adds lower ≤ f ≤ upper. A side may be infinite. Points at which f is NaN are excluded.
func (r *Region) Constrain(f func(x, y float64) float64, lower, upper float64) {
	grid := sampleGrid(r.x, r.y, f)
	if lower == upper {
		r.equalities = append(r.equalities, levelCurve(grid, lower)...)
		return
	}
	for k, side := range [...]float64{lower, upper} {
		if sign := float64(2*k - 1); !math.IsInf(side, 0) {
			r.boundaries = append(r.boundaries, levelCurve(grid, side)...)
			r.excluded = append(r.excluded, beyond(grid, sign, side))
		}
	}
}

// beyond returns polygons that cover the points at which sign·(f − side) is positive, or NaN. Whole cells that
// adjoin in a column become one rectangle.
func beyond(grid [][]plotter.XYZ, sign, side float64) (polygons [][]plotter.XY) {
	out := func(p plotter.XYZ) bool { return !(sign*(p.Z-side) <= 0) }
	for i := 1; i < len(grid); i++ {
		left, right, whole := grid[i-1], grid[i], false
		for j := 1; j < len(right); j++ {
			corners := [4]plotter.XYZ{left[j-1], right[j-1], right[j], left[j]}
			var polygon []plotter.XY
			inside := 0
			for k, p := range corners {
				if out(p) {
					polygon, inside = append(polygon, plotter.XY{X: p.X, Y: p.Y}), inside+1
				}
				if q := corners[(k+1)%4]; out(p) != out(q) {
					polygon = append(polygon, crossing(p, q, side))
				}
			}
			if whole && inside == 4 {
				copy(polygons[len(polygons)-1][2:], polygon[2:])
			} else if inside > 0 {
				polygons = append(polygons, polygon)
			}
			whole = inside == 4
		}
	}
	return polygons
}

// DataRange returns the extent of the grid.
func (r *Region) DataRange() (left, right, bottom, top float64) {
	return r.x[0], r.x[len(r.x)-1], r.y[0], r.y[len(r.y)-1]
}

var (
	shade         = color.RGBA{R: 247, G: 224, B: 208, A: 255}
	boundaryColor = color.RGBA{R: 190, G: 120, B: 80, A: 255}
	equalityColor = inks[2]
)

// Plot draws the shading, and then the curves.
func (r *Region) Plot(canvas draw.Canvas, on *plot.Plot) {
	toX, toY := on.Transforms(&canvas)
	canvas.SetColor(shade)
	for _, polygons := range r.excluded {
		var path vg.Path // one for all, so that no seam shows
		for _, polygon := range polygons {
			path.Move(vg.Point{X: toX(polygon[0].X), Y: toY(polygon[0].Y)})
			for _, p := range polygon[1:] {
				path.Line(vg.Point{X: toX(p.X), Y: toY(p.Y)})
			}
			path.Close()
		}
		canvas.Fill(path)
	}
	stroke(canvas, on, r.boundaries, draw.LineStyle{Color: boundaryColor, Width: vg.Points(1)})
	stroke(canvas, on, r.equalities, draw.LineStyle{Color: equalityColor, Width: vg.Points(1.6)})
}
