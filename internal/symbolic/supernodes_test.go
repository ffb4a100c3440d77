package symbolic

import (
	"slices"
	"strings"
	"testing"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/mesh"
)

// band returns a pattern with so many diagonals below the main one.
func band(n, diagonals int) *csc.Symmetric {
	var i, j []int
	for col := range n {
		for row := col; row < min(n, col+diagonals+1); row++ {
			i, j = append(i, row), append(j, col)
		}
	}
	return must(csc.NewSymmetric(n, i, j, make([]float64, len(i))))
}

func naturalOrder(n int) []int32 {
	order := make([]int32, n)
	for k := range order {
		order[k] = int32(k)
	}
	return order
}

func TestExactSupernodesJoinOnlyEqualColumns(t *testing.T) {
	const n, diagonals = 50, 20
	owner, got := exactSupernodes(eliminate(graphOf(&band(n, diagonals).Lower), naturalOrder(n)))
	last := int32(n - diagonals - 1)
	if len(got) != n-diagonals || got[0] != (shape{width: 1, below: diagonals, parent: 1}) || got[last] != (shape{width: diagonals + 1, parent: none}) || owner[n-1] != last {
		t.Errorf("got %v, with the owners %v", got, owner)
	}
}

func TestMergingWeighsZerosAgainstUpdates(t *testing.T) {
	for _, c := range []struct {
		child, parent shape
		want          bool
	}{
		{shape{width: 4, below: 100}, shape{width: 4, below: 98}, true},
		{shape{width: 4, below: 20}, shape{width: 100, below: 400}, false},
		{shape{width: 1, below: 2}, shape{width: 1, below: 1}, false},
	} {
		if got := worthMerging(c.child, c.parent); got != c.want {
			t.Errorf("%+v into %+v: got %v", c.child, c.parent, got)
		}
	}
}

func TestRenumberClosesTheGapsOfMergedSupernodes(t *testing.T) {
	// 1 is merged into 3, so its child 0 becomes 3's.
	owner := []int32{0, 1, 2, 3}
	got := renumber([]shape{{width: 1, parent: 1}, {width: 1, parent: 3}, {width: 1, parent: 3}, {width: 2, parent: none}}, []bool{false, true, false, false}, owner)
	if want := []shape{{width: 1, parent: 2}, {width: 1, parent: 2}, {width: 2, parent: none}}; !slices.Equal(got, want) || !slices.Equal(owner, []int32{0, 2, 1, 2}) {
		t.Errorf("got %v, with the owners %v", got, owner)
	}
}

func TestGatherNeighboursPutsADescendantsColumnsTogether(t *testing.T) {
	// Step 0 touches the odd steps of the last supernode, and step 1 the even ones.
	const width = 40
	earlier, order := lists{start: []int32{0, 0, 0}}, naturalOrder(2+width)
	for step := range int32(width) {
		earlier.start, earlier.items = append(earlier.start, step+1), append(earlier.items, 1-step%2)
	}
	gatherNeighbours(earlier, order, []shape{{width: 1}, {width: 1}, {width: width}})
	for at, step := range order[2:] {
		if (step%2 == 1) != (at < width/2) {
			t.Fatalf("got %v", order)
		}
	}
}

func TestSplitWideMakesAChainOfPanels(t *testing.T) {
	panels := splitWide([]shape{{width: 3, below: 7, parent: 1}, {width: 5000, below: 10, parent: 2}, {width: 10, parent: none}})
	left := int32(5000)
	for i, p := range panels[1 : len(panels)-1] {
		left -= p.width
		if p.width <= 0 || p.width > MaxWidth || p != (shape{width: p.width, below: left + 10, parent: int32(i + 2), panel: int32(i)}) {
			t.Fatalf("panel %d is %+v", i, p)
		}
	}
	if left != 0 || panels[0].parent != 1 || panels[len(panels)-1].parent != none {
		t.Errorf("got %v", panels)
	}
}

func TestDissectionIsTakenWhereItSavesFlops(t *testing.T) {
	a := must(mesh.Grid(26, 3))
	quick, full := must(Analyze(t.Context(), a, Options{Quick: true})), must(Analyze(t.Context(), a, Options{}))
	if full.Flops > 0.8*quick.Flops {
		t.Errorf("%g flops, and %g by minimum degree", full.Flops, quick.Flops)
	}
}

func TestAGivenOrderMustBeAPermutation(t *testing.T) {
	for _, order := range [][]int32{{0, 1}, {0, 1, 1}, {0, 1, 3}, {0, -1, 2}} {
		if _, err := Analyze(t.Context(), band(3, 1), Options{Order: order}); err == nil || !strings.Contains(err.Error(), "order of elimination") {
			t.Errorf("%v: got %v", order, err)
		}
	}
}
