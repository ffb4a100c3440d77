package trs

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/internal/dense"
)

// stepBlock is the number of Lanczos vectors that go into the steps together.
const stepBlock = 16

// pendingStep is a step that is known by its coordinates in a window.
type pendingStep struct {
	row int
	y   []float64
}

// expand writes the steps of window k to their rows, which must ascend. It makes the Lanczos vectors again, and
// multiplies by a block of them at a time.
func (l *ladder) expand(k int, steps []pendingStep, rows blas64.General) error {
	if len(steps) == 0 {
		return nil
	}
	if err := l.resume(k); err != nil {
		return err
	}
	p, order := l.p, 0
	for _, step := range steps {
		order = max(order, len(step.y))
		clear(rowOf(rows, step.row))
	}
	vectors, weights := dense.Borrow(stepBlock*p.n), make([]float64, stepBlock*len(steps))
	defer vectors.Release()
	for first := 0; first < order && !p.stop.Stopped(); first += stepBlock {
		count := min(stepBlock, order-first)
		for i := range count {
			copy(vectors.Data[i*p.n:], l.process.vector(first+i))
		}
		clear(weights)
		for i, step := range steps {
			copy(weights[i*stepBlock:][:count], step.y[min(first, len(step.y)):])
		}
		for lo := 0; lo < len(steps) && !p.stop.Stopped(); {
			hi := endOfRun(steps, lo)
			p.blas.Dgemm(blas.NoTrans, blas.NoTrans, hi-lo, p.n, count, 1, weights[lo*stepBlock:], stepBlock,
				vectors.Data, p.n, 1, rows.Data[steps[lo].row*rows.Stride:], rows.Stride)
			lo = hi
		}
	}
	if err := canceled(p.stop); err != nil {
		l.live = -1
		return err
	}
	return nil
}

// endOfRun returns the end of the steps from lo on that go to consecutive rows.
func endOfRun(steps []pendingStep, lo int) int {
	hi := lo + 1
	for hi < len(steps) && hi-lo < vectorsPerPiece && steps[hi].row == steps[hi-1].row+1 {
		hi++
	}
	return hi
}

// addPending adds the step of a point to the list, if steps are wanted.
func addPending(steps []pendingStep, rows blas64.General, row int, y []float64) []pendingStep {
	if rows.Data == nil {
		return nil
	}
	return append(steps, pendingStep{row, slices.Clone(y)})
}
