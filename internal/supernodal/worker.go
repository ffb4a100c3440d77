package supernodal

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/kernels"
)

// worker is the work space of one thread.
type worker struct {
	*Factor
	position []int32   // of each row, in the supernode that is being factored
	relative []int32   // those of the rows of one update
	sums     []float64 // one for each row, and all zero between tasks
	gathered []float64 // one for each row of a supernode
	left     []float64 // the first operand of a product
	right    []float64 // a piece of the second
	product  []float64 // a piece of the result
	batch    batch
	foreign  int32 // the supernodes before this one belong to other tasks
	replaced int
	_        [64]byte // keeps the next worker off the cache line of those two
}

// operandSize returns the length of each of a worker's three matrices.
func operandSize(size symbolic.Size) int {
	const padding = 16 // the most that a stride, or a last panel, adds to a side
	return (max(size.Widest, batchSize) + padding) * (min(size.Tallest, max(size.Widest, pieceRows)) + padding)
}

func workerBytes(size symbolic.Size, n int) float64 {
	return 12*float64(n) + (12+8*batchSize)*float64(size.Tallest) + 3*8*float64(operandSize(size))
}

func newWorker(f *Factor, size symbolic.Size) worker {
	n, operand := len(f.order), operandSize(size)
	return worker{
		Factor:   f,
		position: make([]int32, n),
		relative: make([]int32, size.Tallest),
		sums:     make([]float64, n),
		gathered: make([]float64, size.Tallest+kernels.TrapezoidRoom),
		left:     dense.Reserve(operand),
		right:    dense.Reserve(operand),
		product:  dense.Reserve(operand),
		batch:    batch{dense.Reserve(batchSize * size.Tallest), make([]float64, 0, batchSize)},
	}
}

// factorSupernode computes the columns of supernode s.
func (w *worker) factorSupernode(s int) {
	node := &w.Supernodes[s]
	block := w.block(node)
	w.assemble(block, node)
	for _, u := range w.UpdatesOf(s) {
		if u.Source < w.foreign {
			w.tasks.Await(int(u.Source))
			if node.First >= w.failed.Load() {
				w.batch.signs = w.batch.signs[:0]
				return
			}
		}
		w.update(node, block, u)
	}
	w.applyBatch(node)
	w.factorBlock(block, node)
}

// assemble sets the block to the supernode's part of A + shift·I, and notes the positions of its rows.
func (w *worker) assemble(block []float64, node *symbolic.Supernode) {
	position, values, height := w.position, w.input.values, int(node.Height)
	for at, row := range w.RowsOf(node) {
		position[row] = int32(at)
	}
	clear(block)
	for j := range node.Width {
		column := block[int(j)*height:][:height]
		for _, e := range w.matrix.Column(node.First + j) {
			column[position[e.Row]] = values[e.From]
		}
		column[j] += w.input.shift
	}
}

// factorColumn is factorSupernode for a single column, which it sums in a dense vector. A very
// sparse factor has little else, and takes the time of a code that knows no supernodes.
func (w *worker) factorColumn(s int) {
	f, sums := w.Factor, w.sums
	node := &f.Supernodes[s]
	for _, e := range f.matrix.Column(node.First) {
		sums[e.Row] = f.input.values[e.From]
	}
	sums[node.First] += f.input.shift
	for _, u := range f.UpdatesOf(s) {
		if u.Source < w.foreign {
			f.tasks.Await(int(u.Source))
		}
		source := &f.Supernodes[u.Source]
		rows, from := f.Rows[source.Rows+int(u.Lo):source.Rows+int(source.Height)], source.Values+int(u.Lo)
		for _, sign := range f.sign[source.First:][:source.Width] {
			x := f.values[from:][:len(rows)]
			weight := sign * x[0]
			for i, row := range rows {
				sums[row] -= weight * x[i]
			}
			from += int(source.Height)
		}
	}
	rows := f.RowsOf(node)
	column := f.values[node.Values:][:len(rows)]
	scale := w.pivot(sums[node.First], node.First)
	for i, row := range rows {
		column[i], sums[row] = scale*sums[row], 0
	}
}
