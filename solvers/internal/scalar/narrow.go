package scalar

import "math"

// section is the shorter part of a unit length cut in the golden ratio.
const section = 2 - math.Phi

// Stop ends the narrowing of a bracket when both ends are within Abs + Rel·|Mid.X|
// of Mid, or within a few roundings of it, or else after Evaluations.
type Stop struct {
	Abs, Rel    float64
	Evaluations int
}

// Width returns the distance from x within which both ends must lie.
func (s Stop) Width(x float64) float64 {
	return max(s.Abs+s.Rel*math.Abs(x), 0x1p-50*math.Abs(x), 0x1p-1020)
}

func (b *Bracket) within(s Stop) bool {
	return math.Abs(b.longSide()) <= s.Width(b.Mid.X)/2
}

// Golden narrows b by golden section, by a factor of 0.618 for each evaluation,
// and reports whether it reached the width that s asks for.
func (b *Bracket) Golden(f func(float64) float64, s Stop) bool {
	for i := 0; i < s.Evaluations && !b.within(s); i++ {
		b.Insert(At(f, b.Mid.X+2*section*b.longSide()))
	}
	return b.within(s)
}

// Parabolic narrows b by quadratic interpolation through the three lowest
// points, and reports whether it reached the width that s asks for. As in Brent
// (1973), a golden section replaces a step that leaves the bracket or is not
// under half of the step before last.
func (b *Bracket) Parabolic(f func(float64) float64, s Stop) bool {
	second, third := b.Lo, b.Hi
	if third.F < second.F {
		second, third = third, second
	}
	last, beforeLast := math.Inf(1), math.Inf(1)
	for i := 0; i < s.Evaluations && !b.within(s); i++ {
		best, side, least := b.Mid, b.longSide(), s.Width(b.Mid.X)/2
		x, ok := Vertex(best, second, third)
		length := math.Abs(x - best.X)
		switch {
		case !ok || x <= b.Lo.X || x >= b.Hi.X || length >= beforeLast/2 || beforeLast < least:
			x, length = best.X+2*section*side, 2*math.Abs(side)
		case length < least || x-b.Lo.X < least || b.Hi.X-x < least:
			// A point this near to a known one tells nothing: close the far side instead.
			x, length = best.X+math.Copysign(least, side), least
		}
		beforeLast, last = last, length

		p := At(f, x)
		b.Insert(p)
		switch {
		case p.F < best.F:
			second, third = best, second
		case p.F <= second.F || second.X == best.X:
			second, third = p, second
		case p.F <= third.F || third.X == best.X || third.X == second.X:
			third = p
		}
	}
	return b.within(s)
}
