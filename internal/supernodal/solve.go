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

func (f *Factor) solveThreads() int { return threadsFor(float64(len(f.values)), f.threads()) }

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
	first, end := f.Supernodes[t.First].First, f.Supernodes[t.End].First
	own := w.sums[first:end]
	gather(own, f.from, f.order[first:end])
	for _, child := range t.Children {
		below := &f.tasks.Tasks[child]
		f.tasks.Await(below.First)
		addOne(w.sums, f.RowsOf(&f.Supernodes[below.Exit]), f.passed[child])
	}
	w.forwardSupernodes(f.Supernodes[t.First:t.End])
	y, sign := f.pivoted[first:][:len(own)], f.sign[first:][:len(own)]
	for j, v := range own {
		y[j] = sign[j] * v
	}
	clear(own)
	if t.Exit >= 0 {
		passed, sums := f.passed[task], w.sums
		for i, row := range f.RowsOf(&f.Supernodes[t.Exit]) {
			passed[i], sums[row] = sums[row], 0
		}
	}
}

// gather sets y[i] = x[places[i]].
func gather(y, x []float64, places []int32) {
	y = y[:len(places)]
	for i, at := range places {
		y[i] = x[at]
	}
}

// A supernode with no more values than scalarSolve is quicker without the kernels. A larger one
// goes to them solveStrip columns at a time.
var (
	scalarSolve = int(tune("SSOL", 200))
	solveStrip  = int(tune("STRIP", 8))
)

// forwardSupernodes solves for their rows of sums, and subtracts their share from the later rows.
func (w *worker) forwardSupernodes(nodes []symbolic.Supernode) {
	sums, f := w.sums, w.Factor
	for s := range nodes {
		node := &nodes[s]
		if node.Width > 1 {
			w.forwardBlock(node)
			continue
		}
		y := sums[node.First] * f.inverse[node.First]
		sums[node.First] = y
		rows := f.Rows[node.Rows+1 : node.Rows+int(node.Height)]
		column := f.values[node.Values+1:][:len(rows)]
		for i, row := range rows {
			sums[row] -= column[i] * y
		}
	}
}

// forwardPairs is for a small supernode. It takes two columns in each pass over the rows.
func forwardPairs(sums, block, inverse []float64, rows []int32) {
	for j := 0; j < len(inverse); j += 2 {
		first := block[j*len(rows):][:len(rows)]
		y := sums[rows[j]] * inverse[j]
		sums[rows[j]] = y
		if j+1 == len(inverse) {
			for i := j + 1; i < len(rows); i++ {
				sums[rows[i]] -= first[i] * y
			}
			return
		}
		second := block[(j+1)*len(rows):][:len(rows)]
		z := (sums[rows[j+1]] - first[j+1]*y) * inverse[j+1]
		sums[rows[j+1]] = z
		for i := j + 2; i < len(rows); i++ {
			sums[rows[i]] -= first[i]*y + second[i]*z
		}
	}
}

func (w *worker) forwardBlock(node *symbolic.Supernode) {
	width, height, block := int(node.Width), int(node.Height), w.block(node)
	own, inverse, y := w.sums[node.First:][:width], w.inverse[node.First:][:width], w.gathered[:height]
	if len(block) <= scalarSolve {
		forwardPairs(w.sums, block, inverse, w.RowsOf(node))
		return
	}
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
	w.backwardSupernodes(f.Supernodes[t.First:t.End])
	first, end := f.Supernodes[t.First].First, f.Supernodes[t.End].First
	x, order := f.to, f.order[first:end]
	for j, v := range f.pivoted[first:][:len(order)] {
		x[order[j]] = v
	}
}

// backwardSupernodes solves for their rows of pivoted, given the later rows.
func (w *worker) backwardSupernodes(nodes []symbolic.Supernode) {
	x, f := w.pivoted, w.Factor
	for s := len(nodes) - 1; s >= 0; s-- {
		node := &nodes[s]
		if node.Width > 1 {
			w.backwardBlock(node)
			continue
		}
		rows := f.Rows[node.Rows+1 : node.Rows+int(node.Height)]
		column, sum := f.values[node.Values+1:][:len(rows)], x[node.First]
		// The nearest row was solved last, so it is taken last.
		for i := len(rows) - 1; i >= 0; i-- {
			sum -= column[i] * x[rows[i]]
		}
		x[node.First] = sum * f.inverse[node.First]
	}
}

// backwardPairs is the counterpart of forwardPairs.
func backwardPairs(x, block, inverse []float64, rows []int32) {
	for j := len(inverse) - 1; j >= 0; j -= 2 {
		k := max(j-1, 0)
		first, second := block[k*len(rows):][:len(rows)], block[j*len(rows):][:len(rows)]
		y, z := x[rows[k]], x[rows[j]]
		for i := len(rows) - 1; i > j; i-- {
			later := x[rows[i]]
			y -= first[i] * later
			z -= second[i] * later
		}
		z *= inverse[j]
		x[rows[j]] = z
		if k < j {
			x[rows[k]] = (y - first[j]*z) * inverse[k]
		}
	}
}

func (w *worker) backwardBlock(node *symbolic.Supernode) {
	width, height, block := int(node.Width), int(node.Height), w.block(node)
	own, inverse, x := w.pivoted[node.First:][:width], w.inverse[node.First:][:width], w.gathered[:height]
	if len(block) <= scalarSolve {
		backwardPairs(w.pivoted, block, inverse, w.RowsOf(node))
		return
	}
	gather(x[width:], w.pivoted, w.RowsOf(node)[width:])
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
