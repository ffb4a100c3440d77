package ordering

// buckets is a priority queue of vertices with small whole keys. Of those with
// the least key, the one that came last leaves first.
type buckets struct {
	// links holds one doubly linked list for each key. Vertex v has links[v],
	// and the list of key k starts at links[heads+k].
	links []link
	heads int32
	// No key lies outside these.
	least, greatest int32
}

type link struct{ next, previous int32 }

// reset empties the queue, for vertices below n and keys below keys.
func (b *buckets) reset(n, keys int) {
	b.links = filled(b.links, n+keys, link{none, none})
	b.heads, b.least, b.greatest = int32(n), int32(keys), none
}

func (b *buckets) insert(v, key int32) {
	head := b.heads + key
	next := b.links[head].next
	b.links[v] = link{next, head}
	b.links[head].next = v
	if next != none {
		b.links[next].previous = v
	}
	b.least, b.greatest = min(b.least, key), max(b.greatest, key)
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
	for heads := b.links[b.heads:]; b.least <= b.greatest; b.least++ {
		if v := heads[b.least].next; v != none {
			return v
		}
	}
	return none
}

// clear empties the queue. No vertex may be removed until it has been inserted again.
func (b *buckets) clear() {
	heads := b.links[b.heads:]
	for key := int(b.least); key <= int(b.greatest); key++ {
		heads[key].next = none
	}
	b.least, b.greatest = int32(len(heads)), none
}
