package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dgeqp3 overwrites A with R and the reflectors of A·P = Q·R, taking the column of
// largest norm at each step. Columns whose jpvt is not -1 go first, as they are.
func (l *Implementation) Dgeqp3(m, n int, a []float64, lda int, jpvt []int, tau, work []float64, lwork int) {
	v := args.Shape("a", m, n, a, lda)
	if args.Query(work, lwork, min(m, n, 1)*(3*n+1)) || v.Empty() {
		return
	}
	args.Filled("a", v)
	args.Exactly("jpvt", len(jpvt), n)
	args.AtLeast("tau", len(tau), min(m, n))
	for _, j := range jpvt {
		if j < -1 || j >= n {
			args.Fail("bad element of", "jpvt")
		}
	}
	l = l.threadedFrom(threadedTridiagonal, m, n)
	t, columns := dense.BorrowMatrix(n, m)
	rows, scratch := dense.BorrowMatrix(qrPivotedPanel+3, n)
	l.e.Copy(t, v.T())
	p := qrPivoted{l: l, t: t, f: rows.RowRange(3, rows.Rows), norm: rows.Row(0), computed: rows.Row(1), row: rows.Row(2), order: jpvt}
	p.factor(tau[:min(m, n)])
	l.e.Copy(v.T(), t)
	columns.Release()
	scratch.Release()
}

const qrPivotedPanel = 24

// qrPivoted is the blocked method of Quintana-Ortí, Sun and Bischof (SIAM J. Sci.
// Comput. 19, 1998). Row j of t is column j of A. The updates of a panel are
// pending for all but the rows of R: what is left stands for t - F′V.
type qrPivoted struct {
	l    *Implementation
	t, f dense.View
	// norm is what is left of each column's norm, or -1 if cancellation has eaten
	// too much of the value in computed, and it must be computed again.
	norm, computed []float64
	row            []float64
	order          []int
	first          int
}

func (p *qrPivoted) factor(tau []float64) {
	fixed := 0
	for j, mark := range p.order {
		if p.order[j], p.norm[j] = j, -1; mark >= 0 {
			p.exchange(fixed, j, 0)
			fixed++
		}
	}
	for k := 0; k < len(tau); {
		for j := k; j < p.t.Rows; j++ {
			if p.norm[j] < 0 {
				p.norm[j] = p.l.e.Norm(p.t.Row(j)[k:])
				p.computed[j] = p.norm[j]
			}
		}
		p.first = k
		for fresh := true; fresh && k < min(len(tau), p.first+p.f.Rows); k++ {
			if k >= fixed {
				p.exchange(k, k+p.l.e.Largest(p.norm[k:]), k-p.first)
			}
			tau[k] = p.step(k)
			fresh = p.downdate(k)
		}
		n, m, done := p.t.Rows-k, p.t.Cols-k, k-p.first
		p.l.e.Gemm(-1, p.f.Sub(0, k, done, n).T(), p.t.Sub(p.first, k, done, m), 1, p.t.Sub(k, k, n, m))
	}
}

func (p *qrPivoted) exchange(i, j, pending int) {
	p.l.k.Swap(p.t.Row(i), p.t.Row(j))
	p.order[i], p.order[j] = p.order[j], p.order[i]
	p.norm[j], p.computed[j] = p.norm[i], p.computed[i]
	for r := range pending {
		f := p.f.Row(r)
		f[i], f[j] = f[j], f[i]
	}
}

// step finds reflector k and its row of F, and leaves in p.row what is pending
// for row k of R.
func (p *qrPivoted) step(k int) (tau float64) {
	var weights [qrPivotedPanel]float64
	kernel, done, rest := p.l.k, k-p.first, p.t.Rows-k-1
	v, earlier := p.t.Row(k)[k:], p.t.Sub(p.first, k, done, p.t.Cols-k)
	for r := range done {
		weights[r] = p.f.At(r, k)
	}
	kernel.Combine(v, -1, &earlier, weights[:])
	beta, tau := p.l.reflect(v)
	v[0] = 1

	f, pending := p.f.Row(done)[k+1:], p.f.Sub(0, k+1, done, rest)
	p.l.e.Gemv(tau, p.t.Sub(k+1, k, rest, len(v)), v, 0, f)
	clear(weights[:])
	kernel.Dots(weights[:], tau, &earlier, v)
	kernel.Combine(f, -1, &pending, weights[:])

	for r := range done {
		weights[r] = earlier.At(r, 0)
	}
	copy(p.row[k+1:], f)
	kernel.Combine(p.row[k+1:], 1, &pending, weights[:])
	v[0] = beta
	return tau
}

// downdate completes row k of R, and takes it out of the norms. It reports
// whether they can all still be trusted, by the test of Drmač and Bujanović (ACM
// TOMS 35, 2008).
func (p *qrPivoted) downdate(k int) (fresh bool) {
	fresh = true
	for j := k + 1; j < p.t.Rows; j++ {
		r := p.t.At(j, k) - p.row[j]
		p.t.Set(j, k, r)
		if p.norm[j] == 0 {
			continue
		}
		r /= p.norm[j]
		p.norm[j] *= math.Sqrt(max(0, (1-r)*(1+r)))
		if p.norm[j] <= 0x1p-13*p.computed[j] {
			p.norm[j], fresh = -1, false
		}
	}
	return fresh
}
