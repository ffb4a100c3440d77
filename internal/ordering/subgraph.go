package ordering

// subgraph copies pieces of a graph, one at a time. A piece is a list of
// vertices whose neighbours are all either in it or cut out.
type subgraph struct {
	whole  *weighted
	cutOut []bool

	graph   weighted // the copy
	members []int32  // the vertex of the whole that each vertex of the copy is
	number  []int32  // the inverse of members while copying; otherwise all none
	ends    []int    // where in members each connected component ends
	missing []int    // how many entries each list of the halo still lacks
}

func newSubgraph(whole *weighted, cutOut []bool) *subgraph {
	return &subgraph{whole: whole, cutOut: cutOut, number: filled(nil, whole.vertices(), int32(none))}
}

// search copies a piece in breadth-first order from its last vertex, one
// component after another. All edges get strength 1.
func (s *subgraph) search(piece []int32) {
	n, ends := len(piece), 0
	for _, v := range piece {
		ends += s.whole.degree(v)
	}
	g := &s.graph
	g.Start, g.Adjacent = resized(g.Start, n+1), resized(g.Adjacent, ends)
	s.members, s.ends = resized(s.members, n+1), s.ends[:0]
	for i, count := n-1, 0; count < n; i-- {
		if s.number[piece[i]] == none {
			count = s.searchComponent(piece[i], int32(count))
			s.ends = append(s.ends, count)
		}
	}
	g.Adjacent, s.members = g.Adjacent[:g.Start[n]], s.members[:n]
	if len(g.strength) < len(g.Adjacent) {
		g.strength = filled(g.strength, len(g.Adjacent), 1)
	}
	s.finish()
}

// searchComponent adds the component of root to the count members so far, and returns their new count.
func (s *subgraph) searchComponent(root, count int32) int {
	number, members, cutOut := s.number, s.members, s.cutOut
	start, adjacent := s.graph.Start, s.graph.Adjacent
	head, end := count, start[count]
	number[root], members[count] = count, root
	for count++; head < count; head++ {
		for _, u := range s.whole.neighbours(members[head]) {
			if cutOut[u] {
				continue
			}
			// Every neighbour is put in the queue, which grows only if that one is new.
			k := number[u]
			isNew := bit(k == none)
			k += isNew * (count - none)
			members[count], number[u] = u, k
			count += isNew
			adjacent[end] = k
			end++
		}
		start[head+1] = end
	}
	return int(count)
}

// withHalo copies a piece, and after it its halo: the neighbours that are cut
// out. The copy has no strengths, and no edges inside the halo.
func (s *subgraph) withHalo(piece []int32) {
	g := &s.graph
	s.members = append(s.members[:0], piece...)
	for i, v := range piece {
		s.number[v] = int32(i)
	}
	g.Start, g.Adjacent = append(g.Start[:0], 0), g.Adjacent[:0]
	for _, v := range piece {
		for _, u := range s.whole.neighbours(v) {
			if s.number[u] == none {
				s.number[u] = int32(len(s.members))
				s.members = append(s.members, u)
			}
			g.Adjacent = append(g.Adjacent, s.number[u])
		}
		g.Start = append(g.Start, len(g.Adjacent))
	}
	s.mirror(len(piece))
	s.finish()
}

// mirror makes the lists of the halo from those of the n vertices before it.
// Their lists in the whole graph may be far longer than the piece.
func (s *subgraph) mirror(n int) {
	g := &s.graph
	s.missing = filled(s.missing, len(s.members), 0)
	for _, u := range g.Adjacent {
		s.missing[u]++
	}
	for u := n; u < len(s.members); u++ {
		g.Start = append(g.Start, g.Start[u]+s.missing[u])
	}
	g.Adjacent = append(g.Adjacent, make([]int32, g.Start[len(s.members)]-g.Start[n])...)
	for v := range int32(n) {
		for _, u := range g.neighbours(v) {
			if int(u) >= n {
				s.missing[u]--
				g.Adjacent[g.Start[u]+s.missing[u]] = v
			}
		}
	}
}

// finish copies the weights, and clears the numbers.
func (s *subgraph) finish() {
	weight, total := resized(s.graph.weight, len(s.members)), int32(0)
	for i, v := range s.members {
		s.number[v] = none
		weight[i] = s.whole.weight[v]
		total += weight[i]
	}
	s.graph.weight, s.graph.total = weight, total
}
