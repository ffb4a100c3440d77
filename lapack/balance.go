package lapack

import (
	"slices"

	"github.com/ballast/ballast/internal/dense"
)

// balancing is a similarity without rounding error (Parlett and Reinsch, 1969):
// element (i, j) of the balanced matrix is A(order[i], order[j])·scale[j]/scale[i].
// Outside the span, that matrix is upper triangular.
type balancing struct {
	span
	order []int
	scale []float64
}

// balance overwrites a with the balanced matrix. scale and column are room for a row each.
func (l *Implementation) balance(a *dense.View, scale, column []float64) balancing {
	n := a.Rows
	ints := make([]int, 2*n)
	b := balancing{span{0, n}, ints[:n], scale}
	for i := range n {
		b.order[i], b.scale[i] = i, 1
	}
	b.isolate(a, ints[n:], false)
	transposed := a.T()
	b.isolate(&transposed, ints[n:], true)
	for changed := b.hi-b.lo > 1; changed; {
		changed = false
		for i := b.lo; i < b.hi; i++ {
			l.b.Dcopy(b.hi, a.Data[i:], a.RS, column, 1)
			row := a.Row(i)[b.lo:]
			if f := b.factor(l, i, row, column[:b.hi]); f != 1 {
				diagonal := a.At(i, i)
				l.k.Scale(row, 1/f, row)
				l.b.Dscal(b.hi, f, a.Data[i:], a.RS)
				a.Set(i, i, diagonal)
				b.scale[i] *= f
				changed = true
			}
		}
	}
	return b
}

// uneven reports whether the scales are far enough apart to magnify a residual.
func (b *balancing) uneven() bool { return slices.Max(b.scale) > 2*slices.Min(b.scale) }

// isolate moves out of the span each row that has only its diagonal element in it,
// which is an eigenvalue: to the end, or to the start if a is the transposed matrix.
func (b *balancing) isolate(a *dense.View, witness []int, toStart bool) {
	// witness[i] is where row i last had another element, which saves most searches.
	isolated := func(i int) bool {
		if j := witness[i]; j >= b.lo && j < b.hi && j != i && a.At(i, j) != 0 {
			return false
		}
		for j := b.lo; j < b.hi; j++ {
			if j != i && a.At(i, j) != 0 {
				witness[i] = j
				return false
			}
		}
		return true
	}
	for tried := 0; tried < b.hi-b.lo && b.hi-b.lo > 1; tried++ {
		i, edge := b.hi-1-tried, b.hi-1
		if toStart {
			i, edge = b.lo+tried, b.lo
		}
		if !isolated(i) {
			continue
		}
		b.exchange(a, i, edge)
		tried = -1 // the rows before it may now be isolated too
		if toStart {
			b.lo++
		} else {
			b.hi--
		}
	}
}

// exchange swaps rows i and j of a, and the same columns.
func (b *balancing) exchange(a *dense.View, i, j int) {
	if i == j {
		return
	}
	b.order[i], b.order[j] = b.order[j], b.order[i]
	for _, v := range [2]dense.View{*a, a.T()} {
		for k := range v.Cols {
			x := v.At(i, k)
			v.Set(i, k, v.At(j, k))
			v.Set(j, k, x)
		}
	}
}

// factor returns the power of two by which to multiply column i and divide row i, for
// their norms within the span to meet. It is 1 unless their sum falls by 5%, so that
// balancing ends. The norms include the diagonal, or nearly triangular matrices would
// lose their eigenvectors (James, Langou and Lowery, 2014).
func (b *balancing) factor(l *Implementation, i int, row, column []float64) float64 {
	const most = 0x1p960 // for an element, a scale and its reciprocal
	r, c := l.e.Norm(row[:b.hi-b.lo]), l.e.Norm(column[b.lo:])
	if r == 0 || c == 0 || c >= r/2 && c/2 < r {
		return 1
	}
	f, before := 1.0, r+c
	for limit := min(most/max(l.maxAbs(column), b.scale[i]), most); c < r/2 && f < limit; {
		f, c, r = f*2, c*2, r/2
	}
	for limit := max(max(l.maxAbs(row), 1/b.scale[i])/most, 1/most); c/2 >= r && f > limit; {
		f, c, r = f/2, c/2, r*2
	}
	if r+c >= 0.95*before {
		return 1
	}
	return f
}
