package ordering

// findTwins clusters the neighbours that have all their other neighbours in
// common, as the unknowns at one node of a mesh do (Ashcraft, 1995).
func findTwins(g Graph) *clusters {
	n := g.vertices()
	hash := make([]uint32, n)
	for v := range int32(n) {
		sum := scramble(v)
		for _, u := range g.neighbours(v) {
			sum += scramble(u)
		}
		hash[v] = sum
	}
	twins := new(clusters)
	twins.reset(n)
	near := filled(nil, n, int32(none))
	for v := range int32(n) {
		if !twins.alone(v) {
			continue
		}
		for _, u := range g.neighbours(v) {
			if hash[u] == hash[v] && twins.alone(u) && sameNeighbourhood(g, v, u, near) {
				twins.join(u, v)
			}
		}
	}
	twins.number()
	return twins
}

// sameNeighbourhood reports whether v and its neighbour u are twins. It marks
// v and its neighbours with v in near, unless v is so marked already.
func sameNeighbourhood(g Graph, v, u int32, near []int32) bool {
	if near[v] != v {
		near[v] = v
		for _, w := range g.neighbours(v) {
			near[w] = v
		}
	}
	for _, w := range g.neighbours(u) {
		if near[w] != v {
			return false
		}
	}
	return g.degree(u) == g.degree(v)
}

// compress returns the graph of the clusters of twins, without strengths. It
// takes the clusters in breadth-first order, so that neighbours lie near each
// other in memory, and returns that order too.
func compress(g Graph, twins *clusters) (*weighted, []int32) {
	n := len(twins.first)
	small := &weighted{Graph: g, weight: make([]int32, n), total: int32(g.vertices())}
	for _, k := range twins.of {
		small.weight[k]++
	}
	if n < g.vertices() {
		small.Graph = Graph{Start: make([]int, n+1)}
		for k, v := range twins.first {
			for _, u := range g.neighbours(v) {
				if to := twins.of[u]; twins.first[to] == u {
					small.Adjacent = append(small.Adjacent, to)
				}
			}
			small.Start[k+1] = len(small.Adjacent)
		}
	}
	order := identity(n)
	s := newSubgraph(small, make([]bool, n))
	s.search(order)
	return &s.graph, s.members
}
