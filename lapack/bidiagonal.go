package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// bidiagonalPanel is the number of steps between updates of the whole matrix.
const bidiagonalPanel = 16

// bidiagonal reduces a row-major m×n matrix, m ≥ n, to B = Q′AP with diagonal d
// and superdiagonal e. P's reflectors stay in the rows of a, and Q's go to the
// rows of q.v.
//
// The updates of a panel are pending: the matrix stands for A - L′R. Each step
// adds a row (u, y) to (L, R) for its left reflector u, and a row (x, v) for its
// right reflector v. Those need A′u and A·v, but one pass over A serves both: as
// each element of A·v appears, it completes an element of the next column c, which
// is the next u but for a factor, so that row can go into A′c while it is still in
// the cache (Howell et al., ACM TOMS 34, 2008).
type bidiagonal struct {
	l           *Implementation
	a           dense.View
	q           reflectors
	d, e, tauP  []float64
	left, right dense.View // L and R
	pending     int
	// partial has a row of sums of A′c for each piece of the pass, and pieces
	// counts those that the last pass filled.
	partial dense.View
	pieces  int
	weights []float64
}

func (l *Implementation) bidiagonalize(a dense.View, q reflectors, d, e, tauP []float64) {
	m, n, nb := a.Rows, a.Cols, min(bidiagonalPanel, a.Cols)
	left, leftHeld := dense.BorrowMatrix(2*nb, m)
	right, rightHeld := dense.BorrowMatrix(2*nb+2+passPieces(m, n), n)
	b := bidiagonal{l: l, a: a, q: q, d: d, e: e, tauP: tauP, left: left, right: right}
	b.weights, b.partial = right.Data[2*nb*right.RS:], right.RowRange(2*nb+2, right.Rows)
	for first := 0; first < n; first += nb {
		end := min(first+nb, n)
		l.b.Dcopy(m-first, a.Data[first*a.RS+first:], a.RS, q.v.Row(first)[first:], 1)
		b.pending, b.pieces = 0, 0
		for i := first; i < end; i++ {
			if b.leftStep(i); i+1 < n {
				b.rightStep(i, i+1 < end)
			}
		}
		if end < n {
			l.e.Gemm(-1, left.Sub(0, end, 2*nb, m-end).T(), right.Sub(0, end, 2*nb, n-end), 1, a.Sub(end, end, m-end, n-end))
		}
	}
	leftHeld.Release()
	rightHeld.Release()
}

// subtractPending takes from y the product T′·(S·x), S and T being the pending
// rows of L and R in either order. x and y run to the end of those rows.
func (b *bidiagonal) subtractPending(y []float64, t, s *dense.View, x []float64) {
	rows := s.Sub(0, s.Cols-len(x), b.pending, len(x))
	clear(b.weights[:b.pending])
	b.l.k.Dots(b.weights, 1, &rows, x)
	b.subtractRows(y, t)
}

// subtractColumn is subtractPending for the x that is 1 at index i and 0 elsewhere.
func (b *bidiagonal) subtractColumn(y []float64, t, s *dense.View, i int) {
	for r := range b.pending {
		b.weights[r] = s.At(r, i)
	}
	b.subtractRows(y, t)
}

func (b *bidiagonal) subtractRows(y []float64, t *dense.View) {
	rows := t.Sub(0, t.Cols-len(y), b.pending, len(y))
	b.l.k.Combine(y, -1, &rows, b.weights)
}

// leftStep clears column i, which is up to date in row i of q.v.
func (b *bidiagonal) leftStep(i int) {
	c, k := b.q.v.Row(i)[i:], b.l.k
	b.d[i], b.q.tau[i] = b.l.reflect(c)
	u, y := b.left.Row(b.pending)[i:], b.right.Row(b.pending)[i+1:]
	copy(u, c)
	u[0] = 1
	// A′c may have underflowed if c is tiny.
	if divisor := c[0] - b.d[i]; b.pieces > 0 && math.Abs(divisor) > 0x1p-400 {
		copy(y, b.a.Row(i)[i+1:])
		for p := range b.pieces {
			k.Axpy(y, 1/divisor, b.partial.Row(p)[i+1:])
		}
	} else {
		b.l.e.Gemv(1, b.a.Sub(i, i+1, len(u), len(y)).T(), u, 0, y)
	}
	b.subtractPending(y, &b.right, &b.left, u)
	k.Scale(y, b.q.tau[i], y)
	b.pending++
}

// rightStep clears row i, and brings column i+1 up to date.
func (b *bidiagonal) rightStep(i int, fuse bool) {
	row := b.a.Row(i)[i+1:]
	b.subtractColumn(row, &b.right, &b.left, i)
	b.e[i], b.tauP[i] = b.l.reflect(row)
	v, x, c := b.right.Row(b.pending)[i+1:], b.left.Row(b.pending)[i+1:], b.q.v.Row(i + 1)[i+1:]
	copy(v, row)
	v[0] = 1
	clear(x)
	clear(c)
	b.subtractPending(x, &b.left, &b.right, v)
	b.subtractColumn(c, &b.left, &b.right, i+1)
	b.pending++

	b.pieces = passPieces(len(x), len(v))
	job := passJob{b.l, b.a.Sub(i+1, i+1, len(x), len(v)), b.partial.Sub(0, i+1, b.pieces, len(v)), v, x, c, b.tauP[i], fuse}
	passLoop.Run(b.l.e.Threads(dense.Streamed(len(x), len(v))), b.pieces, job)
}

// passPieces depends on the shape alone, so that the bits do not depend on the threads.
func passPieces(m, n int) int {
	size := float64(m) * float64(n)
	if size < 64e3 {
		return 1
	}
	return dense.Pieces(int(math.Sqrt(size)))
}

// passJob is the pass over A. x and c arrive holding the pending updates.
type passJob struct {
	l          *Implementation
	a, partial dense.View
	v, x, c    []float64
	tau        float64
	fuse       bool
}

var passLoop pool.Loop[passJob]

func (j passJob) Do(piece int) {
	lo, hi := dense.Share(piece, j.partial.Rows, j.a.Rows, 8)
	sums, step := j.partial.Row(piece), max(8, 4096/j.a.Cols&^7)
	clear(sums)
	for ; lo < hi; lo += step {
		end := min(lo+step, hi)
		rows, x, c := j.a.RowRange(lo, end), j.x[lo:end], j.c[lo:end]
		j.l.k.Dots(x, 1, &rows, j.v)
		for r := range x {
			x[r] *= j.tau
			c[r] += rows.Data[r*rows.RS] - x[r]
		}
		if !j.fuse {
			continue
		}
		if lo == 0 { // u[0] is 1, not a multiple of c[0]
			rows, c = rows.RowRange(1, end), c[1:]
		}
		j.l.k.Combine(sums, 1, &rows, c)
	}
}
