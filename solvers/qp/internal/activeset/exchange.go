package activeset

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// exchangeBlocks drops every multiplier of the wrong sign and adds many violated constraints at once
// (block principal pivoting: Júdice and Pires, 1994). That takes a few rounds of level 3 where single
// exchanges take about n of level 2, but it need not converge, so it goes on only while the number of
// faults falls. It reports whether none is left.
func (s *Solver) exchangeBlocks() bool {
	// Far from the solution more constraints are violated than will be active, and a working set that is
	// nearly a vertex has wild multipliers. So a round fills only a share of the room that is left, and
	// less after a setback. On random problems of 30 variables these take 8 rounds; a share of 0.9 takes 25.
	const firstShare, caution, mostSetbacks = 0.45, 0.6, 5
	fewest, setbacks, share := math.MaxInt, 0, firstShare
	for s.proceed() {
		s.solveMultipliers()
		s.solveVariables()
		s.findViolations()
		wrong := 0
		for slot := range s.members {
			if s.wrongSign(slot) {
				wrong++
			}
		}
		faults := wrong + len(s.violations)
		if faults < fewest {
			fewest = faults
		} else {
			setbacks, share = setbacks+1, share*caution
		}
		if faults == 0 || setbacks > mostSetbacks {
			s.takeMultipliers()
			return faults == 0
		}
		s.exchangeBlock(wrong, share)
	}
	return false
}

func (s *Solver) exchangeBlock(wrong int, share float64) {
	if wrong > 1+len(s.members)/64 { // factoring anew is cheaper than the rotations
		s.basis.order = s.basis.order[:0]
	}
	for slot := len(s.members) - 1; slot >= 0; slot-- {
		if s.wrongSign(slot) {
			s.drop(slot)
		}
	}
	first := len(s.members)
	room := int(math.Ceil(share * float64(s.data.N-first)))
	least := 0.0
	if len(s.violations) > room && room > 0 {
		s.sizes = s.sizes[:0]
		for _, v := range s.violations {
			s.sizes = append(s.sizes, v.size)
		}
		slices.Sort(s.sizes)
		least = s.sizes[len(s.sizes)-room]
	}
	for _, v := range s.violations {
		if v.size >= least && len(s.members) < first+room {
			s.push(v.constraint, v.sign, 0)
		}
	}
	s.admit(first)
}

// exchangeSingly is Goldfarb and Idnani's method. The multipliers keep their signs and the dual objective
// rises with each constraint that enters, so no working set recurs. Against cycles that rounding causes, a
// constraint that leaves at once, or that has entered many times, is ignored for the rest of the pass.
func (s *Solver) exchangeSingly(answer *program.Point) program.Outcome {
	const mostEntries = 20
	entered := -1
	for s.proceed() {
		s.solveMultipliers()
		if slot, share := s.firstToVanish(); slot >= 0 {
			for t := range s.members {
				m := &s.members[t]
				m.move(share * (m.base + s.change[t] - m.multiplier))
			}
			k := s.members[slot].constraint
			s.drop(slot)
			if k == entered || s.entries[k] > mostEntries {
				s.states[k] = ignored
			}
			continue
		}
		s.takeMultipliers()
		s.solveVariables()
		s.findViolations()
		if len(s.violations) == 0 {
			return program.Optimal
		}
		worst := s.violations[0]
		for _, v := range s.violations {
			if v.size > worst.size {
				worst = v
			}
		}
		entered = worst.constraint
		s.entries[entered]++
		if s.enter(worst, answer) {
			return program.Infeasible
		}
	}
	return program.Undecided
}

// move changes the multiplier, and keeps rounding from changing its sign.
func (m *member) move(by float64) {
	m.multiplier += by
	if m.sign*m.multiplier < 0 {
		m.multiplier = 0
	}
}

// firstToVanish returns the slot whose multiplier first reaches zero on the way to its new value, and
// the share of the way at which it does; or −1.
func (s *Solver) firstToVanish() (slot int, share float64) {
	slot, share = -1, math.Inf(1)
	for t := range s.members {
		if m := &s.members[t]; s.wrongSign(t) {
			if at := m.multiplier / (m.multiplier - m.base - s.change[t]); at < share {
				slot, share = t, at
			}
		}
	}
	return slot, share
}

// enter adds a violated constraint. While its row depends on the working set, it takes over the
// multipliers of the members that it is made of until one vanishes and leaves. If none would, they all
// contradict each other: it reports whether that is proved, with the certificate in answer.
func (s *Solver) enter(v violation, answer *program.Point) (infeasible bool) {
	row, multiplier := s.step, 0.0
	s.metric.transform(row, v.constraint)
	for first := true; !(s.basis.project(row, s.coefficients) > dependent); first = false {
		if first && s.inherited(v) {
			s.states[v.constraint] = ignored
			return false
		}
		slot, amount := s.firstToYield(v.sign)
		if slot < 0 {
			s.states[v.constraint] = ignored
			return s.provesInfeasible(v, answer)
		}
		for t := range s.members {
			s.members[t].move(-v.sign * amount * s.coefficients[t])
		}
		multiplier += v.sign * amount
		s.drop(slot)
	}
	copy(s.push(v.constraint, v.sign, multiplier), row)
	s.basis.accept()
	return false
}

// inherited reports whether the violation of a dependent row comes from the errors in the members that
// it is made of. That is the rule at a degenerate vertex, where an exchange would gain nothing.
func (s *Solver) inherited(v violation) bool {
	errors, terms := 0.0, 0.0
	for t, m := range s.members {
		weight, side := s.coefficients[t]*s.metric.scale[m.constraint], s.data.Side(m.constraint, m.sign)
		errors, terms = errors+weight*(s.activity[m.constraint]-side), terms+math.Abs(weight*side)
	}
	return v.size-v.sign*errors <= v.size/16+8*vec.Epsilon*terms
}

// firstToYield is the ratio test of enter. It passes over coefficients that are too small to pivot on.
func (s *Solver) firstToYield(sign float64) (slot int, amount float64) {
	least := 0x1p-30 * vec.MaxAbs(s.coefficients[:len(s.members)])
	slot, amount = -1, math.Inf(1)
	steepest := 0.0
	for t, m := range s.members {
		rate := m.sign * sign * s.coefficients[t]
		if rate <= least {
			continue
		}
		if at := math.Abs(m.multiplier) / rate; at < amount || at == amount && rate > steepest {
			slot, amount, steepest = t, at, rate
		}
	}
	return slot, amount
}

// provesInfeasible refines the coefficients in the program's own data, and has them checked.
func (s *Solver) provesInfeasible(v violation, answer *program.Point) bool {
	const refinements = 3
	d, y, scale := s.data, answer.Y, s.metric.scale
	for range refinements {
		clear(y)
		y[v.constraint] = v.sign * scale[v.constraint]
		for t, m := range s.members {
			y[m.constraint] = -v.sign * s.coefficients[t] * scale[m.constraint]
		}
		if s.checker.Infeasible(y) {
			return true
		}
		residual := s.step
		copy(residual, y[d.M:])
		d.AddTransposed(residual, y)
		s.metric.forward(residual)
		s.fit(residual)
		d.Axpy(v.sign, s.change[:len(s.members)], s.coefficients)
	}
	return false
}
