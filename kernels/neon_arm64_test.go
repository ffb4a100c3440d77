//go:build !purego

package kernels

import (
	"fmt"
	"math"
	"testing"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
)

// Threads cut a product in different places, so an element must round the same way
// in a whole tile, at an edge and on the diagonal.
func TestNEONTilesRoundAlike(t *testing.T) {
	for seed := range uint64(400) {
		src := testmat.NewSource(t, seed)
		m, n, k := 1+src.IntN(14), 1+src.IntN(30), 1+src.IntN(9)
		a, b := eitherWay(src, k, m), src.Matrix(k, n)
		p := dense.Product{
			Alpha: 0.7, Beta: src.Scalar(), K: k, C: src.Matrix(m, n), Part: dense.Part(src.IntN(3)),
			A: operand(&neonSet.Precision, src, a), B: operand(&neonSet.Precision, src, b),
		}
		want := testmat.New(m, n, func(i, j int) (sum float64) {
			if !testmat.In(p.Part, i, j) {
				return p.C.At(i, j)
			}
			for q := range k {
				sum = math.FMA(a.At(q, i), b.At(q, j), sum)
			}
			return math.FMA(p.Alpha, sum, p.Beta*p.C.At(i, j))
		})
		neonSet.Multiply(&p)
		testmat.Close(t, fmt.Sprint("seed ", seed), p.C, want, 0)
	}
}

func TestNEONMaxAbsPassesOverASignallingNaN(t *testing.T) {
	for at := 1; at < 19; at++ {
		x := make([]float64, 19)
		x[0], x[at] = -3, math.Float64frombits(0x7ff0000000000001)
		if got := neonSet.MaxAbs(x); got != 3 {
			t.Errorf("with NaN at %d the result is %v, want 3", at, got)
		}
	}
}

func TestNEONPoleSumsNearZero(t *testing.T) {
	sum, slope := neonSet.PoleSums([]float64{1, 2, 4}, []float64{1, 2, 4}, 0x1p-1060)
	if sum != 3 || slope != 1.75 {
		t.Errorf("the sum and its slope are %v and %v, want 3 and 1.75", sum, slope)
	}
}
