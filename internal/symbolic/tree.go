package symbolic

import (
	"slices"

	"github.com/ballast/ballast/internal/ordering"
)

// lists has a list of numbers for each number.
type lists struct{ start, items []int32 }

func (l lists) of(i int32) []int32 { return l.items[l.start[i]:l.start[i+1]] }

// elimination is an order of the pivots with its tree. A pivot's step is its place in that order.
type elimination struct {
	vertex   []int32 // of each step
	earlier  lists   // the steps of its earlier neighbours
	nonZeros int64
	flops    float64

	// These are in a postorder of the tree, which gives the same factor.
	step   []int32
	parent []int32
	count  []int32 // the entries in the column of L, with the diagonal
}

// eliminate finds the tree and the counts of an order, in nearly linear time.
func eliminate(g ordering.Graph, order []int32) *elimination {
	earlier, later := splitEdges(g, order)
	parent := eliminationTree(earlier)
	number := postorder(parent)
	e := &elimination{vertex: order, earlier: earlier, step: invert(number), parent: make([]int32, len(order))}
	for j, p := range parent {
		if p != none {
			p = number[p]
		}
		e.parent[number[j]] = p
	}
	e.count = columnCounts(later, e.step, e.parent)
	for _, count := range e.count {
		e.nonZeros += int64(count)
		e.flops += float64(count) * float64(count)
	}
	return e
}

// splitEdges returns the neighbours of each step that come before it, and those that come after.
func splitEdges(g ordering.Graph, order []int32) (earlier, later lists) {
	step, n, edges := invert(order), len(order), len(g.Adjacent)/2
	earlier = lists{make([]int32, n+1), make([]int32, edges+1)}
	later = lists{make([]int32, n+1), make([]int32, edges+1)}
	var before, after int32
	for j, v := range order {
		neighbours := g.Adjacent[g.Start[v]:g.Start[v+1]]
		count := splitList(earlier.items[before:], later.items[after:], neighbours, step, int32(j))
		before += count
		after += int32(len(neighbours)) - count
		earlier.start[j+1], later.start[j+1] = before, after
	}
	return earlier, later
}

// splitList deals the steps of the neighbours to the two lists, and returns how many are before j. A branch
// could not be predicted, so each is written to both lists, and kept in one.
func splitList(earlier, later, neighbours, step []int32, j int32) int32 {
	count := 0
	for at, u := range neighbours {
		i := step[u]
		earlier[count], later[at-count] = i, i
		count += int(uint32(i-j) >> 31)
	}
	return int32(count)
}

// eliminationTree returns the parent of each step: the first row below the diagonal in its column
// of L. Step j adopts the roots of the trees that hold its earlier neighbours (Liu, 1986).
func eliminationTree(earlier lists) []int32 {
	parent := slices.Repeat([]int32{none}, len(earlier.start)-1)
	shortcut := slices.Clone(parent) // to an ancestor
	for j := range int32(len(parent)) {
		for _, i := range earlier.of(j) {
			for above := shortcut[i]; above != j; above = shortcut[i] {
				shortcut[i] = j
				if above == none {
					parent[i] = j
					break
				}
				i = above
			}
		}
	}
	return parent
}

// subtreeSizes counts the nodes under each node, with itself. A parent must follow its children.
func subtreeSizes(parent []int32) []int32 {
	size := make([]int32, len(parent))
	for j, p := range parent {
		size[j]++
		if p != none {
			size[p] += size[j]
		}
	}
	return size
}

// postorder returns new numbers for the nodes of a forest, in which each subtree is a range that
// ends with its root. The largest child comes first, so that a long path stays beside the twigs
// that hang from it. A parent must follow its children.
func postorder(parent []int32) []int32 {
	size := subtreeSizes(parent)
	largest := slices.Repeat([]int32{none}, len(parent))
	for j, p := range parent {
		if p != none && (largest[p] == none || size[j] > size[largest[p]]) {
			largest[p] = int32(j)
		}
	}
	// From the top down, each child takes the end of what is left of its parent's range.
	number, end := make([]int32, len(parent)), make([]int32, len(parent))
	rootsEnd := int32(len(parent))
	for j, p := range slices.Backward(parent) {
		switch {
		case p == none:
			number[j] = rootsEnd - 1
			rootsEnd -= size[j]
		case largest[p] == int32(j):
			number[j] = number[p] - size[p] + size[j]
		default:
			number[j] = end[p] - 1
			end[p] -= size[j]
		}
		end[j] = number[j]
	}
	return number
}

// columnCounts returns the number of entries in each column of L (Gilbert, Ng and Peyton, 1994).
//
// Row i of L is a subtree: the paths from i's earlier neighbours up to i. Put +1 on each of its leaves,
// -1 where the paths from two consecutive leaves meet, and -1 on the parent of i. The sum of those
// weights under a node is then 1 if the node is in the subtree, and 0 if not.
func columnCounts(later lists, step, parent []int32) []int32 {
	size, weight := subtreeSizes(parent), make([]int32, len(step))
	latest := slices.Repeat([]int32{none}, len(step)) // the last neighbour seen of each row
	finished := slices.Clone(latest)
	for j := range int32(len(step)) {
		if size[j] == 1 {
			weight[j]++ // row j is its diagonal alone
		}
		first := j - size[j] + 1
		for _, i := range later.of(step[j]) {
			if isLeaf := latest[i] < first; isLeaf {
				weight[j]++
				if latest[i] != none {
					weight[findRoot(finished, latest[i])]--
				}
			}
			latest[i] = j
		}
		if p := parent[j]; p != none {
			weight[p] += weight[j] - 1
			finished[j] = p
		}
	}
	return weight
}

// findRoot follows links to a node that has none, and shortens the path for the next search.
func findRoot(link []int32, j int32) int32 {
	root := j
	for link[root] != none {
		root = link[root]
	}
	for j != root {
		j, link[j] = link[j], root
	}
	return root
}
