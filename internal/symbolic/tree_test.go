package symbolic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ballast/ballast/internal/csc"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// randomPattern has from no entries to several for each row, and only some of its diagonal.
func randomPattern(r *rand.Rand, n int) *csc.Symmetric {
	entries := r.IntN(1 + n<<r.IntN(4))
	i, j := make([]int, entries), make([]int, entries)
	for k := range i {
		i[k], j[k] = r.IntN(n), r.IntN(n)
	}
	return must(csc.NewSymmetric(n, i, j, make([]float64, entries)))
}

func randomOrder(r *rand.Rand, n int) []int32 {
	order := make([]int32, n)
	for k, v := range r.Perm(n) {
		order[k] = int32(v)
	}
	return order
}

// plainFactor returns the rows of each column of L, by elimination on a table of booleans.
func plainFactor(a *csc.Symmetric, order []int32) [][]int32 {
	n, place := len(order), invert(order)
	filled := make([]bool, n*n)
	for j := range n {
		filled[j*n+j] = true
		rows, _ := a.Lower.Column(j)
		for _, i := range rows {
			filled[int(min(place[i], place[j]))*n+int(max(place[i], place[j]))] = true
		}
	}
	columns := make([][]int32, n)
	for j := range n {
		for i := j; i < n; i++ {
			if filled[j*n+i] {
				columns[j] = append(columns[j], int32(i))
			}
		}
		for at, p := range columns[j] {
			for _, q := range columns[j][at:] {
				filled[int(p)*n+int(q)] = true
			}
		}
	}
	return columns
}

func countEntries(columns [][]int32) (entries int64) {
	for _, rows := range columns {
		entries += int64(len(rows))
	}
	return entries
}

func TestGraphHasBothDirectionsOfEachEdge(t *testing.T) {
	a := must(csc.NewSymmetric(4, []int{0, 2, 1, 2}, []int{0, 0, 2, 2}, make([]float64, 4)))
	if g := graphOf(&a.Lower); !slices.Equal(g.Start, []int{0, 1, 2, 4, 4}) || !slices.Equal(g.Adjacent, []int32{2, 2, 0, 1}) {
		t.Errorf("got %v", g)
	}
}

func TestTreeAndCountsAgreeWithPlainElimination(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n := 1 + r.IntN(40)
		a, order := randomPattern(r, n), randomOrder(r, n)
		e := eliminate(graphOf(&a.Lower), order)
		if want := countEntries(plainFactor(a, order)); e.nonZeros != want {
			t.Fatalf("%d entries, want %d", e.nonZeros, want)
		}
		postordered := make([]int32, n)
		for j, step := range e.step {
			postordered[j] = order[step]
		}
		for j, rows := range plainFactor(a, postordered) {
			if parent := append(rows, none)[1]; e.parent[j] != parent || int(e.count[j]) != len(rows) {
				t.Fatalf("column %d has the rows %v, but the parent %d and the count %d", j, rows, e.parent[j], e.count[j])
			}
		}
	}
}

func TestPostorderPutsTheLargestChildFirst(t *testing.T) {
	// 5 has the children 0, 3 and 4; 3 has the child 1; 2 stands alone.
	if got, want := postorder([]int32{5, 3, none, 5, 5, none}), []int32{3, 1, 0, 2, 4, 5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
