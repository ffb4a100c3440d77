package qp_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/qp"
)

// inertia counts the positive and negative eigenvalues of a symmetric matrix of small integers, by
// congruences in rational arithmetic.
func inertia(v dense.View) (positive, negative int) {
	n := v.Rows
	a := make([]big.Rat, n*n)
	for k := range a {
		a[k].SetFloat64(v.At(k/n, k%n))
	}
	add := func(to, from int, t *big.Rat) { // a multiple of one row, and then of its column
		var product big.Rat
		for j := range n {
			a[to*n+j].Add(&a[to*n+j], product.Mul(t, &a[from*n+j]))
		}
		for i := range n {
			a[i*n+to].Add(&a[i*n+to], product.Mul(t, &a[i*n+from]))
		}
	}
	for k := range n {
		pivot := &a[k*n+k]
		for i := k + 1; i < n; i++ {
			for pivot.Sign() == 0 && a[i*n+k].Sign() != 0 { // twice at most
				add(k, i, big.NewRat(1, 1))
			}
		}
		for i := k + 1; i < n; i++ {
			if a[i*n+k].Sign() != 0 {
				t := new(big.Rat).Quo(&a[i*n+k], pivot)
				add(i, k, t.Neg(t))
			}
		}
		positive, negative = positive+max(pivot.Sign(), 0), negative+max(-pivot.Sign(), 0)
	}
	return positive, negative
}

// bordered returns [k v; vᵀ 0], whose rank is 2 above k's exactly if v is outside the range of k.
func bordered(k dense.View, v []float64) dense.View {
	return withColumn(withColumn(k, v).T(), append(slices.Clone(v), 0))
}

// scattered has so few entries that it often falls into parts. G may be indefinite, or zero.
func scattered(rng *rand.Rand, n int) instance {
	m, rarity := rng.IntN(n+2), 1+rng.IntN(n)
	entry := func(int, int) float64 { return float64(max(0, 1-rng.IntN(rarity)) * (rng.IntN(5) - 2)) }
	root, kind := testmat.New(n, n, entry), rng.IntN(4)
	p := instance{g: testmat.Mul(root.T(), root), a: testmat.New(m, n, entry)}
	if kind < 2 {
		testmat.Fill(p.g, func(i, j int) float64 { return float64(kind) * root.At(min(i, j), max(i, j)) })
	}
	k := testmat.New(n+m, n+m, func(i, j int) float64 {
		switch i, j = min(i, j), max(i, j); {
		case j < n:
			return p.g.At(i, j)
		case i < n:
			return p.a.At(j-n, i)
		}
		return 0
	})
	rhs := times(k, testmat.New(1, n+m, entry).Data)
	rhs[rng.IntN(n+m)] += float64(rng.IntN(2))
	p.c, p.b, p.rank = plus(make([]float64, n), -1, rhs[:n]), rhs[n:], exactRank(p.a)
	positive, negative := inertia(k)
	morePositive, moreNegative := inertia(bordered(k, rhs))
	switch {
	case m > 0 && exactRank(withColumn(p.a, p.b)) > p.rank:
		p.status = qp.Infeasible
	case negative > p.rank, morePositive+moreNegative == positive+negative+2:
		p.status = qp.Unbounded
	case positive < n:
		p.status = qp.NonUnique
	default:
		p.status = qp.Optimal
	}
	return p
}

// Each uncoupled part must be solved and judged on its own scale, however small beside the others.
func TestUncoupledParts(t *testing.T) {
	for seed := range trials(1500) {
		rng := rand.New(rand.NewPCG(seed, 4))
		p := scattered(rng, 1+rng.IntN(7))
		solveInUnits(t, nil, seed, p, randomUnits(rng, p, 20, 40), 1e-9)
	}
}

func TestSlopesAmongRoundingErrors(t *testing.T) {
	// The slope along x₂ is −x₀, and the rows make x₀ zero only by cancellation.
	cancelled := instance{
		g: fromRows(4, 0, 0, -1, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0), c: []float64{3, -4, 0, 4},
		a: fromRows(4, 0, 0, 0, 0, 0, 2, 0, -2, 2, -2, 0, 2), b: []float64{0, 4, -4},
		status: qp.NonUnique, rank: 2,
	}
	// Of three uncoupled parts, only that of x₀ and x₂ slopes.
	hidden := instance{
		g: fromRows(6, make([]float64, 36)...), c: []float64{-1, 0, 0, 0, 4, 1},
		a: fromRows(6, 0, 0, 0, 0, 2, 1, 0, 0, 0, 0, -2, 0, -2, 0, -1, 0, 0, 0, 0, 0, 0, 0, -1, 0, 0, 2, 0, 1, 0, 0),
		b: []float64{-5, 4, 1, 2, 2}, status: qp.Unbounded, rank: 4,
	}
	for seed := range trials(200) {
		for _, p := range []instance{cancelled, hidden} {
			solveInUnits(t, nil, seed, p, randomUnits(rand.New(rand.NewPCG(seed, 5)), p, 0, float64(seed%5*10)), 1e-9)
		}
	}
}
