package lapack

import (
	"cmp"
	"slices"
	"sync"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// divider is the state of a divide-and-conquer solver, for a symmetric
// tridiagonal matrix (d, e) or an upper bidiagonal one.
//
// A solved block lo..hi has its values in d[lo:hi], in no order, and its vectors
// in the same rows of v, and of u. All the slices are indexed like that, so
// blocks are independent of each other.
type divider struct {
	d, e []float64
	// v has the eigenvectors or right singular vectors, and u the left ones, or no
	// rows. If thin, v has only the components that a merge needs, the first and
	// the last, and then any columns that the caller wants transformed.
	v, u       dense.View
	thin       bool
	bidiagonal bool

	z, poles, weights, origin, offset []float64
	order, kept, side                 []int
	floats                            []float64
	ints                              []int
	subtrees                          []span
}

// span is a block of rows.
type span struct{ lo, hi int }

func (s span) mid() int { return (s.lo + s.hi) / 2 }

// halves returns the two blocks that s is cut into. A bidiagonal matrix leaves
// the middle row out of both.
func (c *divider) halves(s span) (left, right span) {
	if c.bidiagonal {
		return span{s.lo, s.mid()}, span{s.mid() + 1, s.hi}
	}
	return span{s.lo, s.mid()}, span{s.mid(), s.hi}
}

// columns returns the end of the columns of a block: a bidiagonal one that is not
// the last has one more than it has rows.
func (c *divider) columns(s span) int {
	if c.bidiagonal && s.hi < len(c.d) {
		return s.hi + 1
	}
	return s.hi
}

// divideLeaf is the order up to which QR iteration solves a block.
const divideLeaf = 16

var (
	dividers    sync.Pool
	subtreeLoop pool.Loop[subtreeJob]
)

// divideAndConquer solves a problem whose elements are finite. It
// leaves the values ascending for a tridiagonal matrix, and descending otherwise.
func (l *Implementation) divideAndConquer(problem divider) {
	c, ok := dividers.Get().(*divider)
	if !ok {
		c = new(divider)
	}
	n := len(problem.d)
	problem.floats, problem.ints = slices.Grow(c.floats[:0], 5*n)[:5*n], slices.Grow(c.ints[:0], 3*n)[:3*n]
	problem.subtrees = c.subtrees[:0]
	*c = problem
	c.z, c.poles, c.weights, c.origin, c.offset = c.floats[:n], c.floats[n:2*n], c.floats[2*n:3*n], c.floats[3*n:4*n], c.floats[4*n:]
	c.order, c.kept, c.side = c.ints[:n], c.ints[n:2*n], c.ints[2*n:]

	scale := unitScale(max(l.maxAbs(c.d), l.maxAbs(c.e)))
	l.k.Scale(c.d, scale, c.d)
	l.k.Scale(c.e, scale, c.e)
	if !c.thin {
		l.byRows(c.v, dense.View.Zero)
	}
	l.byRows(c.u, dense.View.Zero)
	// Small blocks go to one thread each, and the large merges share the threads.
	threads := l.e.Threads(200 * dense.Flops(n) * dense.Flops(n))
	size := max(dense.CeilDiv(n, 2*threads), divideLeaf)
	if threads == 1 {
		size = n
	}
	c.cut(span{0, n}, size)
	subtreeLoop.Run(threads, len(c.subtrees), subtreeJob{l.serial, c})
	c.join(l, span{0, n}, size)
	c.sort(l)
	l.k.Scale(c.d, 1/scale, c.d)

	*c = divider{floats: c.floats, ints: c.ints, subtrees: c.subtrees}
	dividers.Put(c)
}

// tear makes the two halves of s independent.
func (c *divider) tear(s span) {
	if !c.bidiagonal {
		c.tearTridiagonal(s.mid())
	}
}

// cut tears s into blocks of at most the given size, and lists them.
func (c *divider) cut(s span, size int) {
	if s.hi-s.lo <= size {
		c.subtrees = append(c.subtrees, s)
		return
	}
	c.tear(s)
	left, right := c.halves(s)
	c.cut(left, size)
	c.cut(right, size)
}

// join merges the blocks that cut listed.
func (c *divider) join(l *Implementation, s span, size int) {
	if s.hi-s.lo > size {
		left, right := c.halves(s)
		c.join(l, left, size)
		c.join(l, right, size)
		c.merge(l, s)
	}
}

type subtreeJob struct {
	l *Implementation
	c *divider
}

func (j subtreeJob) Do(i int) { j.c.solve(j.l, j.c.subtrees[i]) }

func (c *divider) solve(l *Implementation, s span) {
	if s.hi-s.lo <= divideLeaf {
		c.leaf(l, s)
		return
	}
	c.tear(s)
	left, right := c.halves(s)
	c.solve(l, left)
	c.solve(l, right)
	c.merge(l, s)
}

func (c *divider) leaf(l *Implementation, s span) {
	n, cols := s.hi-s.lo, c.columns(s)-s.lo
	var v, u dense.View
	switch {
	case c.thin && n == len(c.d):
		v = c.v.ColRange(2, c.v.Cols)
	case c.thin:
		v = c.v.RowRange(s.lo, s.lo+cols)
		v.ColRange(0, 2).Zero()
		v.Set(0, 0, 1)
		v.Set(cols-1, 1, 1)
	default:
		v = c.v.Sub(s.lo, s.lo, cols, cols)
		setIdentity(v)
	}
	if c.u.Rows > 0 {
		u = c.u.Sub(s.lo, s.lo, n, n)
		setIdentity(u)
	}
	d, e := c.d[s.lo:s.hi], c.e[s.lo:s.lo+cols-1]
	if c.bidiagonal {
		l.bidiagonalQR(d, e, &u, &v)
	} else {
		l.tridiagonalQR(d, e, &v)
	}
}

// ascending sets order[s.lo:s.hi] to the rows of s by ascending value.
func (c *divider) ascending(s span) []int {
	order := c.order[s.lo:s.hi]
	for i := range order {
		order[i] = s.lo + i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(c.d[i], c.d[j]) })
	return order
}

// sort puts the values and their vectors in their final order.
func (c *divider) sort(l *Implementation) {
	from := c.ascending(span{0, len(c.d)})
	if c.bidiagonal {
		slices.Reverse(from)
	}
	// A row that has been displaced is found by following the exchanges so far.
	swaps := from
	for i, j := range from {
		for j < i {
			j = swaps[j]
		}
		swaps[i] = j
		c.d[i], c.d[j] = c.d[j], c.d[i]
	}
	l.permuteRows(c.v, swaps)
	l.permuteRows(c.u, swaps)
}

// rotateRows applies a rotation to rows i and j of a, if it has any columns.
func (l *Implementation) rotateRows(a *dense.View, i, j int, cos, sin float64) {
	x, y := a.Row(i), a.Row(j)
	if len(x) > tinyOrder {
		l.k.Rotate(x, y, cos, sin)
		return
	}
	for c, v := range x {
		x[c], y[c] = cos*v+sin*y[c], cos*y[c]-sin*v
	}
}
