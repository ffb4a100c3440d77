package program

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// products returns all that the methods ask of the matrices.
func products(d *Data) []float64 {
	x, y := d.Vector(), make([]float64, d.M)
	for j := range x {
		x[j] = float64(j%5 - 2)
	}
	for i := range y {
		y[i] = float64(i%3 - 1)
	}
	gx, ax, aty, terms := d.Vector(), make([]float64, d.M), d.Vector(), d.Vector()
	d.Curve(gx, x)
	d.Apply(ax, x)
	d.AddTransposed(aty, y)
	d.CurveTerms(terms, x)
	d.AddTransposedTerms(terms, y)
	return slices.Concat(gx, ax, aty, terms, d.Diagonal)
}

// The entries are whole numbers, so that no order of the sums rounds.
func TestStoragesAgree(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 3))
		m, n, oneIn := 1+random.IntN(60), 1+random.IntN(60), []int{1, 30}[seed%2]
		entry := func(int, int) float64 {
			if random.IntN(oneIn) > 0 {
				return 0
			}
			return float64(random.IntN(9) - 4)
		}
		g, a := testmat.New(n, n, entry), testmat.New(m, n, entry)
		d := Data{Space: vec.NewSpace(backend.Default(), n)}
		d.SetRows(a)
		d.SetHessian(g)
		want := products(&d)
		check := func(storage string) {
			if got := products(&d); !slices.Equal(got, want) {
				t.Errorf("seed %d, %s: got %v, want %v", seed, storage, got, want)
			}
		}
		d.Compress()
		check("compressed")

		hessian, errG := csc.SymmetricOf(mat.NewSymDense(n, g.Data))
		rows, errA := csc.Of(mat.NewDense(m, n, a.Data))
		d.SetCompressed(hessian, rows)
		check("given compressed")
		if err := cmp.Or(errG, errA, d.Expand()); err != nil || d.Compressed() {
			t.Fatal(err)
		}
		check("expanded")
	}
}
