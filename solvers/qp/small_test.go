package qp_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

// smallProblem has G = RRᵀ/n + 0.1·I, a normal c, and −1 ≤ x ≤ 1. Its n rows are normal over √n: a tenth equal 0,
// and the rest are at most a uniform 0.1 to 1.
func smallProblem(n int, seed uint64) qp.Problem {
	random := rand.New(rand.NewPCG(seed, uint64(n)))
	normals := func(count int, scale float64) []float64 {
		x := make([]float64, count)
		for i := range x {
			x[i] = scale * random.NormFloat64()
		}
		return x
	}
	g, scale := mat.NewSymDense(n, nil), 1/math.Sqrt(float64(n))
	g.SymOuterK(1, mat.NewDense(n, n, normals(n*n, scale)))
	p := qp.Problem{
		G: g, C: normals(n, 1), Rows: mat.NewDense(n, n, normals(n*n, scale)), RowLower: make([]float64, n), RowUpper: make([]float64, n),
		Lower: slices.Repeat([]float64{-1}, n), Upper: slices.Repeat([]float64{1}, n),
	}
	for i := range n {
		g.SetSym(i, i, g.At(i, i)+0.1)
		if i >= n/10 {
			p.RowLower[i], p.RowUpper[i] = math.Inf(-1), 0.1+0.9*random.Float64()
		}
	}
	return p
}

// BenchmarkSmallCold solves 50 problems in turn. This file needs no other, so it can be copied to an older release.
func BenchmarkSmallCold(b *testing.B) {
	for _, n := range []int{5, 8, 10, 12, 16, 30} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			problems := make([]qp.Problem, 50)
			for k := range problems {
				problems[k] = smallProblem(n, uint64(k))
			}
			b.ReportAllocs()
			for k := 0; b.Loop(); k++ {
				if r, err := qp.Minimize(context.Background(), problems[k%len(problems)], qp.Options{}); err != nil || r.Status != qp.Optimal {
					b.Fatal(r.Status, err)
				}
			}
		})
	}
}
