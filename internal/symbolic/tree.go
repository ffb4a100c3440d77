package symbolic

import (
	"slices"

	"github.com/ballast/ballast/internal/ordering"
)

// elimination is an order of the pivots with its tree. Pivots are numbered in postorder.
type elimination struct {
	order    []int32 // the vertex of each pivot
	parent   []int32
	count    []int32 // the entries in each column of L, with the diagonal
	nonZeros int64
	flops    float64
}

// eliminate finds the tree and the counts of an order, in nearly linear time.
func eliminate(g ordering.Graph, order []int32) *elimination {
	parent := eliminationTree(g, order)
	number := postorder(parent)
	e := &elimination{order: make([]int32, len(order)), parent: make([]int32, len(order))}
	for j, p := range parent {
		if p != none {
			p = number[p]
		}
		e.order[number[j]], e.parent[number[j]] = order[j], p
	}
	e.count = columnCounts(g, e.order, e.parent)
	for _, count := range e.count {
		e.nonZeros += int64(count)
		e.flops += float64(count) * float64(count)
	}
	return e
}

// eliminationTree returns the parent of each pivot: the first row below the diagonal in its column
// of L. Pivot j adopts the roots of the trees that hold its earlier neighbours (Liu, 1986).
func eliminationTree(g ordering.Graph, order []int32) []int32 {
	place := invert(order)
	parent := slices.Repeat([]int32{none}, len(order))
	shortcut := make([]int32, len(order)) // to an ancestor; a root has itself
	for k, v := range order {
		j := int32(k)
		shortcut[j] = j
		for _, u := range neighbours(g, v) {
			for i := place[u]; i < j; {
				above := shortcut[i]
				shortcut[i] = j
				if above == i {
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
func columnCounts(g ordering.Graph, order, parent []int32) []int32 {
	place, size := invert(order), subtreeSizes(parent)
	weight := make([]int32, len(order))
	latest := slices.Repeat([]int32{none}, len(order)) // the last neighbour seen of each row
	finished := slices.Repeat([]int32{none}, len(order))
	for k, v := range order {
		j := int32(k)
		if size[j] == 1 {
			weight[j]++ // row j is its diagonal alone
		}
		for _, u := range neighbours(g, v) {
			i := place[u]
			if i < j {
				continue
			}
			if isLeaf := latest[i] <= j-size[j]; isLeaf {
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
