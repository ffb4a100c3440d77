package ordering

import (
	"maps"
	"slices"
	"testing"
)

// explicit is a graph in the course of elimination, with every edge of the fill.
type explicit []map[int32]bool

func newExplicit(g Graph) explicit {
	e := make(explicit, g.vertices())
	for v := range e {
		e[v] = map[int32]bool{int32(v): true}
		for _, u := range g.neighbours(int32(v)) {
			e[v][u] = true
		}
	}
	return e
}

func (e explicit) eliminate(v int32) {
	clique := e[v]
	delete(clique, v)
	e[v] = nil
	for u := range clique {
		maps.Copy(e[u], clique)
		delete(e[u], v)
	}
}

// vertices returns those that a node stands for.
func (q *quotient) vertices(v int32) []int32 {
	ring := []int32{v}
	for u := q.ring[v]; u != v; u = q.ring[u] {
		ring = append(ring, u)
	}
	return ring
}

// reach returns the vertices of variable v and of its neighbours, sorted.
func (q *quotient) reach(v int32) []int32 {
	x := &q.nodes[v]
	variables := append([]int32{v}, q.list(x)[x.elements:]...)
	for _, e := range q.list(x)[:x.elements] {
		variables = append(variables, q.list(&q.nodes[e])...)
	}
	var reach []int32
	for _, u := range variables {
		if q.nodes[u].weight > 0 {
			reach = append(reach, q.vertices(u)...)
		}
	}
	return slices.Compact(sorted(reach))
}

func TestQuotientFollowsTheExplicitElimination(t *testing.T) {
	rng := seeded()
	var q quotient
	for trial := range 60 {
		n := 1 + rng.IntN(30)
		g := withUnknowns(randomGraph(rng, n, rng.IntN(3*n)), 1+trial%2)
		q.load(g, nil, g.vertices())
		e := newExplicit(g)
		for pivot := q.queue.first(); pivot != none; pivot = q.queue.first() {
			q.eliminate(pivot)
			if trial%3 == 0 {
				q.compact()
			}
			for _, v := range q.vertices(pivot) {
				e.eliminate(v)
			}
			checkVariables(t, &q, e)
		}
	}
}

func checkVariables(t *testing.T, q *quotient, e explicit) {
	t.Helper()
	for v, x := range q.nodes {
		if x.weight == 0 {
			continue
		}
		reach, own := q.reach(int32(v)), q.vertices(int32(v))
		for _, u := range own {
			if want := slices.Sorted(maps.Keys(e[u])); !slices.Equal(reach, want) {
				t.Fatalf("vertex %d reaches %v, want %v", u, reach, want)
			}
		}
		if int(x.weight) != len(own) || int(x.degree) < len(reach)-len(own) {
			t.Fatalf("variable %d has weight %d and degree %d, for %v that reach %v", v, x.weight, x.degree, own, reach)
		}
	}
}

func TestTwinsAreMerged(t *testing.T) {
	var q quotient
	q.load(withUnknowns(grid(4), 3), nil, 12)
	q.eliminate(0)
	if got := sorted(q.vertices(0)); !slices.Equal(got, []int32{0, 1, 2}) {
		t.Errorf("%v went with the pivot", got)
	}
	if got := sorted(q.vertices(3)); !slices.Equal(got, []int32{3, 4, 5}) {
		t.Errorf("%v became one variable", got)
	}
}

func TestHaloCountsButStays(t *testing.T) {
	// Of the chain's ends, vertex 0 leads to a heavy halo, and vertex 2 to a light one.
	g := fromEdges(5, [][2]int{{3, 0}, {0, 1}, {1, 2}, {2, 4}})
	var q quotient
	q.load(g, []int32{1, 5, 1, 9, 2}, 3)
	if got := q.order(t.Context(), nil); !slices.Equal(got, []int32{1, 2, 0}) {
		t.Errorf("the order is %v", got)
	}
}
