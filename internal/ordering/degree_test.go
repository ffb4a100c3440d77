package ordering

import (
	"math/rand/v2"
	"testing"
)

func TestMinimumDegreeFillsNothingWhereNothingNeedFill(t *testing.T) {
	const n = 100_000
	for name, g := range map[string]Graph{
		"empty":    {},
		"diagonal": fromEdges(n, nil),
		"chain":    shuffled(rand.New(rand.NewPCG(1, 1)), grid(n)),
		"star":     withHub(fromEdges(n, nil)),
		"fan":      withHub(grid(n)),
		"cliques":  copies(withUnknowns(grid(1), 4), n/4),
	} {
		order, err := MinimumDegree(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := fill(t, g, order), len(g.Adjacent)/2; got != want {
			t.Errorf("%s: %d entries, want %d", name, got, want)
		}
	}
}

func TestMinimumDegreeOrdersRandomGraphs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		n := 1 + rng.IntN(200)
		g := withUnknowns(randomGraph(rng, n, rng.IntN(5*n)), 1+rng.IntN(2))
		order, err := MinimumDegree(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		fill(t, g, order)
	}
	g := grid(300, 300)
	order, _ := MinimumDegree(t.Context(), g)
	if got := fill(t, g, order); got > 3_100_000 {
		t.Errorf("%d entries on a grid", got)
	}
}
