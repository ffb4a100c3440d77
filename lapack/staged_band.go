package lapack

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/pool"
)

// banding is the state of the first stage.
//
// A step factors a panel of bandwidth rows, to the right of its diagonal block. With the reflectors I - V·T·V′, the
// rest of the matrix becomes A - V·W′ - W·V′, where
//
//	Y = A·V  and  W = Y·T - V·(T′V′Y·T)/2.
//
// That update stays pending, except in the rows of the next panel. One pass over the matrix then applies it and
// forms the next Y, so that each element is fetched once (staged_pass.go). All buffers are indexed like the rows of A.
type banding struct {
	l     *Implementation // held to one thread
	a     dense.View
	tau   []float64
	first int // the rest of the matrix starts at this row and column

	pending dense.Panels // V′, W′ and V′ again, of the last step; or nothing, in the first
	packed  dense.Panels // the memory for that
	panel   block
	vy      dense.View // [V Y]
	factors dense.View // what turns [V Y] into W

	cuts    int        // the pass cuts the rows and columns of the rest into so many ranges
	partial dense.View // a term of Y for each range of columns
	vty     dense.View // a term of V′Y for each weightRows rows
}

// weightRows is the number of rows of Y and W in one task.
const weightRows = 120

type (
	sumJob     struct{ banding }
	weightsJob struct{ banding }
)

var (
	sumLoop     pool.Loop[sumJob]
	weightsLoop pool.Loop[weightsJob]
)

// reduceToBand leaves a block tridiagonal matrix in the upper triangle of a. All of its blocks beside the diagonal
// but the last are lower triangular, and the reflectors lie beyond them.
func (l *Implementation) reduceToBand(stop interrupt.Check, a dense.View, tau []float64) {
	const b = bandwidth
	n := a.Rows
	partialRows, vtyRows := cutsOf(n, n)*n, (dense.CeilDiv(n, weightRows)+1)*b
	held := dense.Borrow((2*n + 2*b + partialRows + vtyRows) * b)
	defer held.Release()
	packed, packedHeld := dense.BorrowPanels(3*b, n, l.k.Width())
	defer packedHeld.Release()
	narrow := dense.RowMajor(2*b+partialRows+vtyRows, b, held.Data[2*n*b:], b)
	r := banding{
		l: l.serial, a: a, tau: tau, packed: packed, vy: dense.RowMajor(n, 2*b, held.Data, 2*b),
		factors: narrow.RowRange(0, 2*b), partial: narrow.RowRange(2*b, 2*b+partialRows), vty: narrow.RowRange(2*b+partialRows, narrow.Rows),
	}
	for r.first = b; n-r.first > b && !stop.Stopped(); r.first += b {
		r.step(l)
	}
	r.update(min(r.first, n), n, min(r.first, n), n)
}

// step eliminates the panel that ends at row first, on the threads of l.
func (r *banding) step(l *Implementation) {
	const b = bandwidth
	m := r.a.Rows - r.first
	r.cuts = cutsOf(m, r.a.Rows)
	panel, scratch := r.l.qrPanel(r.a.Sub(r.first-b, r.first, b, m).T(), r.tau[r.first-b:r.first], true)
	defer scratch.Release()
	r.panel = panel
	r.l.e.Copy(r.vy.Sub(r.first, 0, m, b), panel.v.T())
	bandPassLoop.Run(l.e.Threads(2*dense.Multiplied(m, m, b)), r.cuts*r.cuts/2, bandPassJob{*r})

	threads := l.e.Threads(4 * dense.Multiplied(m, b, b))
	sumLoop.Run(threads, dense.CeilDiv(m, weightRows), sumJob{*r})
	r.findFactors()
	r.pending = r.packed
	r.findWeights(r.first, r.first+b)
	r.update(r.first, r.first+b, r.first, r.first+b)
	weightsLoop.Run(threads, dense.CeilDiv(m-b, weightRows), weightsJob{*r})
}

// update applies the pending update to the upper triangle, within rows i to iEnd-1 and columns j to jEnd-1.
func (r *banding) update(i, iEnd, j, jEnd int) {
	if r.pending.Data == nil || i == iEnd {
		return
	}
	w := r.l.k.Width()
	r.l.k.Multiply(&dense.Product{
		Alpha: -1, Beta: 1, K: 2 * bandwidth, A: r.pending.From(0, i/w), B: r.pending.From(bandwidth, j/w),
		C: r.a.Sub(i, j, iEnd-i, jEnd-j), Part: dense.Upper, Diagonal: i - j, Cold: true,
	})
}

// multiplyInPlace is Gemm in one call of the kernel, for operands that are not empty and are in cache. B and C have
// contiguous rows.
func (l *Implementation) multiplyInPlace(alpha float64, a, b dense.View, beta float64, c dense.View) {
	w := l.k.Width()
	l.k.Multiply(&dense.Product{Alpha: alpha, Beta: beta, K: a.Cols, A: a.T().Panels(w), B: b.Panels(w), C: c})
}

// Do adds up some rows of Y, and finds their term of V′Y.
func (r sumJob) Do(task int) {
	const b = bandwidth
	i := r.first + task*weightRows
	end := min(i+weightRows, r.a.Rows)
	y := r.term(0).RowRange(i, end)
	for cut := 1; cut < r.cuts; cut++ {
		r.l.k.Axpy(y.Data[:y.Rows*b], 1, r.term(cut).Data[i*b:end*b])
	}
	vy := r.vy.RowRange(i, end)
	r.l.e.Copy(vy.ColRange(b, 2*b), y)
	r.l.multiplyInPlace(1, vy.ColRange(0, b).T(), y, 0, r.vty.RowRange(task*b, task*b+b))
}

// findFactors stacks -(T′V′Y·T)/2 on T.
func (r *banding) findFactors() {
	const b = bandwidth
	s, t := r.factors.RowRange(0, b), r.factors.RowRange(b, 2*b)
	setIdentity(t)
	r.l.e.Trsm(dense.Triangle{View: r.panel.m, Part: dense.Upper}, t)
	sum, work := r.vty.RowRange(0, b), r.vty.RowRange(b, 2*b)
	for task := 1; task*weightRows < r.a.Rows-r.first; task++ {
		r.l.k.Axpy(sum.Data[:b*b], 1, r.vty.Data[task*b*b:][:b*b])
	}
	r.l.multiplyInPlace(1, sum, t, 0, work)
	r.l.multiplyInPlace(-0.5, t.T(), work, 0, s)
}

// findWeights makes rows i to end-1 of V and W pending.
func (r *banding) findWeights(i, end int) {
	const b = bandwidth
	w, at := r.term(0).RowRange(i, end), i/r.l.k.Width()
	r.l.multiplyInPlace(1, r.vy.RowRange(i, end), r.factors, 0, w)
	v := r.panel.v.ColRange(i-r.first, end-r.first)
	r.l.e.Pack(r.pending.From(0, at), v)
	r.l.e.Pack(r.pending.From(b, at), w.T())
	r.l.e.Pack(r.pending.From(2*b, at), v)
}

// Do finds some rows of W beyond the next panel, and updates those columns of the panel.
func (r weightsJob) Do(task int) {
	i := r.first + bandwidth + task*weightRows
	end := min(i+weightRows, r.a.Rows)
	r.findWeights(i, end)
	r.update(r.first, r.first+bandwidth, i, end)
}
