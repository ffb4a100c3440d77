package sparse

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// laplacian returns that of a graph, plus I. Its edges are those that list gives to join.
func laplacian(n int, list func(join func(p, q int))) *Symmetric {
	var i, j []int
	var v []float64
	diagonal := slices.Repeat([]float64{1}, n)
	list(func(p, q int) {
		if p != q {
			i, j, v = append(i, p), append(j, q), append(v, -1)
			diagonal[p]++
			diagonal[q]++
		}
	})
	for p, d := range diagonal {
		i, j, v = append(i, p), append(j, p), append(v, d)
	}
	return must(NewSymmetric(n, i, j, v))
}

func randomGraph(n, edges int) *Symmetric {
	r := rand.New(rand.NewPCG(1, 1))
	return laplacian(n, func(join func(p, q int)) {
		for range edges {
			join(r.IntN(n), r.IntN(n))
		}
	})
}

func factored(t *testing.T, a *Symmetric, opts Options) *Cholesky {
	t.Helper()
	c := must(NewCholesky(t.Context(), a, opts))
	if err := c.Factor(t.Context(), a, 0); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestCholeskyAgreesWithGonum(t *testing.T) {
	const n = 300
	a, sides := randomGraph(n, 4*n), mat.DenseCopyOf(randomGraph(n, n))
	var plain mat.Cholesky
	var want, wantTransposed mat.Dense
	if !plain.Factorize(a) || plain.SolveTo(&want, sides) != nil || plain.SolveTo(&wantTransposed, want.T()) != nil {
		t.Fatal("gonum fails")
	}
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		c := factored(t, a, Options{Backend: b})
		if math.Abs(c.LogDet()-plain.LogDet()) > 1e-11 {
			t.Errorf("the log-determinant is %v, want %v", c.LogDet(), plain.LogDet())
		}
		x := mat.Col(nil, 7, sides)
		if err := c.Solve(x, x); err != nil || !floats.EqualApprox(x, mat.Col(nil, 7, &want), 1e-13) {
			t.Errorf("Solve is wrong: %v", err)
		}
		var many mat.Dense
		if err := c.SolveMany(&many, sides); err != nil || !mat.EqualApprox(&many, &want, 1e-13) {
			t.Errorf("SolveMany is wrong: %v", err)
		}
		if err := c.SolveMany(&many, many.T()); err != nil || !mat.EqualApprox(&many, &wantTransposed, 1e-13) {
			t.Errorf("SolveMany is wrong on its own transpose: %v", err)
		}
		part := mat.DenseCopyOf(sides).Slice(0, n, 3, 5).(*mat.Dense)
		if err := c.SolveMany(part, part); err != nil || !mat.EqualApprox(part, want.Slice(0, n, 3, 5), 1e-13) {
			t.Errorf("SolveMany is wrong in place: %v", err)
		}
	})
}

// At this order, quadratic time would take minutes.
func TestExtremeShapesFactorWithLittleFill(t *testing.T) {
	const n = 200_000
	for name, c := range map[string]struct {
		neighbours func(p int) []int
		entries    int
	}{
		"diagonal":   {func(int) []int { return nil }, n},
		"chain":      {func(p int) []int { return []int{max(p-1, 0)} }, 2*n - 1},
		"star":       {func(int) []int { return []int{0} }, 2*n - 1},
		"dense row":  {func(p int) []int { return []int{max(p-1, 0), 0} }, 3*n - 3},
		"components": {func(p int) []int { return []int{p - p%4} }, n + 3*n/4},
	} {
		a := laplacian(n, func(join func(p, q int)) {
			for p := range n {
				for _, q := range c.neighbours(p) {
					join(p, q)
				}
			}
		})
		chol, x := factored(t, a, Options{}), slices.Repeat([]float64{1}, n)
		if err := chol.Solve(x, x); err != nil || !(slices.Max(x) < 1+1e-9 && slices.Min(x) > 1-1e-9) || chol.NonZeros() != c.entries {
			t.Errorf("%s: x is from %v to %v, and L has %d entries: %v", name, slices.Min(x), slices.Max(x), chol.NonZeros(), err)
		}
	}
}

func TestAnAbsentDiagonalTakesTheShift(t *testing.T) {
	a := must(NewSymmetric(3, []int{1}, []int{0}, []float64{1}))
	c, x := must(NewCholesky(t.Context(), a, Options{})), []float64{3, 3, 2}
	if err := errors.Join(c.Factor(t.Context(), a, 2), c.Solve(x, x)); err != nil || !floats.EqualApprox(x, []float64{1, 1, 1}, 1e-15) {
		t.Errorf("got %v, %v", x, err)
	}
}

func TestAFailedFactorNamesItsPivotAndCannotBeUsed(t *testing.T) {
	rows := []int{0, 1, 2}
	c := factored(t, must(NewSymmetric(3, rows, rows, []float64{1, 2, 3})), Options{})
	err := c.Factor(t.Context(), must(NewSymmetric(3, rows, rows, []float64{1, -2, 3})), 0.5)
	if pivot, ok := errors.AsType[*PivotError](err); !ok || *pivot != (PivotError{Row: 1, Pivot: -1.5}) {
		t.Errorf("got %v", err)
	}
	if x := make([]float64, 3); c.Solve(x, x) == nil || !math.IsNaN(c.LogDet()) {
		t.Error("the factor is still in use")
	}
}

func TestMisuseGetsClearErrors(t *testing.T) {
	ctx, ones := t.Context(), []float64{1, 1, 1}
	a := laplacian(3, func(join func(p, q int)) { join(0, 1) })
	ready := func() *Cholesky { return factored(t, a, Options{}) }
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	analyse := func(ctx context.Context, a *Symmetric) error {
		_, err := NewCholesky(ctx, a, Options{})
		return err
	}
	for want, err := range map[string]error{
		"matrix is nil":              analyse(ctx, nil),
		"matrix is empty":            analyse(ctx, new(Symmetric)),
		"sparse: context canceled":   analyse(cancelled, a),
		"context canceled":           ready().Factor(cancelled, a, 0),
		"must come from NewCholesky": new(Cholesky).Factor(ctx, a, 0),
		"shift is NaN":               ready().Factor(ctx, a, math.NaN()),
		"first in column 1":          ready().Factor(ctx, laplacian(3, func(join func(p, q int)) { join(0, 1); join(2, 1) }), 0),
		"order is 4, and was 3":      ready().Factor(ctx, randomGraph(4, 0), 0),
		"has overflowed":             ready().Factor(ctx, must(NewSymmetric(3, []int{0, 1, 1, 2}, []int{0, 0, 1, 2}, []float64{1, 1e200, 1, 1})), 0),
		"no factor":                  must(NewCholesky(ctx, a, Options{})).Solve(ones, ones),
		"x has 2 values":             ready().Solve(ones[:2], ones),
		"b[1] is +Inf":               ready().Solve(ones, []float64{0, math.Inf(1), 0}),
		"must not be nil":            ready().SolveMany(nil, a),
		"b is 2×2":                   ready().SolveMany(new(mat.Dense), mat.NewDense(2, 2, nil)),
		"x is 3×1, and b is 3×3":     ready().SolveMany(mat.NewDense(3, 1, nil), a),
		"b at (2, 0) is NaN":         ready().SolveMany(new(mat.Dense), mat.NewVecDense(3, []float64{0, 0, math.NaN()})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSolvesMayBeConcurrent(t *testing.T) {
	const n = 500
	c := factored(t, randomGraph(n, 2*n), Options{})
	var solvers sync.WaitGroup
	for k := range 8 {
		solvers.Go(func() {
			want, x := slices.Repeat([]float64{float64(k)}, n), make([]float64, n)
			if err := c.Solve(x, want); err != nil || !floats.EqualApprox(x, want, 1e-12) {
				t.Errorf("solve %d is wrong: %v", k, err)
			}
		})
	}
	solvers.Wait()
}
