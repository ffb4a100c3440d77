package supernodal

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/symbolic"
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
	replaced int
	_        [64]byte // keeps the next worker off the cache line of replaced
}

// operandSize returns the length of each of a worker's three matrices.
func operandSize(size symbolic.Size) int {
	return dense.Stride(size.Widest) * dense.Stride(min(size.Tallest, symbolic.MaxWidth)+8)
}

func workerBytes(size symbolic.Size, n int) float64 {
	return 12*float64(n+size.Tallest) + 3*8*float64(operandSize(size))
}

func newWorker(f *Factor, size symbolic.Size) worker {
	n, operand := len(f.order), operandSize(size)
	return worker{
		Factor:   f,
		position: make([]int32, n),
		relative: make([]int32, size.Tallest),
		sums:     make([]float64, n),
		gathered: make([]float64, size.Tallest),
		left:     make([]float64, operand),
		right:    make([]float64, operand),
		product:  make([]float64, operand),
	}
}

// factorSupernode computes the columns of supernode s. Those before the supernode foreign belong
// to other tasks.
func (w *worker) factorSupernode(s, foreign int) {
	node := &w.Supernodes[s]
	block, height := w.block(node), int(node.Height)
	clear(block)
	for _, e := range w.EntriesOf(s) {
		block[e.To] = w.input.values[e.From]
	}
	for at := 0; at < len(block); at += height + 1 {
		block[at] += w.input.shift
	}
	if updates := w.UpdatesOf(s); len(updates) > 0 {
		for at, row := range w.RowsOf(node) {
			w.position[row] = int32(at)
		}
		for _, u := range updates {
			if int(u.Source) < foreign {
				w.tasks.Await(int(u.Source))
			}
			if node.First >= w.failed.Load() {
				return
			}
			w.update(block, height, u)
		}
	}
	w.factorBlock(block, node)
}
