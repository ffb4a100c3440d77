package interior

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/saddle"
)

// start sets the first iterate from two least-squares problems with one matrix, after Mehrotra (1992):
// x comes near the constraints, and y near stationarity. Each inequality draws x to the point of its
// range that is nearest to zero, and all products slack·dual start equal, so a distant side has no effect.
func (s *Solver) start() bool {
	const tight = 1e6 // the weight of an equality beside that of an inequality
	d, system, v := &s.scaled.Data, &s.System, s.best.vector
	for k := range d.Lower {
		s.weight[k], s.best.offset[k] = 1, d.Violation(k, 0)
		if d.IsEquality(k) {
			s.weight[k] = tight
		} else if k < d.M && !vec.Finite(d.Lower[k]) && !vec.Finite(d.Upper[k]) {
			s.weight[k] = 1 / saddle.Absent
		}
		s.best.offset[k] *= s.weight[k]
	}
	s.setDiagonals(0)
	if !system.Factor() {
		return false
	}
	s.solveForOffsets(&s.best, 0)
	copy(s.X, v)
	s.Evaluate(d)
	for j := range d.N {
		v[j] = -s.GX[j] - d.C[j]
	}
	clear(v[d.N:])
	system.Solve(v)
	for _, k := range s.equalities {
		if k < d.M {
			s.Y[k] = v[d.N+k]
		} else {
			s.Y[k] = tight * v[k-d.M]
		}
	}
	s.primalUnit, s.dualUnit = vec.MaxAbs(s.X), max(vec.MaxAbs(v), vec.MaxAbs(s.GX))
	for k, value := range s.Activity {
		s.primalUnit = max(s.primalUnit, math.Abs(d.Violation(k, value)))
	}
	s.primalUnit, s.dualUnit = max(s.primalUnit, 1), max(s.dualUnit, 1)
	for t := range s.sides {
		side := &s.sides[t]
		side.slack = max(side.sign*(side.limit-s.Activity[side.constraint]), s.primalUnit)
		side.dual = s.primalUnit * s.dualUnit / side.slack
	}
	s.kappa = s.primalUnit * s.dualUnit
	return true
}
