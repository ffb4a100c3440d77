package scalar

import "math"

// Point is an argument and the value there.
type Point struct{ X, F float64 }

// At evaluates f at x. A value that is not finite becomes +Inf.
func At(f func(float64) float64, x float64) Point {
	v := f(x)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		v = math.Inf(1)
	}
	return Point{x, v}
}

// Bracket holds three points with Lo.X ≤ Mid.X ≤ Hi.X, of which none is lower
// than Mid. Mid coincides with an end where that end is a limit of the search.
type Bracket struct{ Lo, Mid, Hi Point }

// Enclose walks downhill from start, with a first step of the given length and
// sign and then ever longer ones, until f stops falling or the walk reaches lo
// or hi. It evaluates f only within [lo, hi], which must hold start and may be
// infinite, and at most limit times. The step must change start.X.
//
// It reports false if f was still falling when the evaluations or the range of
// float64 ran out. Mid is then the lowest point seen.
func Enclose(f func(float64) float64, start Point, step, lo, hi float64, limit int) (Bracket, bool) {
	behind, best := start, start
	mayTurn := true
	for growth := math.Phi; limit > 0; {
		x := min(max(best.X+step, lo), hi)
		if math.IsInf(x, 0) || math.IsNaN(x) {
			break
		}
		next := best
		if x != best.X {
			next = At(f, x)
			limit--
		}
		switch {
		case next.F < best.F:
			behind, best = best, next
			step *= growth
			// A growing factor crosses the range of float64 in about a hundred steps.
			growth *= 1.15
		case mayTurn:
			behind, step = next, -step
		default:
			return ordered(behind, best, next), true
		}
		mayTurn = false
	}
	return ordered(behind, best, best), false
}

func ordered(a, mid, b Point) Bracket {
	if a.X > b.X {
		a, b = b, a
	}
	return Bracket{a, mid, b}
}

// Insert narrows b by a point that lies between its ends. Mid wins a tie.
func (b *Bracket) Insert(p Point) {
	switch lower, right := p.F < b.Mid.F, p.X > b.Mid.X; {
	case lower && right:
		b.Lo, b.Mid = b.Mid, p
	case lower:
		b.Hi, b.Mid = b.Mid, p
	case right:
		b.Hi = p
	default:
		b.Lo = p
	}
}

// longSide returns half the signed distance from Mid to the farther end: the
// whole may overflow.
func (b *Bracket) longSide() float64 {
	left, right := b.Lo.X/2-b.Mid.X/2, b.Hi.X/2-b.Mid.X/2
	if right > -left {
		return right
	}
	return left
}
