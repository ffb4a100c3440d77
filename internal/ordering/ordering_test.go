package ordering

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

type method func(context.Context, Graph) ([]int32, error)

func bothMethods(t *testing.T, test func(t *testing.T, order method)) {
	t.Run("MinimumDegree", func(t *testing.T) { test(t, MinimumDegree) })
	t.Run("Dissect", func(t *testing.T) {
		test(t, func(ctx context.Context, g Graph) ([]int32, error) { return Dissect(ctx, g, 2) })
	})
}

// fillBy orders g, checks that this leaves g as it was, and counts the entries of L below the diagonal.
func fillBy(t *testing.T, order method, g Graph) int {
	t.Helper()
	start, adjacent := slices.Clone(g.Start), slices.Clone(g.Adjacent)
	got, err := order(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(start, g.Start) || !slices.Equal(adjacent, g.Adjacent) {
		t.Fatal("the graph has changed")
	}
	return fill(t, g, got)
}

// Quadratic time would take minutes on these. None of them needs any fill, but
// dissection gives a vertex of a chain the two separators around it.
func TestDegenerateShapes(t *testing.T) {
	const n = 50_000
	var tree [][2]int
	for v := 1; v < n; v++ {
		tree = append(tree, [2]int{v, (v - 1) / 3})
	}
	shapes := map[string]Graph{
		"empty":    {},
		"vertex":   grid(1),
		"diagonal": fromEdges(n, nil),
		"chain":    shuffled(seeded(), grid(n)),
		"star":     withHub(fromEdges(n, nil)),
		"stars":    copies(withHub(fromEdges(n/50, nil)), 50),
		"fan":      withHub(grid(n)),
		"tree":     fromEdges(n, tree),
		"cliques":  copies(withUnknowns(grid(1), 4), n/4),
		"clique":   withUnknowns(grid(1), 300),
	}
	for name, g := range shapes {
		if got, want := fillBy(t, MinimumDegree, g), len(g.Adjacent)/2; got != want {
			t.Errorf("%s: minimum degree leaves %d entries, want %d", name, got, want)
		}
	}
	bothMethods(t, func(t *testing.T, order method) {
		for name, g := range shapes {
			if got, most := fillBy(t, order, g), len(g.Adjacent)/2+g.vertices(); got > most {
				t.Errorf("%s: %d entries, want at most %d", name, got, most)
			}
		}
	})
}

func TestRandomGraphsArePermuted(t *testing.T) {
	bothMethods(t, func(t *testing.T, order method) {
		rng := seeded()
		for range 60 {
			n := 1 + rng.IntN(600)
			g := withUnknowns(randomGraph(rng, n, rng.IntN(4*n)), 1+rng.IntN(2))
			if rng.IntN(3) == 0 {
				g = withHub(g)
			}
			fillBy(t, order, g)
		}
	})
}

// The references are the entries of L, diagonal included, that CHOLMOD 3.0
// finds with AMD and with METIS 5.1 for the grids in their natural order.
func TestFillOnGrids(t *testing.T) {
	dissect := func(ctx context.Context, g Graph) ([]int32, error) { return Dissect(ctx, g, 0) }
	for _, c := range []struct {
		g          Graph
		amd, metis float64
	}{
		{grid(300, 300), 2928059, 2465905},
		{grid(35, 35, 35), 11453590, 7903005},
	} {
		n := c.g.vertices()
		if got := float64(n + fillBy(t, MinimumDegree, c.g)); got > 1.1*c.amd {
			t.Errorf("order %d: minimum degree leaves %g entries, and AMD %g", n, got, c.amd)
		}
		if got := float64(n + fillBy(t, dissect, shuffled(seeded(), c.g))); got > 0.95*c.metis {
			t.Errorf("order %d: dissection leaves %g entries, and METIS %g", n, got, c.metis)
		}
	}
}

func TestDissectIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	rng := seeded()
	for _, g := range []Graph{shuffled(rng, grid(20, 20, 20)), randomGraph(rng, 6000, 9000), copies(withUnknowns(grid(30, 20), 2), 5)} {
		want, err := Dissect(t.Context(), g, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, threads := range []int{0, 2, 3, 16} {
			if got, _ := Dissect(t.Context(), g, threads); !slices.Equal(got, want) {
				t.Errorf("order %d: %d threads give another result than one", g.vertices(), threads)
			}
		}
	}
}

// expiring is a context that ends once it has been asked so many times.
type expiring struct {
	context.Context
	left atomic.Int64
}

func (c *expiring) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelInMidRun(t *testing.T) {
	g := grid(40, 40, 40)
	bothMethods(t, func(t *testing.T, order method) {
		for _, asks := range []int64{0, 2} {
			ctx := &expiring{Context: t.Context()}
			ctx.left.Store(asks)
			if got, err := order(ctx, g); got != nil || !errors.Is(err, context.Canceled) {
				t.Errorf("got %d vertices and error %v", len(got), err)
			}
			if late := -ctx.left.Load(); late > 10 {
				t.Errorf("the work went on for %d more checks", late)
			}
		}
	})
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func BenchmarkOrderings(b *testing.B) {
	for name, g := range map[string]Graph{"300x300": grid(300, 300), "35x35x35": grid(35, 35, 35)} {
		b.Run("MinimumDegree/"+name, func(b *testing.B) {
			for b.Loop() {
				_, _ = MinimumDegree(b.Context(), g)
			}
		})
		b.Run("Dissect/"+name, func(b *testing.B) {
			for b.Loop() {
				_, _ = Dissect(b.Context(), g, 0)
			}
		})
	}
}
