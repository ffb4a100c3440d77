package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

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
	const inset = 6 // keeps a line's sample from passing for a tick
	l.XOffs = -inset
	if l.Left {
		l.XOffs = inset
	}
}
