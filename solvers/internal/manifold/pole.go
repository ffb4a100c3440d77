package manifold

import (
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// besidePole reports whether f changes much within the play of its steepest variable, as log x does just short of x ≥ 0.
// The test takes its margins from the derivatives, which there are large enough to excuse any fall. So values alone
// judge this: the change over the play, against that over a long move.
func (c *chart) besidePole() bool {
	p, q := c.p, c.origin
	steepest, slope := -1, 0.0
	for j, g := range q.G {
		if s := math.Abs(g) * q.Extent[j]; s > slope && !p.OnBound(q.Point, j) {
			steepest, slope = j, s
		}
	}
	// A slope that is in proportion to f, and to its fall, needs no samples, unless it is differenced across the pole.
	if steepest < 0 || p.HasGrad() && slope*roomy <= min(math.Abs(q.F), math.Abs(p.StartF-q.F)) {
		return false
	}
	change := func(length float64) float64 {
		x := slices.Clone(q.X)
		x[steepest] += p.Clip(steepest, math.Copysign(length, q.G[steepest]))
		return math.Abs(p.Sample(x) - q.F)
	}
	near := change(c.play(steepest)) - objective.Rounding(q.F) // a noise that was measured may be the pole itself
	return near > 0 && near > poleShare*change(roomy*q.Extent[steepest])
}

// play returns how far variable j may be from where the constraints would put it: none on a bound, and √ε of its extent if
// it is free. A basic variable has less if its rows fix it better, given their rounding, their distance from the nearer
// side, and the play of their other variables.
func (c *chart) play(j int) float64 {
	p, q, k := c.p, c.origin, len(c.rows)
	if p.OnBound(q.Point, j) {
		return 0
	}
	most, at := vec.SqrtEpsilon*q.Extent[j], slices.Index(c.basic, j)
	if at < 0 {
		return most
	}
	moves := dense.Make(k * k)
	for r, i := range c.rows {
		slack := min(math.Abs(q.C[i]-p.Lower[p.N+i]), math.Abs(q.C[i]-p.Upper[p.N+i]))
		moves[r*k+r] = slack + kkt.Exactly*(math.Abs(q.C[i])+q.Terms(i, q.X))
		for other, a := range q.Row(i) {
			if a != 0 && !slices.Contains(c.basic, other) {
				moves[r*k+r] += math.Abs(a) * c.play(other)
			}
		}
	}
	c.solve(q, moves, k)
	return min(most, p.BLAS.Dasum(k, moves[at*k:], 1))
}
