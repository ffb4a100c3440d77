package implied

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// programOf takes the rows of A, and the sides of those and of the variables.
func programOf(n int, a, lower, upper []float64) *program.Data {
	d := &program.Data{Space: vec.NewSpace(backend.Default(), n), Lower: lower, Upper: upper}
	d.SetRows(dense.RowMajor(len(a)/n, n, a, n))
	d.SetHessian(dense.View{})
	d.Compress()
	return d
}

func TestCertificateHasJustTheChain(t *testing.T) {
	inf := math.Inf(1)
	// 2x ≤ y, 3y ≤ z and z ≤ 5 leave x below 1. The rows on w have no part in that.
	d := programOf(4, []float64{
		2, -1, 0, 0,
		1, 0, 0, 1,
		0, -3, 1, 0,
		0, 0, 1, -1,
	}, []float64{-inf, -inf, 0, -100, 1, -inf, -inf, 0}, []float64{0, 9, inf, 100, inf, inf, 5, inf})
	y := make([]float64, d.M)
	if !new(Bounds).Contradict(d, y) || !slices.Equal(y, []float64{3, 0, -1, 0}) {
		t.Errorf("the weights are %v", y)
	}
}

// Every claim must be a proof by Farkas's lemma, so a feasible program gets none.
func TestEveryCertificateIsAProof(t *testing.T) {
	random, found := rand.New(rand.NewPCG(1, 2)), 0
	var b Bounds
	for range 3000 {
		m, n := 1+random.IntN(8), 2+random.IntN(6)
		a, lower, upper := make([]float64, m*n), make([]float64, m+n), make([]float64, m+n)
		for i := range a {
			a[i] = float64(random.IntN(7)-3) * float64(random.IntN(2))
		}
		for k := range lower {
			middle := float64(random.IntN(5) - 2)
			lower[k], upper[k] = middle-[]float64{0, 2, 4, math.Inf(1)}[random.IntN(4)], middle+[]float64{0, 2, 4, math.Inf(1)}[random.IntN(4)]
		}
		y := make([]float64, m+n)
		d := programOf(n, a, lower, upper)
		if !b.Contradict(d, y) {
			continue
		}
		found++
		for i := range a {
			y[m+i%n] -= y[i/n] * a[i]
		}
		sum := 0.0
		for k, weight := range y {
			if math.Abs(weight) > 1e-9 {
				sum += weight * d.Side(k, weight)
			}
		}
		if !(sum < 0) {
			t.Fatalf("A = %v within %v and %v: the weights %v give 0 ≤ %v", a, lower, upper, y, sum)
		}
	}
	if found < 500 {
		t.Errorf("only %d contradictions were found", found)
	}
}
