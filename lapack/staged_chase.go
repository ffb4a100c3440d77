package lapack

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/pool"
)

// chase is the state of the second stage (Lang, 1993).
//
// Sweep s cuts the indices from s on into runs of bandwidth, for which the matrix is block tridiagonal. A reflector on
// the first run clears row s-1. That fills the block beside the diagonal with a bulge. A reflector on the next run
// clears the bulge's first row, and so on down the band. The rest of each bulge is left to later sweeps.
//
// From one sweep to the next, each run hands its first index to the run before. Index i always has row and column
// i mod bandwidth of its blocks, so that only those change hands, and the blocks stay whole and aligned.
type chase struct {
	l    *Implementation
	stop interrupt.Check
	n    int
	d, e []float64

	blocks  []dense.BandBlock // on the diagonal and beside it, in turn
	leaving dense.BandVector  // the row that has last left the first run
	kept    []dense.BandBlock // the reflectors, if they are wanted

	sweeps  int          // in a wave
	claimed atomic.Int64 // the number of waves that a thread has begun
	// progress has, for each wave, the number of runs that its last sweep has passed.
	progress []paddedCounter
}

type paddedCounter struct {
	atomic.Int64
	_ [56]byte
}

// waveSweeps is the number of sweeps that one thread takes down the band together, each one run behind the last.
// Another thread follows with the next wave. A block then moves between their caches once for so many steps.
// Many threads take waves of half the length, of which more fit into the band.
const waveSweeps = 8

var (
	chaseLoop pool.Loop[*chase]
	chases    = sync.Pool{New: func() any { return new(chase) }}
)

// chaseBulges reduces what reduceToBand has left.
func (l *Implementation) chaseBulges(stop interrupt.Check, q dense.Staged, d, e []float64) {
	n := q.A.Rows
	scratch := dense.Borrow(2 * dense.CeilDiv(n, bandwidth) * bandwidth * bandwidth)
	defer scratch.Release()
	clear(scratch.Data)
	c, _ := chases.Get().(*chase)
	// A wave is as many runs long as it has sweeps. A second thread pays only with room for four.
	threads := min(l.e.Threads(3*dense.Multiplied(n, n, bandwidth)), max(1, dense.CeilDiv(n, bandwidth)/waveSweeps-2))
	sweeps := waveSweeps
	if threads > 4 {
		sweeps /= 2
	}
	waves := dense.CeilDiv(n, sweeps)
	*c = chase{
		l: l.serial, stop: stop, n: n, d: d, e: e, blocks: dense.BandBlocks(scratch.Data), kept: dense.BandBlocks(q.Chased),
		sweeps: sweeps, progress: append(c.progress[:0], make([]paddedCounter, waves)...),
	}
	c.load(q)
	// Fresh memory is mapped by all threads at once. In a wave, each fault would hold up all that follow.
	l.byRows(dense.RowMajor(len(c.kept), bandwidth*bandwidth, q.Chased, bandwidth*bandwidth), dense.View.Zero)
	chaseLoop.Run(threads, threads, c)
	*c = chase{progress: c.progress}
	chases.Put(c)
}

// runs returns the number of runs in sweep s.
func (c *chase) runs(s int) int { return dense.CeilDiv(c.n-s, bandwidth) }

func (c *chase) load(q dense.Staged) {
	factored := len(bandReflectors(q).tau)
	for i := range c.n {
		k, slot := i/bandwidth, i%bandwidth
		diagonal, beside := &c.blocks[2*k], &c.blocks[2*k+1]
		row := q.A.Row(i)[i:]
		within := copy(diagonal[slot][slot:], row)
		for j, x := range row[:within] {
			diagonal[slot+j][slot] = x
		}
		if i < factored {
			row = row[:bandwidth+1]
		}
		copy(beside[slot][:], row[within:])
	}
}

// Do takes waves in order. The one before is then always in the hands of a running thread, so no wait lasts.
func (c *chase) Do(int) {
	for !c.stop.Stopped() {
		wave := int(c.claimed.Add(1)) - 1
		if wave >= len(c.progress) {
			return
		}
		c.runWave(wave)
		c.progress[wave].Store(math.MaxInt32)
	}
}

// runWave keeps the order in which step k of a sweep follows step k+1 of the sweep before.
func (c *chase) runWave(wave int) {
	var reflectors [2][waveSweeps]bandReflector // for even runs, and for odd ones
	first := wave * c.sweeps
	sweeps, allowed := min(c.sweeps, c.n-first), 0
	for front := 0; front < c.runs(first)+sweeps; front++ {
		if wave > 0 && allowed < front+2 {
			allowed = c.await(wave-1, front+2)
		}
		for i := range min(sweeps, front+1) {
			if k := front - i; k < c.runs(first+i) {
				c.step(first+i, k, &reflectors[k&1][i], &reflectors[1-k&1][i])
			}
		}
		if passed := front + 2 - sweeps; passed > 0 {
			pool.Turn()
			c.progress[wave].Store(int64(passed))
		}
	}
}

// await returns the progress of a wave, once it has passed so many runs.
func (c *chase) await(wave, runs int) int {
	progress := &c.progress[wave]
	for !pool.Spin(func() bool { return progress.Load() >= int64(runs) }) {
		runtime.Gosched()
	}
	return int(progress.Load())
}

// bandReflector is I - tau·v·v′ on one run.
type bandReflector struct {
	v   dense.BandVector
	tau float64
}

// find makes h the reflector that clears h.v but for the given slot, and returns what it leaves there.
func (h *bandReflector) find(l *Implementation, slot int) (beta float64) {
	h.v[0], h.v[slot] = h.v[slot], h.v[0]
	beta, h.tau = l.reflect(h.v[:])
	h.v[0] = h.v[slot]
	h.v[slot] = 1
	return beta
}

// step applies h to run k of sweep s, and finds the reflector of the next run.
func (c *chase) step(s, k int, h, next *bandReflector) {
	slot := s % bandwidth
	diagonal, beside := &c.blocks[2*k], &c.blocks[2*k+1]
	if k == 0 {
		h.v = c.leaving
		if beta := h.find(c.l, slot); s > 0 {
			c.e[s-1] = beta
		}
	}
	if len(c.kept) > 0 {
		kept := &c.kept[keptAt(c.n, s/bandwidth, k)][slot]
		copy(kept[copy(kept[:], h.v[slot:]):], h.v[:slot])
		kept[0] = h.tau
	}
	var w dense.BandVector
	c.l.k.BlockWeights(beside, &h.v, h.tau, &w)
	for j, x := range &beside[slot] {
		next.v[j] = x - w[j]
	}
	beta := next.find(c.l, slot)
	c.l.k.ReflectBoth(diagonal, &h.v, h.tau) // here, so that it runs while the square root of beta is awaited
	c.l.k.ReflectRight(beside, &next.v, next.tau, &h.v, &w)

	// The first index leaves the run. Its row has only beta beyond the diagonal block, at the index that takes its slot.
	row := &c.leaving
	if k == 0 {
		c.d[s] = diagonal[slot][slot]
	} else {
		admit(&c.blocks[2*k-2], &c.blocks[2*k-1], slot, diagonal[slot][slot])
		row = &c.blocks[2*k-1][slot]
	}
	*row = diagonal[slot]
	row[slot] = beta
	if k == c.runs(s)-1 {
		admit(diagonal, beside, slot, 0)
	}
}

// admit moves a column from the block beside the diagonal into the diagonal block, with the given diagonal element.
func admit(diagonal, beside *dense.BandBlock, slot int, element float64) {
	row := &diagonal[slot]
	for i := range bandwidth {
		x := beside[i][slot]
		diagonal[i][slot], row[i], beside[i][slot] = x, x, 0
	}
	row[slot] = element
}

// keptAt returns which block of Staged.Chased has the reflectors of run k, for a group of bandwidth sweeps. Row i of
// it is that of sweep i in the group, in the order of its indices, with tau in place of the leading 1.
func keptAt(n, group, k int) int {
	return group*dense.CeilDiv(n, bandwidth) - group*(group-1)/2 + k
}
