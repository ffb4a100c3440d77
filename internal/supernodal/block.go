package supernodal

import (
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/symbolic"
)

// factorBlock factors a supernode that has received all its updates.
func (w *worker) factorBlock(block []float64, node *symbolic.Supernode) {
	u := dense.RowMajor(int(node.Width), int(node.Height), block, int(node.Height))
	lower, ok := w.factorTriangle(&u, int(node.First))
	if ok {
		w.solveRows(&u, &lower)
	}
}

// factorTile factors a diagonal tile, whose first pivot is given, by plain loops. It reports whether every pivot was good.
func (w *worker) factorTile(tile *dense.View, first int) bool {
	block, stride := tile.Data, tile.RS
	for j := range tile.Rows {
		column := block[j*stride+j : j*stride+tile.Rows]
		for p := range j {
			earlier := block[p*stride+j:][:len(column)]
			weight := w.sign[first+p] * earlier[0]
			for i, v := range earlier {
				column[i] -= weight * v
			}
		}
		scale := w.pivot(column[0], int32(first+j))
		if scale == 0 {
			return false
		}
		for i := 1; i < len(column); i++ {
			column[i] *= scale
		}
	}
	return true
}

// pivot takes d as pivot j, or replaces it. It returns the factor that turns the rest of the
// column into L's, or 0 if the pivot fails.
func (w *worker) pivot(d float64, j int32) float64 {
	f := w.Factor
	size := f.sign[j] * d
	if rule := &f.input.pivots; rule.Least != nil && size <= rule.Least[f.order[j]] && size >= -math.MaxFloat64 {
		size = rule.Replacement[f.order[j]]
		w.replaced++
	}
	if !(size > 0 && size <= math.MaxFloat64) {
		f.inverse[j] = d
		f.fail(j)
		return 0
	}
	f.inverse[j] = 1 / math.Sqrt(size)
	return f.sign[j] * f.inverse[j]
}

// triangle is what a substitution needs of a diagonal block.
type triangle struct {
	signed  dense.View // L·S, below the diagonal
	inverse []float64  // the reciprocals of its diagonal
}

// factorTriangle factors the leading square of u, one row of tiles at a time. Each gathers the updates
// of the rows above it, and is solved while it is in registers.
func (w *worker) factorTriangle(u *dense.View, first int) (t triangle, ok bool) {
	lanes, n, stride := w.kernels.Width(), u.Rows, u.RS
	signs := w.sign[first:][:n]
	signed, mixed := *u, slices.Contains(signs, -1)
	if mixed {
		signed = dense.RowMajor(n, n, w.left, n|1)
	}
	inverse := w.gathered[:n]
	var p dense.Product
	p.Alpha, p.Beta = -1, 1
	p.A, p.B, p.C = signed.Panels(lanes), u.Panels(lanes), *u
	lower := signed.T()
	for i := 0; i < n; i += lanes {
		next := min(i+lanes, n)
		p.C.Data, p.C.Rows, p.C.Cols = u.Data[i*stride+i:], next-i, next-i
		if i > 0 {
			p.A.Data, p.B.Data, p.K = signed.Data[i:], u.Data[i:], i
			w.kernels.Multiply(&p)
		}
		if !w.factorTile(&p.C, first+i) {
			return t, false
		}
		for j := i; j < next; j++ {
			inverse[j] = signs[j] * w.inverse[first+j]
		}
		if mixed {
			w.copySigned(signed.Sub(i, i, next-i, next-i), p.C, signs[i:next])
		}
		if next == n {
			break
		}
		lower.Data, lower.Rows, lower.Cols = signed.Data[i:], next-i, next
		p.B.Data = u.Data[next:]
		w.kernels.Forward(&lower, inverse[i:], &p.B, n-next)
		if mixed {
			w.copySigned(signed.Sub(i, next, next-i, n-next), u.Sub(i, next, next-i, n-next), signs[i:next])
		}
	}
	lower.Data, lower.Rows, lower.Cols = signed.Data, n, n
	return triangle{lower, inverse}, true
}

// copySigned sets to = S·from.
func (w *worker) copySigned(to, from dense.View, signs []float64) {
	for i, sign := range signs {
		w.kernels.Scale(to.Row(i), sign, from.Row(i))
	}
}

// solveRows finishes the part of u after its leading square.
func (w *worker) solveRows(u *dense.View, t *triangle) {
	lanes, n := w.kernels.Width(), u.Rows
	if n*u.Cols <= inPlace || n < packedUses {
		rest := dense.Panels{Data: u.Data[n:], RS: u.RS, CS: 1, Step: lanes}
		w.kernels.Forward(&t.signed, t.inverse, &rest, u.Cols-n)
		return
	}
	for lo := n; lo < u.Cols; lo += pieceRows {
		piece := u.ColRange(lo, min(lo+pieceRows, u.Cols))
		packed, home := w.pack(w.right, piece), piece.Panels(lanes)
		w.kernels.Forward(&t.signed, t.inverse, &packed, piece.Cols)
		w.kernels.Copy(&home, &packed, n, piece.Cols)
	}
}
