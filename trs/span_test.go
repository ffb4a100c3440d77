package trs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/interrupt"
)

// Reversing a row is an orthogonal change with no rounding, so all the error is that of the span.
func TestChangeOfBasisWorksOnTheSpan(t *testing.T) {
	const m, n = 300, 400
	random := rand.New(rand.NewPCG(1, 2))
	curve := func(i, j int) float64 { return 1 / (float64(j)/n + math.Pow(10, -6+8*float64(i)/m)) }
	for name, c := range map[string]struct {
		entry       func(i, j int) float64
		mostChanged int
	}{
		"a curve":            {curve, m / 3},
		"rows of any length": {func(i, j int) float64 { return math.Ldexp(curve(i, j), 4*i-600) * float64(i%7) }, m / 3},
		"equal rows":         {func(_, j int) float64 { return curve(0, j) }, 3},
		"zeros":              {func(int, int) float64 { return 0 }, 0},
		"no small span":      {func(int, int) float64 { return random.NormFloat64() }, m + m/2},
		"near underflow":     {func(i, j int) float64 { return 1e-310 * curve(i, j) }, m},
	} {
		rows := mat.NewDense(m, n, nil)
		rows.Apply(func(i, j int, _ float64) float64 { return c.entry(i, j) }, rows)
		want, changed := mat.DenseCopyOf(rows), 0
		changeBasis(interrupt.Check{}, backend.Default().BLAS(), rows.RawMatrix(), func(x blas64.General) {
			for i := range x.Rows {
				slices.Reverse(rowOf(x, i))
				changed++
			}
		})
		if changed > c.mostChanged {
			t.Errorf("%s: %d rows were changed, want at most %d", name, changed, c.mostChanged)
		}
		for i := range m {
			row := want.RawRowView(i)
			slices.Reverse(row)
			if miss := floats.Distance(rows.RawRowView(i), row, 2); !(miss <= math.Sqrt(n)*epsilon*floats.Norm(row, 2)) {
				t.Fatalf("%s: row %d of length %g is off by %g", name, i, floats.Norm(row, 2), miss)
			}
		}
	}
}

func TestManyStepsSolveTheirEquations(t *testing.T) {
	const n = 240
	h, g := gaussian(n, false), unitVector(seeded(1), n)
	weights := floats.Span(make([]float64, n), 1, 2)
	for _, form := range []Form{Tridiagonal, Schur} {
		s := mustSweep(t, h, g, form, Options{Metric: mat.NewDiagDense(n, weights)})
		lambdas := floats.LogSpan(make([]float64, 2*spanLeast), 1e-3, 1e3)
		floats.AddConst(-s.LeastEigenvalue(), lambdas)
		var steps, residuals mat.Dense
		mustLambdas(t, s, &steps, lambdas...)
		residuals.Mul(&steps, h)
		for i, lambda := range lambdas {
			step, residual := steps.RawRowView(i), residuals.RawRowView(i)
			for j, v := range step {
				residual[j] += lambda*weights[j]*v + g[j]
			}
			size := (mat.Norm(h, 1) + 2*lambda) * floats.Norm(step, 2)
			if miss := floats.Norm(residual, 2); !(miss <= 16*epsilon*size) {
				t.Fatalf("%v, λ = %v: the residual is %g of its terms", form, lambda, miss/size)
			}
		}
	}
}
