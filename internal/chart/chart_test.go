package chart

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

func written(t *testing.T, name string, f Figure) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := Write(path, f); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func sample() Figure {
	x := []float64{1, 10, 100, 1000}
	return Figure{Panels: []Panel{
		{Title: "a < b & c", X: Axis{"size", true}, Y: Axis{"time", true}, Series: []Series{
			{Name: "first", X: x, Y: []float64{1, 2, 4, 8}, Style: LineAndPoints},
			{Name: "second", X: x, Y: []float64{2, 8, 32, 128}, Style: Points},
		}},
		{X: Axis{"size", true}, Y: Axis{Label: "error"}, Series: []Series{{X: x[:2], Y: []float64{-1, 1}}}},
	}}
}

func TestPNGShowsEachSeries(t *testing.T) {
	for _, sideBySide := range []bool{false, true} {
		f := sample()
		f.SideBySide = sideBySide
		img, err := png.Decode(bytes.NewReader(written(t, "a.PNG", f)))
		if err != nil {
			t.Fatal(err)
		}
		size, seen := img.Bounds().Size(), map[color.Color]int{}
		for y := 0; y < size.Y; y += 2 {
			for x := 0; x < size.X; x += 2 {
				seen[color.RGBAModel.Convert(img.At(x, y))]++
			}
		}
		if seen[inks[0]] < 100 || seen[inks[1]] < 20 || seen[inks[2]] > 0 || size.X > 2*size.Y != sideBySide {
			t.Errorf("side by side %v: size %v, inks %d %d %d", sideBySide, size, seen[inks[0]], seen[inks[1]], seen[inks[2]])
		}
	}
}

func TestSVGText(t *testing.T) {
	var svg struct {
		Text []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(written(t, "a.svg", sample()), &svg); err != nil {
		t.Fatal(err)
	}
	all := "|" + strings.Join(svg.Text, "||") + "|"
	for text, want := range map[string]int{"a < b & c": 1, "first": 1, "second": 1, "size": 1, "1000": 2} {
		if got := strings.Count(all, "|"+text+"|"); got != want {
			t.Errorf("%q appears %d times in %s; want %d", text, got, all, want)
		}
	}
}

func TestAwkwardData(t *testing.T) {
	for _, v := range [][]float64{
		{}, {0}, {-3}, {5, 5}, {1, 1 + 0x1p-52}, {1, 1 + 2e-10}, {math.NaN(), math.Inf(1)}, {-1e305, 1e305}, {1e-290, 1e305},
		{1e305}, {1e-290}, {5e-324, 1e-320}, {2e-290, 2.000000001e-290}, {-math.MaxFloat64, 1, math.MaxFloat64}, {1e100, 3e100},
	} {
		for _, log := range []bool{false, true} {
			p := Panel{X: Axis{Log: log}, Y: Axis{Log: log}, Series: []Series{{Name: "s", X: v, Y: v}}}
			svg := string(written(t, "a.svg", Figure{Panels: []Panel{p}}))
			if labels := strings.Count(svg, "<text"); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") || labels < 5 || labels > 20 {
				t.Errorf("%v, log %v: %d labels in %s", v, log, labels, svg)
			}
		}
	}
}

func TestGapsAndThinning(t *testing.T) {
	p := Panel{Y: Axis{Log: true}}
	on := p.plot(extent{0, 6, true}, extent{1, 2, true})
	runs := p.runs(Series{X: []float64{0, 1e-9, 1, 2, 3, 4, 5}, Y: []float64{1, 1, 2, 0, 1, math.NaN(), 2}}, on)
	want := []plotter.XYs{{{X: 0, Y: 1}, {X: 1, Y: 2}}, {{X: 3, Y: 1}}, {{X: 5, Y: 2}}}
	if !slices.EqualFunc(runs, want, slices.Equal) {
		t.Errorf("got %v; want %v", runs, want)
	}
}

func TestBackdropWidensTheAxes(t *testing.T) {
	line, err := plotter.NewLine(plotter.XYs{{X: -5, Y: -7}, {X: 5, Y: 7}})
	if err != nil {
		t.Fatal(err)
	}
	var x, y extent
	Panel{Backdrop: []plot.Plotter{line}}.measure(&x, &y)
	if x != (extent{-5, 5, true}) || y != (extent{-7, 7, true}) {
		t.Errorf("got %v and %v", x, y)
	}
}

func TestTickLabels(t *testing.T) {
	for want, ticks := range map[string][]plot.Tick{
		"-0.1 0 0.1 0.2 0.3":                 linearTicks(-0.12, 0.35),
		"1e100 2e100 3e100 4e100":            linearTicks(0.5e100, 4.5e100),
		"1 2 5 10 20":                        logTicks(0.9, 30),
		"1e-12 1e-8 0.0001 1 10000 1e8 1e12": logTicks(1e-13, 1e13),
	} {
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, strings.Fields(tick.Label)...)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s; want %s", got, want)
		}
	}
}

func TestFailureLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	uneven := Figure{Panels: []Panel{{Series: []Series{{X: []float64{1}}}}}}
	for name, f := range map[string]Figure{"a.pdf": sample(), "a.png.gz": sample(), "none/a.png": sample(), "b.png": {}, "c.png": uneven} {
		if err := Write(filepath.Join(dir, name), f); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}
