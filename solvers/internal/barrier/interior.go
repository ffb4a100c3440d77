package barrier

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Interior is a box that a start enters strictly.
type Interior struct{ feasible.Box }

// Enter moves x a little way inside the bounds. That move says nothing of the scale of a variable that started at
// 0, so it is given the scale of the others, or the width of its bounds if that is less.
func (b Interior) Enter(o *objective.Objective, x []float64) error {
	lengths, usual := o.Vector(), o.Scale.Top()
	if usual == 0 || usual > 1 {
		usual = 1
	}
	for j := range x {
		lower, upper := b.Limits(j)
		x[j] = min(max(x[j], lower), upper)
		if math.Abs(x[j]) <= 64*vec.Epsilon*usual {
			lengths[j] = min(usual, upper-lower)
		}
		x[j] = inside(x[j], lower, upper, firstPush, max(math.Abs(x[j]), lengths[j]))
	}
	o.Rescale(lengths)
	return nil
}

// inside returns the nearest value to v that is clear of each side by a share of size, or of the width if that is less.
func inside(v, lower, upper, share, size float64) float64 {
	margin := share * min(size, upper-lower)
	return min(max(v, lower+margin, math.Nextafter(lower, upper)), upper-margin, math.Nextafter(upper, lower))
}

// side is one finite side of an inequality, with the logarithmic barrier −μ·log(distance).
type side struct {
	k     int
	sign  float64 // of its multiplier: −1 for a lower side, and 1 for an upper one
	limit float64
	// reach is the distance beyond which the barrier pushes no more. It is infinite if there is another side.
	reach float64
	z, dz float64 // the magnitude of the multiplier, and its step
}

// distance is positive if the value v of the constraint is inside.
func (s *side) distance(v float64) float64 { return s.sign * (s.limit - v) }

// multiplier returns that of the constraint, for a barrier of weight mu.
func (s *side) multiplier(mu float64) float64 { return s.sign * (s.z - mu/s.reach) }

// pinned reports whether constraint k has no room for an interior, and so counts as an equality.
func pinned(p *kkt.Program, k int) bool {
	return p.Upper[k]-p.Lower[k] <= 16*vec.Epsilon*min(math.Abs(p.Lower[k]), math.Abs(p.Upper[k])) && vec.Finite(p.Upper[k]-p.Lower[k])
}

func listSides(p *kkt.Program) (sides []side) {
	for k, lower := range p.Lower {
		upper := p.Upper[k]
		if vec.Finite(lower) && !pinned(p, k) {
			sides = append(sides, side{k: k, sign: -1, limit: lower})
		}
		if vec.Finite(upper) && !pinned(p, k) {
			sides = append(sides, side{k: k, sign: 1, limit: upper})
		}
	}
	return sides
}
