// Package symbolic finds the structure of a sparse Cholesky factor from the pattern of its matrix.
//
// [Analyze] orders the pivots, counts the entries of L and groups its columns into supernodes, in
// memory proportional to the matrix. That predicts the cost. [Analysis.Layout] then lists the rows
// of each supernode and the updates between them, which can take much more, and [Analysis.Permuted]
// where the entries of the matrix go.
package symbolic

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/pool"
)

// none stands for a parent, or another index, that does not exist.
const none = -1

// Options adjusts [Analyze].
type Options struct {
	// Threads limits the threads, and 0 sets no limit. The result does not depend on it.
	Threads int
	// Order is the order of elimination, or nil to have one chosen. Only pivots that do not
	// depend on each other are rearranged.
	Order []int32
	// Quick leaves out nested dissection.
	Quick bool
}

// Analysis is the order of the pivots, and the cost of the factor. It does not change, and may be shared.
type Analysis struct {
	// Order has the row of the matrix for each pivot.
	Order []int32
	// NonZeros is the number of entries of L, with its diagonal and without the zeros that pad supernodes.
	NonZeros int64
	// Flops is the sum of the squares of the columns' counts: n³/3 for a dense matrix.
	Flops float64
	Size  Size

	pattern    csc.Matrix
	supernodes []shape
	step       []int32 // of each pivot, in the elimination that was chosen
	earlier    lists   // of that elimination
}

// Analyze reads the pattern of a, whose Start and Index must not change afterwards. Every diagonal
// entry is taken to be present.
func Analyze(ctx context.Context, a *csc.Symmetric, opts Options) (*Analysis, error) {
	pattern := a.Lower
	pattern.Value = nil
	if err := checkSize(&pattern); err != nil {
		return nil, err
	}
	g := graphOf(&pattern)
	var e *elimination
	var err error
	if opts.Order == nil {
		e, err = chooseOrder(ctx, g, pool.Threads(opts.Threads), opts.Quick)
	} else {
		e, err = givenOrder(g, opts.Order)
	}
	if stopped := (interrupt.Check{Context: ctx}).Err(); stopped != nil {
		return nil, stopped
	}
	if err != nil {
		return nil, err
	}
	an := &Analysis{Order: make([]int32, pattern.Cols), NonZeros: e.nonZeros, Flops: e.flops, pattern: pattern, earlier: e.earlier}
	an.step, an.supernodes = groupColumns(e)
	if opts.Order == nil {
		gatherNeighbours(e.earlier, an.step, an.supernodes)
	}
	an.supernodes = splitWide(an.supernodes)
	for j, step := range an.step {
		an.Order[j] = e.vertex[step]
	}
	an.Size = an.predictSize()
	return an, nil
}

// checkSize refuses a pattern whose analysis would not fit in memory.
func checkSize(pattern *csc.Matrix) error {
	// What the graph, minimum degree and the tree allocate, in units of 8 bytes.
	const perColumn, perEntry = 27, 4
	n, entries := pattern.Cols, len(pattern.Index)
	if entries >= math.MaxInt32 {
		return fmt.Errorf("the matrix has %d entries in one triangle; the limit is %d", entries, math.MaxInt32-1)
	}
	return memory.Check(fmt.Sprintf("the analysis of a sparse matrix of order %d", n), perColumn*float64(n)+perEntry*float64(entries))
}

// CheckPattern returns an error unless a has the pattern that was analysed.
func (an *Analysis) CheckPattern(a *csc.Symmetric) error {
	old, now := &an.pattern, &a.Lower
	if now.Cols != old.Cols {
		return fmt.Errorf("the pattern has changed: the order is %d, and was %d when it was analysed", now.Cols, old.Cols)
	}
	if shared := len(old.Index) > 0 && len(now.Index) > 0 && &old.Index[0] == &now.Index[0]; shared || old.SamePattern(now) {
		return nil
	}
	j := 0
	for slices.Equal(old.Index[old.Start[j]:old.Start[j+1]], now.Index[now.Start[j]:now.Start[j+1]]) {
		j++
	}
	return fmt.Errorf("the pattern has changed since it was analysed, first in column %d", j)
}
