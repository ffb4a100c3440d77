package symbolic

import (
	"slices"

	"github.com/ballast/ballast/internal/dense"
)

// shape is a supernode before its rows are known: consecutive columns of L, stored as if all
// had the same rows.
type shape struct {
	width  int32 // its columns
	below  int32 // its rows after those of its own columns
	parent int32
	panel  int32 // how many before it were cut from the same supernode
}

// groupColumns returns the supernodes in postorder, and the steps in the order that makes
// the columns of each consecutive.
func groupColumns(e *elimination) (order []int32, supernodes []shape) {
	owner, supernodes := exactSupernodes(e)
	supernodes = renumber(supernodes, amalgamate(supernodes), owner)
	next := make([]int32, len(supernodes)+1)
	for s, node := range supernodes {
		next[s+1] = next[s] + node.width
	}
	order = make([]int32, len(owner))
	for j, s := range owner {
		order[next[s]] = e.step[j]
		next[s]++
	}
	return order, supernodes
}

// Columns with fewer entries than thinColumn are quickest one by one. From 10 to 14, the time is the same.
const thinColumn = 12

// exactSupernodes joins each column to one child that has the same rows, and returns the
// supernode of each column. A parent follows its children.
func exactSupernodes(e *elimination) (owner []int32, supernodes []shape) {
	n := len(e.parent)
	joins, width := make([]bool, n), make([]int32, n)
	total := int32(n)
	for j, p := range e.parent {
		width[j]++
		if p != none && width[p] == 0 && e.count[j] == e.count[p]+1 && e.count[j]+width[j] > thinColumn {
			joins[j], width[p] = true, width[j]
			total--
		}
	}
	owner, supernodes = make([]int32, n), make([]shape, total)
	for j, p := range slices.Backward(e.parent) {
		above := int32(none)
		if p != none {
			above = owner[p]
		}
		if joins[j] {
			owner[j] = above
			continue
		}
		total--
		owner[j], supernodes[total] = total, shape{width: width[j], below: e.count[j] - 1, parent: above}
	}
	return owner, supernodes
}

// amalgamate widens supernodes by the children that are worth it (Ashcraft and Grimes, 1989),
// and reports which those are.
func amalgamate(supernodes []shape) (merged []bool) {
	merged = make([]bool, len(supernodes))
	for s, child := range supernodes {
		if child.parent != none && worthMerging(child, supernodes[child.parent]) {
			merged[s] = true
			supernodes[child.parent].width += child.width
		}
	}
	return merged
}

// The costs that decide a merger, in processor cycles. Halving or doubling one changes the time by a few percent.
const (
	supernodeCost = 500 // the calls that a supernode makes, whatever its size
	scatterCost   = 1.5 // adding one element of an update to its place
	storageCost   = 6   // clearing one stored zero, and passing over it in a few solves
	flopCost      = 0.1
)

// worthMerging weighs the child's update, which a merger saves, against the zeros that it adds.
func worthMerging(child, parent shape) bool {
	if child.width+child.below < thinColumn {
		return false
	}
	before, after := float64(child.below), float64(parent.width+parent.below)
	zeros := float64(child.width) * (after - before)
	return zeros*(storageCost+flopCost*(before+after)) <= supernodeCost+scatterCost*before*before/2
}

// renumber returns the supernodes that were not merged, in postorder, and corrects owner.
func renumber(supernodes []shape, merged []bool, owner []int32) []shape {
	kept := make([]int32, len(supernodes)) // the index among those that remain
	total := int32(0)
	for s := range supernodes {
		if !merged[s] {
			kept[s] = total
			total++
		}
	}
	parent := slices.Repeat([]int32{none}, int(total))
	for s, node := range slices.Backward(supernodes) {
		if merged[s] {
			kept[s] = kept[node.parent]
		} else if node.parent != none {
			parent[kept[s]] = kept[node.parent]
		}
	}
	number, result := postorder(parent), make([]shape, total)
	for s, node := range supernodes {
		if merged[s] {
			continue
		}
		if node.parent != none {
			node.parent = number[kept[node.parent]]
		}
		result[number[kept[s]]] = node
	}
	for j, s := range owner {
		owner[j] = number[kept[s]]
	}
	return result
}

// gatherNeighbours sorts the columns of each wide supernode by their first neighbour, which adds no
// entry. The columns that one descendant updates then lie together, in few panels and in long runs.
func gatherNeighbours(earlier lists, order []int32, supernodes []shape) {
	const wide = 16
	place := invert(order)
	var keys []int64
	first := int32(0)
	for _, node := range supernodes {
		columns := order[first : first+node.width]
		if node.width >= wide {
			keys = keys[:0]
			for _, v := range columns {
				earliest := place[v]
				for _, u := range earlier.of(v) {
					earliest = min(earliest, place[u])
				}
				keys = append(keys, int64(earliest)<<32|int64(v))
			}
			slices.Sort(keys)
			for i, key := range keys {
				columns[i] = int32(key)
				place[columns[i]] = first + int32(i)
			}
		}
		first += node.width
	}
}

// MaxWidth is the most columns that a supernode has.
const MaxWidth = 240

// panelUnit is a multiple of the sides of every kernel set's tile.
const panelUnit = 24

// panels returns the number of pieces to cut a supernode into. Threads work on consecutive pieces
// at once, about one thread for every five times that the width goes into the height. Wide ones make faster products.
func (s shape) panels() int {
	const leastWidth, rowsPerColumn = 4 * panelUnit, 24
	width := int(s.width+s.below) / rowsPerColumn / panelUnit * panelUnit
	return dense.CeilDiv(int(s.width), min(max(width, leastWidth), MaxWidth))
}

// splitWide replaces each wide supernode by a chain of narrower ones.
func splitWide(supernodes []shape) []shape {
	first := make([]int32, len(supernodes)+1)
	for s, node := range supernodes {
		first[s+1] = first[s] + int32(node.panels())
	}
	result := make([]shape, 0, first[len(supernodes)])
	for s, node := range supernodes {
		pieces := int(first[s+1] - first[s])
		for i := range pieces {
			lo, hi := dense.Share(i, pieces, int(node.width), panelUnit)
			result = append(result, shape{width: int32(hi - lo), below: node.below + node.width - int32(hi), parent: int32(len(result) + 1), panel: int32(i)})
		}
		result[len(result)-1].parent = none
		if node.parent != none {
			result[len(result)-1].parent = first[node.parent]
		}
	}
	return result
}
