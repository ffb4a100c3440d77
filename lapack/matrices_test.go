package lapack_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
)

// kinds are the ways in which a test matrix is awkward.
var kinds = []string{"random", "ill-conditioned", "low rank", "sparse", "huge", "tiny", "ones", "zero"}

// awkward returns an m×n matrix of the given kind.
func awkward(src testmat.Source, kind string, m, n int) dense.View {
	a, k := src.Matrix(m, n), min(m, n)
	element := a.At
	switch kind {
	case "ill-conditioned", "low rank":
		left := src.Matrix(m, k)
		testmat.Fill(left, func(i, j int) float64 {
			if kind == "low rank" && 2*j >= k {
				return 0
			}
			return left.At(i, j) * math.Pow(1e-17, float64(j)/float64(k))
		})
		product := testmat.Mul(left, src.Matrix(k, n))
		element = product.At
	case "sparse":
		element = func(int, int) float64 { return float64(src.IntN(3)-1) * float64(src.IntN(n+4)/(n+1)) }
	case "huge", "tiny", "zero":
		scale := map[string]float64{"huge": 1e150, "tiny": 1e-150}[kind]
		if src.Flip() {
			scale = scale * math.Pow(scale, 0.9)
		}
		element = func(i, j int) float64 { return scale * a.At(i, j) }
	case "ones":
		element = func(int, int) float64 { return 1 }
	}
	testmat.Fill(a, element)
	return a
}

// problem is one matrix to factor.
type problem struct {
	testmat.Source
	t       *testing.T
	l       backend.LAPACK
	what    string
	m, n, k int
	// a is the operand, and a0 a copy of it.
	a, a0 dense.View
}

// problems runs check on every backend for each order, with a kind that changes
// from one to the next. shape makes the matrix.
func problems(t *testing.T, shape func(src testmat.Source, kind string, n int) dense.View, check func(p *problem)) {
	each(t, func(t *testing.T, l backend.LAPACK, src testmat.Source) {
		for i, n := range orders() {
			if n == 0 || n > 260 {
				continue
			}
			for _, kind := range []string{kinds[i%len(kinds)], kinds[src.IntN(3)]}[:min(2, 1+100/n)] {
				a := shape(src, kind, n)
				p := &problem{src, t, l, fmt.Sprintf("%s %d×%d", kind, a.Rows, a.Cols), a.Rows, a.Cols, min(a.Rows, a.Cols), a, testmat.Clone(a)}
				check(p)
				testmat.PaddingIntact(t, p.what, a)
			}
		}
	})
}

func rectangular(src testmat.Source, kind string, n int) dense.View {
	other := src.Pick(n, n, n+1, 1+src.IntN(n), 1+src.IntN(min(3*n, n+60)))
	if src.Flip() {
		return awkward(src, kind, other, n)
	}
	return awkward(src, kind, n, other)
}

func symmetric(src testmat.Source, kind string, n int) dense.View {
	a := awkward(src, kind, n, n)
	sum := testmat.New(n, n, func(i, j int) float64 { return a.At(i, j) + a.At(j, i) })
	testmat.Fill(a, sum.At)
	return a
}

func (p *problem) work() []float64 { return make([]float64, 8*(p.m+p.n)+8) }

// reproduces checks that the factors multiply to want, to working precision.
func (p *problem) reproduces(want dense.View, first dense.View, rest ...dense.View) {
	p.t.Helper()
	testmat.Close(p.t, p.what, testmat.Mul(first, rest...), want, 2*tolerance(want))
}

// orthonormal checks the columns of q.
func orthonormal(t *testing.T, what string, q dense.View) {
	t.Helper()
	testmat.Close(t, what+", orthogonality", testmat.Mul(q.T(), q), testmat.Identity(q.Cols), testmat.Eps*float64(q.Rows+16))
}

// unit returns the unit triangular part of a.
func unit(a dense.View, part dense.Part) dense.View {
	t := testmat.Keep(a, part, 0)
	for i := range min(a.Rows, a.Cols) {
		t.Set(i, i, 1)
	}
	return t
}

// permutation returns the order that a list of exchanges leaves.
func permutation(n int, swaps []int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	for i, j := range swaps {
		order[i], order[j] = order[j], order[i]
	}
	return order
}

func permuted(a dense.View, rows, cols []int) dense.View {
	return testmat.New(a.Rows, a.Cols, func(i, j int) float64 { return a.At(rows[i], cols[j]) })
}
