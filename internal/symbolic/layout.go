package symbolic

import (
	"math"
	"slices"
	"unsafe"
)

// Layout says where everything lies that a numerical factorisation reads and writes. Rows
// and columns are numbered as pivots.
type Layout struct {
	// Supernodes are in postorder. One more follows them, at which their lists end.
	Supernodes []Supernode
	Rows       []int32
	Updates    []Update
}

// Supernode is consecutive columns of L. Their values lie one column after another, each of
// them Height long: the places above the diagonal are not used.
type Supernode struct {
	First, Width int32 // its columns
	Height       int32 // the number of its rows, which ascend and start with its own columns
	Parent       int32 // negative for a root
	// The starts of its values, and of its parts of the layout's lists.
	Values, Rows, Updates int
}

// Update is the part of an earlier supernode that changes a later one. The rows from Lo to Hi-1
// in the source's list are columns of the later one. A supernode's updates ascend by their source.
type Update struct{ Source, Lo, Hi int32 }

// RowsOf returns the rows of a supernode.
func (l *Layout) RowsOf(node *Supernode) []int32 { return l.Rows[node.Rows:][:node.Height] }

// UpdatesOf returns the updates that supernode s receives.
func (l *Layout) UpdatesOf(s int) []Update {
	return l.Updates[l.Supernodes[s].Updates:l.Supernodes[s+1].Updates]
}

// Size is what a factor will take.
type Size struct {
	Values          float64 // the number that L stores
	Bytes           float64 // a bound on those that Layout and Permuted allocate
	Widest, Tallest int     // the greatest Width and Height
}

func (an *Analysis) predictSize() Size {
	var size Size
	var values, rows, updates int64
	ancestors := make([]int32, len(an.supernodes))
	for s, node := range slices.Backward(an.supernodes) {
		if node.parent != none {
			ancestors[s] = ancestors[node.parent] + 1
		}
		height := node.width + node.below
		size.Widest, size.Tallest = max(size.Widest, int(node.width)), max(size.Tallest, int(height))
		values += int64(node.width) * int64(height)
		rows += int64(height)
		updates += int64(min(node.below, ancestors[s]))
	}
	const perColumn, perSupernode = 16, 24 // of work space
	size.Values = float64(values)
	size.Bytes = 4*float64(rows) + float64(unsafe.Sizeof(Update{}))*float64(updates) +
		float64(unsafe.Sizeof(Entry{}))*float64(len(an.pattern.Index)) +
		float64(unsafe.Sizeof(Supernode{})+perSupernode)*float64(len(an.supernodes)+1) +
		perColumn*float64(len(an.Order))
	return size
}

// Layout builds the layout, in time proportional to its size.
func (an *Analysis) Layout() Layout {
	l := Layout{Supernodes: make([]Supernode, len(an.supernodes)+1)}
	owner := make([]int32, len(an.Order))
	for s, shape := range an.supernodes {
		node, next := &l.Supernodes[s], &l.Supernodes[s+1]
		node.Width, node.Height, node.Parent = shape.width, shape.width+shape.below, shape.parent
		next.First = node.First + node.Width
		next.Rows = node.Rows + int(node.Height)
		next.Values = node.Values + int(node.Width)*int(node.Height)
		for j := node.First; j < next.First; j++ {
			owner[j] = int32(s)
		}
	}
	an.listRows(&l, owner)
	l.listUpdates(owner)
	return l
}

// rowList is the state of a supernode's rows while they are listed.
type rowList struct {
	next           int // its place in Rows
	latest, parent int32
}

// listRows fills in the rows, and counts the updates. Row i belongs to the supernodes on the paths from
// its entries up to its own. Taking the rows in order leaves every list sorted.
func (an *Analysis) listRows(l *Layout, owner []int32) {
	rows, open := make([]int32, l.Supernodes[len(an.supernodes)].Rows), make([]rowList, len(an.supernodes))
	for s := range open {
		open[s] = rowList{next: l.Supernodes[s].Rows, latest: math.MaxInt32, parent: l.Supernodes[s].Parent}
	}
	// The panels of a supernode share its rows, so every path starts at a first one.
	foot := make([]int32, len(owner))
	for j, s := range owner {
		foot[an.step[j]] = s - an.supernodes[s].panel
	}
	updates := 0
	for j, own := range owner {
		i, first := int32(j), l.Supernodes[own].First
		rows[open[own].next] = i
		open[own].next++
		open[own].latest = i
		climb := func(s int32) {
			for list := &open[s]; list.latest < i; list = &open[list.parent] {
				if list.latest < first {
					updates++
				}
				rows[list.next] = i
				list.next++
				list.latest = i
			}
		}
		climb(foot[an.step[j]])
		for _, neighbour := range an.earlier.of(an.step[j]) {
			climb(foot[neighbour])
		}
		l.Supernodes[own+1].Updates = updates
	}
	l.Rows = rows
}

// listUpdates cuts the rows of each supernode into the runs that belong to one ancestor.
func (l *Layout) listUpdates(owner []int32) {
	next := make([]int, len(l.Supernodes))
	for s := range next {
		next[s] = l.Supernodes[s].Updates
	}
	l.Updates = make([]Update, next[len(next)-1])
	for s := range len(next) - 1 {
		node := &l.Supernodes[s]
		rows := l.RowsOf(node)
		for lo := node.Width; lo < node.Height; {
			target, hi := owner[rows[lo]], lo+1
			for hi < node.Height && owner[rows[hi]] == target {
				hi++
			}
			l.Updates[next[target]] = Update{Source: int32(s), Lo: lo, Hi: hi}
			next[target]++
			lo = hi
		}
	}
}

// Permuted is the lower triangle of P·A·P′, by columns.
type Permuted struct {
	Start   []int32
	Entries []Entry
}

// Entry has the place of a value among those of A, and its row as a pivot.
type Entry struct{ From, Row int32 }

// Column returns the entries of column j, in no order.
func (p *Permuted) Column(j int32) []Entry { return p.Entries[p.Start[j]:p.Start[j+1]] }

// Permuted sorts the entries of the matrix into the columns of the pivots.
func (an *Analysis) Permuted() Permuted {
	a, place := &an.pattern, invert(an.Order)
	// Column j is counted at j+2, so that filling it moves start[j+1] from its start to its end.
	start := make([]int32, len(place)+2)
	for j, q := range place {
		for _, i := range a.Index[a.Start[j]:a.Start[j+1]] {
			col, _ := sorted(place[i], q)
			start[int(col)+2]++
		}
	}
	accumulate(start)
	entries := make([]Entry, len(a.Index))
	for j, q := range place {
		dealColumn(entries, start[1:], place, a.Index[a.Start[j]:a.Start[j+1]], q, int32(a.Start[j]))
	}
	return Permuted{start[:len(place)+1], entries}
}

// dealColumn puts each entry of a column of A, which is pivot q, at the next place of its column of pivots.
func dealColumn(entries []Entry, next, place, rows []int32, q, from int32) {
	for at, i := range rows {
		col, row := sorted(place[i], q)
		entries[next[col]] = Entry{From: from + int32(at), Row: row}
		next[col]++
	}
}

// sorted is min and max without a branch, which the compiler would use for an index, and which could not be predicted.
func sorted(p, q int32) (low, high int32) {
	shortfall := (p - q) & ((p - q) >> 31)
	return q + shortfall, p - shortfall
}
