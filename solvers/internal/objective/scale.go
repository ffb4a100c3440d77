package objective

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// Scale holds the magnitude of each variable, which tolerances, probes and difference steps are relative to.
//
// That is the variable's own magnitude, except near 0, where it has none. There a typical magnitude takes
// over: the largest that the variable has had, or the distance over which f changes by its own size if that
// is longer. It counts only up to 1, so that a far start does not loosen the tests.
type Scale struct {
	peak     []float64 // the largest magnitude over the iterates
	natural  []float64 // the distance over which f changes by its own size, or 0 if unknown
	stiffest []float64 // the largest second derivative so far
	unsized  []bool    // the start, being 0 or as good as 0, said nothing about the variable
	given    []bool    // Rescale has set the scale, which a want of curvature must not undo
	top      float64   // the largest peak
}

const (
	// nearZero is the share of its typical magnitude below which a variable's own does not count.
	nearZero = 1e-4
	// unsizedShare of the largest variable is the least typical magnitude of one that started at 0.
	// Rounding alone may move such a variable, and that gives it no scale.
	unsizedShare = 1e-2
)

// Begin takes the scales from the start.
func (s *Scale) Begin(x []float64) {
	n := len(x)
	*s = Scale{peak: make([]float64, n), natural: make([]float64, n), stiffest: make([]float64, n), unsized: make([]bool, n), given: make([]bool, n)}
	s.Visit(x)
	for i, peak := range s.peak {
		s.unsized[i] = peak <= 64*vec.Epsilon*min(s.top, 1)
	}
}

// Select returns a copy of the scales of some of the variables.
func (s *Scale) Select(variables []int) Scale {
	return Scale{
		vec.Select(s.peak, variables), vec.Select(s.natural, variables), vec.Select(s.stiffest, variables),
		vec.Select(s.unsized, variables), vec.Select(s.given, variables), s.top,
	}
}

// Visit takes note of an iterate.
func (s *Scale) Visit(x []float64) {
	for i, v := range x {
		if a := math.Abs(v); a > s.peak[i] {
			s.peak[i], s.top = a, max(s.top, a)
		}
	}
}

// noteCurvature takes note of the derivatives g and h by variable i, at a point with the value f.
func (s *Scale) noteCurvature(i int, f, g, h float64) {
	if !vec.Finite(h) || h == 0 && s.given[i] {
		return
	}
	s.stiffest[i] = max(s.stiffest[i], math.Abs(h), vec.Underflow)
	s.natural[i] = max(math.Sqrt(math.Abs(f))/math.Sqrt(s.stiffest[i]), math.Abs(g)/s.stiffest[i])
}

// Peak returns the largest magnitude that variable i has had.
func (s *Scale) Peak(i int) float64 { return s.peak[i] }

// Top returns the largest magnitude that any variable has had.
func (s *Scale) Top() float64 { return s.top }

// Typical returns a magnitude for variable i that does not vanish when the variable does.
func (s *Scale) Typical(i int) float64 {
	typical := max(s.peak[i], s.natural[i])
	if s.unsized[i] {
		typical = max(typical, unsizedShare*min(s.top, 1))
	}
	if s.peak[i] == 0 || typical > 1 {
		return 1
	}
	return typical
}

// Extent returns the magnitude of variable i, now at x, for moves that must show in f.
func (s *Scale) Extent(i int, x float64) float64 {
	if a := math.Abs(x); a >= 1 {
		return a
	}
	return max(math.Abs(x), s.Typical(i))
}

// Size returns the magnitude that an error in variable i, now at x, is relative to.
func (s *Scale) Size(i int, x float64) float64 {
	if a := math.Abs(x); a >= nearZero {
		return a
	}
	return max(math.Abs(x), nearZero*s.Typical(i))
}

// Rescale gives each variable with a positive length that typical magnitude, in place of all it has had.
func (o *Objective) Rescale(lengths []float64) {
	s := &o.Scale
	for i, length := range lengths {
		if length > 0 {
			s.peak[i], s.natural[i], s.stiffest[i], s.unsized[i], s.given[i] = length, 0, 0, false, true
		}
	}
	o.noise = measuredNoise{}
	o.gradient.forget()
	o.Epoch++
}
