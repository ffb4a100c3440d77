package lapack

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Dgesvd falls back on bisection, so its tests would not show that dqds had given up.
func TestDqdsAgreesWithBisection(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, element := range map[string]func(i, length int) float64{
		"normal":       func(int, int) float64 { return random.NormFloat64() },
		"ones":         func(int, int) float64 { return 1 },
		"falling":      func(i, length int) float64 { return math.Pow(1e-60, float64(i)/float64(length)) },
		"rising":       func(i, length int) float64 { return math.Pow(1e-60, 1-float64(i)/float64(length)) },
		"disordered":   func(int, int) float64 { return math.Pow(1e-3, random.Float64()) },
		"three scales": func(int, int) float64 { return math.Pow(1e-150, float64(random.IntN(3))) },
		"with zeros":   func(int, int) float64 { return float64(random.IntN(4)) },
		"one cluster":  func(i, _ int) float64 { return []float64{1, 1e-13}[i%2] * (1 + 1e-14*random.Float64()) },
		"glued":        func(i, _ int) float64 { return []float64{3, 1, 2, 1, 1, 1, 2, 1, 3, 1e-9}[i%10] },
	} {
		for _, n := range []int{1, 2, 3, 4, 7, 20, 61, 200} {
			b := make(golubKahan, 2*n-1)
			for i := range b {
				b[i] = element(i, len(b))
			}
			got := slices.Repeat([]float64{8}, n) // a bound on the largest value
			rest := b.dqds(got, 8)
			for i := range n {
				want := b.bisect(n-1-i, 1, 1)
				if i < rest && !(math.Abs(got[i]-want) <= 2e-14*want) || i >= rest && want > 0x1p-490 {
					t.Errorf("%s, n=%d: value %d is %g, want %g; the first left out is %d", name, n, i, got[i], want, rest)
					break
				}
			}
		}
	}
}
