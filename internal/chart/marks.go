package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	markRadius vg.Length = 2.5
	// manyMarks is the most points of one series that are all drawn.
	manyMarks = 2000
	// cellSize is little more than a mark's radius, so that two marks in one cell largely cover each other.
	cellSize vg.Length = 3
)

// drawMarks draws a glyph at each point. Many points are thinned on a grid of cells, so that the size of the
// picture is bounded by its area. A cell that has points shows the first of them, and so no outlier is lost.
// If its four neighbours have points too, marks would cover it anyway, and it is filled instead.
func drawMarks(c draw.Canvas, glyph draw.GlyphStyle, points []vg.Point) {
	if len(points) > manyMarks {
		g := newCellGrid(c.Rectangle, points)
		c.SetColor(glyph.Color)
		c.Fill(g.interior())
		points = g.border()
	}
	for _, point := range points {
		c.DrawGlyphNoClip(glyph, point)
	}
}

// cellGrid holds the first point in each cell of a rectangle.
type cellGrid struct {
	origin        vg.Point
	columns, rows int
	first         []*vg.Point // by columns; nil where a cell is empty
}

func newCellGrid(r vg.Rectangle, points []vg.Point) cellGrid {
	g := cellGrid{origin: r.Min, columns: int(r.Size().X/cellSize) + 1, rows: int(r.Size().Y/cellSize) + 1}
	g.first = make([]*vg.Point, g.columns*g.rows)
	for k, point := range points {
		i := min(max(int((point.X-r.Min.X)/cellSize), 0), g.columns-1)
		j := min(max(int((point.Y-r.Min.Y)/cellSize), 0), g.rows-1)
		if g.first[i*g.rows+j] == nil {
			g.first[i*g.rows+j] = &points[k]
		}
	}
	return g
}

func (g cellGrid) occupied(i, j int) bool {
	return i >= 0 && i < g.columns && j >= 0 && j < g.rows && g.first[i*g.rows+j] != nil
}

func (g cellGrid) isInterior(i, j int) bool {
	return g.occupied(i, j) && g.occupied(i-1, j) && g.occupied(i+1, j) && g.occupied(i, j-1) && g.occupied(i, j+1)
}

// border returns the point of each occupied cell that is not interior.
func (g cellGrid) border() (points []vg.Point) {
	for k, point := range g.first {
		if point != nil && !g.isInterior(k/g.rows, k%g.rows) {
			points = append(points, *point)
		}
	}
	return points
}

// interior outlines the interior cells, with one rectangle for each vertical run of them. The rectangles
// overlap a little, or a renderer would leave seams between them.
func (g cellGrid) interior() (outline vg.Path) {
	const overlap = cellSize / 4
	corner := func(i, j int, shift vg.Length) vg.Point {
		return vg.Point{X: g.origin.X + vg.Length(i)*cellSize + shift, Y: g.origin.Y + vg.Length(j)*cellSize + shift}
	}
	for i := range g.columns {
		for j := 0; j < g.rows; j++ {
			start := j
			for g.isInterior(i, j) {
				j++
			}
			if j > start {
				outline = append(outline, vg.Rectangle{Min: corner(i, start, -overlap), Max: corner(i+1, j, overlap)}.Path()...)
			}
		}
	}
	return outline
}
