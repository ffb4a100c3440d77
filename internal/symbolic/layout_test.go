package symbolic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ballast/ballast/internal/csc"
)

func TestLayoutHoldsTheFactor(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 150 {
		n := 1 + r.IntN(500>>r.IntN(6))
		a, opts := randomPattern(r, n), Options{}
		if r.IntN(2) == 0 {
			opts.Order = randomOrder(r, n)
		}
		an := must(Analyze(t.Context(), a, opts))
		l := an.Layout()
		checkRows(t, &l, plainFactor(a, an.Order))
		checkUpdates(t, &l)
		checkEntries(t, an.Permuted(), a, an.Order)
		lists := 4*len(l.Rows) + 12*len(l.Updates) + 8*len(a.Lower.Index)
		if size := an.Size; size.Values != float64(l.Supernodes[len(l.Supernodes)-1].Values) || size.Bytes < float64(lists) {
			t.Fatalf("%+v was predicted, and the lists take %d bytes", size, lists)
		}
	}
}

// checkRows requires sorted rows that start with the supernode's columns, and include all of theirs.
func checkRows(t *testing.T, l *Layout, columns [][]int32) {
	t.Helper()
	for s, node := range l.Supernodes[:len(l.Supernodes)-1] {
		rows := l.RowsOf(&node)
		if len(slices.Compact(slices.Clone(rows))) != len(rows) || !slices.IsSorted(rows) || rows[0] != node.First || rows[node.Width-1] != node.First+node.Width-1 {
			t.Fatalf("supernode %d, %+v, has the rows %v", s, node, rows)
		}
		for _, column := range columns[node.First:][:node.Width] {
			for _, i := range column {
				if _, found := slices.BinarySearch(rows, i); !found {
					t.Fatalf("supernode %d lacks row %d", s, i)
				}
			}
		}
	}
}

// checkEntries requires that every entry goes to the place of its row and column.
func checkEntries(t *testing.T, p Permuted, a *csc.Symmetric, order []int32) {
	t.Helper()
	seen := map[int32]bool{}
	for j := range int32(len(order)) {
		for _, e := range p.Column(j) {
			i := e.Row
			row, col := max(order[i], order[j]), min(order[i], order[j])
			if i < j || a.Lower.Index[e.From] != row || int(e.From) < a.Lower.Start[col] || int(e.From) >= a.Lower.Start[col+1] {
				t.Fatalf("entry %d goes to the place of (%d, %d)", e.From, row, col)
			}
			seen[e.From] = true
		}
	}
	if len(seen) != len(a.Lower.Index) {
		t.Fatalf("%d of %d entries have a place", len(seen), len(a.Lower.Index))
	}
}

// checkUpdates requires that the updates use up the rows of each source in turn, and fit their targets.
func checkUpdates(t *testing.T, l *Layout) {
	t.Helper()
	used := make([]int32, len(l.Supernodes))
	for s, node := range l.Supernodes[:len(l.Supernodes)-1] {
		used[s] = node.Width
		for _, u := range l.UpdatesOf(s) {
			if u.Lo != used[u.Source] {
				t.Fatalf("update %+v follows one that ended at %d", u, used[u.Source])
			}
			used[u.Source] = u.Hi
			for at, i := range l.RowsOf(&l.Supernodes[u.Source])[u.Lo:] {
				place, found := slices.BinarySearch(l.RowsOf(&node), i)
				if !found || (place < int(node.Width)) != (at < int(u.Hi-u.Lo)) {
					t.Fatalf("row %d of update %+v does not fit supernode %d", i, u, s)
				}
			}
		}
	}
	for s, node := range l.Supernodes {
		if used[s] != node.Height {
			t.Fatalf("supernode %d has %d rows, of which %d are used", s, node.Height, used[s])
		}
	}
}
