package activeset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

const (
	// fewRows is the number of rows below which one at a time is faster than level 3.
	fewRows = 3
	// doubtful is the squared sine of the angle between a row and the others below which their inner
	// products have lost too many digits to give it, and dependent that at which it counts as zero.
	doubtful  = 0x1p-20
	dependent = 0x1p-52
)

// basis is a set of independent rows M, with the Cholesky factor R of MMᵀ. A row keeps its slot until
// the last one is moved into a gap, so R has an order of its own.
type basis struct {
	*vec.Space
	// rows has a row for each slot in use.
	rows vec.Matrix
	// gram is the upper triangle of MMᵀ, by slots.
	gram   vec.Matrix
	factor vec.Matrix
	// order is the slot of each column of R. Slots from len(order) on are waiting to be factored.
	order []int

	// products and column are what project leaves for a new column of gram and of R.
	products, column []float64
	work, remainder  []float64
}

func (b *basis) reset(a *vec.Space, n int) {
	b.Space = a
	b.rows.Reshape(n, n)
	b.gram.Reshape(n, n)
	b.factor.Reshape(n, n)
	b.rows.Rows, b.order = 0, vec.Resize(b.order, n)[:0]
	for _, v := range []*[]float64{&b.products, &b.column, &b.work, &b.remainder} {
		*v = vec.Resize(*v, n+1)
	}
}

func (b *basis) factored() dense.View {
	return dense.RowMajor(len(b.order), b.rows.Cols, b.rows.Data, b.rows.RS)
}

// solve sets x = (MMᵀ)⁻¹·right, both by slots.
func (b *basis) solve(x, right []float64) {
	w := b.work[:len(b.order)]
	for t, slot := range b.order {
		w[t] = right[slot]
	}
	b.SolveCholesky(&b.factor, w)
	for t, slot := range b.order {
		x[slot] = w[t]
	}
}

// project prepares a new column for row, and returns the squared sine of its angle to the factored rows.
// If that is doubtful, it sets the coefficients of the nearest combination of those, by slots.
func (b *basis) project(row, coefficients []float64) float64 {
	k, m := len(b.order), b.factored()
	square := b.Dot(row, row)
	b.innerProducts(b.column[:k], b.products[:k], row)
	left := square - b.Dot(b.column[:k], b.column)
	if left <= doubtful*square || k == len(row) {
		// Form the remainder itself, and project that too (Björck's corrected seminormal equations).
		remainder, more := b.remainder[:len(row)], b.work[:k]
		b.expand(coefficients)
		copy(remainder, row)
		b.AddProduct(remainder, -1, blas.Trans, &m, coefficients)
		b.innerProducts(more, coefficients[:k], remainder)
		left = b.Dot(remainder, remainder) - b.Dot(more, more)
		b.Axpy(1, more, b.column)
		b.expand(coefficients)
	}
	if left <= 0 || k == len(row) {
		return 0
	}
	b.products[k], b.column[k] = square, math.Sqrt(left)
	return left / square
}

// innerProducts sets products = M·row by slots, and column to R⁻ᵀ times them.
func (b *basis) innerProducts(column, products, row []float64) {
	m := b.factored()
	clear(products)
	b.AddProduct(products, 1, blas.NoTrans, &m, row)
	for t, slot := range b.order {
		column[t] = products[slot]
	}
	b.Substitute(blas.Trans, &b.factor, column)
}

// expand sets the coefficients to R⁻¹·column, by slots.
func (b *basis) expand(coefficients []float64) {
	w := b.work[:len(b.order)]
	copy(w, b.column)
	b.Substitute(blas.NoTrans, &b.factor, w)
	for t, slot := range b.order {
		coefficients[slot] = w[t]
	}
}

// accept factors the first waiting slot, whose row was the last one projected.
func (b *basis) accept() {
	k := len(b.order)
	for i := range k + 1 {
		b.gram.Data[i*b.gram.RS+k], b.factor.Data[i*b.factor.RS+k] = b.products[i], b.column[i]
	}
	b.order = append(b.order, k)
}

// multiplyFrom computes the columns of gram for the slots from first on.
func (b *basis) multiplyFrom(first int) {
	m, g, count := &b.rows, &b.gram, b.rows.Rows-first
	if count == 0 {
		return
	}
	fresh := m.Data[first*m.RS:]
	b.BLAS.Dgemm(blas.NoTrans, blas.Trans, first, count, m.Cols, 1, m.Data, m.RS, fresh, m.RS, 0, g.Data[first:], g.RS)
	b.BLAS.Dsyrk(blas.Upper, blas.NoTrans, count, m.Cols, 1, fresh, m.RS, 0, g.Data[first*g.RS+first:], g.RS)
}

// factorBlock factors the waiting slots together, from gram, up to the first whose pivot is doubtful.
func (b *basis) factorBlock() {
	r, first, end := &b.factor, len(b.order), b.rows.Rows
	if first == end {
		return
	}
	for t, slot := range b.order {
		copy(r.Row(t)[first:end], b.gram.Row(slot)[first:])
	}
	for t := first; t < end; t++ {
		copy(r.Row(t)[t:end], b.gram.Row(t)[t:])
	}
	corner := r.Data[first*r.RS+first:]
	if first > 0 {
		b.BLAS.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, first, end-first, 1, r.Data, r.RS, r.Data[first:], r.RS)
		b.BLAS.Dsyrk(blas.Upper, blas.Trans, end-first, first, -1, r.Data[first:], r.RS, 1, corner, r.RS)
	}
	if failed := b.LAPACK.DpotrfPivot(blas.Upper, end-first, corner, r.RS); failed >= 0 {
		end = first + failed
	}
	for t := first; t < end && r.At(t, t)*r.At(t, t) > doubtful*b.gram.At(t, t); t++ {
		b.order = append(b.order, t)
	}
}

// remove frees a slot, and moves the last row into it. Either none or this one is waiting.
func (b *basis) remove(slot int) {
	last := b.rows.Rows - 1
	if slot < len(b.order) {
		b.deleteColumn(slices.Index(b.order, slot))
		if slot != last {
			b.order[slices.Index(b.order, last)] = slot
		}
	}
	if slot != last {
		g := &b.gram
		copy(b.rows.Row(slot), b.rows.Row(last))
		for t := range slot {
			g.Data[t*g.RS+slot] = g.Data[t*g.RS+last]
		}
		for t := slot + 1; t < last; t++ {
			g.Data[slot*g.RS+t] = g.Data[t*g.RS+last]
		}
		g.Set(slot, slot, g.At(last, last))
	}
	b.rows.Rows = last
}

// deleteColumn closes the gap in R, and makes it triangular again by plane rotations.
func (b *basis) deleteColumn(p int) {
	r, k := &b.factor, len(b.order)
	for i := range k {
		row, from := r.Row(i)[:k], max(i, p+1)
		copy(row[from-1:], row[from:])
		if i > p {
			above, below := r.Row(i - 1)[i-1:k-1], row[i-1:k-1]
			length := math.Sqrt(above[0]*above[0] + below[0]*below[0])
			b.BLAS.Drot(len(above), above, 1, below, 1, above[0]/length, below[0]/length)
		}
	}
	b.order = slices.Delete(b.order, p, p+1)
}
