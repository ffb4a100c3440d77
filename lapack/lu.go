package lapack

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// Dgetrf overwrites A with L and U of A = P·L·U, by partial pivoting, and reports
// whether all of U's diagonal is different from zero.
func (l *Implementation) Dgetrf(m, n int, a []float64, lda int, ipiv []int) (ok bool) {
	v := args.Matrix("a", m, n, a, lda)
	if v.Empty() {
		return true
	}
	args.Exactly("ipiv", len(ipiv), min(m, n))
	switch {
	case n <= min(m, luStep) && m <= luInPlace:
		l.k.Eliminate(&v, 0, ipiv)
	case max(m, n) <= luInPlace:
		l.luSmall(&v, ipiv)
	default:
		l.threadedFrom(threadedLU, m, n).lu(v, ipiv)
	}
	for i := range ipiv {
		if a[i*lda+i] == 0 {
			return false
		}
	}
	return true
}

// Dgetrs overwrites B with A⁻¹B or A′⁻¹B, given the results of Dgetrf.
func (l *Implementation) Dgetrs(trans blas.Transpose, n, nrhs int, a []float64, lda int, ipiv []int, b []float64, ldb int) {
	transposed, av, bv := args.Trans(trans), args.Shape("a", n, n, a, lda), args.Matrix("b", n, nrhs, b, ldb)
	if bv.Empty() {
		return
	}
	args.Filled("a", av)
	args.Exactly("ipiv", len(ipiv), n)
	lower, upper := luFactors(av)
	if !transposed {
		l.swapRows(bv, ipiv, 0)
		l.e.Trsm(lower, bv)
		l.e.Trsm(upper, bv)
		return
	}
	l.e.Trsm(upper.T(), bv)
	l.e.Trsm(lower.T(), bv)
	for i := n - 1; i >= 0; i-- {
		l.swapRows(bv, ipiv[:i+1], i)
	}
}

func luFactors(a dense.View) (lower, upper dense.Triangle) {
	return dense.Triangle{View: a, Part: dense.Lower, Unit: true}, dense.Triangle{View: a, Part: dense.Upper}
}

const (
	// luInPlace is the size up to which columns are eliminated where they lie, a row at a time. Longer ones repay a
	// copy in which they are contiguous.
	luInPlace = 192
	// luStep is the most columns that the kernel eliminates at once.
	luStep = 12
)

var unitDiagonal = [luStep]float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}

// luSmall is Crout's method by blocks: a step brings some columns up to date, eliminates them, and finishes their rows
// of U. So each tile is written once. The first step leaves a multiple of four columns, which are whole vectors.
func (l *Implementation) luSmall(a *dense.View, ipiv []int) {
	w, all := l.k.Width(), len(ipiv)
	var p dense.Product
	p.Alpha, p.Beta = -1, 1
	p.A.RS, p.A.CS, p.A.Step = 1, a.RS, w*a.RS
	p.B.RS, p.B.CS, p.B.Step = a.RS, 1, w
	p.C.RS, p.C.CS = a.RS, 1
	width := luStep - (dense.RoundUp(all, 4) - all)
	for first := 0; first < all; first, width = first+width, luStep {
		end, rows := min(first+width, all), a.Data[first*a.RS:]
		if first > 0 {
			p.K, p.A.Data, p.B.Data = first, rows, a.Data[first:]
			p.C.Data, p.C.Rows, p.C.Cols = rows[first:], a.Rows-first, end-first
			l.k.Multiply(&p)
		}
		l.k.Eliminate(a, first, ipiv[:end])
		if end < a.Cols {
			p.C.Data, p.C.Rows, p.C.Cols, p.B.Data = rows, end-first, end, a.Data[end:]
			l.k.Forward(&p.C, unitDiagonal[:], &p.B, a.Cols-end)
		}
	}
}

// luPanel returns the number of columns to eliminate at once from order n.
func luPanel(n int) int {
	switch {
	case n < 200:
		return 24
	case n < 600:
		return 48
	case n < 1500:
		return 96
	}
	return 144
}

// lu is the blocked factorisation. Where enough is left to hide it, one thread
// factors the next panel during the update of the rest.
func (l *Implementation) lu(a dense.View, ipiv []int) {
	m, n, all := a.Rows, a.Cols, len(ipiv)
	end := min(luPanel(all), all)
	l.luFactorPanel(a, ipiv, 0, end)
	for first := 0; ; {
		job := luRowsJob{l.serial, a, ipiv[:end], first, l.e.Threads(4 * dense.Streamed(end-first, n))}
		luRowsLoop.Run(job.pieces, job.pieces, job)
		if end == all {
			return
		}
		next := min(end+luPanel(all-end), all)
		left, top, rest := a.Sub(end, first, m-end, end-first), a.Sub(first, end, end-first, n-end), a.Sub(end, end, m-end, n-end)
		if k := next - end; n-end >= 3*k && l.e.Threads(dense.Multiplied(m-end, n-end, k)/8) > 1 {
			l.luLookAhead(a, ipiv, end, next, left, top)
		} else {
			l.e.Update(-1, left, top.ColRange(0, k), 1, rest.ColRange(0, k), dense.All, nil)
			l.e.Update(-1, left, top.ColRange(k, n-end), 1, rest.ColRange(k, n-end), dense.All, nil)
			l.luFactorPanel(a, ipiv, end, next)
		}
		first, end = end, next
	}
}

func (l *Implementation) luLookAhead(a dense.View, ipiv []int, first, end int, left, top dense.View) {
	rest := a.Sub(first, first, left.Rows, top.Cols)
	near, scratch := dense.BorrowMatrix(end-first, rest.Rows)
	l.lookAhead(left, top, rest, panelWork{rest.ColRange(0, end-first), near, func() { l.serial.luFactorCopy(near, ipiv, first) }})
	scratch.Release()
}

// luRowsJob brings the rows of the panel first..len(ipiv) up to date on both
// sides of it: the exchanges, and on the right the solve that makes them rows of U.
type luRowsJob struct {
	l      *Implementation
	a      dense.View
	ipiv   []int
	first  int
	pieces int
}

var luRowsLoop pool.Loop[luRowsJob]

func (j luRowsJob) Do(i int) {
	end := len(j.ipiv)
	j.l.swapRows(j.a.ColRange(dense.Share(i, j.pieces, j.first, 8)), j.ipiv, j.first)
	right := j.a.ColRange(end, j.a.Cols)
	if pieces := min(j.pieces, max(right.Cols/48, 1)); i < pieces {
		right = right.ColRange(dense.Share(i, pieces, right.Cols, 24))
		j.l.swapRows(right, j.ipiv, j.first)
		lower, _ := luFactors(j.a.Sub(j.first, j.first, end-j.first, end-j.first))
		j.l.e.Trsm(lower, right.RowRange(j.first, end))
	}
}

// luFactorPanel factors columns first to end-1, in a copy where they are contiguous.
func (l *Implementation) luFactorPanel(a dense.View, ipiv []int, first, end int) {
	panel := a.Sub(first, first, a.Rows-first, end-first).T()
	p, scratch := dense.BorrowMatrix(panel.Rows, panel.Cols)
	l.e.Copy(p, panel)
	l.luFactorCopy(p, ipiv, first)
	l.e.Copy(panel, p)
	scratch.Release()
}

// luFactorCopy factors the panel that starts at column first, and whose transpose is p.
func (l *Implementation) luFactorCopy(p dense.View, ipiv []int, first int) {
	end := first + p.Rows
	l.luRecursive(&p, 0, p.Rows, ipiv[first:end])
	for i := first; i < end; i++ {
		ipiv[i] += first
	}
}

// luLeaf is the number of columns that are eliminated without blocking.
const luLeaf = 8

// luRecursive eliminates columns lo to hi-1 of the panel whose transpose is p.
func (l *Implementation) luRecursive(p *dense.View, lo, hi int, ipiv []int) {
	if hi-lo <= luLeaf {
		for j := lo; j < hi; j++ {
			ipiv[j] = l.luColumn(p, lo, j)
		}
		return
	}
	mid := lo + dense.RoundUp((hi-lo)/2, luLeaf)
	l.luRecursive(p, lo, mid, ipiv)
	lower, _ := luFactors(p.Sub(lo, lo, mid-lo, mid-lo).T())
	top := p.Sub(mid, lo, hi-mid, mid-lo)
	l.e.Trsm(lower, top.T())
	l.e.Gemm(-1, top, p.Sub(lo, mid, mid-lo, p.Cols-mid), 1, p.Sub(mid, mid, hi-mid, p.Cols-mid))
	l.luRecursive(p, mid, hi, ipiv)
}

// luColumn brings column j up to date with those from lo on, eliminates with its
// largest element, and returns the row of that.
func (l *Implementation) luColumn(p *dense.View, lo, j int) int {
	col := p.Row(j)
	for r := lo; r < j-1; r++ {
		f, earlier := col[r], p.Row(r)
		for i := r + 1; i < j; i++ {
			col[i] -= f * earlier[i]
		}
	}
	before := dense.RowMajor(j-lo, p.Cols-j, p.Data[lo*p.RS+j:], p.RS)
	l.k.Combine(col[j:], -1, &before, col[lo:])
	pivot := j + l.e.Largest(col[j:])
	if pivot != j {
		x, stride := p.Data, p.RS
		for at, end := 0, p.Rows*stride; at < end; at += stride {
			x[at+j], x[at+pivot] = x[at+pivot], x[at+j]
		}
	}
	if col[j] != 0 {
		l.divide(col[j+1:], col[j])
	}
	return pivot
}
