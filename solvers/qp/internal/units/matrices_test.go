package units

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Both storages give the same units, in which no entry of G is above 1.
func TestByHessian(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		n, rows := 1+random.IntN(7), random.IntN(5)
		entry := func(int, int) float64 { return math.Ldexp(float64(random.IntN(3)/2), random.IntN(100)-50) }
		g := testmat.New(n, n, entry)
		d := &program.Data{Space: vec.NewSpace(backend.Default(), n)}
		d.SetRows(testmat.New(rows, n, entry))
		d.SetHessian(g)
		var m Matrices
		scale := slices.Clone(m.ByHessian(d))
		for i := range n {
			for j := i; j < n; j++ {
				if v := g.At(i, j) * scale[i] * scale[j]; !(v <= 1) {
					t.Errorf("seed %d: G[%d,%d] becomes %g", seed, i, j, v)
				}
			}
		}
		d.Compress()
		if got := m.ByHessian(d); !slices.Equal(got, scale) {
			t.Errorf("seed %d: got %v when compressed, and %v when dense", seed, got, scale)
		}
	}
}
