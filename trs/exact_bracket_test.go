package trs

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A singular matrix may be factored at 0 by luck, and the estimates from that factor can be noise. A
// shift known to be above λ must not be tried again, or the iteration cycles.
func TestShiftsStayInTheBracket(t *testing.T) {
	b := bracket{lower: 1e-4, upper: 1}
	for shift, want := range map[float64]float64{1e11: 1e-2, 1: 1e-2, 0.5: 0.5} {
		if got := b.safeguard(shift); !near(got, want, 1e-15) {
			t.Errorf("shift %g became %g, want %g", shift, got, want)
		}
	}
}

func TestBracketHoldsItsInvariant(t *testing.T) {
	s := newSolver(t, Options{})
	e := s.method.(*exact)
	for seed := range 900 {
		p := randomProblem(seeded(seed), 3+seed%23, spectra[seed%len(spectra)], gradients[seed%len(gradients)])
		r := solveNew(t, s, p.h, p.g, p.radius)
		if s.problem.a.isDiagonal || s.problem.units.excess != 0 { // the bracket is unused, or is for another radius
			continue
		}
		standard := func(v float64) float64 { return math.Ldexp(v, -s.problem.a.exp) }
		pole, lambda := standard(max(0, -slices.Min(p.d))), standard(r.Lambda)
		slack := 1e-12 * (standard(floats.Norm(p.d, math.Inf(1))) + lambda)
		b := e.bracket
		if b.poleLower > pole+slack || pole > b.poleUpper+slack || max(b.lower, b.poleLower) > lambda+slack || lambda > b.upper+slack {
			t.Errorf("seed %d: the pole %g and λ = %g lie outside %+v", seed, pole, lambda, b)
		}
	}
}
