package ordering

import (
	"slices"
	"testing"
)

func TestCompressRecoversTheMesh(t *testing.T) {
	mesh := grid(7, 5)
	for unknowns := 1; unknowns <= 3; unknowns++ {
		g := shuffled(seeded(), withUnknowns(mesh, unknowns))
		twins := findTwins(g)
		checkClusters(t, twins)
		small, cluster := compress(g, twins)
		if !slices.Equal(small.weight, filled(nil, 35, int32(unknowns))) || len(small.Adjacent) != len(mesh.Adjacent) {
			t.Fatalf("%d edge ends, and the weights %v", len(small.Adjacent), small.weight)
		}
		for _, e := range edgesOf(small.Graph) {
			if u, v := twins.first[cluster[e[0]]], twins.first[cluster[e[1]]]; !slices.Contains(g.neighbours(u), v) {
				t.Errorf("%d and %d have become neighbours", u, v)
			}
		}
	}
}

func TestSameNeighbourhoodNeedsNoHash(t *testing.T) {
	g := fromEdges(5, [][2]int{{0, 1}, {0, 2}, {1, 2}, {2, 3}, {3, 4}})
	near := filled(nil, 5, int32(none))
	for _, e := range [][2]int32{{0, 1}, {0, 2}, {2, 0}, {3, 4}, {1, 0}} {
		if got, want := sameNeighbourhood(g, e[0], e[1], near), e[0]+e[1] == 1; got != want {
			t.Errorf("%v: got %v", e, got)
		}
	}
}
