package lapack

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// pivoted is a symmetric elimination with exchanges, on a row-major upper
// triangle. Rows first to k-1 are the current panel, whose update of the rest is
// pending: what is left stands for A - U′W, where U is those rows of a.
type pivoted struct {
	l        *Implementation
	a, w     dense.View
	weights  []float64
	diagonal []float64 // of what is left
	swaps    []int
	first, k int
	// starts lists the first row of each panel. The columns of the earlier ones
	// are exchanged last, a few rows at a time, which is kinder to the cache.
	// They are floats so as to lie in the scratch, with no allocation.
	starts  []float64
	scratch *dense.Scratch
}

func (l *Implementation) newPivoted(a dense.View, swaps []int, rows int) pivoted {
	rows = min(rows, a.Rows+1)
	all, scratch := dense.BorrowMatrix(rows+3, a.Rows)
	starts := append(all.Row(rows + 1)[:0], 0)
	p := pivoted{l: l, a: a, w: all.RowRange(0, rows), weights: all.Row(rows), diagonal: all.Row(rows + 2), swaps: swaps, starts: starts, scratch: scratch}
	p.readDiagonal()
	return p
}

func (p *pivoted) readDiagonal() {
	for i := p.k; i < len(p.diagonal); i++ {
		p.diagonal[i] = p.a.At(i, i)
	}
}

// updateDiagonal applies the pending update of row r to the diagonal, from index from on.
func (p *pivoted) updateDiagonal(r, from int) {
	d := p.diagonal[from:]
	u, w := p.a.Row(r)[from:][:len(d)], p.w.Row(r - p.first)[from:][:len(d)]
	for i := range d {
		d[i] -= u[i] * w[i]
	}
}

// fetch sets x[k:] to row i of what is left.
func (p *pivoted) fetch(x []float64, i int) {
	a, k, done := &p.a, p.k, p.k-p.first
	for r := k; r < i; r++ {
		x[r] = a.Data[r*a.RS+i]
	}
	copy(x[i:], a.Row(i)[i:])
	for r := range done {
		p.weights[r] = a.At(p.first+r, i)
	}
	w := p.w.Sub(0, k, done, a.Cols-k)
	p.l.k.Combine(x[k:], -1, &w, p.weights)
}

// exchange swaps rows and columns i ≤ j, in w's fetched rows too.
func (p *pivoted) exchange(i, j, fetched int) {
	if p.swaps[i] = j; i == j {
		return
	}
	a, row := &p.a, p.a.Row(i)
	p.diagonal[i], p.diagonal[j] = p.diagonal[j], p.diagonal[i]
	for r := range p.k - p.first + fetched {
		w := p.w.Row(r)
		w[i], w[j] = w[j], w[i]
	}
	for r := p.first; r < i; r++ {
		u := a.Row(r)
		u[i], u[j] = u[j], u[i]
	}
	for r := i + 1; r < j; r++ {
		row[r], a.Data[r*a.RS+j] = a.Data[r*a.RS+j], row[r]
	}
	other := a.Row(j)
	row[i], other[j] = other[j], row[i]
	p.l.k.Swap(row[j+1:], other[j+1:])
}

// flush applies the pending update, and starts a new panel.
func (p *pivoted) flush() {
	k, done, rest := p.k, p.k-p.first, p.a.Rows-p.k
	if rest > 0 {
		p.l.e.GemmPart(-1, p.a.Sub(p.first, k, done, rest).T(), p.w.Sub(0, k, done, rest), 1, p.a.Sub(k, k, rest, rest), dense.Upper)
		p.starts = append(p.starts, float64(k))
		p.readDiagonal()
	}
	p.first = k
}

// finish makes the exchanges that the earlier panels have missed.
func (p *pivoted) finish() {
	job := exchangeJob{p.a, p.swaps[:p.k], p.starts}
	exchangeLoop.Run(p.l.e.Threads(dense.Streamed(p.a.Rows, p.a.Rows)), len(p.starts)-1, job)
	p.scratch.Release()
}

// exchangeJob has a task for each panel but the last.
type exchangeJob struct {
	a      dense.View
	swaps  []int
	starts []float64
}

var exchangeLoop pool.Loop[exchangeJob]

func (j exchangeJob) Do(t int) {
	const together = 4 // more rows could overfill a cache set
	end, stride := int(j.starts[t+1]), j.a.RS
	for first := int(j.starts[t]); first < end; first += together {
		rows := j.a.Data[first*stride : min(first+together, end)*stride]
		for i := end; i < len(j.swaps); i++ {
			for at, other := 0, j.swaps[i]; other != i && at < len(rows); at += stride {
				rows[at+i], rows[at+other] = rows[at+other], rows[at+i]
			}
		}
	}
}
