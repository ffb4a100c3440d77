package ordering

import (
	"maps"
	"slices"
	"testing"
)

func checkClusters(t *testing.T, c *clusters) {
	t.Helper()
	count := 0
	for k, v := range c.first {
		for ; v != none; v = c.next[v] {
			if int(c.of[v]) != k {
				t.Fatalf("vertex %d is listed in cluster %d, but is of %d", v, k, c.of[v])
			}
			count++
		}
	}
	if count != len(c.of) {
		t.Fatalf("the clusters list %d vertices of %d", count, len(c.of))
	}
}

// strengthsBetween sums the strengths of the edges between each two clusters.
func strengthsBetween(g *weighted, cluster []int32) map[[2]int32]int32 {
	sums := map[[2]int32]int32{}
	for v, k := range cluster {
		for i := g.Start[v]; i < g.Start[v+1]; i++ {
			if other := cluster[g.Adjacent[i]]; other != k {
				sums[[2]int32{k, other}] += g.strength[i]
			}
		}
	}
	return sums
}

func TestContractSumsWeightsAndStrengths(t *testing.T) {
	const limit = 12
	var c coarsener
	g := unit(randomGraph(seeded(), 600, 2000))
	for range 4 {
		var l level
		c.gather(&l.clusters, g, limit, 0)
		checkClusters(t, &l.clusters)
		c.contract(&l.graph, g, &l.clusters)
		weight := make([]int32, l.graph.vertices())
		for v, k := range l.clusters.of {
			weight[k] += g.weight[v]
		}
		if !slices.Equal(weight, l.graph.weight) || slices.Max(weight) >= 2*limit {
			t.Fatalf("the weights are %v, want %v and under %d", l.graph.weight, weight, 2*limit)
		}
		want := strengthsBetween(g, l.clusters.of)
		if len(l.graph.Adjacent) != len(want) || !maps.Equal(strengthsBetween(&l.graph, identity(len(weight))), want) {
			t.Fatal("the coarse edges are not the sums of the fine ones")
		}
		g = &l.graph
	}
}

func TestGatherFollowsStrongEdges(t *testing.T) {
	g := unit(grid(6))
	g.strength = []int32{9, 9, 1, 1, 9, 9, 1, 1, 9, 9}
	var c coarsener
	var got clusters
	for seed := range int32(10) {
		c.gather(&got, g, 6, seed)
		if !slices.Equal(got.of, []int32{0, 0, 1, 1, 2, 2}) {
			t.Errorf("the clusters are %v", got.of)
		}
	}
}

func TestShufflePermutesWithinWindows(t *testing.T) {
	var c coarsener
	got := c.shuffle(1000, 1)
	for i, v := range got {
		if int(v)/shuffleWindow != i/shuffleWindow {
			t.Fatalf("%d is at %d", v, i)
		}
	}
	if slices.IsSorted(got) || !slices.Equal(sorted(got), identity(1000)) {
		t.Errorf("got %v", got)
	}
}
