// Package activeset is a dual active-set method (Goldfarb and Idnani, 1983) on the least-distance form
// of the program, with an updated factor of the working set's Gram matrix (Arnström, Bemporad and
// Axehill, 2022).
//
// With G = UᵀU, the program asks for the point of a polyhedron that is nearest to a given one, and its
// rows are those of the constraints times U⁻¹. The method works in passes. Each solves for the step from a
// base point, with residuals from the program's own data. So a second pass is iterative refinement; if G is
// singular and U has a proximal term, it is a proximal-point iteration; and after a change in c or in the
// sides, it is a warm start.
package activeset

import (
	"math"

	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/proof"
)

// Solver holds the factors and the working set.
type Solver struct {
	// Iterations counts the working sets that the last Solve tried.
	Iterations int

	data     *program.Data
	checker  *proof.Checker
	stop     interrupt.Check
	budget   int
	definite bool
	metric   metric
	basis    basis

	members []member // by slots
	states  []state
	entries []uint8 // how often each constraint has entered, in this pass
	changed bool    // the working set, in this pass

	base program.Point
	// gradient is U⁻ᵀ times that of the Lagrangian at the base point.
	gradient []float64
	// change solves MMᵀ·change = right, of which the first known entries are up to date.
	change, right []float64
	known         int
	// activity ends with x.
	activity       []float64
	step, lastStep []float64
	coefficients   []float64
	violations     []violation
	sizes          []float64
}

// Factor turns s to the program d, and reports whether G is safely definite. If not, Regularize must
// come before Solve.
func (s *Solver) Factor(d *program.Data) bool {
	s.data = d
	s.metric.reset(d)
	s.definite = s.metric.factor()
	return s.definite
}

// Forget drops the context of the last Solve.
func (s *Solver) Forget() { s.stop = interrupt.Check{} }

// Clear empties the working set, and makes the origin the base point. It must come before the first Solve.
func (s *Solver) Clear() {
	d, all := s.data, s.data.M+s.data.N
	s.basis.reset(&d.Space, d.N)
	s.base.Reset(d)
	for _, v := range []*[]float64{&s.gradient, &s.change, &s.right, &s.step, &s.lastStep, &s.coefficients} {
		*v = vec.Resize(*v, d.N)
	}
	s.members, s.states, s.known = vec.Resize(s.members, d.N)[:0], vec.Zeros(s.states, all), 0
	s.entries = vec.Resize(s.entries, all)
	s.activity, s.sizes, s.violations = vec.Resize(s.activity, all), vec.Resize(s.sizes, all), vec.Resize(s.violations, all)
}

// StartAt follows Clear. It makes p the base point, and its active constraints the working set.
func (s *Solver) StartAt(p *program.Point, stop interrupt.Check) {
	d := s.data
	s.stop = stop
	copy(s.base.X, p.X)
	s.admitAll(func(k int) (float64, bool) { return 0, d.IsEquality(k) })
	s.admitAll(func(k int) (float64, bool) { return math.Copysign(1, p.Y[k]), p.Y[k] != 0 && !d.IsEquality(k) })
	for slot := range s.members {
		m := &s.members[slot]
		m.multiplier = p.Y[m.constraint] / s.metric.scale[m.constraint]
	}
	s.evaluateBase()
}

// admitAll adds the constraints that choose gives a side for, as far as they are independent.
func (s *Solver) admitAll(choose func(k int) (sign float64, chosen bool)) {
	first := len(s.members)
	for k := 0; k < len(s.states) && len(s.members) < s.data.N; k++ {
		if sign, chosen := choose(k); chosen {
			s.push(k, sign, 0)
		}
		if len(s.members) == s.data.N {
			s.admit(first)
			first = len(s.members)
		}
	}
	s.admit(first)
}

func (s *Solver) evaluateBase() {
	s.publishMultipliers(&s.base)
	s.base.Evaluate(s.data)
}

// Solve goes on from the working set and the point that s has, for at most budget iterations, and leaves
// the evidence in answer. After any outcome but Optimal, Clear must come before the next Solve.
func (s *Solver) Solve(checker *proof.Checker, answer *program.Point, budget int, stop interrupt.Check) program.Outcome {
	// patience is the number of passes that may neither change the working set nor halve the residual or the step.
	const patience = 8
	s.checker, s.stop, s.budget, s.Iterations = checker, stop, budget, 0
	s.rebase()
	cold := len(s.members) == 0
	if cold {
		s.admitAll(func(k int) (float64, bool) { return 0, s.data.IsEquality(k) })
	} else {
		s.followSides()
	}
	least, shortest, idle := math.Inf(1), math.Inf(1), 0
	for pass := 0; idle < patience; pass++ {
		if pass > 0 || !s.exchangeBlocks() {
			if outcome := s.exchangeSingly(answer); outcome != program.Optimal {
				return outcome
			}
		}
		s.finishPass(pass > 0)
		progress := s.base.Residual < least/2
		if checker.Accepts(&s.base) && (s.base.Residual <= proof.Settled || !progress) {
			answer.Copy(&s.base)
			return program.Optimal
		}
		length := weightedSum(s.lastStep, s.metric.scale[s.data.M:])
		idle++
		if progress || s.changed || length < shortest/2 {
			least, shortest, idle = s.base.Residual, length, 0
		}
		if !s.definite && !s.changed && !checker.Accepts(&s.base) && s.extrapolate(answer) {
			return program.Descent
		}
		s.rebase()
	}
	return program.Undecided
}

// finishPass makes the result of a pass the base point, and has it measured.
func (s *Solver) finishPass(lenient bool) {
	for j, from := range s.base.X {
		s.lastStep[j] = s.activity[s.data.M+j] - from
	}
	s.publish(&s.base)
	s.checker.Measure(&s.base, lenient)
	for slot := range s.members {
		if m := &s.members[slot]; m.constraint < s.data.M && s.base.Y[m.constraint] == 0 {
			m.multiplier = 0 // as the checker may have made it
		}
	}
}

// followSides adapts the working set to sides that have become equal, unequal or infinite.
func (s *Solver) followSides() {
	for slot := len(s.members) - 1; slot >= 0; slot-- {
		m := &s.members[slot]
		if s.data.IsEquality(m.constraint) {
			m.sign = 0
		} else if m.sign == 0 {
			m.sign = math.Copysign(1, m.multiplier)
		}
		if !vec.Finite(s.data.Side(m.constraint, m.sign)) {
			s.drop(slot)
		}
	}
}

// proceed counts an iteration, and reports whether it may be taken.
func (s *Solver) proceed() bool {
	if s.Iterations >= s.budget || s.stop.Stopped() {
		return false
	}
	s.Iterations++
	return true
}

// Publish follows a Solve that was Undecided, and sets p to where it had got.
func (s *Solver) Publish(p *program.Point) {
	s.publishMultipliers(p)
	copy(p.X, s.activity[s.data.M:])
	if s.Iterations == 0 {
		copy(p.X, s.base.X)
	}
}
