package linear

import (
	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// Rows is a linear problem as its owner stores it: row i is Weight[i]·J[i,:],
// with the right-hand side RHS[i]. A nil Weight is all ones. A row whose weight
// is 0, and a column that Skip lists, count as zero whatever J holds.
type Rows struct {
	J           dense.View
	Weight, RHS []float64
	Skip        []int
}

// reducer finds the triangle of a tall [J r] by stacking one block of rows after
// another under the triangle so far (Demmel, Grigori, Hoemmen and Langou, SIAM J.
// Sci. Comput. 34, 2012). J is read once and never written, and the work stays in
// cache. The rows are shared among lanes by the shape alone, so that the result
// does not depend on the number of threads.
type reducer struct {
	backend backend.Backend
	lanes   []stack
	rows    Rows
}

// stack is a matrix that is filled from the top, and compressed to a triangle.
type stack struct {
	dense.View
	used      int
	tau, work []float64
}

var laneLoop pool.Loop[*reducer]

// blockRows is the height of a block with so many columns. Factoring the triangle
// again with each block adds 2·width/(3·height) to the work; with 200 columns, heights
// of 4 to 16 widths measured the same, and one block of all rows three times slower.
func blockRows(width int) int { return max(8*width, 1<<15/width) }

const (
	maxLanes      = 8
	blocksPerLane = 4
)

func newReducer(b backend.Backend, m, n int) *reducer {
	width := n + 1
	block, lanes := blockRows(width), 1
	for lanes < maxLanes && m/(2*lanes*blocksPerLane) >= block {
		lanes *= 2
	}
	r := &reducer{backend: b, lanes: make([]stack, lanes)}
	for i := range r.lanes {
		r.lanes[i] = newStack(min(m, block)+zeroRows(m, width), width)
	}
	return r
}

// zeroRows is the height of the triangle of zeros that a lane starts from. With no
// row of data as a pivot, a huge residual in a row of no weight leaves no rounding in
// the rest. A wide matrix goes without, to keep the memory in proportion to its size.
func zeroRows(m, width int) int {
	if m < width {
		return 0
	}
	return width
}

func newStack(rows, cols int) stack {
	stride := cols
	if cols > 16 {
		stride = dense.Stride(cols)
	}
	return stack{
		View: dense.RowMajor(rows, cols, make([]float64, rows*stride), stride),
		tau:  make([]float64, min(rows, cols)),
		work: make([]float64, cols*workPerColumn),
	}
}

// workPerColumn is the workspace that lets any backend's QR use its blocked code.
const workPerColumn = 64

// reduce returns the triangle, which is valid until the next call.
func (r *reducer) reduce(rows Rows) dense.View {
	r.rows = rows
	laneLoop.Run(r.backend.Threads(), len(r.lanes), r)
	first := &r.lanes[0]
	for _, lane := range r.lanes[1:] {
		for i := range lane.used {
			copy(first.Row(first.used+i), lane.Row(i))
		}
		first.used += lane.used
		first.compress(r.backend.LAPACK())
	}
	return first.RowRange(0, first.used)
}

// Do reduces the rows of one lane.
func (r *reducer) Do(lane int) {
	s := &r.lanes[lane]
	s.used = zeroRows(r.rows.J.Rows, s.Cols)
	s.RowRange(0, s.used).Zero()
	for i, end := dense.Share(lane, len(r.lanes), r.rows.J.Rows, 1); i < end; {
		count := min(end-i, s.Rows-s.used)
		r.load(s.RowRange(s.used, s.used+count), i)
		s.used += count
		i += count
		s.compress(r.backend.LAPACK())
	}
}

// load fills dst with the rows from first on.
func (r *reducer) load(dst dense.View, first int) {
	jac, n := r.rows.J, r.rows.J.Cols
	for i := range dst.Rows {
		row, weight := dst.Row(i), 1.0
		if r.rows.Weight != nil {
			weight = r.rows.Weight[first+i]
		}
		row[n] = r.rows.RHS[first+i]
		switch src := jac.Data[(first+i)*jac.RS:]; {
		case weight == 0:
			clear(row)
		case jac.CS == 1 && weight == 1:
			copy(row[:n], src)
		default:
			for j := range row[:n] {
				row[j] = weight * src[j*jac.CS]
			}
		}
		for _, j := range r.rows.Skip {
			row[j] = 0
		}
	}
}

// compress replaces the rows in use by their triangular factor.
func (s *stack) compress(l backend.LAPACK) {
	k := min(s.used, s.Cols)
	l.Dgeqrf(s.used, s.Cols, s.Data, s.RS, s.tau[:k], s.work, len(s.work))
	s.used = k
	for i := range k {
		clear(s.Row(i)[:i])
	}
}
