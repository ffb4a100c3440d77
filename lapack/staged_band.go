package lapack

import (
	"math"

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
// forms the next Y, so that each element is fetched once. All buffers are indexed like the rows of A.
type banding struct {
	l     *Implementation // held to one thread
	a     dense.View
	first int // the rest of the matrix starts at this row and column

	pending dense.Panels // V′, W′ and V′ again, of the last step; or nothing, in the first
	packed  dense.Panels // the memory for that
	panel   block
	vy      dense.View // [V Y]
	factors dense.View // what turns [V Y] into W

	// The rows of the rest are cut into parts of equal work. Each has its own Y and V′Y, which are then added
	// in order. Their number depends on the shape alone, so the bits do not depend on the threads.
	parts   int
	partial dense.View
}

const (
	// A pass goes over blocks of this shape. One stays in L2 while it is used three times, with the operands of its columns.
	passRows, passColumns = 72, 360
	// rowsPerPart keeps the sum of the parts a small share of the work.
	rowsPerPart, maxParts = 1000, 32
	// weightRows is the number of rows of W in one task.
	weightRows = 120
)

type (
	bandPassJob struct{ banding }
	weightsJob  struct{ banding }
)

var (
	bandPassLoop pool.Loop[bandPassJob]
	weightsLoop  pool.Loop[weightsJob]
)

// reduceToBand leaves a block tridiagonal matrix in the upper triangle of a. All of its blocks beside the diagonal
// but the last are lower triangular, and the reflectors lie beyond them.
func (l *Implementation) reduceToBand(stop interrupt.Check, a dense.View, tau []float64) {
	const b = bandwidth
	n := a.Rows
	r := banding{l: l.serial, a: a}
	held := dense.Borrow((2*n + 2*b + partsOf(n)*(n+b)) * b)
	defer held.Release()
	r.vy, r.factors = dense.RowMajor(n, 2*b, held.Data, 2*b), dense.RowMajor(2*b, b, held.Data[2*n*b:], b)
	r.partial = dense.RowMajor(partsOf(n)*(n+b), b, held.Data[2*(n+b)*b:], b)
	var packed, panel *dense.Scratch
	r.packed, packed = dense.BorrowPanels(3*b, n, l.k.Width())
	defer packed.Release()

	for r.first = b; n-r.first > b && !stop.Stopped(); r.first += b {
		m := n - r.first
		r.panel, panel = r.l.qrPanel(a.Sub(r.first-b, r.first, b, m).T(), tau[r.first-b:r.first], true)
		r.l.e.Copy(r.vy.Sub(r.first, 0, m, b), r.panel.v.T())
		r.parts = partsOf(m)
		bandPassLoop.Run(l.e.Threads(2*dense.Multiplied(m, m, b)), r.parts, bandPassJob{r})
		r.findFactors()
		r.pending = r.packed
		r.findWeights(r.first, r.first+b)
		r.update(r.first, r.first+b, r.first, r.first+b)
		weightsLoop.Run(l.e.Threads(4*dense.Multiplied(m, b, b)), dense.CeilDiv(m-b, weightRows), weightsJob{r})
		panel.Release()
	}
	r.update(min(r.first, n), n, min(r.first, n), n)
}

func partsOf(rows int) int { return min(2*dense.CeilDiv(rows, 2*rowsPerPart), maxParts) }

// top returns the first row of a part. The parts from there on have a triangle with their share of the area.
func (r *banding) top(part int) int {
	m := r.a.Rows - r.first
	if part == r.parts {
		return r.a.Rows
	}
	above := float64(m) * (1 - math.Sqrt(1-float64(part)/float64(r.parts)))
	return r.first + int(above+4)&^7
}

// share returns the Y of a part, whose rows above its top are not used, and its V′Y.
func (r *banding) share(part int) (y, vty dense.View) {
	n := r.a.Rows
	at := part * (n + bandwidth)
	return r.partial.RowRange(at, at+n), r.partial.RowRange(at+n, at+n+bandwidth)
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

// Do is the pass over one part.
func (r bandPassJob) Do(part int) {
	n, top, bottom := r.a.Rows, r.top(part), r.top(part+1)
	y, vty := r.share(part)
	v := r.vy.ColRange(0, bandwidth)
	clear(y.Data[top*bandwidth : n*bandwidth])
	whole, scratch := dense.BorrowMatrix(passRows, passRows)
	for j := top; j < n; j += passColumns {
		jEnd := min(j+passColumns, n)
		for i := top; i < min(bottom, jEnd); i += passRows {
			iEnd, beside := min(i+passRows, bottom), max(j, min(i+passRows, bottom))
			r.update(i, iEnd, max(i, j), jEnd)
			if i >= j {
				diagonal, full := r.a.Sub(i, i, iEnd-i, iEnd-i), whole.Sub(0, 0, iEnd-i, iEnd-i)
				r.l.e.Copy(full, diagonal.T())
				r.l.e.CopyPart(full, diagonal, dense.Upper)
				r.l.multiplyInPlace(1, full, v.RowRange(i, iEnd), 1, y.RowRange(i, iEnd))
			}
			if block := r.a.Sub(i, beside, iEnd-i, jEnd-beside); !block.Empty() {
				r.l.multiplyInPlace(1, block, v.RowRange(beside, jEnd), 1, y.RowRange(i, iEnd))
				r.l.multiplyInPlace(1, block.T(), v.RowRange(i, iEnd), 1, y.RowRange(beside, jEnd))
			}
		}
	}
	scratch.Release()
	vty.Zero()
	for i := top; i < n; i += passRows {
		end := min(i+passRows, n)
		r.l.multiplyInPlace(1, v.RowRange(i, end).T(), y.RowRange(i, end), 1, vty)
	}
}

// multiplyInPlace is Gemm in one call of the kernel, for operands that are not empty and are in cache. B and C have
// contiguous rows.
func (l *Implementation) multiplyInPlace(alpha float64, a, b dense.View, beta float64, c dense.View) {
	w := l.k.Width()
	l.k.Multiply(&dense.Product{Alpha: alpha, Beta: beta, K: a.Cols, A: a.T().Panels(w), B: b.Panels(w), C: c})
}

// findFactors stacks -(T′V′Y·T)/2 on T.
func (r *banding) findFactors() {
	const b = bandwidth
	s, t := r.factors.RowRange(0, b), r.factors.RowRange(b, 2*b)
	setIdentity(t)
	r.l.e.Trsm(dense.Triangle{View: r.panel.m, Part: dense.Upper}, t)
	_, sum := r.share(0)
	_, work := r.share(1)
	for part := 1; part < r.parts; part++ {
		_, vty := r.share(part)
		r.l.k.Axpy(sum.Data[:b*b], 1, vty.Data[:b*b])
	}
	r.l.multiplyInPlace(1, sum, t, 0, work)
	r.l.multiplyInPlace(-0.5, t.T(), work, 0, s)
}

// findWeights makes rows i to end-1 of V and W pending.
func (r *banding) findWeights(i, end int) {
	const b = bandwidth
	y, _ := r.share(0)
	y = y.RowRange(i, end)
	for part := 1; part < r.parts; part++ {
		if from := max(r.top(part), i); from < end {
			more, _ := r.share(part)
			r.l.k.Axpy(y.Data[(from-i)*b:(end-i)*b], 1, more.Data[from*b:end*b])
		}
	}
	vy, at := r.vy.RowRange(i, end), i/r.l.k.Width()
	r.l.e.Copy(vy.ColRange(b, 2*b), y)
	r.l.multiplyInPlace(1, vy, r.factors, 0, y)
	v := r.panel.v.ColRange(i-r.first, end-r.first)
	r.l.e.Pack(r.pending.From(0, at), v)
	r.l.e.Pack(r.pending.From(b, at), y.T())
	r.l.e.Pack(r.pending.From(2*b, at), v)
}

// Do finds some rows of W beyond the next panel, and updates those columns of the panel.
func (r weightsJob) Do(task int) {
	i := r.first + bandwidth + task*weightRows
	end := min(i+weightRows, r.a.Rows)
	r.findWeights(i, end)
	r.update(r.first, r.first+bandwidth, i, end)
}
