package supernodal

import (
	"slices"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/symbolic"
)

// update subtracts an earlier supernode's share from a later one, or puts it in the batch.
func (w *worker) update(node *symbolic.Supernode, block []float64, u symbolic.Update) {
	source := &w.Supernodes[u.Source]
	rows, from := w.RowsOf(source)[u.Lo:], w.values[source.Values+int(u.Lo):]
	columns, height := int(u.Hi-u.Lo), int(node.Height)
	switch {
	case source.Width > 1:
		to := target{block: block, height: height, relative: w.relative[:len(rows)], columns: columns}
		gather(to.relative, w.position, rows)
		share := dense.View{Data: from, Rows: int(source.Width), Cols: len(rows), RS: int(source.Height), CS: 1}
		w.updateByProducts(&to, &share, w.sign[source.First:][:source.Width])
	case worthBatching(columns*len(rows), len(block)):
		w.addToBatch(node, rows, from, w.sign[source.First])
	default:
		position, x, sign := w.position, from[:len(rows)], w.sign[source.First]
		for j, col := range rows[:columns] {
			column, weight := block[int(position[col])*height:][:height], sign*x[j]
			for i := j; i < len(x); i++ {
				column[position[rows[i]]] -= weight * x[i]
			}
		}
	}
}

// updateByProducts subtracts U′·S·U from the target, where U is the source from the update's first row on.
func (w *worker) updateByProducts(to *target, u *dense.View, signs []float64) {
	large := u.Rows*u.Cols > inPlace && to.columns >= packedUses
	switch {
	case large && w.input.stop.Stopped():
		w.fail(0)
	case large && w.blas != nil:
		w.updateByBLAS(to, u, signs)
	default:
		w.updateByKernel(to, u, signs, large)
	}
}

// An operand is packed if it has more elements than inPlace, and serves at least packedUses rows of the
// product. The product is made for pieceRows rows of the update at a time, whose operand stays in the L2 cache.
const (
	inPlace    = 8192
	packedUses = 32
	pieceRows  = 96
)

// updateByKernel makes the product piece by piece. A piece whose places have no gaps goes straight to them.
func (w *worker) updateByKernel(to *target, u *dense.View, signs []float64, pack bool) {
	lanes := w.kernels.Width()
	var p dense.Product
	p.K, p.Alpha, p.C.CS = u.Rows, -signs[0], 1
	p.A.Data, p.A.RS, p.A.CS, p.A.Step = u.Data, u.RS, 1, lanes
	p.B.RS, p.B.CS, p.B.Step = u.RS, 1, lanes
	if slices.Contains(signs, -signs[0]) {
		p.A, p.Alpha = w.signedCopy(u, to.columns, signs).Panels(lanes), -1
	} else if pack {
		p.A = w.pack(w.left, u.ColRange(0, to.columns))
	}
	for lo := 0; lo < u.Cols; lo += pieceRows {
		hi := min(lo+pieceRows, u.Cols)
		p.B.Data = u.Data[lo:]
		if pack {
			p.B = w.pack(w.right, u.ColRange(lo, hi))
		}
		p.C.Rows, p.C.Cols, p.Part = min(to.columns, hi), hi-lo, dense.All
		if p.C.Rows-lo > 3*lanes { // whole tiles lie above the diagonal
			p.Part, p.Diagonal = dense.Upper, -lo-(scatterColumns-1)
		}
		if consecutive(to.relative[:p.C.Rows]) && consecutive(to.relative[lo:hi]) {
			p.C.Data, p.C.RS = to.block[int(to.relative[0])*to.height+int(to.relative[lo]):], to.height
			p.Beta, p.Cold = 1, pack
			w.kernels.Multiply(&p)
			continue
		}
		p.C.Data, p.C.RS, p.Beta, p.Cold = w.product, hi-lo, 0, false
		w.kernels.Multiply(&p)
		to.scatter(w.product, p.C.Rows, lo, hi)
	}
}

// updateByBLAS is updateByKernel for a backend whose products are not those of its kernel set.
func (w *worker) updateByBLAS(to *target, u *dense.View, signs []float64) {
	signed := w.signedCopy(u, to.columns, signs)
	piece := len(w.product) / to.columns
	for lo := 0; lo < u.Cols; lo += piece {
		hi := min(lo+piece, u.Cols)
		columns := min(to.columns, hi)
		w.blas.Dgemm(blas.Trans, blas.NoTrans, columns, hi-lo, u.Rows, -1, signed.Data, signed.RS, u.Data[lo:], u.RS, 0, w.product, hi-lo)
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

// signedCopy returns the first columns of S·u.
func (w *worker) signedCopy(u *dense.View, columns int, signs []float64) dense.View {
	signed := dense.RowMajor(u.Rows, columns, w.left, dense.Stride(columns))
	w.copySigned(signed, u.ColRange(0, columns), signs)
	return signed
}
