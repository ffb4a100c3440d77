package supernodal

import (
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/symbolic"
)

// An update with no more multiplications than scalarUpdate is quicker without the kernel.
var scalarUpdate = int(tune("SUPD", 64))

// update subtracts an earlier supernode's share from the block, whose columns have the given height.
func (w *worker) update(block []float64, height int, u symbolic.Update) {
	source := &w.Supernodes[u.Source]
	rows := w.RowsOf(source)[u.Lo:]
	from, signs, columns := w.values[source.Values+int(u.Lo):], w.sign[source.First:][:source.Width], int(u.Hi-u.Lo)
	position := w.position
	if len(signs) == 1 {
		x := from[:len(rows)]
		for j, col := range rows[:columns] {
			column, weight := block[int(position[col])*height:][:height], signs[0]*x[j]
			for i := j; i < len(x); i++ {
				column[position[rows[i]]] -= weight * x[i]
			}
		}
		return
	}
	relative := w.relative[:len(rows)]
	for i, row := range rows {
		relative[i] = position[row]
	}
	to := target{block, height, relative, columns}
	if len(signs)*columns*len(rows) > scalarUpdate {
		w.updateByProducts(&to, dense.RowMajor(len(signs), len(rows), from, int(source.Height)), signs)
		return
	}
	for p, sign := range signs {
		to.subtractOuter(from[p*int(source.Height):][:len(rows)], sign)
	}
}

// target is the part of a supernode that an update changes.
type target struct {
	block    []float64
	height   int
	relative []int32 // the place in the supernode of each row of the update
	columns  int     // the first so many rows are also its columns
}

// column returns the column of the supernode that takes column j of the update.
func (t *target) column(j int) []float64 { return t.block[int(t.relative[j])*t.height:][:t.height] }

// subtractOuter subtracts sign·x·x′.
func (t *target) subtractOuter(x []float64, sign float64) {
	relative := t.relative[:len(x)]
	for j := range t.columns {
		column, weight := t.column(j), sign*x[j]
		for i := j; i < len(x); i++ {
			column[relative[i]] -= weight * x[i]
		}
	}
}

// An operand is packed if it has more elements than inPlace, and is used for at least packedUses
// rows of the product. A product is made pieceRows rows of the update at a time.
var (
	inPlace    = int(tune("INPL", 8192))
	packedUses = int(tune("USES", 32))
	pieceRows  = int(tune("PIECE", 96))
)

// updateByProducts subtracts U′·S·U from the target, where U is the source from the update's first row on.
func (w *worker) updateByProducts(to *target, u dense.View, signs []float64) {
	lanes := w.kernels.Width()
	pack := u.Rows*u.Cols > inPlace && to.columns >= packedUses
	if pack && w.input.stop.Stopped() {
		w.fail(0)
	}
	var p dense.Product
	p.K, p.Cold = u.Rows, false
	p.A, p.Alpha = u.Panels(lanes), -signs[0]
	if slices.Contains(signs, -signs[0]) {
		p.A, p.Alpha = w.signedCopy(u.ColRange(0, to.columns), signs).Panels(lanes), -1
	} else if pack {
		p.A = w.pack(w.left, u.ColRange(0, to.columns))
	}
	for lo := 0; lo < u.Cols; lo += pieceRows {
		hi := min(lo+pieceRows, u.Cols)
		if pack {
			p.B = w.pack(w.right, u.ColRange(lo, hi))
		} else {
			p.B = dense.Panels{Data: u.Data[lo:], RS: u.RS, CS: 1, Step: lanes}
		}
		columns := min(to.columns, hi)
		p.Part = dense.All
		if columns-lo > 3*lanes {
			p.Part, p.Diagonal = dense.Upper, -lo-(scatterColumns-1)
		}
		if consecutive(to.relative[:columns]) && consecutive(to.relative[lo:hi]) {
			corner := int(to.relative[0])*to.height + int(to.relative[lo])
			p.C, p.Beta, p.Cold = dense.RowMajor(columns, hi-lo, to.block[corner:], to.height), 1, pack
			w.kernels.Multiply(&p)
			continue
		}
		p.C, p.Beta, p.Cold = dense.RowMajor(columns, hi-lo, w.product, hi-lo), 0, false
		w.kernels.Multiply(&p)
		to.scatter(w.product, columns, lo, hi)
	}
}

// consecutive reports whether ascending places have no gap.
func consecutive(places []int32) bool { return int(places[len(places)-1]-places[0]) == len(places)-1 }

// pack copies u into space, in the order in which the kernel reads it.
func (w *worker) pack(space []float64, u dense.View) dense.Panels {
	lanes := w.kernels.Width()
	packed, from := dense.Panels{Data: space, RS: lanes, CS: 1, Step: dense.Stride(u.Rows * lanes)}, u.Panels(lanes)
	w.kernels.Copy(&packed, &from, u.Rows, u.Cols)
	return packed
}

// signedCopy returns S·u.
func (w *worker) signedCopy(u dense.View, signs []float64) dense.View {
	signed := dense.RowMajor(u.Rows, u.Cols, w.left, u.Cols|1)
	for p, sign := range signs {
		w.kernels.Scale(signed.Row(p), sign, u.Row(p))
	}
	return signed
}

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
