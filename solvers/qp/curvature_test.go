package qp_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/ballast/ballast/solvers/qp"
)

// The methods for inequalities refuse a G exactly if Solve finds it indefinite, in any units.
func TestCurvatureDoesNotDependOnTheMethod(t *testing.T) {
	for seed := range trials(2000) {
		rng := rand.New(rand.NewPCG(seed, 11))
		p := scattered(rng, 1+rng.IntN(8))
		p = randomUnits(rng, p, 15, 15).apply(p)
		want := must(p.solve(qp.Options{}))
		problem := qp.Problem{G: p.hessian(), C: p.c, A: p.constraints(), B: p.b}
		got, err := qp.Minimize(t.Context(), problem, qp.Options{Method: qp.InteriorPoint})
		if refused := errors.Is(err, qp.ErrNotConvex); refused != (want.Curvature == qp.Indefinite) || got.Note != "" {
			t.Errorf("seed %d: G is %v, but the interior point ends %v with note %q and error %v", seed, want.Curvature, got.Status, got.Note, err)
		}
	}
}
