package supernodal

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/internal/tasktree"
)

// solver is the state of a solve with one right-hand side.
type solver struct {
	pivoted []float64 // the vector, in the order of the pivots
	// passed has, for each task, what it adds to the rows of its exit. Tasks that run at once thus
	// write apart, and their sums are added in a fixed order.
	passed [][]float64
	// The vectors of the sweep under way, in the order of the matrix. If one is nil, pivoted stands for it.
	from, to []float64
}

func newSolver(f *Factor) solver {
	s := solver{pivoted: make([]float64, len(f.order)), passed: make([][]float64, len(f.tasks.Tasks))}
	for i, task := range f.tasks.Tasks {
		if task.Exit >= 0 {
			s.passed[i] = make([]float64, f.Supernodes[task.Exit].Height)
		}
	}
	return s
}

// A solve uses one thread for each threadValues values of L, about 50 µs of work.
var threadValues = int(tune("TVAL", 50000))

func (f *Factor) solveThreads() int { return max(1, min(f.threads(), len(f.values)/threadValues)) }

// Solve sets x = A⁻¹·b, for the matrix that was factored last. The two may be the same.
func (f *Factor) Solve(x, b []float64) {
	f.sweepForward(b)
	f.sweepBackward(x)
}

// Forward sets y = S·L⁻¹·P·b. After Cholesky, y′y = b′·A⁻¹·b. The two may be the same.
func (f *Factor) Forward(y, b []float64) {
	f.sweepForward(b)
	copy(y[:len(f.order)], f.pivoted)
}

// Backward sets x = P′·L⁻′·y. The two may be the same.
func (f *Factor) Backward(x, y []float64) {
	copy(f.pivoted, y[:len(f.order)])
	f.sweepBackward(x)
}

func (f *Factor) sweepForward(b []float64) {
	f.from = b[:len(f.order)]
	f.tasks.Run(f.solveThreads(), tasktree.Up, forward{f})
	f.from = nil
}

func (f *Factor) sweepBackward(x []float64) {
	f.to = x[:len(f.order)]
	f.tasks.Run(f.solveThreads(), tasktree.Down, backward{f})
	f.to = nil
}

// forward is the sweep that solves with L.
type forward struct{ *Factor }

func (f forward) Do(thread, task int) {
	w, t := &f.workers[thread], &f.tasks.Tasks[task]
	sums := w.sums
	for j := f.Supernodes[t.First].First; j < f.Supernodes[t.End].First; j++ {
		sums[j] = f.from[f.order[j]]
	}
	for _, child := range t.Children {
		below := &f.tasks.Tasks[child]
		f.tasks.Await(below.First)
		addOne(sums, f.RowsOf(&f.Supernodes[below.Exit]), f.passed[child])
	}
	for s := t.First; s < t.End; s++ {
		if node := &f.Supernodes[s]; node.Width > 1 && node.Width*node.Height > scalarSolve {
			w.forwardBlock(node)
		} else {
			w.forwardColumns(node)
		}
	}
	for j := f.Supernodes[t.First].First; j < f.Supernodes[t.End].First; j++ {
		f.pivoted[j], sums[j] = f.sign[j]*sums[j], 0
	}
	if t.Exit >= 0 {
		for i, row := range f.RowsOf(&f.Supernodes[t.Exit]) {
			f.passed[task][i], sums[row] = sums[row], 0
		}
	}
}

// A supernode with no more values than scalarSolve is quicker without the kernels. A larger one
// goes to them solveStrip columns at a time.
var (
	scalarSolve = int32(tune("SSOL", 48))
	solveStrip  = int(tune("STRIP", 8))
)

func (w *worker) forwardColumns(node *symbolic.Supernode) {
	sums, rows, block := w.sums, w.RowsOf(node), w.values[node.Values:]
	for j := range int(node.Width) {
		column := block[j*len(rows):][:len(rows)]
		y := sums[rows[j]] * w.inverse[rows[j]]
		sums[rows[j]] = y
		for i := j + 1; i < len(rows); i++ {
			sums[rows[i]] -= column[i] * y
		}
	}
}

func (w *worker) forwardBlock(node *symbolic.Supernode) {
	width, height, block := int(node.Width), int(node.Height), w.block(node)
	own, inverse, y := w.sums[node.First:][:width], w.inverse[node.First:][:width], w.gathered[:height]
	copy(y, own)
	clear(y[width:])
	strip := dense.View{RS: height, CS: 1}
	for lo := 0; lo < width; lo += solveStrip {
		hi := min(lo+solveStrip, width)
		for j := lo; j < hi; j++ {
			column, yj := block[j*height:][:hi], y[j]*inverse[j]
			own[j] = yj
			for i := j + 1; i < hi; i++ {
				y[i] -= column[i] * yj
			}
		}
		strip.Data, strip.Rows, strip.Cols = block[lo*height+hi:], hi-lo, height-hi
		w.kernels.Combine(y[hi:], -1, &strip, own[lo:hi])
	}
	addOne(w.sums, w.RowsOf(node)[width:], y[width:])
}

// backward is the sweep that solves with L′.
type backward struct{ *Factor }

func (f backward) Do(thread, task int) {
	w, t := &f.workers[thread], &f.tasks.Tasks[task]
	if t.Exit >= 0 {
		f.tasks.Await(t.Exit)
	}
	for s := t.End - 1; s >= t.First; s-- {
		if node := &f.Supernodes[s]; node.Width > 1 && node.Width*node.Height > scalarSolve {
			w.backwardBlock(node)
		} else {
			w.backwardColumns(node)
		}
	}
	for j := f.Supernodes[t.First].First; j < f.Supernodes[t.End].First; j++ {
		f.to[f.order[j]] = f.pivoted[j]
	}
}

func (w *worker) backwardColumns(node *symbolic.Supernode) {
	x, rows, block := w.pivoted, w.RowsOf(node), w.values[node.Values:]
	for j := int(node.Width) - 1; j >= 0; j-- {
		column := block[j*len(rows):][:len(rows)]
		sum := x[rows[j]]
		for i := len(rows) - 1; i > j; i-- {
			sum -= column[i] * x[rows[i]]
		}
		x[rows[j]] = sum * w.inverse[rows[j]]
	}
}

func (w *worker) backwardBlock(node *symbolic.Supernode) {
	width, height, block := int(node.Width), int(node.Height), w.block(node)
	own, inverse, x := w.pivoted[node.First:][:width], w.inverse[node.First:][:width], w.gathered[:height]
	for i, row := range w.RowsOf(node) {
		x[i] = w.pivoted[row]
	}
	strip := dense.View{RS: height, CS: 1}
	for lo := (width - 1) / solveStrip * solveStrip; lo >= 0; lo -= solveStrip {
		hi := min(lo+solveStrip, width)
		strip.Data, strip.Rows, strip.Cols = block[lo*height+hi:], hi-lo, height-hi
		w.kernels.Dots(own[lo:hi], -1, &strip, x[hi:])
		for j := hi - 1; j >= lo; j-- {
			column, sum := block[j*height:][:hi], own[j]
			for i := hi - 1; i > j; i-- {
				sum -= column[i] * x[i]
			}
			x[j] = sum * inverse[j]
			own[j] = x[j]
		}
	}
}

// NegativeCurvature may follow a Cholesky that ended with a *[PivotError]. It sets z so that z[Row] is 1
// and z′·(A + shift·I)·z is the pivot's Value, by a solve with the columns of L before that pivot.
func (f *Factor) NegativeCurvature(z []float64) {
	x, failed := f.pivoted, f.failed.Load()
	clear(x)
	x[failed] = 1
	for s := len(f.Supernodes) - 2; s >= 0; s-- {
		node := &f.Supernodes[s]
		rows := f.RowsOf(node)
		for j := int(min(node.Width, failed-node.First)) - 1; j >= 0; j-- {
			column, sum := f.block(node)[j*len(rows):], 0.0
			for i := j + 1; i < len(rows) && rows[i] <= failed; i++ {
				sum -= column[i] * x[rows[i]]
			}
			x[rows[j]] = sum * f.inverse[rows[j]]
		}
	}
	for j, row := range f.order {
		z[row] = x[j]
	}
}
