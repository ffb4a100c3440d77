package rank

import (
	"slices"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func TestFind(t *testing.T) {
	space := vec.NewSpace(backend.Default(), 3)
	var f Finder
	// Row 1 repeats row 0 at half its length, row 2 is zero, and row 3 leaves their span by 1e-8.
	rows := [][]float64{{0.6, 0.8, 0}, {0.3, 0.4, 0}, {0, 0, 0}, {0.3, 0.4, 1e-8}}
	for tolerance, want := range map[float64][]int{Rounding(7): {0, 3}, 1e-6: {0}, 2: {}} {
		transposed := testmat.New(3, len(rows), func(j, i int) float64 { return rows[i][j] })
		if got := f.Find(&space, transposed, tolerance); !slices.Equal(f.Order[:got], want) {
			t.Errorf("tolerance %g: the rank is %d in the order %v, want the rows %v", tolerance, got, f.Order, want)
		}
	}
	if got := f.Find(&space, dense.View{Cols: 2}, 0); got != 0 || !slices.Equal(f.Order, []int{0, 1}) {
		t.Errorf("with no variables the rank is %d, in the order %v", got, f.Order)
	}
}
