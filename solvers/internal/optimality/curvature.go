package optimality

import (
	"cmp"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// weakSide is an inequality that is active with about no multiplier. A direction may leave it, but not cross it.
type weakSide struct {
	k    int
	side kkt.Side
}

// checkCurvature looks for a lower feasible point along the directions that the strongly active constraints leave
// open, and in which the Lagrangian does not clearly curve upwards.
func (t *Tester) checkCurvature() Verdict {
	if t.releaseWeakSides() && !t.newton.Factor(t.point) || t.higherOrder && !t.newton.Decompose() {
		return conclude(verify.Stalled, "the Hessian is not finite", 0, 0)
	}
	t.sampleSoftDirections()
	runaway := t.runaway()
	complete := t.searchFaces(0)
	switch {
	case t.foundLower():
		return Verdict{Verdict: verify.Verdict{Outcome: verify.Better, X: t.lowest, F: t.lowestF}}
	case t.asymptote:
		return conclude(verify.Flat, "f levels off as x grows, and may have no minimiser", 0, 0)
	case runaway >= 0:
		return Verdict{Verdict: verify.Verdict{Outcome: verify.Stalled, Reason: verify.RunsOff(runaway)}}
	case !complete:
		return conclude(verify.Stalled, "x may be a saddle: too many constraints are active with no multiplier to tell", 0, 0)
	}
	return Verdict{}
}

// runaway returns a variable that has grown out of all proportion to the problem, or -1. Out there, a direction may
// look level, and a row may seem to hold, only because rounding hides the truth.
func (t *Tester) runaway() int {
	p, q := t.p, t.point
	violated := len(t.soft) > 0 && p.ExcessNorm(q) > feasible.Tolerance*p.Remoteness
	for j, x := range q.X {
		if math.Abs(x) > farthest*max(math.Abs(p.Start[j]), p.Remoteness) && (violated || t.inLevelDirection(j)) {
			return j
		}
	}
	return -1
}

func (t *Tester) inLevelDirection(j int) bool {
	for _, e := range t.soft {
		if t.aimAlong(e); t.newton.Curvature(e) <= vec.SqrtEpsilon*t.newton.LargestTerms() && math.Abs(t.direction[j]) > 1e-2*t.point.Size[j] {
			return true
		}
	}
	return false
}

func (t *Tester) foundLower() bool { return t.lowestF < math.Inf(1) }

// releaseWeakSides lists them, and reports whether that has changed the face.
func (t *Tester) releaseWeakSides() (changed bool) {
	p, s := t.p, t.newton
	t.weak = t.weak[:0]
	for k, held := range s.Sides {
		side := p.SideAt(t.point, k)
		if side != kkt.Inactive && !p.Equality(k) && s.Share(k) <= max(weakShare, 1e3*p.SlopePrecision()) {
			t.weak = append(t.weak, weakSide{k, side})
			s.Sides[k], changed = kkt.Inactive, changed || held != kkt.Inactive
		}
	}
	return changed
}

// sampleSoftDirections samples those of least curvature, and scattered combinations of them all. If terms of higher
// order have shown at the first probe, the Hessian vouches for no direction.
func (t *Tester) sampleSoftDirections() {
	s := t.newton
	t.soft = t.soft[:0]
	for e := range s.Eigenvectors() {
		if s.Soft(e) || t.higherOrder {
			t.soft = append(t.soft, e)
		}
	}
	slices.SortFunc(t.soft, func(a, b int) int { return cmp.Compare(s.Curvature(a), s.Curvature(b)) })
	for _, e := range t.soft[:min(len(t.soft), maxSoft)] {
		t.aimAlong(e)
		t.sampleBothWays()
	}
	// Each direction is shortened until its curvature cannot hide a cubic term of the others.
	hidden := ladder[0]*s.LargestTerms()/1e3 + vec.Underflow
	for round := range min(len(t.soft)-1, maxScattered) {
		vec.Scatter(t.step, maxScattered*t.rounds+round)
		clear(t.direction)
		for _, e := range t.soft {
			s.AddEigenvector(t.direction, t.step[e]*math.Sqrt(hidden/max(s.Curvature(e), hidden)), e)
		}
		t.sampleBothWays()
	}
}

func (t *Tester) aimAlong(e int) {
	clear(t.direction)
	t.newton.AddEigenvector(t.direction, 1, e)
}

// searchFaces looks for negative curvature within the cone that the weak sides bound, and reports whether the search
// is complete. The least curvature in a cone is the least eigenvalue on one of its faces. So while that eigenvalue
// is negative, each weak side from the given one on is held in turn.
func (t *Tester) searchFaces(from int) bool {
	s := t.newton
	if t.foundLower() || s.Eigenvectors() == 0 || !s.Concave(0) {
		return true
	}
	if t.aimAlong(0); from > 0 {
		t.sampleBothWays()
	}
	for i := from; i < len(t.weak) && !t.foundLower(); i++ {
		w := t.weak[i]
		t.faces++
		s.Sides[w.k] = w.side
		complete := t.faces <= maxFaces && s.Factor(t.point) && t.searchFaces(i+1)
		s.Sides[w.k] = kkt.Inactive
		if !complete {
			return false
		}
	}
	return true
}
