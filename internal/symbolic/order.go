package symbolic

import (
	"context"
	"fmt"
	"slices"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/ordering"
)

// Nested dissection takes several times as long as minimum degree. It is tried where that leaves
// so many flops for each entry of L, and so many entries of L for each of A.
const (
	dissectFlops = 500
	dissectFill  = 5
)

// chooseOrder returns the elimination by minimum degree, or by nested dissection if that is
// worth trying and takes fewer flops.
func chooseOrder(ctx context.Context, g ordering.Graph, threads int, quick bool) (*elimination, error) {
	order, err := ordering.MinimumDegree(ctx, g)
	if err != nil {
		return nil, err
	}
	best := eliminate(g, order)
	entries, inA := float64(best.nonZeros), float64(len(order)+len(g.Adjacent)/2)
	if quick || best.flops <= dissectFlops*entries || entries <= dissectFill*inA {
		return best, nil
	}
	// The coarser graphs and the parts of each level, with what the collector has not yet taken back.
	const perVertex, perEdge = 45, 24
	floats := perVertex*float64(len(order)) + perEdge*float64(len(g.Adjacent)/2)
	if err := memory.Check(fmt.Sprintf("the nested dissection of a matrix of order %d", len(order)), floats); err != nil {
		return nil, err
	}
	order, err = ordering.Dissect(ctx, g, threads)
	if err != nil {
		return nil, err
	}
	if dissected := eliminate(g, order); dissected.flops < best.flops {
		return dissected, nil
	}
	return best, nil
}

// givenOrder returns the elimination in the caller's order, if that is a permutation.
func givenOrder(g ordering.Graph, order []int32) (*elimination, error) {
	seen := make([]bool, len(g.Start)-1)
	if len(order) != len(seen) {
		return nil, fmt.Errorf("the order of elimination has %d rows, and the matrix %d", len(order), len(seen))
	}
	for _, row := range order {
		if row < 0 || int(row) >= len(seen) || seen[row] {
			return nil, fmt.Errorf("the order of elimination is not a permutation: row %d is repeated or out of range", row)
		}
		seen[row] = true
	}
	return eliminate(g, order), nil
}

// graphOf returns the graph that has an edge for each entry below the diagonal.
func graphOf(lower *csc.Matrix) ordering.Graph {
	n := lower.Cols
	start := make([]int, n+1)
	for j := range n {
		rows := belowDiagonal(lower, j)
		start[j+1] += len(rows)
		for _, i := range rows {
			start[i+1]++
		}
	}
	accumulate(start)
	adjacent, next := make([]int32, start[n]), slices.Clone(start)
	for j := range n {
		rows := belowDiagonal(lower, j)
		copy(adjacent[next[j]:], rows)
		for _, i := range rows {
			adjacent[next[i]] = int32(j)
			next[i]++
		}
	}
	return ordering.Graph{Start: start, Adjacent: adjacent}
}

func belowDiagonal(lower *csc.Matrix, j int) []int32 {
	rows := lower.Index[lower.Start[j]:lower.Start[j+1]]
	if len(rows) > 0 && int(rows[0]) == j {
		return rows[1:]
	}
	return rows
}

// accumulate replaces each count by the sum of those up to it.
func accumulate[I csc.Index](counts []I) {
	var sum I
	for i, count := range counts {
		sum += count
		counts[i] = sum
	}
}

// invert returns the inverse of a permutation.
func invert(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, v := range order {
		place[v] = int32(k)
	}
	return place
}
