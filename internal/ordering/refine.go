package ordering

import "slices"

// refiner improves a cut by local moves, in the manner of Fiduccia and
// Mattheyses (1982) as Ashcraft and Liu (1994) apply it to vertex separators.
// A move takes a vertex from the separator to one side, and so pulls its
// neighbours on the other side into the separator.
type refiner struct {
	graph *weighted
	cut   *cut

	loss    []int32 // how much heavier the separator would become by each vertex's move
	queue   buckets // the separator, by loss
	scale   float32 // keys for each unit of loss
	changes []change
}

// change records that a vertex has left a side.
type change struct {
	vertex int32
	from   side
}

const (
	// A fourth pass and more gain nothing that can be measured.
	maxPasses = 3
	// A pass ends after this many moves without gain, for each vertex of the
	// separator and in all. Flattening a step in a separator takes a long run of them.
	patiencePerVertex = 3
	maxPatience       = 1000

	// The queue tells losses apart to a quarter of the mean weight of a vertex.
	keysPerVertex = 4
	lossKeys      = 256
	zeroLossKey   = 64
)

// refine pushes the separator to either side in turn, until neither helps.
func (r *refiner) refine(g *weighted, c *cut) {
	n := g.vertices()
	r.graph, r.cut = g, c
	r.loss = resized(r.loss, n)
	r.queue.reset(n, lossKeys)
	r.scale = min(1, keysPerVertex*float32(n)/float32(g.total))
	to := c.weight.lighter()
	for pass := range maxPasses {
		if improved := r.push(to); !improved && pass > 0 {
			break
		}
		to = to.opposite()
	}
}

// push makes moves to one side, always that of least loss, and goes on for a
// while if they make the cut worse. It keeps the best cut that it has seen, and
// reports whether that is a new one.
func (r *refiner) push(to side) bool {
	c := r.cut
	for _, v := range c.separator {
		r.enqueue(v, to.opposite())
	}
	r.changes = r.changes[:0]
	best, bestCost, kept := c.weight, c.weight.cost(), 0
	patience := min(patiencePerVertex*len(c.separator), maxPatience)
	for idle := 0; idle < patience; {
		v := r.queue.first()
		if v == none {
			break
		}
		r.move(v, to)
		idle++
		if cost := c.weight.cost(); cost < bestCost {
			best, bestCost, kept, idle = c.weight, cost, len(r.changes), 0
		}
	}
	r.rewind(kept)
	c.weight = best
	return kept > 0
}

// enqueue finds the loss of a vertex of the separator whose move would pull from the given side.
func (r *refiner) enqueue(v int32, from side) {
	sides, weight := r.cut.side, r.graph.weight
	loss := -weight[v]
	for _, u := range r.graph.neighbours(v) {
		loss += bit(sides[u] == from) * weight[u]
	}
	r.setLoss(v, loss)
}

// setLoss puts v, which is not in the queue, at the front of those with that loss.
func (r *refiner) setLoss(v, loss int32) {
	r.loss[v] = loss
	r.queue.insert(v, min(max(int32(float32(loss)*r.scale)+zeroLossKey, 0), lossKeys-1))
}

func (r *refiner) move(v int32, to side) {
	r.queue.remove(v)
	r.reassign(v, middle, to)
	from, sides := to.opposite(), r.cut.side
	for _, u := range r.graph.neighbours(v) {
		if sides[u] == from {
			r.pull(u, from)
		}
	}
}

// pull takes v into the separator, which makes the moves of its neighbours there cheaper.
func (r *refiner) pull(v int32, from side) {
	r.reassign(v, from, middle)
	sides, weight := r.cut.side, r.graph.weight
	loss := -weight[v]
	for _, u := range r.graph.neighbours(v) {
		loss += bit(sides[u] == from) * weight[u]
		if sides[u] == middle {
			r.queue.remove(u)
			r.setLoss(u, r.loss[u]-weight[v])
		}
	}
	r.setLoss(v, loss)
}

func (r *refiner) reassign(v int32, from, to side) {
	r.cut.side[v] = to
	r.cut.weight.move(r.graph.weight[v], from, to)
	r.changes = append(r.changes, change{v, from})
}

// rewind undoes all but the first changes, lists the separator anew, and empties the queue.
func (r *refiner) rewind(kept int) {
	c := r.cut
	r.queue.clear()
	for _, ch := range slices.Backward(r.changes[kept:]) {
		c.side[ch.vertex] = ch.from
	}
	for _, ch := range r.changes[:kept] {
		if ch.from != middle {
			c.separator = append(c.separator, ch.vertex)
		}
	}
	c.separator = slices.DeleteFunc(c.separator, func(v int32) bool { return c.side[v] != middle })
}
