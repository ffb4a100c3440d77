package ordering

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// fromEdges builds a graph, and drops loops and repeated edges.
func fromEdges(n int, edges [][2]int) Graph {
	lists := make([][]int32, n)
	for _, e := range edges {
		if e[0] != e[1] {
			lists[e[0]] = append(lists[e[0]], int32(e[1]))
			lists[e[1]] = append(lists[e[1]], int32(e[0]))
		}
	}
	g := Graph{Start: make([]int, n+1)}
	for v, list := range lists {
		slices.Sort(list)
		g.Adjacent = append(g.Adjacent, slices.Compact(list)...)
		g.Start[v+1] = len(g.Adjacent)
	}
	return g
}

func edgesOf(g Graph) (edges [][2]int) {
	for v := range g.vertices() {
		for _, u := range g.neighbours(int32(v)) {
			if int(u) > v {
				edges = append(edges, [2]int{v, int(u)})
			}
		}
	}
	return edges
}

// grid joins each point of a box to the next along each axis.
func grid(sides ...int) Graph {
	n := 1
	for _, side := range sides {
		n *= side
	}
	var edges [][2]int
	stride := 1
	for _, side := range sides {
		for v := range n {
			if v/stride%side+1 < side {
				edges = append(edges, [2]int{v, v + stride})
			}
		}
		stride *= side
	}
	return fromEdges(n, edges)
}

func randomGraph(rng *rand.Rand, n, m int) Graph {
	edges := make([][2]int, m)
	for i := range edges {
		edges[i] = [2]int{rng.IntN(n), rng.IntN(n)}
	}
	return fromEdges(n, edges)
}

func shuffled(rng *rand.Rand, g Graph) Graph {
	number, edges := rng.Perm(g.vertices()), edgesOf(g)
	for i, e := range edges {
		edges[i] = [2]int{number[e[0]], number[e[1]]}
	}
	return fromEdges(g.vertices(), edges)
}

// withUnknowns makes each vertex a clique of k, all with the same neighbours.
func withUnknowns(g Graph, k int) Graph {
	pairs := edgesOf(g)
	for v := range g.vertices() {
		pairs = append(pairs, [2]int{v, v})
	}
	var edges [][2]int
	for _, e := range pairs {
		for i := range k * k {
			edges = append(edges, [2]int{e[0]*k + i/k, e[1]*k + i%k})
		}
	}
	return fromEdges(k*g.vertices(), edges)
}

// withHub adds a last vertex that is joined to all the others.
func withHub(g Graph) Graph {
	n, edges := g.vertices(), edgesOf(g)
	for v := range n {
		edges = append(edges, [2]int{v, n})
	}
	return fromEdges(n+1, edges)
}

// copies returns k components like g.
func copies(g Graph, k int) Graph {
	n := g.vertices()
	var edges [][2]int
	for _, e := range edgesOf(g) {
		for i := range k {
			edges = append(edges, [2]int{i*n + e[0], i*n + e[1]})
		}
	}
	return fromEdges(k*n, edges)
}

// fill checks that order is a permutation, and counts the entries of L below
// the diagonal, by walking the elimination tree from each entry of each row.
func fill(t testing.TB, g Graph, order []int32) int {
	t.Helper()
	n := g.vertices()
	if len(order) != n {
		t.Fatalf("the order has %d vertices of %d", len(order), n)
	}
	position := filled(nil, n, none)
	for i, v := range order {
		if position[v] != none {
			t.Fatalf("vertex %d comes twice", v)
		}
		position[v] = i
	}
	parent, seen, count := filled(nil, n, none), filled(nil, n, none), 0
	for i, v := range order {
		for _, u := range g.neighbours(v) {
			for j := position[u]; j < i && seen[j] != i; j = parent[j] {
				seen[j] = i
				count++
				if parent[j] == none {
					parent[j] = i
				}
			}
		}
	}
	return count
}

// unit gives each vertex and edge of g the weight 1.
func unit(g Graph) *weighted {
	n := g.vertices()
	return &weighted{Graph: g, weight: filled(nil, n, int32(1)), strength: filled(nil, len(g.Adjacent), int32(1)), total: int32(n)}
}

func sorted(s []int32) []int32 { return slices.Sorted(slices.Values(s)) }
