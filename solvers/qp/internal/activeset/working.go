package activeset

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// member is a constraint of the working set. Its multipliers are for the scaled row.
type member struct {
	constraint int
	sign       float64 // +1 at the upper side, −1 at the lower, 0 for an equality
	// base is the multiplier at the base point, and multiplier the present one, which has the right sign.
	base, multiplier float64
}

// state is how a constraint stands to the working set.
type state uint8

const (
	outside state = iota
	inside
	// ignored constraints seem violated, but only through rounding. A pass does not look at them again.
	ignored
)

// wrongSign reports whether the multiplier that slot has on the working set's equations is infeasible.
func (s *Solver) wrongSign(slot int) bool {
	m := &s.members[slot]
	return m.sign*(m.base+s.change[slot]) < 0
}

// push gives constraint k a slot, and returns its row, which is yet to be set.
func (s *Solver) push(k int, sign, multiplier float64) []float64 {
	if s.data.IsEquality(k) {
		sign = 0
	}
	s.members, s.states[k] = append(s.members, member{constraint: k, sign: sign, multiplier: multiplier}), inside
	s.basis.rows.Rows++
	s.changed = true
	return s.basis.rows.Row(len(s.members) - 1)
}

// drop takes a constraint out of the working set, and its multiplier out of the base point's gradient.
func (s *Solver) drop(slot int) {
	m, last := s.members[slot], len(s.members)-1
	if m.base != 0 {
		s.data.Axpy(-m.base, s.basis.rows.Row(slot), s.gradient)
		s.known = 0
	}
	s.states[m.constraint], s.changed = outside, true
	s.members[slot], s.change[slot], s.right[slot] = s.members[last], s.change[last], s.right[last]
	s.members = s.members[:last]
	if s.known <= last {
		s.known = min(s.known, slot)
	}
	s.known = min(s.known, last)
	s.basis.remove(slot)
}

// admit factors the slots that are waiting, of which those from first on are new and have no
// rows yet. It drops any whose row depends on the others.
func (s *Solver) admit(first int) {
	b := &s.basis
	if first < b.rows.Rows {
		s.metric.transformAll(b.rows.RowRange(first, b.rows.Rows), s.members[first:])
	}
	if b.rows.Rows-len(b.order) >= fewRows {
		b.multiplyFrom(first)
		b.factorBlock()
	}
	for len(b.order) < b.rows.Rows && !s.stop.Stopped() {
		if slot := len(b.order); b.project(b.rows.Row(slot), s.coefficients) > dependent {
			b.accept()
		} else {
			s.drop(slot)
		}
	}
}

// solveMultipliers sets the change in the multipliers for which the working set holds as equalities.
func (s *Solver) solveMultipliers() {
	d, k := s.data, len(s.members)
	if s.known < k {
		for slot := s.known; slot < k; slot++ {
			m := &s.members[slot]
			s.right[slot] = s.metric.scale[m.constraint] * (s.base.Activity[m.constraint] - d.Side(m.constraint, m.sign))
		}
		rows := s.basis.rows.RowRange(s.known, k)
		d.AddProduct(s.right[s.known:k], -1, blas.NoTrans, &rows, s.gradient)
		s.known = k
	}
	s.basis.solve(s.change, s.right)
}

// solveVariables sets x, and the activities, for that change.
func (s *Solver) solveVariables() {
	d, step := s.data, s.step
	copy(step, s.gradient)
	d.AddProduct(step, 1, blas.Trans, &s.basis.rows.View, s.change)
	s.metric.backward(step)
	x := s.activity[d.M:]
	for j, from := range s.base.X {
		x[j] = from - step[j]
	}
	d.Apply(s.activity, x)
}

// takeMultipliers makes the multipliers on the working set's equations the present ones, with zero for
// any of the wrong sign.
func (s *Solver) takeMultipliers() {
	for slot := range s.members {
		m := &s.members[slot]
		m.multiplier = m.base + s.change[slot]
		if m.sign*m.multiplier < 0 {
			m.multiplier = 0
		}
	}
}

// passNoise is the share of the length of a pass's steps below which a violation may be their rounding.
const passNoise = 0x1p-44

// violation is a constraint outside the working set that x does not satisfy.
type violation struct {
	constraint int
	sign, size float64
}

// findViolations lists them, but for those that may be rounding: of this pass, which the next will
// remove, or of x itself, which the checker allows.
func (s *Solver) findViolations() {
	const clearly = 0x1p-30
	d, x := s.data, s.activity[s.data.M:]
	noise := passNoise * (d.SumAbs(s.gradient) + d.SumAbs(s.change[:len(s.members)]))
	sure, sized := clearly*weightedSum(x, s.metric.scale[d.M:]), false
	s.violations = s.violations[:0]
	lower, upper, states := d.Lower[:len(s.activity)], d.Upper[:len(s.activity)], s.states[:len(s.activity)]
	for k, value := range s.activity {
		if states[k] != outside || value >= lower[k] && value <= upper[k] {
			continue
		}
		amount, sign := value-upper[k], 1.0
		if value < lower[k] {
			amount, sign = lower[k]-value, -1
		}
		size := amount * s.metric.scale[k]
		if !(size > noise) {
			continue
		}
		if size < sure {
			if !sized {
				s.checker.SizeUp(x)
				sized = true
			}
			if s.checker.Negligible(k, amount, x) {
				continue
			}
		}
		s.violations = append(s.violations, violation{k, sign, size})
	}
}

// rebase starts a pass from the base point, whose rows have the present multipliers.
func (s *Solver) rebase() {
	d := s.data
	for j, force := range s.base.Force {
		s.gradient[j] = force + d.C[j]
	}
	for slot := range s.members {
		m := &s.members[slot]
		m.base = m.multiplier
		if m.constraint >= d.M {
			s.gradient[m.constraint-d.M] += m.base * s.metric.scale[m.constraint]
		}
	}
	s.metric.forward(s.gradient)
	for k, st := range s.states {
		if st == ignored {
			s.states[k] = outside
		}
	}
	clear(s.entries)
	s.known, s.changed = 0, false
}

// publish makes x and the present multipliers the base point, with the active bounds exact.
func (s *Solver) publish(p *program.Point) {
	d := s.data
	copy(p.X, s.activity[d.M:])
	s.publishMultipliers(p)
	for _, m := range s.members {
		if m.constraint >= d.M {
			p.X[m.constraint-d.M] = d.Side(m.constraint, m.sign)
		}
	}
}

func (s *Solver) publishMultipliers(p *program.Point) {
	clear(p.Y)
	for _, m := range s.members {
		p.Y[m.constraint] = m.multiplier * s.metric.scale[m.constraint]
	}
}
