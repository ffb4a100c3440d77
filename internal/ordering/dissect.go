package ordering

import (
	"context"
	"slices"

	"github.com/ballast/ballast/internal/pool"
)

// Dissect returns the vertices of g in elimination order, by nested dissection
// on at most the given number of threads, where 0 means no limit. Vertices of
// degree over 10√n come last. It fails if ctx ends or g is too large.
func Dissect(ctx context.Context, g Graph, threads int) ([]int32, error) {
	return denseLast(g, func(g Graph) ([]int32, error) {
		twins := findTwins(g)
		small, cluster := compress(g, twins)
		smallOrder := dissect(ctx, small, pool.Threads(threads))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		order := make([]int32, 0, g.vertices())
		for _, k := range smallOrder {
			for v := twins.first[cluster[k]]; v != none; v = twins.next[v] {
				order = append(order, v)
			}
		}
		return order, nil
	})
}

const (
	// leafSize is the most vertices of a piece that minimum degree orders. Twice
	// as many add 1% to the fill, and save a tenth of the time.
	leafSize = 200
	// tasksPerThread is the least number of tasks for each thread in the last round.
	tasksPerThread = 8
)

// dissect orders g, unless ctx ends. Each piece is a slice of the order, which
// is rearranged in place. In each round, the threads divide the large pieces
// once and finish the small ones.
func dissect(ctx context.Context, g *weighted, threads int) []int32 {
	n := g.vertices()
	order, cutOut := identity(n), make([]bool, n)
	idle := make(chan *dissector, threads)
	for pieces := [][]int32{order}; len(pieces) > 0; {
		parts := make([][][]int32, len(pieces))
		pool.For(threads, len(pieces), func(i int) {
			var d *dissector
			select {
			case d = <-idle:
			default:
				d = &dissector{subgraph: newSubgraph(g, cutOut)}
			}
			if len(pieces[i]) > n/(tasksPerThread*threads) {
				parts[i] = d.divide(ctx, pieces[i], nil)
			} else {
				d.complete(ctx, pieces[i])
			}
			idle <- d
		})
		pieces = slices.Concat(parts...)
	}
	return order
}

// dissector is the workspace of one thread. What it does with a piece depends on that piece alone.
type dissector struct {
	subgraph *subgraph
	bisector bisector
	quotient quotient
}

// complete puts a piece in its final order.
func (d *dissector) complete(ctx context.Context, piece []int32) {
	for stack := [][]int32{piece}; len(stack) > 0; {
		top := len(stack) - 1
		stack = d.divide(ctx, stack[top], stack[:top])
	}
}

// divide takes one step on a piece, and appends the parts of it that are still to be ordered.
func (d *dissector) divide(ctx context.Context, piece []int32, parts [][]int32) [][]int32 {
	if ctx.Err() != nil {
		return parts
	}
	if len(piece) > leafSize {
		s := d.subgraph
		s.search(piece)
		if len(s.ends) > 1 {
			copy(piece, s.members)
			return appendComponents(parts, piece, s.ends)
		}
		if c := d.bisector.bisect(&s.graph); c.weight.balanced() {
			l, r := d.separate(piece, c)
			return append(parts, l, r)
		}
	}
	d.orderLeaf(ctx, piece)
	return parts
}

// appendComponents appends the components of a piece, the small ones gathered into leaves.
func appendComponents(parts [][]int32, piece []int32, ends []int) [][]int32 {
	start := 0
	for i, end := range ends {
		if i+1 == len(ends) || ends[i+1]-start > leafSize {
			parts = append(parts, piece[start:end])
			start = end
		}
	}
	return parts
}

// separate sorts a piece by the sides of its cut, and cuts out the separator, which comes last.
func (d *dissector) separate(piece []int32, c *cut) (l, r []int32) {
	lefts := 0
	for _, s := range c.side {
		lefts += int(bit(s == left))
	}
	next := [...]int{left: 0, right: lefts, middle: len(piece) - len(c.separator)}
	for i, v := range d.subgraph.members {
		piece[next[c.side[i]]] = v
		next[c.side[i]]++
	}
	for _, v := range piece[next[right]:] {
		d.subgraph.cutOut[v] = true
	}
	return piece[:lefts], piece[lefts:next[right]]
}

// orderLeaf orders a piece by minimum degree. The separators around it count
// in the degrees (Pellegrini, Roman and Amestoy, 2000).
func (d *dissector) orderLeaf(ctx context.Context, piece []int32) {
	s := d.subgraph
	s.withHalo(piece)
	d.quotient.load(s.graph.Graph, s.graph.weight, len(piece))
	for i, v := range d.quotient.order(ctx, piece[:0]) {
		piece[i] = s.members[v]
	}
}
