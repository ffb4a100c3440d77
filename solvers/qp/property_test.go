package qp_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/qp"
)

func trials(n int) uint64 {
	if testing.Short() {
		n /= 5
	}
	return uint64(n)
}

// solveInUnits solves p in other units by every method, and checks the answers in p's own.
func solveInUnits(t *testing.T, b backend.Backend, seed uint64, p instance, u units, tol float64) {
	t.Helper()
	given := u.apply(p)
	for _, method := range qp.Methods() {
		r, err := given.solve(qp.Options{Backend: b, Method: method})
		if method == qp.RangeSpace && !p.definite && errors.Is(err, qp.ErrNotApplicable) {
			continue
		}
		if err == nil {
			err = p.check(u.undo(r), tol)
		}
		if err != nil {
			t.Errorf("seed %d, %v, %d×%d, %v by %v: %v", seed, p.status, len(p.b), len(p.c), method, r.Method, err)
		}
	}
}

func TestPlanted(t *testing.T) {
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		for seed := range trials(600) {
			rng := rand.New(rand.NewPCG(seed, 1))
			n := 1 + rng.IntN(12)
			if seed%100 == 0 {
				n = 50 + rng.IntN(80)
			}
			p := plant(rng, n)
			solveInUnits(t, b, seed, p, randomUnits(rng, p, float64(seed%2*100), float64(seed%3*10)), 1e-10)
		}
	})
}

// A definite G has one minimiser, however ill-conditioned it and A both are.
func TestGradedSpectra(t *testing.T) {
	for seed := range trials(600) {
		rng := rand.New(rand.NewPCG(seed, 7))
		n := 6 + rng.IntN(10)
		m := 2 + rng.IntN(n-3)
		graded := func(k int, decades float64) dense.View {
			d := make([]float64, k)
			for i := range d {
				d[i] = math.Pow(10, -decades*float64(i)/float64(k-1))
			}
			return testmat.Mul(testmat.Diagonal(k, n, d), orthogonal(rng, n))
		}
		root, a := graded(n, 6), testmat.Mul(orthogonal(rng, m), graded(m, float64(seed%12)))
		p := instance{g: testmat.Mul(root.T(), root), a: a, c: vector(rng, n), b: times(a, vector(rng, n)), status: qp.Optimal, rank: m}
		solveInUnits(t, nil, seed, p, randomUnits(rng, p, 10, 0), 1e-10)
	}
}

// sparseIntegers plants exact ranks with small integers: G = BᵀB, and x is the only minimiser if [B; A] has rank n.
func sparseIntegers(rng *rand.Rand, n int) instance {
	entry := func(int, int) float64 { return float64(rng.IntN(2) * (rng.IntN(5) - 2)) }
	k, m := rng.IntN(n+2), rng.IntN(n+2)
	both := testmat.New(k+m, n, entry)
	root, a := testmat.Clone(both.RowRange(0, k)), testmat.Clone(both.RowRange(k, k+m))
	x, y := testmat.New(1, n, entry), testmat.New(1, m, entry)
	p := instance{g: testmat.Mul(root.T(), root), a: a, status: qp.Optimal, rank: exactRank(a), definite: exactRank(root) == n}
	p.b, p.c = times(a, x.Row(0)), plus(times(a.T(), y.Row(0)), -1, times(p.g, x.Row(0)))
	if exactRank(both) < n {
		p.status = qp.NonUnique
	}
	if p.c[0] += entry(0, 0); exactRank(withColumn(both.T(), p.c)) > exactRank(both) {
		p.status = qp.Unbounded
	}
	if m > 0 {
		if p.b[0] += entry(0, 0); exactRank(withColumn(a, p.b)) > p.rank {
			p.status = qp.Infeasible
		}
	}
	return p
}

func TestSparseIntegers(t *testing.T) {
	for seed := range trials(3000) {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := sparseIntegers(rng, 1+rng.IntN(7))
		u := randomUnits(rng, p, float64(seed%2*50), float64(seed%3*4))
		solveInUnits(t, nil, seed, p, u, 1e-9)
	}
}

// For a semidefinite G, the status does not change when G, c and b are scaled apart.
func TestSeparateScales(t *testing.T) {
	for seed := range trials(2000) {
		solveInSeparateScales(t, seed)
	}
}

func solveInSeparateScales(t *testing.T, seed uint64) {
	rng := rand.New(rand.NewPCG(seed, 3))
	p := sparseIntegers(rng, 1+rng.IntN(7))
	for _, part := range [][]float64{p.g.Data, p.c, p.b} {
		copy(part, plus(make([]float64, len(part)), math.Pow(10, 60*rng.Float64()-30), part))
	}
	solveInUnits(t, nil, seed, p, randomUnits(rng, p, 0, 0), 1e-9)
}

// The coefficients of a dependent row have noise here, which must be dropped in the units of the basis.
func TestContradictionsInFarApartUnits(t *testing.T) {
	for _, seed := range []uint64{4020, 12460, 12558} {
		solveInSeparateScales(t, seed)
	}
}
