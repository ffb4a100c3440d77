package chart

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestThinningKeepsEveryOutlier(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	points := make([]vg.Point, 100_000)
	for i := range points {
		points[i] = vg.Point{X: vg.Length(300 * rng.Float64()), Y: vg.Length(100 + 5*rng.NormFloat64())}
	}
	outliers := []vg.Point{{X: 0, Y: 0}, {X: 300, Y: 200}, {X: 150, Y: 140}, {X: 150, Y: 146}}
	g := newCellGrid(vg.Rectangle{Max: vg.Point{X: 300, Y: 200}}, append(points, outliers...))
	kept := g.border()
	for _, point := range outliers {
		if !slices.Contains(kept, point) {
			t.Errorf("%v is lost", point)
		}
	}
	if len(kept) > 500 || !g.isInterior(50, 33) {
		t.Errorf("%d points are kept, and the middle is filled: %v", len(kept), g.isInterior(50, 33))
	}
}

// An even scatter is the worst, at the density that leaves most cells occupied and few surrounded.
func TestSVGStaysUnderTwoMegabytes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{manyMarks, 10_000, 20_000, 200_000} {
		s := Series{Style: Points}
		for range n {
			y := rng.Float64()
			s.X, s.Y, s.Low, s.High = append(s.X, rng.Float64()), append(s.Y, y), append(s.Low, y-0.017), append(s.High, y+0.017)
		}
		p := Panel{Series: []Series{s}}
		size := len(written(t, "a.svg", Figure{Panels: []Panel{p, p}}))
		t.Logf("%d points: %d bytes", n, size)
		if size >= 2_000_000 {
			t.Error("that is too large")
		}
	}
}

func TestIntervalsAreDrawnAroundTheirSeries(t *testing.T) {
	inked := func(s Series) (count int) {
		img, err := png.Decode(bytes.NewReader(written(t, "a.png", Figure{Panels: []Panel{{Series: []Series{s}}}})))
		if err != nil {
			t.Fatal(err)
		}
		for y := range img.Bounds().Dy() {
			for x := range img.Bounds().Dx() {
				if c := color.RGBAModel.Convert(img.At(x, y)).(color.RGBA); c.B > c.R {
					count++
				}
			}
		}
		return count
	}
	for style, more := range map[Style]int{Line: 50_000, Points: 500} {
		s := Series{X: []float64{0, 1, 2}, Y: []float64{0, 1, 2}, Style: style}
		plain := inked(s)
		s.Low, s.High = []float64{-0.5, 0.5, 1.5}, []float64{0.5, 1.5, 2.5}
		if got := inked(s); got < plain+more {
			t.Errorf("style %d: %d pixels have ink with intervals, and %d without", style, got, plain)
		}
	}
}

func TestAWideIntervalDoesNotFlattenTheData(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, style := range []Style{Line, Points} {
		s := Series{X: []float64{0, 1, 2, 3}, Y: []float64{0, 1, 2, 2}, Low: []float64{-0.25, nan, 1, 1}, High: []float64{1e9, nan, inf, 3}, Style: style}
		p := Panel{Series: []Series{s}}
		var x, y extent
		p.measure(&x, &y)
		if y != (extent{-0.25, 3, true}) {
			t.Errorf("got %v", y)
		}
		for _, log := range []bool{false, true} {
			p.Y.Log = log
			if svg := string(written(t, "a.svg", Figure{Panels: []Panel{p}})); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
				t.Errorf("style %d, log %v: %s", style, log, svg)
			}
		}
	}
}
