package solvers

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// divergence is how many times its starting size x may grow.
const divergence = 1e30

// growth watches for an x that runs off. That shows f to be unbounded only if f keeps falling: at least as fast
// for each decade of x as a logarithm does. Otherwise x is following an asymptote.
type growth struct {
	start, midway sizedValue
}

// sizedValue is a value of f, and the largest magnitude in x there.
type sizedValue struct{ size, f float64 }

func newGrowth(it *iterate.Iterate) growth {
	start := sizedValue{max(vec.MaxAbs(it.X), 1), it.F}
	return growth{start, start}
}

// fallPerDecade is between two points, of which b is the farther.
func fallPerDecade(a, b sizedValue) float64 { return (a.f - b.f) / math.Log10(b.size/a.size) }

func (g *growth) check(it *iterate.Iterate) ending {
	now, farthest := sizedValue{vec.MaxAbs(it.X), it.F}, divergence*g.start.size
	if now.size <= math.Sqrt(divergence)*g.start.size {
		g.midway = now
	}
	if now.size <= farthest {
		return ending{}
	}
	if g.midway.size > 10*g.start.size && fallPerDecade(g.midway, now) < fallPerDecade(g.start, g.midway)/4 {
		return runsOff(it)
	}
	return ending{status: Unbounded, reason: Reason{"f is still falling at a size of x", now.size, farthest}}
}

func runsOff(it *iterate.Iterate) ending {
	return ending{status: Stalled, reason: Reason(verify.RunsOff(it.Largest()))}
}
