package ordering

import (
	"slices"
	"testing"
)

func cutBy(g *weighted, sideOf func(v int) side) *cut {
	c := new(cut)
	for v, weight := range g.weight {
		s := sideOf(v)
		c.side = append(c.side, s)
		c.weight[s] += weight
		if s == middle {
			c.separator = append(c.separator, int32(v))
		}
	}
	return c
}

// checkCut checks that c separates g, and that its list and weights agree with its sides.
func checkCut(t *testing.T, g *weighted, c *cut) {
	t.Helper()
	want := cutBy(g, func(v int) side { return c.side[v] })
	if c.weight != want.weight || !slices.Equal(sorted(c.separator), want.separator) {
		t.Fatalf("the cut has %v and %v, want %v and %v", c.weight, c.separator, want.weight, want.separator)
	}
	for _, e := range edgesOf(g.Graph) {
		if c.side[e[0]] == left && c.side[e[1]] == right || c.side[e[0]] == right && c.side[e[1]] == left {
			t.Fatalf("the edge %v joins the sides", e)
		}
	}
}

func TestCostRanksCuts(t *testing.T) {
	rising := []shares{{50, 50, 4}, {60, 40, 4}, {50, 50, 5}, {85, 15, 4}, {5, 5, 90}, {95, 5, 1}, {99, 1, 1}, {0, 0, 101}}
	for i := 1; i < len(rising); i++ {
		if a, b := rising[i-1], rising[i]; !(a.cost() < b.cost()) {
			t.Errorf("%v costs %g, and %v costs %g", a, a.cost(), b, b.cost())
		}
	}
}

func TestGrowFromACornerFindsTheDiagonal(t *testing.T) {
	g := unit(grid(9, 9))
	var c cut
	c.grow(g, 0)
	checkCut(t, g, &c)
	if want := (shares{36, 36, 9}); c.weight != want {
		t.Errorf("got %v, want %v", c.weight, want)
	}
}

func TestTrimLeavesOnlyTheHub(t *testing.T) {
	g := unit(withHub(fromEdges(10, nil)))
	c := cutBy(g, func(v int) side { return side(min(v, int(middle))) })
	c.trim(g)
	checkCut(t, g, c)
	if want := (shares{5, 5, 1}); c.weight != want {
		t.Errorf("got %v, want %v", c.weight, want)
	}
}

func TestRefineStraightensAThickSeparator(t *testing.T) {
	g := unit(grid(41, 7))
	c := cutBy(g, func(v int) side {
		switch x, edge := v%41, 10+3*(v/41%2); {
		case x < edge:
			return left
		case x > edge+4:
			return right
		}
		return middle
	})
	checkCut(t, g, c)
	new(refiner).refine(g, c)
	checkCut(t, g, c)
	if want := (shares{140, 140, 7}); c.weight != want {
		t.Errorf("got %v, want %v", c.weight, want)
	}
}

func TestEveryStepKeepsACut(t *testing.T) {
	rng := seeded()
	var b bisector
	for range 50 {
		n := 100 + rng.IntN(200)
		g := unit(randomGraph(rng, n, n+rng.IntN(2*n)))
		b.coarsen(g, 0)
		l := b.levels[0]
		var coarse, fine cut
		coarse.grow(&l.graph, 0)
		checkCut(t, &l.graph, &coarse)
		before := coarse.weight
		b.refiner.refine(&l.graph, &coarse)
		checkCut(t, &l.graph, &coarse)
		if coarse.weight.cost() > before.cost() {
			t.Fatalf("refinement went from %v to %v", before, coarse.weight)
		}
		fine.project(&coarse, &l.clusters)
		checkCut(t, g, &fine)
		fine.trim(g)
		checkCut(t, g, &fine)
	}
}

func TestMultilevelFindsAPlantedSeparator(t *testing.T) {
	// Two random graphs, joined only through the last five vertices.
	const half = 1000
	rng := seeded()
	edges := edgesOf(copies(randomGraph(rng, half, 6*half), 2))
	for i := range 50 {
		edges = append(edges, [2]int{2*half + i%5, i%2*half + rng.IntN(half)})
	}
	g := unit(shuffled(rng, fromEdges(2*half+5, edges)))
	var b bisector
	c := b.bisect(g)
	checkCut(t, g, c)
	if want := (shares{half, half, 5}); c.weight != want {
		t.Errorf("got %v, want %v", c.weight, want)
	}
}
