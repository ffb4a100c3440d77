package linesearch

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/scalar"
)

const (
	// decrease is the share of the tangent's descent that a step must achieve.
	decrease  = 1e-4
	maxTrials = 100
)

// Line is a function φ(t) for t > 0, with φ(0) = 0.
type Line interface {
	// Value returns φ(t), or +Inf where φ is not defined.
	Value(t float64) float64
	// Slope returns φ′(t), or NaN where it is not defined.
	Slope(t float64) float64
}

// Search is a line and what is known of it.
type Search struct {
	Line Line
	// Slope is φ′(0), which is negative.
	Slope float64
	// First is the first trial. Steps under Min have no effect, and none over Max is tried.
	First, Min, Max float64
	// Smooth is the t beyond which φ may have corners. It may be +Inf.
	Smooth float64
	// Noise is the error in a value.
	Noise float64
	// Allowance is how far above the usual limit a backtracking search may end.
	Allowance float64
}

// sufficient is Armijo's condition.
func (s *Search) sufficient(p scalar.Point) bool { return p.F <= decrease*p.X*s.Slope }

// Armijo halves the step until it gives a sufficient decrease.
func (s *Search) Armijo() float64 {
	return s.backtrack(func(p scalar.Point) float64 { return p.X / 2 })
}

// TwoPoint is Armijo with each new trial at the minimum of the parabola through
// φ(0), φ′(0) and the last trial.
func (s *Search) TwoPoint() float64 { return s.backtrack(s.retreat) }

func (s *Search) backtrack(shorten func(scalar.Point) float64) float64 {
	t := s.First
	for trial := 0; trial < maxTrials && t >= s.Min; trial++ {
		p := scalar.Point{X: t, F: s.Line.Value(t)}
		if p.F-s.Allowance <= decrease*t*s.Slope {
			if !math.IsNaN(s.Line.Slope(t)) {
				return t
			}
			p.F = math.Inf(1)
		}
		if t = shorten(p); trial >= 20 {
			// The first trial was of the wrong order of magnitude.
			t = min(t, p.X/10)
		}
	}
	return 0
}

// retreat returns the trial that follows p, which was too long.
func (s *Search) retreat(p scalar.Point) float64 {
	t, ok := scalar.VertexFromSlope(scalar.Point{}, s.Slope, p)
	if !ok {
		return p.X / 4
	}
	return min(max(t, p.X/10), p.X/2)
}
