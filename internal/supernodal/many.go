package supernodal

import (
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/internal/symbolic"
)

// Right-hand sides are solved in bundles, each by one thread in one pass over L. A wide bundle repays its calls
// better, and is taken if there are two. Fewer than leastBundle are quicker one by one.
const (
	leastBundle  = 5
	narrowBundle = 12
	wideBundle   = 24
)

// SolveMany sets X = A⁻¹·B. The two may be the same. It borrows the memory of a bundle for each thread.
func (f *Factor) SolveMany(x, b dense.View) {
	if b.Empty() {
		return
	}
	if b.Cols < leastBundle {
		f.solveEach(x, b)
		return
	}
	size := narrowBundle
	if b.Cols >= 2*wideBundle {
		size = wideBundle
	}
	count := dense.CeilDiv(b.Cols, size)
	threads := threadsFor(float64(count)*f.pass, f.backend.Threads())
	bundleLoop.Run(threads, count, bundles{f, x, b, size})
}

func (f *Factor) solveEach(x, b dense.View) {
	scratch := dense.Borrow(b.Rows)
	defer scratch.Release()
	for c := range b.Cols {
		copyStrided(scratch.Data, 1, b.Data[c*b.CS:], b.RS, b.Rows)
		f.Solve(scratch.Data, scratch.Data)
		copyStrided(x.Data[c*x.CS:], x.RS, scratch.Data, 1, b.Rows)
	}
}

// copyStrided copies n values that are fromStride apart to places that are toStride apart.
func copyStrided(to []float64, toStride int, from []float64, fromStride, n int) {
	if toStride == 1 && fromStride == 1 {
		copy(to[:n], from)
		return
	}
	for i := range n {
		to[i*toStride] = from[i*fromStride]
	}
}

type bundles struct {
	*Factor
	x, b dense.View
	size int
}

var bundleLoop pool.Loop[bundles]

// Do solves bundle i.
func (f bundles) Do(i int) {
	n, first := len(f.order), i*f.size
	count := min(f.size, f.b.Cols-first)
	scratch := dense.Borrow((n + symbolic.MaxWidth) * count)
	defer scratch.Release()
	y := bundle{f.Factor, count, scratch.Data[:n*count], scratch.Data[n*count:]}
	x, b := f.x.ColRange(first, first+count), f.b.ColRange(first, first+count)
	for j, row := range f.order {
		copyStrided(y.row(int32(j)), 1, b.Data[int(row)*b.RS:], b.CS, count)
	}
	y.solve()
	for j, row := range f.order {
		copyStrided(x.Data[int(row)*x.RS:], x.CS, y.row(int32(j)), 1, count)
	}
}

// bundle is some right-hand sides, row by row in the order of the pivots.
type bundle struct {
	*Factor
	count int
	data  []float64
	piece []float64 // room for MaxWidth more rows
}

func (y *bundle) row(j int32) []float64 { return y.data[int(j)*y.count:][:y.count] }

func (y *bundle) solve() {
	nodes := y.Supernodes[:len(y.Supernodes)-1]
	for s := range nodes {
		if nodes[s].Width == 1 {
			y.forwardColumn(&nodes[s])
		} else {
			y.forwardBlock(&nodes[s])
		}
	}
	for j, sign := range y.sign {
		if sign < 0 {
			y.kernels.Scale(y.row(int32(j)), sign, y.row(int32(j)))
		}
	}
	for s := len(nodes) - 1; s >= 0; s-- {
		if nodes[s].Width == 1 {
			y.backwardColumn(&nodes[s])
		} else {
			y.backwardBlock(&nodes[s])
		}
	}
}

func (y *bundle) forwardColumn(node *symbolic.Supernode) {
	own, column := y.row(node.First), y.block(node)[1:]
	y.kernels.Scale(own, y.inverse[node.First], own)
	for i, row := range y.RowsOf(node)[1:] {
		y.kernels.Axpy(y.row(row), -column[i], own)
	}
}

func (y *bundle) backwardColumn(node *symbolic.Supernode) {
	own, column := y.row(node.First), y.block(node)[1:]
	for i, row := range y.RowsOf(node)[1:] {
		y.kernels.Axpy(own, -column[i], y.row(row))
	}
	y.kernels.Scale(own, y.inverse[node.First], own)
}

// forwardBlock solves for the supernode's rows, and subtracts their share from the later ones.
func (y *bundle) forwardBlock(node *symbolic.Supernode) {
	lanes, width, rows, block := y.kernels.Width(), int(node.Width), y.RowsOf(node), y.block(node)
	own := dense.Panels{Data: y.data[int(node.First)*y.count:], RS: y.count, CS: 1, Step: lanes}
	lower := dense.View{Data: block, Rows: width, Cols: width, RS: 1, CS: len(rows)}
	y.kernels.Forward(&lower, y.inverse[node.First:], &own, y.count)
	p := dense.Product{Alpha: 1, K: width, B: own}
	for lo := width; lo < len(rows); lo += symbolic.MaxWidth {
		some := rows[lo:min(lo+symbolic.MaxWidth, len(rows))]
		p.A = dense.Panels{Data: block[lo:], RS: len(rows), CS: 1, Step: lanes}
		p.C = dense.RowMajor(len(some), y.count, y.piece, y.count)
		y.kernels.Multiply(&p)
		for i, row := range some {
			y.kernels.Axpy(y.row(row), -1, p.C.Row(i))
		}
	}
}

// backwardBlock solves for the supernode's rows, given the later ones.
func (y *bundle) backwardBlock(node *symbolic.Supernode) {
	lanes, width, rows, block := y.kernels.Width(), int(node.Width), y.RowsOf(node), y.block(node)
	p := dense.Product{Alpha: -1, Beta: 1, C: dense.RowMajor(width, y.count, y.data[int(node.First)*y.count:], y.count)}
	p.B = dense.Panels{Data: y.piece, RS: y.count, CS: 1, Step: lanes}
	for lo := width; lo < len(rows); lo += symbolic.MaxWidth {
		some := rows[lo:min(lo+symbolic.MaxWidth, len(rows))]
		for i, row := range some {
			copy(y.piece[i*y.count:], y.row(row))
		}
		p.K, p.A = len(some), dense.Panels{Data: block[lo:], RS: 1, CS: len(rows), Step: lanes * len(rows)}
		y.kernels.Multiply(&p)
	}
	// The kernel takes the reciprocals from the last row up.
	inverse := y.piece[:width]
	copy(inverse, y.inverse[node.First:])
	slices.Reverse(inverse)
	upper, own := dense.RowMajor(width, width, block, len(rows)), p.C.Panels(lanes)
	y.kernels.Backward(&upper, inverse, &own, y.count)
}
