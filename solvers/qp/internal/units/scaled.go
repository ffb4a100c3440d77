package units

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// unreachable is the equilibrated distance beyond which a side counts as infinite: its square would overflow.
const unreachable = 0x1p400

// Scaled is an equilibrated copy of a program. In a dense one the variables that G couples come
// first, so that the block of G that is not diagonal is as small as can be.
type Scaled struct {
	program.Data

	units   *Units
	order   []int // the given variable at each place
	place   []int // its inverse
	coupled []bool
	g, a    vec.Matrix
}

// Set makes s a copy of d in the units u.
func (s *Scaled) Set(d *program.Data, u *Units) {
	u.Find(d)
	s.units, s.Space = u, d.Space
	if d.Compressed() {
		s.order = vec.Sequence(s.order, d.N)
		s.SetScaled(d, u.Objective, u.Row, u.Variable)
	} else {
		s.setMatrices(d)
	}
	s.SetVectors(d)
}

func (s *Scaled) setMatrices(d *program.Data) {
	u := s.units
	block := s.orderVariables(d)
	s.g.Reshape(block, block)
	s.Diagonal = vec.Resize(s.Diagonal, d.N)
	for t, i := range s.order {
		factor := u.Objective * u.Variable[i]
		s.Diagonal[t] = factor * d.Diagonal[i] * u.Variable[i]
		if t < block {
			row, from := s.g.Row(t)[t:], d.G.Row(i)
			for k, j := range s.order[t:block] {
				row[k] = factor * from[j] * u.Variable[j]
			}
		}
	}
	s.G = s.g.View
	s.a.Reshape(d.M, d.N)
	for i, factor := range u.Row {
		row := s.a.Row(i)
		clear(row)
		columns, values := d.Row(i)
		for t, j := range columns {
			row[s.place[j]] = factor * values[t] * u.Variable[j]
		}
	}
	s.SetRows(s.a.View)
	s.Sparse()
}

// orderVariables returns the number of coupled variables.
func (s *Scaled) orderVariables(d *program.Data) (block int) {
	s.coupled = d.Coupled(s.coupled)
	s.order, s.place = s.order[:0], vec.Resize(s.place, d.N)
	for _, first := range [2]bool{true, false} {
		block = len(s.order)
		for j, coupled := range s.coupled {
			if coupled == first {
				s.place[j], s.order = len(s.order), append(s.order, j)
			}
		}
	}
	return block
}

// SetVectors copies c and the sides again.
func (s *Scaled) SetVectors(d *program.Data) {
	u := s.units
	s.C, s.Lower, s.Upper = vec.Resize(s.C, d.N), vec.Resize(s.Lower, d.M+d.N), vec.Resize(s.Upper, d.M+d.N)
	for t, j := range s.order {
		s.C[t] = u.Objective * d.C[j] * u.Variable[j]
	}
	for t := range s.Lower {
		k := s.given(t)
		s.Lower[t], s.Upper[t] = d.Lower[k]*u.Factor(k), d.Upper[k]*u.Factor(k)
		if s.Lower[t] < -unreachable {
			s.Lower[t] = math.Inf(-1)
		}
		if s.Upper[t] > unreachable {
			s.Upper[t] = math.Inf(1)
		}
	}
}

// given returns the constraint of the given program that constraint t is a copy of.
func (s *Scaled) given(t int) int {
	if t < s.M {
		return t
	}
	return s.M + s.order[t-s.M]
}

// RestoreVariables sets to to x in the given units and order.
func (s *Scaled) RestoreVariables(to, x []float64) {
	for t, j := range s.order {
		to[j] = x[t] * s.units.Variable[j]
	}
}

// RestoreMultipliers sets to to y in the given units and order.
func (s *Scaled) RestoreMultipliers(to, y []float64) {
	for t, v := range y {
		k := s.given(t)
		to[k] = v * s.units.Factor(k) / s.units.Objective
	}
}

// RestoreValue returns a value of the objective in the given units.
func (s *Scaled) RestoreValue(value float64) float64 { return value / s.units.Objective }
