package symbolic

import (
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
	Entries    []Entry
}

// Supernode is consecutive columns of L. Their values lie one column after another, each of
// them Height long: the places above the diagonal are not used.
type Supernode struct {
	First, Width int32 // its columns
	Height       int32 // the number of its rows, which ascend and start with its own columns
	Parent       int32 // negative for a root
	// The starts of its values, and of its parts of the layout's lists.
	Values, Rows, Updates, Entries int
}

// Update is the part of an earlier supernode that changes a later one. The rows from Lo to Hi-1
// in the source's list are columns of the later one. A supernode's updates ascend by their source.
type Update struct{ Source, Lo, Hi int32 }

// Entry takes a value of the matrix to a place among the values of its supernode.
type Entry struct{ From, To int32 }

// RowsOf returns the rows of a supernode.
func (l *Layout) RowsOf(node *Supernode) []int32 { return l.Rows[node.Rows:][:node.Height] }

// UpdatesOf returns the updates that supernode s receives.
func (l *Layout) UpdatesOf(s int) []Update {
	return l.Updates[l.Supernodes[s].Updates:l.Supernodes[s+1].Updates]
}

// EntriesOf returns the entries of the matrix that lie in supernode s.
func (l *Layout) EntriesOf(s int) []Entry {
	return l.Entries[l.Supernodes[s].Entries:l.Supernodes[s+1].Entries]
}

// Size is what a factor will take.
type Size struct {
	Values          float64 // the number that L stores
	Bytes           float64 // a bound on those that Layout allocates
	Widest, Tallest int     // the greatest Width and Height
}

// Size predicts the layout without building it.
func (an *Analysis) Size() Size {
	var size Size
	var rows, updates float64
	ancestors := make([]int32, len(an.supernodes))
	for s, node := range slices.Backward(an.supernodes) {
		if node.parent != none {
			ancestors[s] = ancestors[node.parent] + 1
		}
		height := node.width + node.below
		size.Values += float64(node.width) * float64(height)
		size.Widest, size.Tallest = max(size.Widest, int(node.width)), max(size.Tallest, int(height))
		rows += float64(height)
		updates += float64(min(node.below, ancestors[s]))
	}
	const perColumn, perSupernode = 16, 24 // the work space of Layout
	size.Bytes = 4*rows + float64(unsafe.Sizeof(Update{}))*updates +
		2*float64(unsafe.Sizeof(Entry{}))*float64(len(an.pattern.Index)) +
		float64(unsafe.Sizeof(Supernode{})+perSupernode)*float64(len(an.supernodes)+1) +
		perColumn*float64(len(an.Order))
	return size
}

// Layout builds the layout, in time proportional to its size.
func (an *Analysis) Layout() *Layout {
	l := &Layout{Supernodes: make([]Supernode, len(an.supernodes)+1)}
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
	l.listRows(an.permutedRows(), owner, an.supernodes)
	l.listUpdates(owner)
	return l
}

// lowerRows is the lower triangle of the permuted matrix, row by row. An entry's To is its column.
type lowerRows struct {
	start   []int32
	entries []Entry
}

func (an *Analysis) permutedRows() lowerRows {
	a, place := &an.pattern, invert(an.Order)
	// Row i is counted at i+2, so that filling it moves start[i+1] from its start to its end.
	start := make([]int32, len(place)+2)
	for j, q := range place {
		for _, i := range a.Index[a.Start[j]:a.Start[j+1]] {
			start[int(max(place[i], q))+2]++
		}
	}
	accumulate(start)
	entries := make([]Entry, len(a.Index))
	for j, q := range place {
		for at := a.Start[j]; at < a.Start[j+1]; at++ {
			p := place[a.Index[at]]
			next := &start[max(p, q)+1]
			entries[*next] = Entry{From: int32(at), To: min(p, q)}
			*next++
		}
	}
	return lowerRows{start, entries}
}

// listRows fills in Rows and Entries. Row i belongs to the supernodes on the paths from its entries
// up to its own. Taking the rows in order leaves every list sorted.
func (l *Layout) listRows(a lowerRows, owner []int32, shapes []shape) {
	nodes := l.Supernodes
	nextEntry := make([]int, len(nodes))
	for _, e := range a.entries {
		nextEntry[owner[e.To]+1]++
	}
	accumulate(nextEntry)
	for s := range nodes {
		nodes[s].Entries = nextEntry[s]
	}
	l.Rows, l.Entries = make([]int32, nodes[len(shapes)].Rows), make([]Entry, len(a.entries))
	type progress struct{ listed, latest int32 }
	lists := make([]progress, len(shapes))
	add := func(s, i int32) {
		l.Rows[nodes[s].Rows+int(lists[s].listed)] = i
		lists[s] = progress{lists[s].listed + 1, i}
	}
	// The panels of a supernode share its rows, so every path starts at a first one.
	for k, own := range owner {
		i := int32(k)
		for s := own - shapes[own].panel; s <= own; s++ {
			add(s, i)
		}
		for _, e := range a.entries[a.start[i]:a.start[i+1]] {
			home := owner[e.To]
			for s := home - shapes[home].panel; lists[s].latest != i; s = shapes[s].parent {
				add(s, i)
			}
			e.To = (e.To-nodes[home].First)*nodes[home].Height + lists[home].listed - 1
			l.Entries[nextEntry[home]] = e
			nextEntry[home]++
		}
	}
}

// listUpdates cuts the rows of each supernode into the runs that belong to one ancestor.
func (l *Layout) listUpdates(owner []int32) {
	next := make([]int, len(l.Supernodes))
	l.eachUpdate(owner, func(target int32, _ Update) { next[target+1]++ })
	accumulate(next)
	for s := range l.Supernodes {
		l.Supernodes[s].Updates = next[s]
	}
	l.Updates = make([]Update, next[len(next)-1])
	l.eachUpdate(owner, func(target int32, u Update) {
		l.Updates[next[target]] = u
		next[target]++
	})
}

func (l *Layout) eachUpdate(owner []int32, visit func(target int32, u Update)) {
	for s := range len(l.Supernodes) - 1 {
		node := &l.Supernodes[s]
		rows := l.RowsOf(node)
		for lo := node.Width; lo < node.Height; {
			target, hi := owner[rows[lo]], lo+1
			for end := l.Supernodes[target+1].First; hi < node.Height && rows[hi] < end; {
				hi++
			}
			visit(target, Update{Source: int32(s), Lo: lo, Hi: hi})
			lo = hi
		}
	}
}
