package blas

import (
	"sync/atomic"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// An update is a product whose sum is short enough for one pass of the kernel.
//
// C is cut into blocks of columns. A thread packs the matching block of B, which
// then stays in its L2 cache, and takes rows of that block from a counter; a
// strip of A stays in L1 while the tiles run along the rows of C. Each thread
// starts on a run of blocks of its own, which keeps C in its cache from one update
// to the next, and then joins whichever has most left, so none waits long at the end.
type update[F dense.Float] struct {
	e *engine[F]
	p dense.ProductOf[F]
	// b is the operand to pack, if p.B is not to be used as it is.
	b dense.ViewOf[F]
	// z takes the place of b in a complex product.
	z       complexFactor[F]
	beside  func()
	blocks  int
	threads int
	rows    int // taken at a time
	taken   []counter
}

// counter has a cache line to itself.
type counter struct {
	atomic.Int64
	_ [56]byte
}

func (e *engine[F]) newUpdate() *update[F] {
	if u, ok := e.loops.updates.Get().(*update[F]); ok {
		return u
	}
	return new(update[F])
}

// Update is GemmPart for a sum of at least one and at most a few hundred terms.
// If beside is not nil, one thread runs it before it joins in.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Update(alpha F, a, b dense.ViewOf[F], beta F, c dense.ViewOf[F], part dense.Part, beside func()) {
	if c.CS != 1 {
		a, b, c, part = b.T(), a.T(), c.T(), part.T()
	}
	m, n, k := c.Rows, c.Cols, a.Cols
	u := e.newUpdate()
	u.p = dense.ProductOf[F]{Alpha: alpha, Beta: beta, A: a.T().Panels(e.w), B: b.Panels(e.w), K: k, C: c, Part: part}
	u.beside = beside
	if b.CS != 1 || m > 2*e.w && (e.packAlways || k*b.RS > e.inPlaceSize() && k > 8) {
		u.b = b
	}
	if n > 3*e.w && (e.packAlways || a.CS != 1 && k*a.CS > 4*e.near && k > 8) {
		if beside == nil {
			e = e.afterCopy(dense.Multiplied(m, n, k))
		}
		packed, scratch := dense.BorrowPanelsOf[F](k, m, e.w)
		defer scratch.Release()
		e.packAll(packed, a.T())
		u.p.A = packed
	}
	e.run(u)
}

// UpdatePacked is Update for operands that the kernel can use as they are.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) UpdatePacked(p dense.ProductOf[F], beside func()) {
	u := e.newUpdate()
	u.p, u.beside = p, beside
	e.run(u)
}

func (e *engine[F]) run(u *update[F]) {
	m, n, k := u.p.C.Rows, u.p.C.Cols, u.p.K
	work := max(dense.Multiplied(m, n, k), dense.Streamed(m, n))
	if u.p.Part != dense.All {
		work /= 2
	}
	u.e, u.threads = e, e.Threads(work)
	width := min(max(e.block/k/(3*e.w), 1)*3*e.w, maxBlockWidth)
	u.blocks = dense.CeilDiv(n, width)
	if u.threads > 1 && m < 2*n {
		// A block for each thread saves packing one twice.
		u.blocks = min(dense.RoundUp(u.blocks, u.threads), dense.CeilDiv(n, 3*e.w))
	}
	u.rows = dense.RoundUp(dense.CeilDiv(chunkFlops, 2*k*min(max(n, 1), width)), e.w)
	if u.threads > 1 {
		u.rows = min(u.rows, dense.RoundUp(dense.CeilDiv(m, 4), e.w))
	}
	u.p.Cold = dense.Flops(m)*dense.Flops(n) > dense.Flops(e.block)
	if cap(u.taken) < u.blocks {
		u.taken = make([]counter, u.blocks)
	}
	u.taken = u.taken[:u.blocks]
	clear(u.taken)
	e.loops.update.Run(u.threads, u.threads, u)
	*u = update[F]{taken: u.taken}
	e.loops.updates.Put(u)
}

const (
	// maxBlockWidth keeps the rows of C that a thread writes within reach of its TLB.
	maxBlockWidth = 960
	// chunkFlops is the work in one call of the kernel, some tens of microseconds.
	chunkFlops = 2 << 20
)

// Do is the share of thread t. The first thread runs beside before anything else.
func (u *update[F]) Do(t int) {
	if t == 0 && u.beside != nil {
		u.beside()
		pool.Turn()
	}
	total, before := 0, 0
	for i := range u.blocks {
		total += u.height(i)
	}
	for i := range u.blocks {
		h := u.height(i)
		if h > 0 && (2*before+h)*u.threads/(2*total) == t && u.taken[i].Load() < int64(h) {
			u.work(i)
		}
		before += h
	}
	for i := u.busiest(); i >= 0; i = u.busiest() {
		u.work(i)
	}
}

// busiest returns the last of the blocks with most rows left, or -1 if none is
// worth joining: that costs a packing of B, which a few rows do not repay.
func (u *update[F]) busiest() int {
	best, most := -1, 1
	if u.packs() {
		most = 64
	}
	for i := 0; i < u.blocks && u.threads > 1; i++ {
		if left := u.height(i) - int(u.taken[i].Load()); left >= most {
			best, most = i, left
		}
	}
	return best
}

// packs reports whether each thread packs its own block of B.
func (u *update[F]) packs() bool { return u.b.Data != nil || u.z.data != nil }

// bounds returns the columns and rows of block i.
func (u *update[F]) bounds(i int) (col, colEnd, row, rowEnd int) {
	p, w := &u.p, u.e.w
	col, colEnd = dense.Share(i, u.blocks, p.C.Cols, 3*w)
	row, rowEnd = 0, p.C.Rows
	switch p.Part {
	case dense.Upper:
		rowEnd = min(rowEnd, colEnd-p.Diagonal)
	case dense.Lower:
		row = max(0, col-p.Diagonal) / w * w
	}
	return col, colEnd, row, max(row, rowEnd)
}

func (u *update[F]) height(i int) int {
	_, _, row, rowEnd := u.bounds(i)
	return rowEnd - row
}

// work multiplies rows of block i until none is left.
func (u *update[F]) work(i int) {
	e := u.e
	col, colEnd, first, end := u.bounds(i)
	p := u.p
	if !u.packs() {
		p.B = p.B.From(0, col/e.w)
	} else {
		packed, scratch := dense.BorrowPanelsOf[F](p.K, colEnd-col, e.w)
		defer scratch.Release()
		if u.z.data != nil {
			e.packComplex(packed, &u.z, col/2, colEnd/2)
		} else {
			e.Pack(packed, u.b.ColRange(col, colEnd))
		}
		p.B = packed
	}
	for {
		pool.Turn()
		row := first + int(u.taken[i].Add(int64(u.rows))) - u.rows
		if row >= end {
			return
		}
		p.A = u.p.A.From(0, row/e.w)
		p.C = u.p.C.Sub(row, col, min(u.rows, end-row), colEnd-col)
		p.Diagonal = u.p.Diagonal + row - col
		e.k.Multiply(&p)
	}
}
