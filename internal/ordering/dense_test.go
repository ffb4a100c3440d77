package ordering

import (
	"slices"
	"testing"
)

func TestDenseVerticesComeLastByDegree(t *testing.T) {
	const n = 400 // dense is over 200
	var edges [][2]int
	for hub, degree := range map[int]int{0: 300, 1: 200, 2: 201} {
		for v := range degree {
			edges = append(edges, [2]int{hub, n - 1 - v})
		}
	}
	order, err := denseLast(fromEdges(n, edges), func(rest Graph) ([]int32, error) {
		if rest.vertices() != n-2 || len(rest.Adjacent) != 400 || rest.degree(0) != 200 {
			t.Errorf("%d vertices and %d edge ends are left", rest.vertices(), len(rest.Adjacent))
		}
		return identity(rest.vertices()), nil
	})
	if want := slices.Concat([]int32{1}, identity(n)[3:], []int32{2, 0}); err != nil || !slices.Equal(order, want) {
		t.Errorf("got %v and error %v", order, err)
	}
}
