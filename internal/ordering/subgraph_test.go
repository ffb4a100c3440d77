package ordering

import (
	"slices"
	"testing"
)

func TestSubgraphCopiesPieces(t *testing.T) {
	// The chain 0 to 7, without 2 and 3.
	whole := unit(grid(8))
	whole.weight = []int32{10, 11, 12, 13, 14, 15, 16, 17}
	s := newSubgraph(whole, []bool{2: true, 3: true, 7: false})
	check := func(members []int32, edges [][2]int) {
		t.Helper()
		if !slices.Equal(s.members, members) {
			t.Fatalf("the members are %v, want %v", s.members, members)
		}
		want := fromEdges(len(members), edges)
		for i, v := range members {
			if got := sorted(s.graph.neighbours(int32(i))); !slices.Equal(got, want.neighbours(int32(i))) || s.graph.weight[i] != 10+v {
				t.Errorf("vertex %d has neighbours %v and weight %d", i, got, s.graph.weight[i])
			}
		}
	}
	s.search([]int32{0, 7, 1, 4, 6, 5})
	check([]int32{5, 4, 6, 7, 1, 0}, [][2]int{{0, 1}, {0, 2}, {2, 3}, {4, 5}})
	if !slices.Equal(s.ends, []int{4, 6}) || s.graph.total != 83 {
		t.Errorf("the components end at %v, and weigh %d", s.ends, s.graph.total)
	}
	s.withHalo([]int32{0, 1, 4, 5, 6, 7})
	check([]int32{0, 1, 4, 5, 6, 7, 2, 3}, [][2]int{{0, 1}, {1, 6}, {7, 2}, {2, 3}, {3, 4}, {4, 5}})
}

func TestSmallComponentsShareALeaf(t *testing.T) {
	ends := []int{1, 2, leafSize, leafSize + 1, 3 * leafSize, 3*leafSize + 1}
	var sizes []int
	for _, part := range appendComponents(nil, identity(3*leafSize+1), ends) {
		sizes = append(sizes, len(part))
	}
	if want := []int{leafSize, 1, 2*leafSize - 1, 1}; !slices.Equal(sizes, want) {
		t.Errorf("the parts have sizes %v, want %v", sizes, want)
	}
}
