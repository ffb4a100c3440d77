package ordering

import (
	"cmp"
	"math"
	"slices"
)

// denseVertices returns the vertices of degree over 10√n, by rising degree.
// Each would be visited whenever one of its neighbours is eliminated, which
// takes quadratic time, only to come last all the same.
func denseVertices(g Graph) []int32 {
	n := g.vertices()
	limit := int(10 * math.Sqrt(float64(n)))
	var dense []int32
	for v := range int32(n) {
		if g.degree(v) > limit {
			dense = append(dense, v)
		}
	}
	slices.SortStableFunc(dense, func(u, v int32) int { return cmp.Compare(g.degree(u), g.degree(v)) })
	return dense
}

// without returns g less the given vertices, and the number in g of each vertex that is left.
func without(g Graph, removed []int32) (Graph, []int32) {
	number := make([]int32, g.vertices())
	for _, v := range removed {
		number[v] = none
	}
	kept := make([]int32, 0, len(number)-len(removed))
	ends := 0
	for v := range int32(len(number)) {
		if number[v] != none {
			number[v] = int32(len(kept))
			kept = append(kept, v)
			ends += g.degree(v)
		}
	}
	rest := Graph{Start: make([]int, len(kept)+1), Adjacent: make([]int32, 0, ends)}
	for i, v := range kept {
		for _, u := range g.neighbours(v) {
			if number[u] != none {
				rest.Adjacent = append(rest.Adjacent, number[u])
			}
		}
		rest.Start[i+1] = len(rest.Adjacent)
	}
	return rest, kept
}

// denseLast orders g by the given method, but for its dense vertices, which it puts last.
func denseLast(g Graph, method func(Graph) ([]int32, error)) ([]int32, error) {
	if err := g.checkSize(); err != nil {
		return nil, err
	}
	dense := denseVertices(g)
	if len(dense) == 0 {
		return method(g)
	}
	rest, kept := without(g, dense)
	order, err := method(rest)
	if err != nil {
		return nil, err
	}
	for i, v := range order {
		order[i] = kept[v]
	}
	return append(order, dense...), nil
}
