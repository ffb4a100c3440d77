package manifold

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// judgeLevel is for an f that does not change at the feasible points around x. That is no plateau if f changes right
// beside them, as (x − y)² does beside x = y. Nor is it if f never changes, and asks only for a feasible point.
func (t *Tester) judgeLevel() verify.Verdict {
	p, q := t.p, t.p.Current
	switch {
	case len(t.chart.rows)+len(t.obstructed) > 0 && verify.Resolves(math.Abs(t.sampleAround(q.X, roomy, 0)-q.F), p.Rounding(t.chart.origin.Point)):
		return verify.Because(verify.Minimiser, "f changes beside the constraints, and is level along them")
	case t.constant():
		return verify.Because(verify.Minimiser, "the point is feasible, and f has had one value wherever it was sampled")
	}
	return verify.Unchanging
}

// constant reports whether f has one value at scattered points out to 256 extents. Those lie around the start as well,
// since with nothing to minimise the barriers alone have moved x.
func (t *Tester) constant() bool {
	const doublings, each = 8, 20
	p, q := t.p, t.p.Current
	if p.StartF != q.F || p.BestF != q.F || !vec.IsZero(q.G) {
		return false
	}
	for round := range doublings * each {
		centre := [...][]float64{p.Start, q.X}[round%2]
		if f := t.sampleAround(centre, math.Ldexp(2, round/each), round); vec.Finite(f) && f != q.F {
			return false
		}
	}
	return true
}

// sampleAround returns f at a scattered point within so many extents of the centre. That is within the bounds, and need not
// satisfy the rows.
func (t *Tester) sampleAround(centre []float64, distance float64, seed int) float64 {
	p, x := t.p, t.p.Vector()
	vec.Scatter(x, seed)
	for j, u := range x {
		uniform := 2*u - math.Copysign(1, u)
		x[j] = centre[j] + inwards(distance*uniform*p.Scale.Extent(j, centre[j]), centre[j], p.Lower[j], p.Upper[j])
	}
	p.Set.Place(x, x, 0, x)
	return p.Sample(x)
}
