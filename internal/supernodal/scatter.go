package supernodal

// target is the part of a supernode that an update changes.
type target struct {
	block    []float64
	height   int
	relative []int32 // the place in the supernode of each row of the update
	columns  int     // the first so many rows are also its columns
}

// column returns the column of the supernode that takes column j of the update.
func (t *target) column(j int) []float64 { return t.block[int(t.relative[j])*t.height:][:t.height] }

// scatterColumns is the number of columns that share one pass over the places of the rows.
const scatterColumns = 4

// scatter adds rows lo to hi-1 of the first columns of an update to their places. It may also write to
// the unused places just above the diagonal.
func (t *target) scatter(product []float64, columns, lo, hi int) {
	stride, j := hi-lo, 0
	for ; j+scatterColumns <= columns; j += scatterColumns {
		skip := max(j-lo, 0)
		addFour(t.column(j), t.column(j+1), t.column(j+2), t.column(j+3), t.relative[lo+skip:hi], product[j*stride+skip:], stride)
	}
	for ; j < columns; j++ {
		skip := max(j-lo, 0)
		addOne(t.column(j), t.relative[lo+skip:hi], product[j*stride+skip:])
	}
}

// addOne adds x[i] to y[places[i]].
func addOne(y []float64, places []int32, x []float64) {
	x = x[:len(places)]
	for i, at := range places {
		y[at] += x[i]
	}
}

// addFour is addOne for four pairs, of which each x is stride after the one before.
func addFour(y0, y1, y2, y3 []float64, places []int32, x []float64, stride int) {
	y1, y2, y3 = y1[:len(y0)], y2[:len(y0)], y3[:len(y0)]
	x0, x1, x2, x3 := x[:len(places)], x[stride:][:len(places)], x[2*stride:][:len(places)], x[3*stride:][:len(places)]
	for i, at := range places {
		y0[at] += x0[i]
		y1[at] += x1[i]
		y2[at] += x2[i]
		y3[at] += x3[i]
	}
}

// gather sets y[i] = x[places[i]].
func gather[T int32 | float64](y, x []T, places []int32) {
	y = y[:len(places)]
	for i, at := range places {
		y[i] = x[at]
	}
}
