package supernodal

import (
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/internal/symbolic"
)

// Right-hand sides are solved in bundles, each by one thread in one pass over L. Fewer than
// leastBundle are quicker one by one.
const (
	bundle      = 12
	leastBundle = 4
)

// SolveMany sets X = A⁻¹·B. The two may be the same. It borrows a dozen vectors for each thread.
func (f *Factor) SolveMany(x, b dense.View) {
	if len(f.order) == 0 {
		return
	}
	if b.Cols >= leastBundle {
		count := dense.CeilDiv(b.Cols, bundle)
		bundleLoop.Run(threadsFor(float64(count)*float64(len(f.values)), f.backend.Threads()), count, bundles{f, x, b})
		return
	}
	scratch := dense.Borrow(len(f.order))
	defer scratch.Release()
	for c := range b.Cols {
		for i := range scratch.Data {
			scratch.Data[i] = b.At(i, c)
		}
		f.Solve(scratch.Data, scratch.Data)
		for i, v := range scratch.Data {
			x.Set(i, c, v)
		}
	}
}

type bundles struct {
	*Factor
	x, b dense.View
}

var bundleLoop pool.Loop[bundles]

// Do solves bundle i.
func (f bundles) Do(i int) {
	n, first := len(f.order), i*bundle
	count := min(bundle, f.b.Cols-first)
	scratch := dense.Borrow((n + symbolic.MaxWidth) * count)
	defer scratch.Release()
	y, piece := dense.RowMajor(n, count, scratch.Data, count), scratch.Data[n*count:]
	for j, row := range f.order {
		for c := range count {
			y.Set(j, c, f.b.At(int(row), first+c))
		}
	}
	for s := range len(f.Supernodes) - 1 {
		f.forwardBundle(&f.Supernodes[s], &y, piece)
	}
	for j, sign := range f.sign {
		if sign < 0 {
			f.kernels.Scale(y.Row(j), sign, y.Row(j))
		}
	}
	for s := len(f.Supernodes) - 2; s >= 0; s-- {
		f.backwardBundle(&f.Supernodes[s], &y, piece)
	}
	for j, row := range f.order {
		for c, v := range y.Row(j) {
			f.x.Set(int(row), first+c, v)
		}
	}
}

// forwardBundle solves for the supernode's rows of y, and subtracts their share from the later ones.
func (f *Factor) forwardBundle(node *symbolic.Supernode, y *dense.View, piece []float64) {
	lanes, width, rows, block := f.kernels.Width(), int(node.Width), f.RowsOf(node), f.block(node)
	own := dense.Panels{Data: y.Data[int(node.First)*y.RS:], RS: y.RS, CS: 1, Step: lanes}
	lower := dense.View{Data: block, Rows: width, Cols: width, RS: 1, CS: len(rows)}
	f.kernels.Forward(&lower, f.inverse[node.First:], &own, y.Cols)
	p := dense.Product{Alpha: -1, K: width, B: own}
	for lo := width; lo < len(rows); lo += symbolic.MaxWidth {
		some := rows[lo:min(lo+symbolic.MaxWidth, len(rows))]
		p.A = dense.Panels{Data: block[lo:], RS: len(rows), CS: 1, Step: lanes}
		p.C = dense.RowMajor(len(some), y.Cols, piece, y.Cols)
		f.kernels.Multiply(&p)
		for i, row := range some {
			f.kernels.Axpy(y.Row(int(row)), 1, p.C.Row(i))
		}
	}
}

// backwardBundle solves for the supernode's rows of y, given the later ones.
func (f *Factor) backwardBundle(node *symbolic.Supernode, y *dense.View, piece []float64) {
	lanes, width, rows, block := f.kernels.Width(), int(node.Width), f.RowsOf(node), f.block(node)
	p := dense.Product{Alpha: -1, Beta: 1, C: y.RowRange(int(node.First), int(node.First)+width)}
	p.B = dense.Panels{Data: piece, RS: y.Cols, CS: 1, Step: lanes}
	for lo := width; lo < len(rows); lo += symbolic.MaxWidth {
		some := rows[lo:min(lo+symbolic.MaxWidth, len(rows))]
		for i, row := range some {
			copy(piece[i*y.Cols:], y.Row(int(row)))
		}
		p.K, p.A = len(some), dense.Panels{Data: block[lo:], RS: 1, CS: len(rows), Step: lanes * len(rows)}
		f.kernels.Multiply(&p)
	}
	// The kernel takes the reciprocals from the last row up.
	inverse := piece[:width]
	copy(inverse, f.inverse[node.First:])
	slices.Reverse(inverse)
	upper, own := dense.RowMajor(width, width, block, len(rows)), p.C.Panels(lanes)
	f.kernels.Backward(&upper, inverse, &own, y.Cols)
}
