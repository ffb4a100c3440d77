package ordering

import (
	"context"
	"math/bits"
)

// MinimumDegree returns the vertices of g in elimination order, by the
// approximate minimum degree method (Amestoy, Davis and Duff, 1996). Vertices
// of degree over 10√n come last. It fails if ctx ends or g is too large.
func MinimumDegree(ctx context.Context, g Graph) ([]int32, error) {
	return denseLast(g, func(g Graph) ([]int32, error) {
		var q quotient
		q.load(g, nil, g.vertices())
		order := q.order(ctx, make([]int32, 0, g.vertices()))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return order, nil
	})
}

// quotient is a graph in the course of elimination. A vertex starts as a
// variable. Once eliminated it is an element, which stands for the clique that
// its neighbours then form, so the lists never outgrow the original graph.
type quotient struct {
	nodes []node
	lists []int32 // the nodes' lists, with gaps; its spare capacity takes new elements
	ring  []int32 // links the vertices that a variable stands for in a cycle
	queue buckets // the variables that may be eliminated
	table []int32 // where in the batch each chain starts, or none
	batch []hashed

	free      int32 // variables from this one on count as neighbours, but are never eliminated
	remaining int32 // the weight of all variables
	clock     int64 // above every mark of an earlier step
	work      int   // list entries read since the context was last checked
}

// node is a variable, an element, or dead: merged into a variable or absorbed by an element.
type node struct {
	mark     int64 // of an element next to the pivot's: the clock, plus its weight outside that one
	start    int32 // of its list
	length   int32 // of its list; 0 if dead
	elements int32 // a variable lists this many elements and then variables; an element lists variables
	weight   int32 // how many unknowns a variable stands for, negated while in the pivot's element; else 0
	degree   int32 // a bound on the weight of a variable's neighbours; the weight of an element's list
}

// hashed is a variable of the pivot's element, in a chain of those whose lists hash alike.
type hashed struct {
	variable int32
	hash     uint32
	next     int32 // an index in the batch, or none
}

// workPerCheck is about a millisecond's worth of list entries.
const workPerCheck = 1 << 18

// load starts on g, whose vertices have the given weights, or 1 if that is nil.
func (q *quotient) load(g Graph, weights []int32, free int) {
	n, ends := g.vertices(), len(g.Adjacent)
	q.nodes = resized(q.nodes, n)
	q.ring = resized(q.ring, n)
	q.lists = resized(q.lists, ends+ends/2+2*n)[:ends]
	copy(q.lists, g.Adjacent)
	q.free, q.remaining, q.clock = int32(free), 0, 1
	for v := range int32(n) {
		length := int32(g.degree(v))
		x := node{start: int32(g.Start[v]), length: length, weight: 1, degree: length}
		if weights != nil {
			x.weight, x.degree = weights[v], 0
			for _, u := range g.neighbours(v) {
				x.degree += weights[u]
			}
		}
		q.nodes[v], q.ring[v] = x, v
		q.remaining += x.weight
	}
	q.queue.reset(n, int(q.remaining))
	for v := range q.free {
		q.queue.insert(v, q.nodes[v].degree)
	}
}

func (q *quotient) list(x *node) []int32 { return q.lists[x.start : x.start+x.length] }

// order eliminates the free variables, and appends their vertices to order. It stops early if ctx ends.
func (q *quotient) order(ctx context.Context, order []int32) []int32 {
	for pivot := q.queue.first(); pivot != none; pivot = q.queue.first() {
		q.eliminate(pivot)
		order = append(order, pivot)
		for v := q.ring[pivot]; v != pivot; v = q.ring[v] {
			order = append(order, v)
		}
		if q.work > workPerCheck {
			q.work = 0
			if ctx.Err() != nil {
				break
			}
		}
	}
	return order
}

// eliminate turns the pivot into an element, and updates the variables in it.
func (q *quotient) eliminate(pivot int32) {
	q.formElement(pivot)
	q.markOverlaps(pivot)
	q.updateVariables(pivot)
	q.clock += maxEntries // no element weighs as much
	q.mergeTwins()
	q.requeue(pivot)
}

// formElement gives the pivot the union of its variables and those of its
// elements, which it absorbs. It negates their weights to mark them.
func (q *quotient) formElement(pivot int32) {
	p := &q.nodes[pivot]
	q.queue.remove(pivot)
	q.remaining -= p.weight
	p.weight = 0
	if p.elements == 0 {
		own := q.list(p)
		p.length = int32(len(q.claim(own[:0], own)))
		return
	}
	if cap(q.lists)-len(q.lists) < min(int(p.degree), len(q.nodes)) {
		q.compact()
	}
	own, start := q.list(p), len(q.lists)
	for _, e := range own[:p.elements] {
		element := &q.nodes[e]
		q.lists = q.claim(q.lists, q.list(element))
		element.length = 0
	}
	q.lists = q.claim(q.lists, own[p.elements:])
	p.start, p.length = int32(start), int32(len(q.lists)-start)
}

// claim marks the live variables among the candidates that are not yet marked, and appends them to members.
func (q *quotient) claim(members, candidates []int32) []int32 {
	nodes := q.nodes
	for _, v := range candidates {
		if x := &nodes[v]; x.weight > 0 {
			x.weight = -x.weight
			members = append(members, v)
		}
	}
	return members
}

// compact closes the gaps between the lists. To find them in one sweep, it
// swaps the first entry of each for its owner's number, made negative.
func (q *quotient) compact() {
	for v := range q.nodes {
		if x := &q.nodes[v]; x.length > 0 {
			x.start, q.lists[x.start] = q.lists[x.start], ^int32(v)
		} else {
			x.start = 0
		}
	}
	to := int32(0)
	for from := int32(0); int(from) < len(q.lists); {
		if q.lists[from] >= 0 {
			from++
			continue
		}
		x := &q.nodes[^q.lists[from]]
		q.lists[from], x.start = x.start, to
		copy(q.lists[to:], q.lists[from:from+x.length])
		from += x.length
		to += x.length
	}
	q.lists = q.lists[:to]
}

// markOverlaps sets the mark of each element that shares a variable with the pivot's.
func (q *quotient) markOverlaps(pivot int32) {
	nodes, clock := q.nodes, q.clock
	for _, v := range q.list(&nodes[pivot]) {
		x := &nodes[v]
		weight := int64(-x.weight)
		q.work += int(x.length)
		for _, e := range q.lists[x.start : x.start+x.elements] {
			element := &nodes[e]
			mark := element.mark
			if mark < clock {
				mark = clock + int64(element.degree)
			}
			element.mark = mark - weight
		}
	}
}

// updateVariables prunes the list of each variable in the pivot's element, and
// puts it in the batch. One that has no other neighbours is eliminated with the pivot.
func (q *quotient) updateVariables(pivot int32) {
	q.batch = q.batch[:0]
	for _, v := range q.list(&q.nodes[pivot]) {
		x := &q.nodes[v]
		q.queue.remove(v)
		outside, hash := q.prune(x, pivot)
		if outside == 0 && v < q.free {
			q.remaining += x.weight
			q.merge(pivot, v)
			continue
		}
		x.degree = int32(min(int64(x.degree), outside))
		q.batch = append(q.batch, hashed{variable: v, hash: hash})
	}
}

// prune drops from the list of x all that the pivot's element covers, and adds
// that element. It returns a bound on the weight of the neighbours outside the
// element, and a hash of the list.
func (q *quotient) prune(x *node, pivot int32) (outside int64, hash uint32) {
	nodes, clock, list := q.nodes, q.clock, q.list(x)
	kept := 0
	for _, e := range list[:x.elements] {
		element := &nodes[e]
		if element.mark == clock || element.length == 0 {
			element.length = 0
			continue
		}
		outside += element.mark - clock
		hash += uint32(e)
		list[kept] = e
		kept++
	}
	elements := kept
	for _, v := range list[x.elements:] {
		if weight := nodes[v].weight; weight > 0 {
			outside += int64(weight)
			hash += uint32(v)
			list[kept] = v
			kept++
		}
	}
	// There is room: x has lost the pivot as a variable, or an element that the pivot absorbed.
	list[kept] = list[elements]
	list[elements] = list[0]
	list[0] = pivot
	x.elements, x.length = int32(elements+1), int32(kept+1)
	return outside, hash
}

// merge hands the vertices of variable v to another node, and leaves v dead.
func (q *quotient) merge(into, v int32) {
	q.ring[into], q.ring[v] = q.ring[v], q.ring[into]
	q.nodes[v].weight, q.nodes[v].length = 0, 0
}

// mergeTwins merges the variables of the batch that have the same list.
func (q *quotient) mergeTwins() {
	shift := bits.LeadingZeros32(uint32(2 * len(q.batch)))
	q.table = filled(q.table, 1<<(32-shift), none)
	for i := range q.batch {
		h := &q.batch[i]
		slot := &q.table[h.hash*goldenRatio>>shift]
		twin := *slot
		for twin != none && (q.batch[twin].hash != h.hash || !q.areTwins(q.batch[twin].variable, h.variable)) {
			twin = q.batch[twin].next
		}
		if twin == none {
			h.next, *slot = *slot, int32(i)
			continue
		}
		into := q.batch[twin].variable
		q.nodes[into].weight += q.nodes[h.variable].weight
		q.merge(into, h.variable)
	}
}

// areTwins reports whether two variables have the same list, and are both free or both not.
func (q *quotient) areTwins(u, v int32) bool {
	x, y := &q.nodes[u], &q.nodes[v]
	if x.length != y.length || x.elements != y.elements || (u < q.free) != (v < q.free) {
		return false
	}
	stamp := q.clock
	q.clock++
	for _, w := range q.list(x)[1:] {
		q.nodes[w].mark = stamp
	}
	for _, w := range q.list(y)[1:] {
		if q.nodes[w].mark != stamp {
			return false
		}
	}
	return true
}

// requeue leaves the live variables of the batch as the pivot's list, unmarks
// them, and queues them by their new degrees.
func (q *quotient) requeue(pivot int32) {
	p := &q.nodes[pivot]
	members := q.list(p)[:0]
	p.degree = 0
	for _, h := range q.batch {
		if x := &q.nodes[h.variable]; x.weight != 0 {
			x.weight = -x.weight
			p.degree += x.weight
			members = append(members, h.variable)
		}
	}
	p.length = int32(len(members))
	for _, v := range members {
		x := &q.nodes[v]
		x.degree = min(x.degree+p.degree, q.remaining) - x.weight
		if v < q.free {
			q.queue.insert(v, x.degree)
		}
	}
}
