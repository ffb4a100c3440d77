package ordering

// buckets is a priority queue of vertices with small whole keys. Of those with
// the least key, the one that came last leaves first.
type buckets struct {
	// links holds one doubly linked list for each key. Vertex v has links[v],
	// and the list of key k starts at links[heads+k].
	links []link
	heads int32
	least int32 // no key is lower
}

type link struct{ next, previous int32 }

// reset empties the queue, for vertices below n and keys below keys.
func (b *buckets) reset(n, keys int) {
	b.links = filled(b.links, n+keys, link{none, none})
	b.heads, b.least = int32(n), int32(keys)
}

func (b *buckets) insert(v, key int32) {
	head := b.heads + key
	next := b.links[head].next
	b.links[v] = link{next, head}
	b.links[head].next = v
	if next != none {
		b.links[next].previous = v
	}
	b.least = min(b.least, key)
}

// remove takes v out if it is in the queue.
func (b *buckets) remove(v int32) {
	l := b.links[v]
	if l.previous == none {
		return
	}
	b.links[v].previous = none
	b.links[l.previous].next = l.next
	if l.next != none {
		b.links[l.next].previous = l.previous
	}
}

// first returns a vertex of least key, or none if the queue is empty.
func (b *buckets) first() int32 {
	for heads := b.links[b.heads:]; int(b.least) < len(heads); b.least++ {
		if v := heads[b.least].next; v != none {
			return v
		}
	}
	return none
}
