package linesearch

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/scalar"
)

// knot is a trial. Its slope is NaN where the value alone ruled it out.
type knot struct {
	scalar.Point
	slope float64
}

// Wolfe finds a step with sufficient decrease and |φ′(t)| ≤ curvature·|φ′(0)|,
// by safeguarded cubic interpolation. If exact is set, the step is also the
// minimiser whenever φ is a parabola. Where Max, a corner or the edge of φ's
// domain is in the way, the step has sufficient decrease only.
//
// gonum's MoreThuente does not serve: it cannot take an undefined trial, needs a
// gradient even where the value rules a trial out, and trusts values that differ
// by less than their noise.
func (s *Search) Wolfe(curvature float64, exact bool) float64 {
	// lo is low enough and falling. hi, once there is one, is too high or rising.
	lo, hi := knot{slope: s.Slope}, knot{}
	t, fitted := s.First, false
	growth, width := 4.0, math.Inf(1)
	for trial := range maxTrials {
		k, behind := s.try(t, lo), lo
		level := math.Abs(k.slope / s.Slope)
		switch {
		case level <= curvature && (!exact || fitted || level < 1e-10), k.slope >= 0 && t > s.Smooth:
			return t
		case k.slope < 0:
			lo = k
		default:
			hi = k
		}
		if hi.X == 0 {
			if t >= s.Max {
				return t
			}
			t, fitted = s.extrapolate(behind, lo, growth)
			growth *= 2
			continue
		}
		if s.exhausted(lo, hi) {
			break
		}
		t, fitted = s.interpolate(lo, hi)
		if trial%3 == 2 {
			if hi.X-lo.X > width/2 {
				t, fitted = lo.X/2+hi.X/2, false
			}
			width = hi.X - lo.X
		}
	}
	if !math.IsNaN(hi.slope) && hi.F < lo.F {
		return hi.X
	}
	return lo.X
}

func (s *Search) try(t float64, lo knot) knot {
	k := knot{scalar.Point{X: t, F: s.Line.Value(t)}, math.NaN()}
	if s.sufficient(k.Point) && k.F <= lo.F+s.Noise {
		if k.slope = s.Line.Slope(t); math.IsNaN(k.slope) {
			k.F = math.Inf(1)
		}
	}
	return k
}

// exhausted reports whether there is nothing to gain between lo and hi. Creeping
// up to the edge of the domain would leave the next search no room.
func (s *Search) exhausted(lo, hi knot) bool {
	resolution := 1e-10
	if lo.X > 0 && max(-lo.F, math.Abs(hi.F)) <= s.Noise {
		// Slopes that have no zero on so short a stretch are noise as well.
		resolution = 1e-2
	}
	return hi.X-lo.X <= max(s.Min, resolution*hi.X) || lo.X >= s.Smooth || math.IsInf(hi.F, 1) && lo.X >= hi.X/4
}

// extrapolate returns a trial beyond b, and whether it is the minimum of a fit.
func (s *Search) extrapolate(a, b knot, growth float64) (float64, bool) {
	t, ok := s.fit(a, b)
	if !ok || t <= b.X {
		return min(growth*b.X, s.Max), false
	}
	// Past the first trial, a fit that keeps falling short must not hold the search back.
	safe := min(max(t, b.X+(b.X-a.X)*min(1, a.X/s.First)/10), 4*growth*b.X, s.Max)
	return safe, safe == t
}

// interpolate returns a trial between lo and hi, and whether it is the minimum of a fit.
func (s *Search) interpolate(lo, hi knot) (float64, bool) {
	width, margin := hi.X-lo.X, 1e-6
	t, ok := s.fit(lo, hi)
	if math.IsNaN(hi.slope) {
		// A steep wall at hi puts the vertex far too near lo.
		t, ok = scalar.VertexFromSlope(lo.Point, lo.slope, hi.Point)
		margin = 0.1
	}
	if !ok {
		return lo.X + width/4, false
	}
	safe := min(max(t, lo.X+margin*width), hi.X-margin*width)
	return safe, safe == t
}

// fit returns the minimiser of the cubic with the values and slopes of a and b.
// Where the cubic term is within the noise, the slopes alone decide.
func (s *Search) fit(a, b knot) (float64, bool) {
	// With t = a.X + h·u, the cubic's derivative over |a.slope| is −1 + 2pu + 3qu².
	h := b.X - a.X
	unit := -a.slope * h
	end, rise := b.slope/-a.slope, (b.F-a.F)/unit
	q := end - 1 - 2*rise
	if math.Abs(q)*unit <= 4*s.Noise {
		q = 0
	}
	p := (end + 1 - 3*q) / 2
	u := 1 / (p + math.Sqrt(p*p+3*q))
	return a.X + h*u, u > 0 && !math.IsInf(u, 0)
}
