package lapack

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/pool"
)

// ApplyStaged replaces each row x of rows by Q·x, or by Q′x, for the Q of TridiagonalizeInStages. If stop ends it
// early, they are unspecified. Its first operand has an internal type, so it is for this module alone.
func (l *Implementation) ApplyStaged(stop interrupt.Check, q dense.Staged, trans bool, rows dense.View) {
	if trans {
		l.applyFirstStage(stop, q, trans, rows)
	}
	groups := dense.CeilDiv(q.A.Rows, bandwidth)
	for step := 0; step < groups && !stop.Stopped(); step++ {
		group, _ := turn(step, 1, groups, trans)
		l.applySweeps(sweeps{l: l.serial, kept: dense.BandBlocks(q.Chased), group: group, trans: trans, rows: rows})
	}
	if !trans {
		l.applyFirstStage(stop, q, trans, rows)
	}
}

func (l *Implementation) applyFirstStage(stop interrupt.Check, q dense.Staged, trans bool, rows dense.View) {
	const piece = 192 // reflectors between two polls
	first := bandReflectors(q)
	for step := 0; step*piece < len(first.tau) && !stop.Stopped(); step++ {
		i, end := turn(step, piece, len(first.tau), trans)
		l.apply(first.from(i, end), trans, rows.ColRange(bandwidth+i, rows.Cols).T())
	}
}

// sweeps is a group of bandwidth sweeps of the second stage, and the vectors to apply them to.
type sweeps struct {
	l     *Implementation // held to one thread
	kept  []dense.BandBlock
	group int
	trans bool
	rows  dense.View
	// formed has the reflectors of each run as I - U·V, in the 2·bandwidth coordinates that they reach.
	formed []float64
}

type (
	formJob  struct{ sweeps }
	stripJob struct{ sweeps }
)

var (
	formLoop  pool.Loop[formJob]
	stripLoop pool.Loop[stripJob]
)

const (
	// formedLen is the size of one run's U and V.
	formedLen = 4 * bandwidth * bandwidth
	// stripRows is the number of vectors that pass through all runs together.
	stripRows = 64
)

func (s *sweeps) runs() int { return dense.CeilDiv(s.rows.Cols, bandwidth) - s.group }

func (l *Implementation) applySweeps(s sweeps) {
	m := s.rows.Rows
	if m < 4 {
		for i := range m {
			s.applyOneByOne(s.rows.Row(i))
		}
		return
	}
	scratch := dense.Borrow(s.runs() * formedLen)
	s.formed = scratch.Data
	threads := l.e.Threads(dense.Multiplied(m+bandwidth, s.runs()*bandwidth, 4*bandwidth))
	formLoop.Run(threads, s.runs(), formJob{s})
	stripLoop.Run(threads, dense.CeilDiv(m, stripRows), stripJob{s})
	scratch.Release()
}

// reflector returns that of run k in sweep i of the group: its first coordinate, and its vector with tau in place of
// the leading 1. One that would start beyond the last coordinate does not exist, and has no vector.
func (s *sweeps) reflector(i, k int) (at int, v []float64) {
	n := s.rows.Cols
	at = (s.group+k)*bandwidth + i
	if at >= n {
		return at, nil
	}
	return at, s.kept[keptAt(n, s.group, k)][i][:min(bandwidth, n-at)]
}

func (s *sweeps) applyOneByOne(x []float64) {
	// The processor cannot foresee the order below, which takes a row of each block in turn.
	for k := range s.runs() {
		s.l.k.Prefetch(s.kept[keptAt(len(x), s.group, k)].View().Data)
	}
	for step := range bandwidth {
		i, _ := turn(step, 1, bandwidth, s.trans)
		for k := range s.runs() {
			if at, v := s.reflector(i, k); len(v) > 0 && v[0] != 0 {
				// The kernels are fastest on whole vectors, so they take tau along, and its terms are put right.
				y, tau, first := x[at:][:len(v)], v[0], x[at]
				f := tau * (s.l.k.Dot(v, y) + (1-tau)*first)
				s.l.k.Axpy(y, -f, v)
				y[0] = first - f
			}
		}
	}
}

// operands returns U and V of run k, and the first coordinate that they reach.
func (s *sweeps) operands(k int) (u, v dense.View, at int) {
	at = (s.group + k) * bandwidth
	width, data := min(2*bandwidth, s.rows.Cols-at), s.formed[k*formedLen:]
	return dense.RowMajor(width, bandwidth, data, bandwidth), dense.RowMajor(bandwidth, width, data[formedLen/2:], 2*bandwidth), at
}

// Do forms the reflectors of run k.
func (s formJob) Do(k int) {
	u, v, _ := s.operands(k)
	work, scratch := borrowBlock(bandwidth, v.Cols)
	work.v.Zero()
	for i := range bandwidth {
		var tau float64
		if _, kept := s.reflector(i, k); len(kept) > 0 {
			tau = kept[0]
			copy(work.v.Row(i)[i:], kept)
		}
		work.settle(i, tau)
	}
	s.l.e.Copy(v, work.v)
	s.l.e.Copy(u, v.T())
	s.l.e.GemmPart(1, v.RowRange(0, bandwidth-1), u.ColRange(1, bandwidth), 0, work.m.Sub(0, 1, bandwidth-1, bandwidth-1), dense.Upper)
	m := dense.Triangle{View: work.m, Part: dense.Upper}
	if s.trans {
		m = m.T()
	}
	s.l.e.Trsm(m, work.v)
	s.l.e.Copy(u, work.v.T())
	scratch.Release()
}

// Do takes a strip of the vectors through every run. A reflector overlaps those of the next run in earlier sweeps,
// so Q′ takes the runs from the last.
func (s stripJob) Do(strip int) {
	rows := s.rows.RowRange(strip*stripRows, min((strip+1)*stripRows, s.rows.Rows))
	weights, scratch := dense.BorrowMatrix(rows.Rows, bandwidth)
	for step := range s.runs() {
		k, _ := turn(step, 1, s.runs(), !s.trans)
		u, v, at := s.operands(k)
		x := rows.ColRange(at, at+v.Cols)
		s.l.multiplyInPlace(1, x, u, 0, weights)
		s.l.multiplyInPlace(-1, weights, v, 1, x)
	}
	scratch.Release()
}
