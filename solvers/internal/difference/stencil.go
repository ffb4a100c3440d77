package difference

import "math"

// nodes is the number of equally spaced points in a stencil, x among them.
const nodes = 5

// weights[k]/12 differentiates the quartic through the nodes at node k.
var weights = [nodes][nodes]float64{
	{-25, 48, -36, 16, -3},
	{-3, -10, 18, -6, 1},
	{1, -8, 0, 8, -1},
	{-1, 6, -18, 10, 3},
	{3, -16, 36, -48, 25},
}

// table holds the norms of a stencil's differences of order 1 to 4, of which the
// first is the derivative times the step. They fall by about h/L from one order to
// the next while a function is smooth on the scale L, and grow where noise rules.
type table struct {
	first, second, third, fourth float64
	signedSecond, side           float64 // as Second and Side in Column
}

// stencil writes a derivative of fourth order to dst. It is central unless a bound
// or the edge of the function's domain is in the way.
func (d *Differencer) stencil(dst []float64, j int, h float64) (t table, ok bool) {
	x := d.point[j]
	lower, upper := d.bounds.Limits(j)
	below, above := int(min((x-lower)/h, nodes-1)), int(min((upper-x)/h, nodes-1))
	var low, high [nodes - 1][]float64
	lows, highs := 0, 0
	for lows+highs < nodes-1 {
		value := d.values[lows+highs]
		switch {
		case highs < above && (highs <= lows || lows == below):
			high[highs] = value
			if d.call(value, j, x+float64(highs+1)*h) {
				highs++
			} else {
				above = highs
			}
		case lows < below:
			low[lows] = value
			if d.call(value, j, x-float64(lows+1)*h) {
				lows++
			} else {
				below = lows
			}
		default:
			return table{}, false
		}
	}
	var rows [nodes][]float64
	rows[lows] = d.at
	for k := range lows {
		rows[lows-1-k] = low[k]
	}
	copy(rows[lows+1:], high[:highs])
	middle := min(max(lows, 1), nodes-2)
	at := d.at[0]
	second := (rows[middle-1][0] - at) - 2*(rows[middle][0]-at) + (rows[middle+1][0] - at)
	t = d.combine(dst, &rows, &weights[lows], h)
	t.signedSecond = second
	if lows != middle {
		t.side = float64(middle - lows)
	}
	return t, t.first+t.second+t.third+t.fourth <= math.MaxFloat64
}

// combine forms the derivative, and overwrites the values with their differences.
func (d *Differencer) combine(dst []float64, rows *[nodes][]float64, w *[nodes]float64, h float64) table {
	second, third, fourth := d.values[0], d.values[1], d.values[2]
	for i, v := range d.at {
		a, b, c, e, f := rows[0][i]-v, rows[1][i]-v, rows[2][i]-v, rows[3][i]-v, rows[4][i]-v
		dst[i] = (w[0]*a + w[1]*b + w[2]*c + w[3]*e + w[4]*f) / 12 / h
		second[i], third[i], fourth[i] = b-2*c+e, (f-a)/2-(e-b), (a+f)-4*(b+e)+6*c
	}
	return table{first: d.Norm(dst) * h, second: d.Norm(second), third: d.Norm(third), fourth: d.Norm(fourth)}
}

// change is how much the values move over one step.
func (t table) change() float64 { return t.first + t.second }

// truncation is a cautious estimate of the derivative's relative error, but for rounding
// that the differences miss. The third difference speaks for an odd function, which
// has no fourth.
func (t table) truncation() float64 {
	third := t.third / t.change()
	return max(t.fourth/t.change(), third*math.Sqrt(third))
}

// noise returns the rounding in the values that would explain the fourth difference,
// or 0 if the stencil's error is so large that a kink is as likely a cause.
func (t table) noise(err float64) float64 {
	if !(err < 1e-4) {
		return 0
	}
	return t.fourth / math.Sqrt(1+16+36+16+1)
}
