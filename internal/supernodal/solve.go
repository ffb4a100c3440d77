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
	// The vectors of the sweep under way, in the order of the matrix.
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

func (w *worker) forwardBlock(node *symbolic.Supernode) {
	u := dense.View{Data: w.values[node.Values:], Rows: int(node.Width), Cols: int(node.Height), RS: int(node.Height), CS: 1}
	own, y := w.sums[node.First:][:u.Rows], w.gathered
	copy(y, own)
	clear(y[u.Rows:u.Cols])
	w.kernels.ForwardTrapezoid(y, &u, w.inverse[node.First:])
	copy(own, y)
	addOne(w.sums, w.RowsOf(node)[u.Rows:], y[u.Rows:])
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

func (w *worker) backwardBlock(node *symbolic.Supernode) {
	u := dense.View{Data: w.values[node.Values:], Rows: int(node.Width), Cols: int(node.Height), RS: int(node.Height), CS: 1}
	own, x := w.pivoted[node.First:][:u.Rows], w.gathered
	copy(x, own)
	gather(x[u.Rows:], w.pivoted, w.RowsOf(node)[u.Rows:])
	w.kernels.BackwardTrapezoid(x, &u, w.inverse[node.First:])
	copy(own, x)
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
