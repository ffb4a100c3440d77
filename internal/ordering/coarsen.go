package ordering

import "math"

// clusters divides the vertices of a graph into numbered sets.
type clusters struct {
	of    []int32 // the cluster of each vertex
	first []int32 // the first vertex of each cluster
	next  []int32 // the next vertex in the same cluster, or none
}

// reset makes each of n vertices the leader of a cluster. Until number is
// called, a cluster goes by its leader.
func (c *clusters) reset(n int) {
	c.of = resized(c.of, n)
	for v := range c.of {
		c.of[v] = int32(v)
	}
	c.next = filled(c.next, n, none)
}

func (c *clusters) alone(v int32) bool { return c.of[v] == v && c.next[v] == none }

// join adds v, which is alone, to the cluster of a leader.
func (c *clusters) join(v, leader int32) {
	c.of[v] = leader
	c.next[v], c.next[leader] = c.next[leader], v
}

// number numbers the clusters in the order of their leaders.
func (c *clusters) number() {
	first, count := resized(c.first, len(c.of)), int32(0)
	for v, leader := range c.of {
		first[count] = int32(v)
		count += bit(leader == int32(v))
	}
	c.first = first[:count]
	for k, v := range c.first {
		for ; v != none; v = c.next[v] {
			c.of[v] = int32(k)
		}
	}
}

// coarsener holds the workspace for making a graph coarser.
type coarsener struct {
	visits []int32
	size   []int32   // the weight of each leader's cluster
	appeal []float32 // what an edge to each leader's cluster is worth; 0 once that is full
	slot   []int32   // where in the coarse graph an edge to each cluster was last put
}

const (
	// shuffleWindow is how many vertices are visited in random order before the
	// next so many. In strict order the fill is 2% greater, and a full shuffle misses the cache.
	shuffleWindow = 256
	// clusterAppeal is the appeal of a cluster, relative to a lone vertex of the same weight.
	clusterAppeal = 0.7
)

// gather lets each vertex that is still alone join the neighbouring cluster to
// which it has the strongest edge for that cluster's weight. Unlike a matching,
// this also shrinks a star. A cluster is full once it weighs the limit.
func (c *coarsener) gather(into *clusters, g *weighted, limit, seed int32) {
	n := g.vertices()
	into.reset(n)
	c.size = append(c.size[:0], g.weight...)
	c.appeal = resized(c.appeal, n)
	for v, weight := range g.weight {
		c.appeal[v] = float32(bit(weight < limit)) / float32(weight)
	}
	for _, v := range c.shuffle(n, seed) {
		if !into.alone(v) || c.size[v] >= limit {
			continue
		}
		if leader := c.choose(g, v, into.of); leader != none {
			into.join(v, leader)
			c.size[leader] += c.size[v]
			c.appeal[leader] = clusterAppeal * float32(bit(c.size[leader] < limit)) / float32(c.size[leader])
		}
	}
	into.number()
}

// shuffle returns the numbers below n, each moved about within its window.
func (c *coarsener) shuffle(n int, seed int32) []int32 {
	visits := resized(c.visits, n)
	for i := range int32(n) {
		j := i - pick(i+(seed+1)*int32(n), int(i%shuffleWindow)+1)
		visits[i] = visits[j]
		visits[j] = i
	}
	c.visits = visits
	return visits
}

// choose returns the leader of the best cluster for v to join, or none.
func (c *coarsener) choose(g *weighted, v int32, leaders []int32) int32 {
	// The bits of positive numbers are ordered as their values are, so one
	// maximum finds the best worth and the first edge that has it.
	best := uint64(0)
	strength := g.strength[g.Start[v]:g.Start[v+1]]
	neighbours := g.neighbours(v)
	for i, u := range neighbours {
		worth := float32(strength[i]) * c.appeal[leaders[u]]
		best = max(best, uint64(math.Float32bits(worth))<<32|uint64(^uint32(i)))
	}
	if best>>32 == 0 {
		return none
	}
	return leaders[neighbours[^uint32(best)]]
}

// contract sets coarse to g with each cluster made one vertex.
func (c *coarsener) contract(coarse, g *weighted, by *clusters) {
	n, ends := len(by.first), len(g.Adjacent)
	coarse.Start = resized(coarse.Start, n+1)
	coarse.weight = filled(coarse.weight, n, 0)
	coarse.total = g.total
	// One more entry, at the very end, takes the edges inside a cluster.
	coarse.Adjacent = resized(coarse.Adjacent, ends+1)
	coarse.strength = resized(coarse.strength, ends+1)
	c.slot = filled(c.slot, n, none)
	end := int32(0)
	for k, v := range by.first {
		start := end
		c.slot[k] = int32(ends)
		for ; v != none; v = by.next[v] {
			coarse.weight[k] += g.weight[v]
			end = c.addEdges(coarse, start, end, g, v, by.of)
		}
		c.slot[k] = none
		coarse.Start[k+1] = int(end)
	}
	coarse.Adjacent, coarse.strength = coarse.Adjacent[:end], coarse.strength[:end]
}

// addEdges adds the edges of v to the coarse list from start to end, and returns its new end.
func (c *coarsener) addEdges(coarse *weighted, start, end int32, g *weighted, v int32, cluster []int32) int32 {
	adjacent, sums, slot := coarse.Adjacent, coarse.strength, c.slot
	strength := g.strength[g.Start[v]:g.Start[v+1]]
	for i, u := range g.neighbours(v) {
		// A new entry is always made ready, and counts only if the list lacks it.
		to := cluster[u]
		adjacent[end], sums[end] = to, 0
		at := slot[to]
		lacking := bit(at < start)
		at += lacking * (end - at)
		end += lacking
		slot[to] = at
		sums[at] += strength[i]
	}
	return end
}
