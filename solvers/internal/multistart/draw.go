package multistart

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// complete draws the entries of x that are still NaN, or that lie outside the bounds with either sign.
func (s *Search) complete(x []float64) {
	// The entries of a point share a spread, so that in many variables some points have no extreme entry.
	decades := s.Decades * (0.25 + 1.25*s.random.Float64())
	for j, v := range x {
		switch {
		case s.allows(j, v):
		case s.allows(j, -v):
			x[j] = -v
		default:
			x[j] = s.drawWithin(j, decades)
		}
	}
}

func (s *Search) allows(j int, v float64) bool {
	lower, upper := s.Bounds.Limits(j)
	return vec.Finite(v) && lower <= v && v <= upper
}

// drawWithin returns a value for variable j. Between two bounds it is uniform more often than not. Otherwise its
// distance from 0, from 1, from the given value or from a bound is log-normal, with the given spread in decades.
func (s *Search) drawWithin(j int, decades float64) float64 {
	lower, upper := s.Bounds.Limits(j)
	share := s.random.Float64()
	uniform := min(max((1-share)*lower+share*upper, lower), upper)
	if vec.Finite(uniform) && s.random.IntN(3) > 0 {
		return uniform
	}
	centre, unit := 0.0, 1.0
	switch given := s.Given[j]; {
	case given != 0 && !math.IsNaN(given) && s.random.IntN(2) == 0:
		centre, unit = given*float64(s.random.IntN(2)), math.Abs(given)
	case s.random.IntN(4) == 0:
		centre = 1
	}
	if !s.allows(j, centre) {
		centre = min(max(centre, lower), upper)
		unit = math.Abs(centre)
		if unit == 0 {
			unit = 1
		}
	}
	offset := unit * math.Pow(10, decades*s.random.NormFloat64())
	if s.random.IntN(2) == 0 {
		offset = -offset
	}
	for _, v := range [...]float64{centre + offset, centre - offset, uniform} {
		if s.allows(j, v) {
			return v
		}
	}
	return centre
}
