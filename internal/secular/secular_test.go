package secular

import (
	"math"
	"math/rand/v2"
	"testing"
)

// diagonal evaluates the step of H = diag(d) for a radius of 1.
func diagonal(d, g []float64, lambda float64) Point {
	var squares, slope float64
	for i := range d {
		s := g[i] / (d[i] + lambda)
		squares, slope = squares+s*s, slope+s*s/(d[i]+lambda)
	}
	return Point{Lambda: lambda, Ratio: math.Sqrt(squares), Rate: slope / squares}
}

// The root is planted: g is made from a unit step and its λ.
func TestPlantedRoots(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 500 {
		root := math.Pow(10, 12*rng.Float64()-6)
		d, g := make([]float64, 4), make([]float64, 4)
		for i := range d {
			if i > 0 { // H is singular, so λ = 0 has no step
				d[i] = math.Pow(10, 12*rng.Float64()-6)
			}
			g[i] = (d[i] + root) / 2
		}
		var last float64
		evaluate := func(lambda float64) Point {
			last = lambda
			return diagonal(d, g, lambda)
		}
		for start, s := range map[float64]Search{
			g[0]:       {Upper: math.Inf(1), MaxRatio: 1 + 1e-15},
			0:          {Upper: 1e7, MinRatio: 1 - 1e-15, MaxRatio: 1 + 1e-15},
			1e3 * root: {Upper: 1e10, MinRatio: 1, MaxRatio: 1},
		} {
			at, ok := s.Solve(evaluate(start), evaluate)
			if !ok || at.Lambda != last || math.Abs(at.Lambda/root-1) > 1e-13 {
				t.Errorf("trial %d, from %g: %+v, %v; want λ = %g", trial, start, at, ok, root)
			}
		}
	}
}

func TestNoStepIsNoRoot(t *testing.T) {
	never := func(lambda float64) Point { return Point{Lambda: lambda, Ratio: math.NaN()} }
	for _, upper := range []float64{1, math.Inf(1)} {
		if at, ok := (Search{Upper: upper, MaxRatio: 1}).Solve(never(0), never); ok {
			t.Errorf("accepted %+v", at)
		}
	}
}

func TestSolveDoesNotAllocate(t *testing.T) {
	d, g := []float64{1, 2}, []float64{3, 4}
	allocs := testing.AllocsPerRun(3, func() {
		evaluate := func(lambda float64) Point { return diagonal(d, g, lambda) }
		Search{Upper: 5, MinRatio: 0.95, MaxRatio: 1.05}.Solve(evaluate(0), evaluate)
	})
	if allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}
