package manifold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// repair offers the nearest feasible point, if the current one misses a row by more than rounding. A violation within
// the tolerance may still be worth much to f: at a cusp, or where a variable is far below the scale that it has had.
func (t *Tester) repair() verify.Verdict {
	p, q := t.p, t.p.Current
	if p.HoldsExactly(q) {
		return verify.Verdict{}
	}
	s := t.project()
	if !s.project(q.X, 0, farthestRepair) {
		return verify.Verdict{}
	}
	improved := s.left < 0.1
	exact := p.HoldsExactly(s.point) || s.roundToRoot()
	// Towards a point at which a row and its gradient both vanish, the steps would never end.
	step := floats.SubTo(p.Vector(), s.point.X, q.X)
	matters := exact || improved && (!p.Feasible(q) || p.Relative(step) > p.Tolerance.Step)
	if !matters {
		return verify.Verdict{}
	}
	if f := p.Value(s.point.X); vec.Finite(f) {
		return verify.Verdict{Outcome: verify.Better, X: s.point.X, F: f}
	}
	return verify.Verdict{}
}

// roundToRoot is for a projection that has ended short of a multiple root, towards which Newton's method only creeps. It
// tries the variables that have dwindled at 0, where such roots tend to be. It keeps the point, and says so, if every row
// then holds exactly.
func (s *projector) roundToRoot() bool {
	p, short := s.p, s.p.NewPoint()
	short.CopyFrom(s.point)
	rounded := slices.Clone(short.X)
	for j, v := range rounded {
		if math.Abs(v) < obstacleDistance*short.Extent[j] {
			rounded[j] = 0
		}
	}
	if s.project(rounded, 0, 1) && p.HoldsExactly(s.point) {
		return true
	}
	s.point.CopyFrom(short)
	return false
}
