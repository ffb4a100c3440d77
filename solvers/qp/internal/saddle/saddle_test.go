package saddle

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// randomProgram has sparse rows, one long column, and a G that couples the first few variables.
func randomProgram(random *rand.Rand, m, n int) (d *program.Data, g, a dense.View) {
	a = testmat.New(m, n, func(_, j int) float64 {
		if j == n-1 || random.IntN(n) < 3 {
			return random.NormFloat64()
		}
		return 0
	})
	root := testmat.New(2, n, func(_, j int) float64 { return float64(max(4-j, 0)) * random.NormFloat64() })
	g = testmat.Mul(root.T(), root)
	d = &program.Data{Space: vec.NewSpace(backend.Default(), n)}
	d.SetRows(a)
	d.SetHessian(g)
	return d, g, a
}

// Every form must solve the equations as plain loops state them, with diagonals as far apart as the interior
// point makes them. The shapes call for the normal equations and the augmented system in turn.
func TestEveryFormSolvesTheEquations(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		m, n := random.IntN(90), 1+random.IntN(90)
		d, g, a := randomProgram(random, m, n)
		k := System{Context: t.Context()}
		if seed%3 == 0 {
			d.Compress()
			if _, err := k.Analyse(t.Context(), d); cmp.Or(err, k.Allocate(d)) != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		k.Reset(d)
		k.Pivots = seed%3 == 1
		for _, diagonal := range [][]float64{k.H, k.S} {
			for i := range diagonal {
				diagonal[i] = math.Pow(10, 8*random.Float64()-6)
			}
		}
		want := make([]float64, n+m)
		vec.Scatter(want, int(seed))
		right := make([]float64, n+m)
		for j := range n {
			right[j] = k.H[j] * want[j]
			for l := range n {
				right[j] += g.At(j, l) * want[l]
			}
			for i := range m {
				right[j] += a.At(i, j) * want[n+i]
				right[n+i] += a.At(i, j) * want[j]
			}
		}
		for i, s := range k.S {
			right[n+i] -= s * want[n+i]
		}
		if !k.Factor() {
			t.Fatalf("seed %d: no factors", seed)
		}
		got := slices.Clone(right)
		k.Solve(got)
		if excess, _ := k.Refine(got, right, 1e-12, 1e-12); excess > 1 || !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("seed %d, %d×%d: the residual exceeds its tolerance %g times, and the error is %g", seed, m, n, excess, floats.Distance(got, want, 2))
		}
	}
}

// Plain refinement diverges with factors that are this wrong, though only in two directions.
func TestRefineMendsWrongFactors(t *testing.T) {
	const m, n = 10, 20
	d, _, _ := randomProgram(rand.New(rand.NewPCG(1, 2)), m, n)
	d.Compress()
	k := System{Context: t.Context()}
	if _, err := k.Analyse(t.Context(), d); cmp.Or(err, k.Allocate(d)) != nil {
		t.Fatal(err)
	}
	k.Reset(d)
	vec.Fill(k.H, 1)
	vec.Fill(k.S, 1)
	k.Factor()
	k.H[5], k.S[3] = 1e4, 1e3
	right := slices.Repeat([]float64{1}, n+m)
	got := slices.Clone(right)
	k.Solve(got)
	if excess, changed := k.Refine(got, right, 1e-10, 1e-10); excess > 1 || !changed {
		t.Errorf("the residual exceeds its tolerance %g times", excess)
	}
}
