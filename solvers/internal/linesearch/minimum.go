package linesearch

import "github.com/ballast/ballast/solvers/internal/scalar"

// narrow is about as well as values alone can place a minimum.
var narrow = scalar.Stop{Rel: 1e-7, Evaluations: maxTrials}

// Bracketing returns the middle of the first three points that enclose a minimum.
func (s *Search) Bracketing() float64 {
	b, _ := s.enclose()
	return b.Mid.X
}

// Golden finds a minimum by golden section.
func (s *Search) Golden() float64 {
	b, ok := s.enclose()
	if ok {
		b.Golden(s.value, narrow)
	}
	return b.Mid.X
}

// ThreePoint finds a minimum by parabolas through three points.
func (s *Search) ThreePoint() float64 {
	b, ok := s.enclose()
	if ok {
		b.Parabolic(s.value, narrow)
	}
	return b.Mid.X
}

// enclose shortens the first trial until it is low enough, or lengthens it while φ falls.
func (s *Search) enclose() (scalar.Bracket, bool) {
	p := scalar.At(s.value, s.First)
	if s.sufficient(p) {
		b, ok := scalar.Enclose(s.value, p, p.X, 0, s.Max, maxTrials)
		return b, ok && b.Mid.X < s.Max
	}
	hi := p
	for trial := 0; trial < maxTrials && p.X >= s.Min; trial++ {
		if p = scalar.At(s.value, s.retreat(p)); s.sufficient(p) && p.F <= hi.F {
			return scalar.Bracket{Mid: p, Hi: hi}, true
		}
		hi = p
	}
	return scalar.Bracket{}, false
}

func (s *Search) value(t float64) float64 {
	if t == 0 {
		return 0
	}
	return s.Line.Value(t)
}
