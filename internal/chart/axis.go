package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/ballast/ballast/internal/printable"
)

// Axis is a label and a scale. Its range follows the data.
type Axis struct {
	Label string
	Log   bool
}

// Magnitudes beyond these leave no room for the margins and the arithmetic of an axis.
const smallest, largest = 1e-290, 1e305

func (a Axis) shows(v float64) bool { return math.Abs(v) <= largest && (!a.Log || v >= smallest) }

// extent is the range of some values. The zero value has seen none.
type extent struct {
	lo, hi float64
	seen   bool
}

func (e *extent) include(v float64) {
	if !e.seen {
		*e = extent{v, v, true}
	}
	e.lo, e.hi = min(e.lo, v), max(e.hi, v)
}

func (a Axis) configure(axis *plot.Axis, e extent) {
	axis.Label.Text, axis.Label.Padding, axis.Padding = printable.Escape(a.Label), vg.Points(4), 0
	if !e.seen {
		e.include(1)
	}
	if !a.Log {
		axis.Min, axis.Max = widen(e.lo, e.hi)
		axis.Tick.Marker = plot.TickerFunc(linearTicks)
		return
	}
	lo, hi := math.Log10(e.lo), math.Log10(e.hi)
	margin := min(2, (hi-lo)*relativeMargin)
	if hi-lo < flat {
		margin = 0.5
	}
	axis.Min, axis.Max = e.lo*math.Pow(10, -margin), e.hi*math.Pow(10, margin)
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
}

const (
	relativeMargin = 0.04
	// flat is the relative spread below which data count as constant.
	flat = 1e-10
)

// widen adds a margin to a linear range, and gives a constant some room.
func widen(lo, hi float64) (float64, float64) {
	margin, size := (hi-lo)*relativeMargin, max(math.Abs(lo), math.Abs(hi))
	switch {
	case size < smallest:
		margin = 1
	case hi-lo < flat*size || hi-lo < smallest:
		margin = size / 2
	}
	return lo - margin, hi + margin
}

// linearTicks marks multiples of 1, 2 or 5 times a power of ten. gonum's own tickers write numbers
// such as 1e100 out in full, and label every decade of a long logarithmic axis.
func linearTicks(lo, hi float64) (ticks []plot.Tick) {
	const most = 7
	power := math.Pow10(int(math.Floor(math.Log10((hi - lo) / most))))
	step := 10 * power
	for _, m := range []float64{5, 2, 1} {
		if (hi-lo)/(m*power) <= most {
			step = m * power
		}
	}
	first := math.Ceil(lo / step)
	for i := range most + 1 {
		if v := (first+float64(i))*step + 0; v <= hi {
			ticks = append(ticks, plot.Tick{Value: v, Label: label(v)})
		}
	}
	return ticks
}

// logTicks labels at most about eight decades, and the 2 and 5 of each if there are few.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	bottom, top := math.Log10(lo), math.Log10(hi)
	decades := top - bottom
	if decades < 1 {
		return linearTicks(lo, hi)
	}
	stride := int(math.Ceil(decades / 8))
	for exp := int(math.Floor(bottom)); exp <= int(math.Ceil(top)); exp++ {
		for m := 1; m <= 9; m++ {
			tick := plot.Tick{Value: float64(m) * math.Pow10(exp)}
			if m == 1 && exp%stride == 0 || decades < 2.5 && (m == 2 || m == 5) {
				tick.Label = label(tick.Value)
			}
			minor := stride == 1 || m == 1 && stride <= 5
			if tick.Value >= lo && tick.Value <= hi && (minor || tick.Label != "") {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// label writes v with no trace of rounding, and with a short exponent if it needs one.
func label(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 13, 64), 64) // it parses what strconv wrote
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(rounded, 'g', -1, 64))
}
