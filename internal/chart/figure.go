package chart

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ballast/ballast/internal/matfile"
)

// Figure is one picture.
type Figure struct {
	Panels []Panel
	// SideBySide puts the panels in a row. Otherwise they are stacked, and those whose X has the same
	// Label and scale as the lowest panel's share one range. A shared label is shown once.
	SideBySide bool
}

// CheckName returns an error unless the extension of path names a format that Write knows.
func CheckName(path string) error {
	if ext := extension(path); ext != ".png" && ext != ".svg" {
		return fmt.Errorf("%q: the extension must be .png or .svg", path)
	}
	return nil
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Write draws f to the file at path, whole or not at all, in the format of its extension.
func Write(path string, f Figure) error {
	if err := CheckName(path); err != nil {
		return err
	}
	plots, err := f.plots()
	if err != nil {
		return fmt.Errorf("%s: %w", matfile.Name(path), err)
	}
	canvas := f.canvas(extension(path))
	f.draw(plots, draw.New(canvas))
	return matfile.WriteFile(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func (f Figure) plots() ([]*plot.Plot, error) {
	if len(f.Panels) == 0 {
		return nil, errors.New("the figure has no panel")
	}
	lowest := len(f.Panels) - 1
	shares := func(p Panel) bool { return !f.SideBySide && p.X == f.Panels[lowest].X }
	var shared extent
	for _, p := range f.Panels {
		if err := p.check(); err != nil {
			return nil, err
		}
		if shares(p) {
			p.measure(&shared, new(extent))
		}
	}
	plots := make([]*plot.Plot, len(f.Panels))
	for i, p := range f.Panels {
		var x, y extent
		if p.measure(&x, &y); shares(p) {
			if x = shared; i < lowest {
				p.X.Label = ""
			}
		}
		plots[i] = p.plot(x, y)
	}
	return plots, nil
}

func (f Figure) canvas(ext string) vg.CanvasWriterTo {
	const dotsPerInch = 144
	count := vg.Length(len(f.Panels))
	width, height := 7*vg.Inch, (2+2*count)*vg.Inch
	if f.SideBySide {
		width, height = (2+4*count)*vg.Inch, 4.5*vg.Inch
	}
	if ext == ".svg" {
		return vgsvg.New(width, height)
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
}

func (f Figure) draw(plots []*plot.Plot, c draw.Canvas) {
	const pad = 4 * vg.Millimeter
	c.SetColor(paper)
	c.Fill(c.Path())
	grid := [][]*plot.Plot{plots}
	if !f.SideBySide {
		grid = make([][]*plot.Plot, len(plots))
		for i := range plots {
			grid[i] = plots[i : i+1]
		}
	}
	tiles := draw.Tiles{
		Rows: len(grid), Cols: len(grid[0]),
		PadX: 2 * pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad,
	}
	for i, row := range plot.Align(grid, tiles, c) {
		for j, tile := range row {
			grid[i][j].Draw(tile)
		}
	}
}
