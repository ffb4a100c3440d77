package supernodal

import (
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/symbolic"
)

// batchSize is the most columns in a batch.
const batchSize = 32

// batch collects single columns that each change much of one supernode, padded with zeros to all of its rows,
// so that one product applies them. They are siblings, which no supernode joins: a dense block of constraints gives many.
type batch struct {
	columns []float64
	signs   []float64 // one for each column so far
}

// worthBatching compares an update of so many elements with its padded form, which the kernel makes a dozen times as fast.
func worthBatching(elements, padded int) bool {
	const least, speedUp = 256, 12
	return elements >= least && elements >= padded/speedUp
}

// addToBatch takes a column with the values x in the given rows.
func (w *worker) addToBatch(to *symbolic.Supernode, rows []int32, x []float64, sign float64) {
	height := int(to.Height)
	column := w.batch.columns[len(w.batch.signs)*height:][:height]
	clear(column)
	for i, row := range rows {
		column[w.position[row]] = x[i]
	}
	w.batch.signs = append(w.batch.signs, sign)
	if len(w.batch.signs) == batchSize {
		w.applyBatch(to)
	}
}

// applyBatch subtracts the columns' updates from the supernode, and empties the batch.
func (w *worker) applyBatch(to *symbolic.Supernode) {
	signs, height := w.batch.signs, int(to.Height)
	if len(signs) == 0 {
		return
	}
	whole := target{block: w.block(to), height: height, relative: w.relative[:height], columns: int(to.Width)}
	for i := range whole.relative {
		whole.relative[i] = int32(i)
	}
	u := dense.RowMajor(len(signs), height, w.batch.columns, height)
	w.updateByProducts(&whole, &u, signs)
	w.batch.signs = signs[:0]
}
